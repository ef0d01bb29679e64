"""The resilience of a plant in one scenario, and the ranking of many."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cache
from itertools import combinations

from plantrel.analyses.resilience.curve import Course, Measures
from plantrel.analyses.resilience.lumped import course_of
from plantrel.analyses.resilience.repairs import Flows, Repair, best_order, repair_time, schedule
from plantrel.analyses.result import ROWS, Result, chosen_name
from plantrel.errors import PlantrelError, listing
from plantrel.model.plant import Plant
from plantrel.schema.plant import ScenarioSpec

_MOST_SCENARIOS = 50_000
_TO_RECOVERY = "This is measured to recovery. To compare it with other cases, add --horizon."
_UNPROVEN = "The repair order is the best found, not a proven optimum: there are too many to try."


@dataclass(frozen=True)
class CurvePoint:
    """Performance at one time. A jump has two points."""

    time: float
    performance: float


@dataclass(frozen=True, kw_only=True)
class Resilience(Measures, Result):
    """One disruption."""

    scenario: str | None = None
    optimal: bool = True
    """Whether no other order of repairs does better."""
    extremes: Mapping[str, float] = field(default_factory=dict)
    """The value of each process parameter that is farthest from nominal, as far as its limit."""
    repairs: tuple[Repair, ...] = field(default=(), metadata=ROWS)
    curve: tuple[CurvePoint, ...] = field(metadata=ROWS)


@dataclass(frozen=True, kw_only=True)
class RankedScenario(Measures):
    """A scenario's place, where 1 is the worst."""

    rank: int
    scenario: str
    fails: tuple[str, ...]
    optimal: bool


@dataclass(frozen=True, kw_only=True)
class ScenarioRanking(Result):
    """Scenarios from the worst to the best: by resilience, absorption, centre and bandwidth."""

    scenarios: tuple[RankedScenario, ...] = field(metadata=ROWS)


@dataclass(frozen=True, kw_only=True)
class Response:
    """Changes to how the plant responds. What is ``None`` stays as each scenario has it."""

    repair_factor: float = 1.0
    """Multiplies every repair rate."""
    response_time: float | None = None
    crews: int | None = None
    horizon: float | None = None

    def __post_init__(self) -> None:
        positive = self.repair_factor, self.crews, self.horizon
        if (
            not all(x is None or 0 < x < math.inf for x in positive)
            or not 0 <= (self.response_time or 0) < math.inf
        ):
            raise PlantrelError(
                "the repair factor, crews and horizon must be above 0, and times finite"
            )


class _Simulator:
    """Plays scenarios out on one plant."""

    def __init__(self, plant: Plant, response: Response) -> None:
        self._plant, self._response, self._flows = plant, response, Flows(plant)
        self.duration = cache(lambda name, c: repair_time(plant, name, c, response.repair_factor))

    def horizon(self, scenario: ScenarioSpec) -> float | None:
        return self._response.horizon or scenario.horizon

    def course(self, repairs: Sequence[Repair], only: str | None = None) -> Course:
        parameters = [p for n, p in self._plant.spec.parameters.items() if only in (None, n)]
        return course_of(self._flows.during(repairs), float(self._plant.target), parameters)

    def repairs(
        self, name: str, scenario: ScenarioSpec, horizon: float | None
    ) -> tuple[list[Repair], bool]:
        """Return the best schedule, and whether that is proven."""
        durations = {}
        for index, failed in enumerate(scenario.fails):
            if failed in self._plant.failed:
                continue
            duration = self.duration(failed, scenario.repair_confidence)
            if duration is None:
                path = "scenarios", name, "fails", index
                message = f"{failed} is never repaired; give it `mttr`, or `transitions` back"
                raise self._plant.document.error(path, "no-repair", message)
            durations[failed] = duration
        start = self._response.response_time
        start = scenario.response_time if start is None else start
        crews = min(self._response.crews or scenario.crews or len(durations), len(durations))

        if horizon is None and crews < len(durations):
            # Orders are compared over one time. Each over its own, it would pay to recover late.
            one_by_one = schedule(durations, durations, start, 1)
            horizon = one_by_one[-1].end + self.course(one_by_one).settled

        def merit(order: Sequence[str]) -> tuple[float, ...]:
            return _merit(self.course(schedule(order, durations, start, crews)).measures(horizon))

        order, optimal = best_order(durations, crews, merit)
        return schedule(order, durations, start, crews), optimal


def _merit(measures: Measures) -> tuple[float, ...]:
    times = (math.inf if t is None else t for t in (measures.center, measures.bandwidth))
    figures = measures.resilience, measures.absorption, *(-time for time in times)
    return (*(round(figure, 9) for figure in figures), measures.limit_time or math.inf)


