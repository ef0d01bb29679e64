"""Redundancy allocation: how many units each asset or variable should have."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from plantrel.analyses.design import resources
from plantrel.analyses.design.cause_levels import at_each_level
from plantrel.analyses.design.copy_or_spare import copy_notes
from plantrel.analyses.design.least_cost import least_costly
from plantrel.analyses.design.objectives import (
    Objective,
    as_scored,
    production,
    score,
)
from plantrel.analyses.design.positions import OpenPositions, ready_for_spares
from plantrel.analyses.design.problem import Clock, Uses
from plantrel.analyses.design.resources import RISK, SPARES, UNITS
from plantrel.analyses.design.result import Design, as_written, search_notes
from plantrel.analyses.design.solve import any_design, most_reliable, no_design
from plantrel.analyses.result import ROWS, added_in, with_caveats
from plantrel.diagram.budget import DEFAULT_MEMORY_MB, Budget
from plantrel.diagram.compile import failure_diagram
from plantrel.errors import NoDesignError, PlantrelError, SolverError, listing
from plantrel.model.plant import Plant
from plantrel.model.source import is_hidden
from plantrel.model.structure.equipment import Equipment
from plantrel.plantfile.designs import file_with_units
from plantrel.quantities import as_decimal
from plantrel.sampling.settings import Progress

DEFAULT_SECONDS = 30.0


@dataclass(frozen=True)
class Allocation:
    """The units of one position, and the probability that all of them have failed."""

    id: str
    units_before: int
    units: int
    choices: tuple[int, ...]
    """The units of each model, where there is a choice."""
    failure_before: float
    failure: float


@dataclass(frozen=True)
class Risk:
    """Expected cost, by Süle's Eqs. 5 to 7."""

    maintenance: float
    lost_production: float


@dataclass(frozen=True, kw_only=True)
class Redundancy(Design):
    """The best allocation of units."""

    reliability: float
    units: Mapping[str, int]
    risk: Risk
    risk_before: Risk
    minimised: str | None
    """The resource that was minimised, if a reliability was required."""
    allocation: tuple[Allocation, ...] = field(metadata=ROWS)
    added: tuple[str, ...] = field(default=(), metadata=added_in(0, 3))
    """Each assembly that gets a whole copy, once for every copy."""


def redundancy(
    plant: Plant,
    *,
    limits: Mapping[str, float | str] | None = None,
    spares: int | None = None,
    only: Sequence[str] = (),
    min_reliability: float | None = None,
    minimise: str | None = None,
    objective: Objective = "reliability",
    time_limit: float = DEFAULT_SECONDS,
    memory_mb: float = DEFAULT_MEMORY_MB,
    progress: Progress | None = None,
) -> Redundancy:
    """Choose how many units, and of which models, each position should have.

    A position works if any of its units does. The result is the most reliable design within the
    limits, or with ``min_reliability`` the cheapest one that is reliable enough. The spare of an
    assembly is one more copy beside it, with all its parts.

    Parameters
    ----------
    plant : Plant
    limits : mapping, optional
        The most that the whole plant may use of each resource, of ``units``, or of ``risk``.
    spares : int, optional
        The most units beyond those installed.
    only : sequence of str
        The ids, paths or types that may change; all, if empty.
    min_reliability : float, optional
        The reliability to reach at the least cost.
    minimise : str, optional
        The resource that counts as cost: ``cost`` if the plant has one, and otherwise ``units``.
    objective : "reliability" or "production"
        Whether to make failure least likely, or to lose least production in the steady state.
    time_limit : float
        Seconds after which to return the best design found, with ``optimal`` false.
    memory_mb : float
        The budget of the decision diagram.
    progress : callable, optional
        Called now and then with the share of the time that is gone.

    Returns
    -------
    Redundancy

    Raises
    ------
    NoDesignError
        If no design fits the limits, or reaches the reliability.

    References
    ----------
    Süle, Baumgartner and Abonyi, "Reliability - Redundancy Allocation in Process Graphs".

    Examples
    --------
    >>> import plantrel
    >>> best = plantrel.redundancy(plantrel.load("reforming"), limits={"risk": 50000, "units": 25})
    >>> round(best.reliability, 4), best.units["cooler"]
    (0.3922, 3)
    """
    clock, budget = Clock(time_limit, progress), Budget(memory_mb)
    original, plant = plant, ready_for_spares(plant)
    equipment = plant.equipment.values()
    models = (uses for v in equipment for uses in resources.model_uses(v, plant.sharers(v)))
    known = {UNITS, *resources.plant_uses(plant), *(name for uses in models for name in uses)}
    stated = resources.read_limits(limits or {}, [*known, RISK])
    if RISK in stated and not any(resources.consequences(plant, v) for v in equipment):
        raise PlantrelError("nothing in the plant has a risk; give its assets a `consequence`")
    if spares is not None:
        stated[SPARES] = Fraction(spares)
    goal = None
    if min_reliability is not None and objective == "production":
        raise PlantrelError("--min-reliability asks for the least cost; leave out --objective")
    if min_reliability is not None:
        minimise = minimise or ("cost" if "cost" in known else UNITS)
        resources.read_limits({minimise: 0}, known)
        goal = _Goal(minimise, allowed=float(1 - as_decimal(float(min_reliability))))
    elif minimise is not None:
        raise PlantrelError("--minimise needs a reliability to reach; add --min-reliability")
    (scored := as_scored(plant, objective)).probabilities()  # raises if any are missing
    positions = OpenPositions(scored, stated, minimise, only, objective, budget)
    found = _best_at_any_level(scored, positions, stated, goal, clock)
    notes = positions.notes + search_notes(found.proven)
    notes += tuple(positions.spare.notes(found.copied))
    if spares != 0:
        notes += tuple(copy_notes(original, scored, positions, objective, limits or {}, budget))
    return _result(plant, found, stated, minimise, objective, budget, notes)


