"""The resilience of a plant in one scenario, and the ranking of many."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from itertools import islice

from plantrel.analyses.resilience.curve import Measures
from plantrel.analyses.resilience.player import Player, Response, merit
from plantrel.analyses.resilience.repairs import Repair
from plantrel.analyses.result import ROWS, Result, chosen_name, with_caveats
from plantrel.errors import PlantrelError, listing
from plantrel.model.plant import Plant
from plantrel.model.study import REPAIR_CONFIDENCE, Scenario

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


def resilience(
    plant: Plant, scenario: str | None = None, response: Response | None = None
) -> Resilience:
    """Play out one of the plant's scenarios, and measure how well it rides that out.

    What the scenario names fails at time 0, and is repaired in the best order that the crews allow.

    Parameters
    ----------
    plant : Plant
    scenario : str, optional
        Which of the plant's ``scenarios``; needed only if it has several.
    response : Response, optional
        Changes to the scenario's repairs and horizon.

    Returns
    -------
    Resilience

    References
    ----------
    Sun and others, "A simulation-based approach for resilience assessment of process system: A
    case of LNG terminal system".

    Examples
    --------
    >>> import plantrel
    >>> result = plantrel.resilience(plantrel.load("lng_boil_off"), "two_compressors")
    >>> round(result.resilience, 3), round(result.recovery_time)
    (0.695, 95)
    """
    name, response = (
        chosen_name(plant, "scenario", scenario, plant.scenarios),
        response or Response(),
    )
    chosen = plant.scenarios[name]
    player = Player(plant, response, chosen.fails)
    horizon = player.horizon or chosen.horizon
    repairs, optimal = player.repairs(chosen, horizon)
    course = player.course(repairs)
    measures = course.measures(horizon)
    extremes = {}
    for key, parameter in plant.parameters.items():
        lowest = player.course(repairs, key).measures(horizon).min_performance
        extremes[key] = parameter.limit + lowest * (parameter.nominal - parameter.limit)
    end = measures.horizon or max(course.settled, *(repair.end for repair in repairs), 0.0)
    to_recovery = (_TO_RECOVERY,) if measures.horizon and not horizon else ()
    result = Resilience(
        notes=_notes([measures], optimal) + to_recovery + _slowest_modes(plant, chosen.fails),
        **asdict(measures),
        scenario=name,
        optimal=optimal,
        extremes=extremes,
        repairs=tuple(repairs),
        curve=tuple(CurvePoint(*point) for point in course.points(end)),
    )
    return with_caveats(plant, "resilience", result)


def rank_scenarios(
    plant: Plant, response: Response | None = None, *, failures: int | None = None
) -> ScenarioRanking:
    """Rank disruptions from the worst to the best.

    Parameters
    ----------
    plant : Plant
    response : Response, optional
        Changes to the repairs and the horizon of every scenario.
    failures : int, optional
        In place of the plant's ``scenarios``, rank every combination of up to this many failed
        units. They share one horizon: by default, the time by which the last of them is over.

    Returns
    -------
    ScenarioRanking

    Examples
    --------
    >>> import plantrel
    >>> plantrel.rank_scenarios(plantrel.load("lng_boil_off")).scenarios[0].scenario
    'three_compressors'
    """
    response = response or Response()
    scenarios, notes = plant.scenarios, tuple[str, ...]()
    fails = {name: scenario.fails for name, scenario in scenarios.items()}
    if failures:
        player = Player(plant, response, assets=())
        scenarios, fails, notes = _combinations(plant, player, failures)
        player.flows.foresee([frozenset(scenario.fails) for scenario in scenarios.values()])
        common: float | None = player.horizon or max(
            _end(player, scenario) for scenario in scenarios.values()
        )
    elif scenarios:
        player = Player(plant, response, {name for each in fails.values() for name in each})
        common = player.horizon
    else:
        raise PlantrelError(f"{plant.name} has no `scenarios`; add some, or try --failures 2")
    played = []
    for name, scenario in scenarios.items():
        repairs, optimal = player.repairs(scenario, common or scenario.horizon)
        played.append((player.course(repairs).measures(common or scenario.horizon), name, optimal))
    played.sort(key=lambda entry: merit(entry[0]))
    if len({measures.horizon for measures, _, _ in played} - {0, None}) > 1:
        notes += ("The scenarios are measured over different times; --horizon gives them all one.",)
    notes += _slowest_modes(plant, [name for each in fails.values() for name in each])
    result = ScenarioRanking(
        notes=notes + _notes([entry[0] for entry in played], all(entry[2] for entry in played)),
        scenarios=tuple(
            RankedScenario(
                **asdict(m), rank=rank, scenario=name, fails=fails[name], optimal=optimal
            )
            for rank, (m, name, optimal) in enumerate(played, 1)
        ),
    )
    return with_caveats(plant, "resilience", result)


def _end(player: Player, scenario: Scenario) -> float:
    """Return when a scenario is over: the plant has recovered, and the repairs are done."""
    repairs = player.repairs(scenario, None)[0]
    course = player.course(repairs)
    return max([course.recovery_time or course.settled, *(repair.end for repair in repairs)])


def _combinations(
    plant: Plant, player: Player, most: int
) -> tuple[dict[str, Scenario], dict[str, tuple[str, ...]], tuple[str, ...]]:
    """Return a scenario for each way to fail up to ``most`` units, the ids in it, and notes."""
    in_use = [v for v in plant.variables if not v.is_fixed and plant.governed[v.id]]
    units = {
        v.id: v.unit_count for v in in_use if player.repair_time(v.id, REPAIR_CONFIDENCE) < math.inf
    }
    lacking = listing(variable.id for variable in in_use if variable.id not in units)
    if not units:
        message = f"nothing can be repaired; give `mttr` or `repair_rate` to {lacking or 'assets'}"
        raise PlantrelError(message)
    sizes = range(1, min(most, sum(units.values())) + 1)
    every = (group for size in sizes for group in _groups(list(units.items()), size))
    if len(groups := list(islice(every, _MOST_SCENARIOS + 1))) > _MOST_SCENARIOS:
        raise PlantrelError(
            f"that is over the limit of {_MOST_SCENARIOS:,} scenarios; lower --failures"
        )
    scenarios, fails = {}, {}
    for group in map(Counter, groups):
        name = " + ".join(
            n if units[n] == 1 else f"{n} ({k} of {units[n]})" for n, k in group.items()
        )
        # A position works as well as ever until its last unit fails.
        scenarios[name] = Scenario(tuple(n for n, k in group.items() if k == units[n]))
        fails[name] = tuple(group)
    return scenarios, fails, (f"Left out, for want of repair data: {lacking}.",) if lacking else ()


def _groups(units: Sequence[tuple[str, int]], size: int) -> Iterator[tuple[str, ...]]:
    """Yield each way to pick ``size`` units, given how many equal ones each id has."""
    if not size:
        yield ()
        return
    for index, (name, count) in enumerate(units):
        left = [(name, count - 1)] * (count > 1) + [*units[index + 1 :]] if size > 1 else []
        yield from ((name, *rest) for rest in _groups(left, size - 1))


def _slowest_modes(plant: Plant, failed: Sequence[str]) -> tuple[str, ...]:
    """Return the note for what fails as a whole, though it has several modes."""
    owners = (
        plant.assets[name].variable or name if name in plant.assets else name for name in failed
    )
    if names := [name for name in dict.fromkeys(owners) if len(plant.failures_of(name)) > 1]:
        return (
            f"The repair of {listing(names)} is the slowest that any of its worst modes has. "
            f"A scenario can name one mode, as in {plant.failures_of(names[0])[0].id}.",
        )
    return ()


def _notes(measured: Sequence[Measures], optimal: bool) -> tuple[str, ...]:
    notes = [] if optimal else [_UNPROVEN]
    if any(measures.horizon is None for measures in measured):
        notes.append(
            "With no recovery and no horizon, resilience is the lasting performance; add --horizon."
        )
    return tuple(notes)