def resilience(
    plant: Plant, scenario: str | None = None, response: Response | None = None
) -> Resilience:
    """Play out one scenario; its name may be left out if there is only one."""
    name = chosen_name(plant, "scenario", scenario, plant.spec.scenarios)
    spec, simulator = plant.spec.scenarios[name], _Simulator(plant, response or Response())
    horizon = simulator.horizon(spec)
    repairs, optimal = simulator.repairs(name, spec, horizon)
    course = simulator.course(repairs)
    measures = course.measures(horizon)
    extremes = {}
    for key, parameter in plant.spec.parameters.items():
        limit = parameter.limit or 0.0
        lowest = simulator.course(repairs, key).measures(horizon).min_performance
        extremes[key] = limit + lowest * (parameter.nominal - limit)
    end = measures.horizon or max(course.settled, *(repair.end for repair in repairs), 0.0)
    return Resilience(
        notes=_notes([measures], optimal)
        + (_TO_RECOVERY,) * bool(measures.horizon and not horizon),
        **asdict(measures),
        scenario=name,
        optimal=optimal,
        extremes=extremes,
        repairs=tuple(repairs),
        curve=tuple(CurvePoint(*point) for point in course.points(end)),
    )


def rank_scenarios(
    plant: Plant, response: Response | None = None, *, failures: int | None = None
) -> ScenarioRanking:
    """Rank the plant's scenarios, or every combination of up to so many ``failures``.

    Combinations share one horizon: by default, the time by which the last of them is over.
    """
    response = response or Response()
    simulator, notes = _Simulator(plant, response), tuple[str, ...]()
    scenarios = plant.spec.scenarios
    if failures:
        scenarios, notes = _combinations(plant, simulator, failures)
    elif not scenarios:
        raise PlantrelError(f"{plant.name} has no `scenarios`; add some, or try --failures 2")
    common = response.horizon
    if failures and common is None:
        schedules = [simulator.repairs(name, spec, None)[0] for name, spec in scenarios.items()]
        ends = ((simulator.course(repairs), repairs[-1].end) for repairs in schedules)
        common = max(max(course.recovery_time or course.settled, end) for course, end in ends)
    played = []
    for name, spec in scenarios.items():
        repairs, optimal = simulator.repairs(name, spec, common or spec.horizon)
        played.append((simulator.course(repairs).measures(common or spec.horizon), name, optimal))
    played.sort(key=lambda entry: _merit(entry[0]))
    if len({measures.horizon for measures, _, _ in played} - {0, None}) > 1:
        notes += ("The scenarios are measured over different times; --horizon gives them all one.",)
    return ScenarioRanking(
        notes=notes + _notes([entry[0] for entry in played], all(entry[2] for entry in played)),
        scenarios=tuple(
            RankedScenario(
                **asdict(m), rank=rank, scenario=name, fails=scenarios[name].fails, optimal=optimal
            )
            for rank, (m, name, optimal) in enumerate(played, 1)
        ),
    )


def _combinations(
    plant: Plant, simulator: _Simulator, most: int
) -> tuple[dict[str, ScenarioSpec], tuple[str, ...]]:
    names = [v.id for v in plant.variables if not v.is_fixed and plant.governed[v.id]]
    confidence = ScenarioSpec.model_fields["repair_confidence"].default
    repaired = [name for name in names if simulator.duration(name, confidence) is not None]
    lacking = listing(name for name in names if simulator.duration(name, confidence) is None)
    if not repaired:
        raise PlantrelError(
            f"nothing can be repaired; give `mttr` or `repair_rate` to {lacking or 'assets'}"
        )
    sizes = range(1, min(most, len(repaired)) + 1)
    if (count := sum(math.comb(len(repaired), size) for size in sizes)) > _MOST_SCENARIOS:
        raise PlantrelError(
            f"{count:,} scenarios are over the limit of {_MOST_SCENARIOS:,}; lower --failures"
        )
    groups = (group for size in sizes for group in combinations(repaired, size))
    scenarios = {" + ".join(group): ScenarioSpec(fails=group) for group in groups}
    return scenarios, (f"Left out, for want of repair data: {lacking}.",) if lacking else ()


def _notes(measured: Sequence[Measures], optimal: bool) -> tuple[str, ...]:
    notes = [] if optimal else [_UNPROVEN]
    if any(measures.horizon is None for measures in measured):
        notes.append(
            "With no recovery and no horizon, resilience is the lasting performance; add --horizon."
        )
    return tuple(notes)
