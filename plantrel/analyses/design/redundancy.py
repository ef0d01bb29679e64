"""Redundancy allocation: how many units each asset or variable should have."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from plantrel.analyses.design import resources
from plantrel.analyses.design.allocations import MOST_UNITS, Allocations, allocations, max_units
from plantrel.analyses.design.least_cost import least_costly
from plantrel.analyses.design.problem import Clock, DesignProblem, Outcome, Uses
from plantrel.analyses.design.resources import RISK, SPARES, UNITS
from plantrel.analyses.design.result import Design, caveats, plant_file
from plantrel.analyses.design.solve import any_design, most_reliable, no_design
from plantrel.analyses.result import ROWS, under_independence
from plantrel.diagram.budget import DEFAULT_MEMORY_MB, Budget
from plantrel.diagram.compile import failure_diagram
from plantrel.errors import PlantrelError, listing
from plantrel.model.plant import Plant
from plantrel.model.variables import Variable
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


def redundancy(
    plant: Plant,
    *,
    limits: Mapping[str, float | str] | None = None,
    spares: int | None = None,
    only: Sequence[str] = (),
    min_reliability: float | None = None,
    minimise: str | None = None,
    time_limit: float = DEFAULT_SECONDS,
    memory_mb: float = DEFAULT_MEMORY_MB,
    progress: Progress | None = None,
) -> Redundancy:
    """Return the most reliable design within the limits; raises ``NoDesignError`` if none fits.

    With ``min_reliability``, return the design that reaches it with the least of ``minimise``: by
    default ``cost`` if the plant has one, and otherwise ``units``.
    """
    clock = Clock(time_limit, progress)
    models = [uses for v in resources.equipment(plant) for uses in resources.model_uses(plant, v)]
    priced = {UNITS, *resources.plant_uses(plant), *(name for uses in models for name in uses)}
    stated: dict[str, Fraction | float] = {**resources.read_limits(limits or {}, [*priced, RISK])}
    entries = (entry for v in plant.variables for entry in resources.entries_of(plant, v))
    if RISK in stated and not any(entry.consequence for entry in entries):
        raise PlantrelError("nothing in the plant has a risk; give its assets a `consequence`")
    if spares is not None:
        stated[SPARES] = Fraction(spares)
    if min_reliability is not None:
        minimise = minimise or ("cost" if "cost" in priced else UNITS)
        resources.read_limits({minimise: 0}, priced)
    elif minimise is not None:
        raise PlantrelError("--minimise needs a reliability to reach; add --min-reliability")
    poser = _Poser(plant, Budget(memory_mb), [*stated, *filter(None, [minimise])], only)
    problem, options = poser.pose(stated)
    start = any_design(problem)
    if start is None:
        raise no_design(stated, lambda others: poser.pose(others)[0])
    if min_reliability is None or minimise is None:
        outcome = most_reliable(problem, start, clock)
        bound = outcome.bound
    else:
        allowed = float(1 - Fraction(repr(float(min_reliability))))
        outcome, bound = least_costly(problem, start, minimise, allowed, clock)
    chosen = {
        v.id: o.counts[pick] for v, o, pick in zip(poser.open, options, outcome.picks, strict=True)
    }
    result = _result(plant, problem, outcome, chosen, bound, minimise, poser.notes)
    return under_independence(plant, result)


class _Poser:
    """Turns limits into a problem, over the positions that something keeps from growing."""

    def __init__(
        self, plant: Plant, budget: Budget, tracked: Sequence[str], only: Sequence[str]
    ) -> None:
        self._plant, self._tracked = plant, list(dict.fromkeys(tracked))
        self._probabilities, self._diagram = plant.probabilities(), failure_diagram(plant, budget)
        changeable = [v for v in resources.equipment(plant) if not v.is_fixed]
        wanted = resources.selection(only, {v.id: self._names(v) for v in changeable})
        candidates = [variable for variable in changeable if variable.id in wanted]
        self.open = [variable for variable in candidates if self._is_limited(variable)]
        free = [variable.id for variable in candidates if not self._is_limited(variable)]
        if free and not self.open:
            raise PlantrelError(
                "nothing limits the number of units; add --spares, --limit or `max_units`"
            )
        self.notes = (
            (f"Left as they are, since no limit prices them: {listing(free)}.",) if free else ()
        )
        levels = zip(self._diagram.variables, self._diagram.children, strict=True)
        self._relevant = {variable for variable, level in levels if (level != level[0]).any()}

    def pose(self, limits: Uses) -> tuple[DesignProblem, list[Allocations]]:
        plant = self._plant
        fixed = {**resources.plant_uses(plant, but=(variable.id for variable in self.open))}
        closed = {v.id for v in plant.variables} - {variable.id for variable in self.open}
        fixed[RISK] = sum(_risk(plant, {}, closed))
        least = {v.id: self._least_uses(v) for v in self.open}
        committed = resources.total([fixed, *least.values()])
        options = []
        for variable in self.open:
            room = {
                name: limit - committed.get(name, 0) + least[variable.id].get(name, 0)
                for name, limit in limits.items()
            }
            present = sum(resources.installed(variable))
            most = min(
                max_units(plant, variable) or MOST_UNITS, present + limits.get(SPARES, math.inf)
            )
            if plant.index[variable.id] not in self._relevant and RISK not in self._tracked:
                most = present
            options.append(allocations(plant, variable, int(most), room, self._tracked))
        positions = [each.position for each in options]
        return DesignProblem(self._diagram, self._probabilities, positions, limits, fixed), options

    def _names(self, variable: Variable) -> list[str | None]:
        entries = resources.entries_of(self._plant, variable)
        assets = self._plant.sharers(variable)
        return [variable.id, *(asset.id for asset in assets), *(entry.type for entry in entries)]

    def _is_limited(self, variable: Variable) -> bool:
        if SPARES in self._tracked or max_units(self._plant, variable):
            return True
        models = resources.model_uses(self._plant, variable)
        return any(uses.get(name) for uses in models for name in self._tracked)

    def _least_uses(self, variable: Variable) -> Uses:
        if variable.spec.installed:
            return resources.installed_uses(self._plant, variable)
        models = resources.model_uses(self._plant, variable)
        return {name: min(uses.get(name, 0) for uses in models) for name in models[0]}


def _risk(
    plant: Plant, chosen: Mapping[str, Sequence[int]], among: set[str] | None = None
) -> tuple[float, float]:
    parts = [
        resources.risk(plant, variable, chosen.get(variable.id) or resources.installed(variable))
        for variable in resources.equipment(plant)
        if among is None or variable.id in among
    ]
    return math.fsum(part[0] for part in parts), math.fsum(part[1] for part in parts)


def _result(
    plant: Plant,
    problem: DesignProblem,
    outcome: Outcome,
    chosen: Mapping[str, tuple[int, ...]],
    bound: float,
    minimised: str | None,
    notes: tuple[str, ...],
) -> Redundancy:
    after = problem.states(outcome.picks)
    document, rows = plant.document, []
    for variable in resources.equipment(plant):
        before, index = resources.installed(variable), plant.index[variable.id]
        counts = chosen.get(variable.id, before)
        failures = (float(p[index][variable.worst :].sum()) for p in (problem.probabilities, after))
        mix = counts if variable.spec.choices else ()
        rows.append(Allocation(variable.id, sum(before), sum(counts), mix, *failures))
        if counts != before:
            document = document.with_value((*variable.path, "installed"), list(mix) or counts[0])
    used = problem.used(outcome.picks)
    shown = {*problem.limits, *(name for name, amount in used.items() if amount and name != SPARES)}
    return Redundancy(
        notes=notes + caveats(outcome),
        reliability=problem.reliability(outcome.picks),
        failure_probability=outcome.failure,
        before=problem.diagram.probability(problem.probabilities),
        optimal=outcome.proven,
        bound=bound,
        units={row.id: row.units for row in rows},
        used={name: amount for name, amount in used.items() if name in shown},
        limits={name: float(limit) for name, limit in problem.limits.items()},
        risk=Risk(*_risk(plant, chosen)),
        risk_before=Risk(*_risk(plant, {})),
        minimised=minimised,
        allocation=tuple(rows),
        plant_file=plant_file(plant, document, "redundancy"),
    )
