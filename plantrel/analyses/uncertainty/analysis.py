"""The spread of a figure, what drives it, and the chance that each requirement is met."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import get_args

from plantrel.analyses.loss_rows import Breakdown, Grouping
from plantrel.analyses.requirements import judge_requirements
from plantrel.analyses.result import INTERNAL, ROWS, Result
from plantrel.analyses.uncertainty.draws import Draws
from plantrel.analyses.uncertainty.drivers import GROUPINGS, Driver, drivers_of, ranked_drivers
from plantrel.analyses.uncertainty.figures import FigureName, figure_of
from plantrel.analyses.uncertainty.gates import FIGURES, chance_met, check_is_exact
from plantrel.diagram.budget import DEFAULT_MEMORY_MB, Budget
from plantrel.errors import PlantrelError, listing, reason
from plantrel.model.features import caveats_of_draws
from plantrel.model.plant import Plant
from plantrel.sampling.settings import Progress, Sampling

_NEARLY_ALL = 0.999
_COMMANDS = {"failure_probability": "reliability", "annual_rate": "hazard"}


@dataclass(frozen=True)
class RequirementChance:
    """One requirement, with the chance that it is met; a note says why, if that is unknown."""

    name: str
    limit: float
    probability: float | None


@dataclass(frozen=True, kw_only=True)
class Uncertainty(Result):
    """A figure over all the draws, in each of which it is exact."""

    of: str
    point: float
    """The figure with every value as it is stated."""
    mean: float
    std: float
    std_error: float
    """Of the mean, as is the 95% ``interval``. More draws narrow these two, but not ``std``."""
    interval: tuple[float, float]
    percentiles: Mapping[str, float]
    drivers: tuple[Driver, ...] = field(metadata=ROWS)
    requirements: tuple[RequirementChance, ...] = field(metadata=ROWS)
    draws: int
    seed: int
    figures: tuple[float, ...] = field(default=(), repr=False, metadata=INTERNAL)
    """The figure in each draw, in rising order."""


def uncertainty(
    plant: Plant,
    *,
    of: FigureName = "failure_probability",
    hazard: str | None = None,
    by: Grouping = "value",
    only: str | None = None,
    draws: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    memory_mb: float = DEFAULT_MEMORY_MB,
    progress: Progress | None = None,
) -> Uncertainty:
    """Return how far a figure may be from its point value, given the file's ``uncertainty``.

    Parameters
    ----------
    plant : Plant
    of : "failure_probability", "unavailability", "production_availability" or "annual_rate"
        The figure, as ``reliability``, ``availability`` or ``hazard`` gives it.
    hazard : str, optional
        Whose annual rate; needed only if the plant has several.
    by : "value" or "level:N"
        With a level, the values that count in one system alone share a row. One that counts in
        several, as that of a type may, keeps its own.
    only : str, optional
        Keep the values that count under this path, such as ``"train/lean"``. Each row is still
        about all that its value does in the plant.
    draws : int, optional
        By default 10,000, or 1,000 where each draw takes a calculation of its own.
    seed : int
        Chooses the draws.
    time_limit : float, optional
        Take only as many slow draws as fit into these seconds for each figure, but at least 100.
    memory_mb : float
        The budget of the decision diagram.
    progress : callable, optional
        Called now and then with the share of a figure's draws that is done.

    Returns
    -------
    Uncertainty

    Examples
    --------
    >>> import plantrel
    >>> result = plantrel.uncertainty(plantrel.load("cooling_water"))
    >>> round(result.percentiles["95"], 4), result.drivers[0].parameter
    (0.0022, 'types.pump.failure_rate')
    """
    if of not in get_args(FigureName):
        raise PlantrelError(
            f"there is no figure {of!r}; choose from {listing(get_args(FigureName))}"
        )
    if hazard is not None and of != "annual_rate":
        raise PlantrelError("--hazard goes with --of annual_rate; add that")
    if not plant.uncertainty:
        raise PlantrelError(f"nothing in {plant.name} is uncertain; add an `uncertainty` section")
    breakdown, budget = Breakdown.of(plant, by, only, GROUPINGS), Budget(memory_mb)
    sampling = Sampling(samples=draws, seed=seed, time_limit=time_limit, progress=progress)
    figure = cache(lambda name: figure_of(plant, name, hazard, budget))
    drawn = cache(lambda name: Draws(plant.uncertainty, figure(name), sampling))
    found, reasons = drawn(of), list[str]()
    drivers, chances = drivers_of(plant, found), tuple(_chances(plant, drawn, budget, reasons))
    if not (ranked := ranked_drivers(plant, found, drivers, breakdown)):
        reasons.insert(0, f"No uncertain value counts under {only}.")
    general = caveats_of_draws(plant, _COMMANDS.get(of, "availability"))
    return Uncertainty(
        method="sampled",
        notes=(*found.notes, *_notes(plant, drivers), *reasons, *figure(of).notes, *general),
        of=of,
        point=found.point,
        mean=found.mean,
        std=found.std,
        std_error=found.std_error,
        interval=found.interval,
        percentiles={str(level): found.quantile(level / 100) for level in (5, 50, 95)},
        drivers=ranked,
        requirements=chances,
        draws=len(found.figures),
        seed=seed,
        figures=tuple(found.figures.tolist()),
    )


def _chances(
    plant: Plant, drawn: Callable[[FigureName], Draws], budget: Budget, reasons: list[str]
) -> Iterator[RequirementChance]:
    for name, limit in plant.requirements.items():
        chance: float | None
        try:
            if name in FIGURES:
                check_is_exact(plant, name)
                chance = chance_met(drawn(FIGURES[name]), name, limit)
            else:
                alone = replace(plant, requirements={name: limit})
                chance = float(judge_requirements(alone, budget, Sampling())[0].met)
        except PlantrelError as error:
            reasons.append(f"The chance of meeting {name} is unknown: {reason(error)}.")
            chance = None
        yield RequirementChance(name, float(limit), chance)


def _notes(plant: Plant, drivers: Sequence[Driver]) -> Iterator[str]:
    for value in plant.uncertainty:
        if value.kept < _NEARLY_ALL:
            yield (
                f"{value.name} is cut off at {value.highest:.3g}, the most that it can be. That "
                f"drops {100 * (1 - value.kept):.2g}% of its distribution, and lowers its mean."
            )
    if idle := [row.parameter for row in drivers if row.low == row.high]:
        yield f"This figure does not depend on {listing(idle, 5)}."
