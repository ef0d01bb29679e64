"""Production availability with tanks, crews, spare parts and standby."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from plantrel.analyses.availability.exact import exact
from plantrel.analyses.availability.products import ProductAvailability, listed_products
from plantrel.analyses.availability.question import Question, year_ends
from plantrel.analyses.availability.result import Availability
from plantrel.analyses.loss_rows import Breakdown, Grouping
from plantrel.analyses.result import with_caveats
from plantrel.analyses.simulate.gains import with_gains
from plantrel.analyses.simulate.gates import Trial
from plantrel.analyses.simulate.result import SimulatedYear, Simulation
from plantrel.analyses.simulate.rows import crew_rows, loss_rows, part_rows, restart_loss, tank_rows
from plantrel.analyses.simulate.runs import Played, play
from plantrel.analyses.simulate.unseen import note_on_the_unseen, unseen
from plantrel.arrays import Floats
from plantrel.diagram.budget import DEFAULT_MEMORY_MB, Budget
from plantrel.errors import PlantrelError
from plantrel.model.failure.proof_tests import ProofTested
from plantrel.model.operation.timeline import Period
from plantrel.model.plant import Plant
from plantrel.sampling.settings import Sampling
from plantrel.sampling.tally import Estimate
from plantrel.simulation.experiment import DOWNTIME, LOSS, first_history
from plantrel.simulation.statistics import difference, quantiles

_EXACT_SHARE = 0.25  # of the budget: a figure for comparison is not worth a long wait
_NO_EXACT_FIGURE = "The exact figure for comparison is left out as too costly; see `availability`."
_EXCEEDED = np.array([10, 50, 90])
_DRAWN = np.arange(1, 100) / 100


def simulate(
    plant: Plant,
    sampling: Sampling | None = None,
    *,
    over: float | str | None = None,
    by: Grouping | None = None,
    only: str | None = None,
    gains: int = 0,
    events: bool = False,
    memory_mb: float = DEFAULT_MEMORY_MB,
) -> Simulation:
    """Play many histories of the plant, event by event, and return what it delivers.

    Unlike the exact methods, this follows tanks, crews, spare parts, standby and items that age
    only while they run. With one seed, two designs meet the same failures.

    Parameters
    ----------
    plant : Plant
    sampling : Sampling, optional
        The number of ``histories``, the seed, the workers, and when to stop.
    over : float or str, optional
        The length of each history, such as ``"20 y"``, in place of the plant's ``life``.
    by : "variable", "asset", "type", "mode", "stage" or "level:N", optional
        What each row of the unplanned losses stands for, as in ``availability``.
    only : str, optional
        Keep the rows under this path.
    gains : int
        For so many of the largest rows, play the same histories again without their failures.
    events : bool
        Whether to keep the events of the first history.
    memory_mb : float
        The budget of the decision diagram of the exact figures.

    Returns
    -------
    Simulation

    Examples
    --------
    >>> import plantrel
    >>> sampling = plantrel.Sampling(histories=200)
    >>> result = plantrel.simulate(plantrel.load("oxygen_supply"), sampling, over="2 y")
    >>> result.interval[0] > result.exact_production_availability
    True
    """
    length = None if over is None else plant.duration(over)
    if length is not None and not 0 < length < math.inf:
        raise PlantrelError("the period must be finite, and above 0")
    breakdown = Breakdown.of(plant, by, only)
    sampling, budget = sampling or Sampling(), Budget(memory_mb)
    products = [plant.with_product(name) for name in listed_products(plant)]
    played = play([plant, *products], length, sampling)
    sums, count, period = played.sums[0], played.run.tally.samples, played.period
    losses, reference = loss_rows(played, breakdown), _without_operation(plant, period, budget)
    loss, downtime, doubts = _estimates(played, reference)
    lives, years = (1 - quantiles(each, _DRAWN) for each in (sums.lives, sums.years))
    rows, on_gains = with_gains(breakdown.kept(losses), gains, played, breakdown, sampling)
    result = Simulation(
        method="sampled",
        notes=(*played.notes, *doubts, *on_gains),
        production_availability=1 - loss.value,
        std_error=loss.std_error,
        interval=loss.complement,
        availability=1 - downtime.value,
        availability_interval=downtime.complement,
        failure_frequency=float(sums.outages[0]) / count / period,
        no_outage_probability=float(sums.outages[1]) / count,
        exceeded=_exceeded(sums.lives),
        annual_exceeded=_exceeded(sums.years),
        downtime=downtime.value * period,
        lost_production=loss.value * float(played.simulators[0].schedule.volumes.sum()),
        planned_loss=math.fsum(row.loss for row in losses if row.kind == "planned"),
        unplanned_loss=math.fsum(row.loss for row in losses if row.kind == "unplanned"),
        exact_production_availability=reference.production_availability if reference else None,
        exact_availability=reference.availability if reference else None,
        over=period,
        histories=count,
        seed=sampling.seed,
        stopped=played.run.stopped,
        interrupted=played.run.stopped == "interrupted",
        losses=rows,
        years=tuple(_years(played)) if len(year_ends(plant, Period(0.0, period))) else (),
        products=tuple(_product(played, place) for place in range(1, len(played.sums))),
        crews=crew_rows(played),
        spare_parts=part_rows(played),
        storage=tank_rows(played),
        events=(*played.simulators[0].events(first_history(sampling.seed)),) if events else (),
        exceedance=tuple(zip(_DRAWN.tolist(), lives.tolist(), years.tolist(), strict=True)),
        buckets=sums.paired(LOSS),
        restart_loss=restart_loss(played),
    )
    return with_caveats(plant, "simulate", result)


def against(first: Simulation, result: Simulation) -> Simulation:
    """Return a result with its difference from another, history by history."""
    may_differ = result is not first and result.interval[0] < result.interval[1]
    gain = difference(result.buckets, first.buckets, may_differ=may_differ)
    return replace(result, difference=gain.value + 0.0, difference_interval=gain.interval)


def _without_operation(plant: Plant, period: float, budget: Budget) -> Availability | None:
    """Return the exact figures if they are quick."""
    question = Question(period=Period(0.0, period))
    with suppress(PlantrelError):
        laws = (failure.unit_law for failure in question.timeline(plant).plant.failures)
        if any(isinstance(law, ProofTested) and law.is_slow(period) for law in laws):
            return None
        return exact(plant, question, Budget(_EXACT_SHARE * budget.megabytes), Breakdown())
    return None


def _estimates(
    played: Played, reference: Availability | None
) -> tuple[Estimate, Estimate, tuple[str, ...]]:
    """Return the loss and the downtime, allowing for the failures that were seldom met."""
    loss, downtime = played.estimate(LOSS), played.estimate(DOWNTIME)
    if reference is None:
        return loss, downtime, (_NO_EXACT_FIGURE,)
    exact_losses = {row.id: row.loss for row in reference.losses if row.kind == "unplanned"}
    trial = Trial(played.simulators[0].roster.original, played)
    missed = unseen(trial, exact_losses) if played.is_random else {}

    def widened(found: Estimate) -> Estimate:
        low, high = found.interval
        return replace(found, interval=(low, min(high + sum(missed.values()), 1.0)))

    width = loss.interval[1] - loss.interval[0]
    return widened(loss), widened(downtime), note_on_the_unseen(missed, width)


def _exceeded(bins: Floats) -> dict[str, float]:
    shares = 1 - quantiles(bins, _EXCEEDED / 100)
    return dict(zip(map(str, _EXCEEDED), shares.tolist(), strict=True))


def _years(played: Played) -> Iterator[SimulatedYear]:
    sums, simulator = played.sums[0], played.simulators[0]
    schedule, downtimes = simulator.schedule, sums.yearly_downtime / played.run.tally.samples
    for year, (volume, length) in enumerate(zip(schedule.volumes, schedule.lengths, strict=True)):
        loss = sums.yearly.estimate(year, is_random=played.is_random)
        figures = 1 - downtimes[year] / length, 1 - loss.value, downtimes[year], loss.value * volume
        up, made, down, lost = map(float, figures)
        yield SimulatedYear(year + 1, up, made, down, lost, loss.complement)


def _product(played: Played, place: int) -> ProductAvailability:
    plant = played.simulators[place].roster.original
    loss, downtime = played.estimate(LOSS, place), played.estimate(DOWNTIME, place)
    figures = 1 - downtime.value, 1 - loss.value, downtime.complement, loss.complement
    return ProductAvailability(plant.product or "", float(plant.target), *figures)