class _Goal(NamedTuple):
    """Use the least of a resource, at a failure probability of at most ``allowed``."""

    resource: str
    allowed: float


@dataclass(frozen=True)
class _Found:
    """A design, with what is known of its quality."""

    installed: Mapping[str, tuple[int, ...]]
    copied: Sequence[Equipment]
    used: Mapping[str, float]
    failure: float
    bound: float
    proven: bool


def _best_at_any_level(
    plant: Plant, positions: OpenPositions, limits: Uses, goal: _Goal | None, clock: Clock
) -> _Found:
    """Solve for each level that the common causes can take. Most plants have just the one."""
    designs, refusals, complete = list[_Found](), list[NoDesignError](), True
    for case in at_each_level(plant, set(positions.ids)):
        if designs and clock.left < 0:
            complete = False
            break
        try:
            designs += filter(None, [_best(case, positions, limits, goal, clock)])
        except NoDesignError as error:
            refusals.append(error)
    if not designs:
        raise refusals[0] if refusals else no_design(limits, lambda x: positions.pose(plant, x)[0])
    return replace(
        min(designs, key=lambda d: (d.used.get(goal.resource, 0) if goal else 0, d.failure)),
        bound=min(design.bound for design in designs) if complete else 0.0,
        proven=complete and all(design.proven for design in designs),
    )


def _best(
    plant: Plant, positions: OpenPositions, limits: Uses, goal: _Goal | None, clock: Clock
) -> _Found | None:
    problem, options = positions.pose(plant, limits)
    if (start := any_design(problem)) is None:
        return None
    if goal is None:
        outcome = most_reliable(problem, start, clock)
        bound = outcome.bound
    else:
        outcome, bound = least_costly(problem, start, goal.resource, goal.allowed, clock)
    chosen = zip(positions.members.values(), options, outcome.picks[: len(options)], strict=True)
    installed = {name: each.counts[pick] for ids, each, pick in chosen for name in ids}
    wholes = zip(positions.assemblies, outcome.picks[len(options) :], strict=True)
    copied = [d.piece for d, pick in wholes if d.piece for _ in range(d.change(pick))]
    used = problem.used(outcome.picks)
    return _Found(installed, copied, used, outcome.failure, bound, outcome.proven)


def _rebuilt(plant: Plant, text: str, found: _Found, objective: Objective, budget: Budget) -> Plant:
    """Return the plant of a design's file, once it has the figure that the search found.

    It may do better only if time ran out, with a common cause held above the design's own level.
    """
    rebuilt = as_written(text, plant)
    scored = score(rebuilt, objective, budget)
    if not math.isclose(scored, found.failure, rel_tol=1e-9) and (
        found.proven or scored > found.failure
    ):
        raise SolverError(
            "the design failed its check against the rebuilt plant, so there is no result"
        )
    return rebuilt


def _result(
    plant: Plant,
    found: _Found,
    limits: Uses,
    minimised: str | None,
    objective: Objective,
    budget: Budget,
    notes: tuple[str, ...],
) -> Redundancy:
    changed = {n: new for n, new in found.installed.items() if new != plant.variable(n).installed}
    improved = plant.with_each(lambda v: replace(v, installed=changed.get(v.owner, v.installed)))
    rows = tuple(
        Allocation(
            id=old.id,
            units_before=old.unit_count,
            units=new.unit_count,
            choices=new.installed if new.has_choices else (),
            failure_before=sum((old.probabilities or ())[old.worst :]),
            failure=sum((new.probabilities or ())[old.worst :]),
        )
        for old, new in zip(plant.equipment.values(), improved.equipment.values(), strict=True)
    )
    text, diagram = file_with_units(plant, changed, found.copied), failure_diagram(plant, budget)
    before = diagram.probability(plant.probabilities())
    if plant.parts or plant.source.includes:
        improved = _rebuilt(plant, text, found, objective, budget)
        diagram = failure_diagram(improved, budget)
    after = improved.probabilities()
    shown = {name for name, amount in found.used.items() if amount and not is_hidden(name)}
    # The search may have held a common cause at a level above the design's own.
    failure, risk = diagram.probability(after), resources.plant_risk(improved)
    used = {**dict.fromkeys(limits, 0.0), **found.used, RISK: sum(risk)}
    jointly = {name for joint in plant.joint_failures for name in joint.variables}
    if spared := [name for name in changed if name in jointly]:
        notes += (
            f"The `joint_failures` of {listing(spared)} were stated for the units as they were; "
            "revise them in the written file.",
        )
    result = Redundancy(
        notes=notes,
        reliability=min(diagram.expectation(after, 1 - diagram.values), 1.0),
        failure_probability=failure,
        before=before,
        optimal=found.proven,
        bound=found.bound if minimised else min(found.bound, score(improved, objective, budget)),
        units={row.id: row.units for row in rows},
        used={n: x for n, x in used.items() if n in limits or n in shown - {SPARES}},
        limits={name: float(limit) for name, limit in limits.items()},
        risk=Risk(*risk),
        risk_before=Risk(*resources.plant_risk(plant)),
        minimised=minimised,
        allocation=rows,
        added=tuple(name for piece in found.copied for name in piece.copied),
        plant_file=text,
        objective=objective,
        production_availability=production(improved, objective, budget),
        production_before=production(plant, objective, budget),
    )
    return with_caveats(improved, "redundancy", result)
