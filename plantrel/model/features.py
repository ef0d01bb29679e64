"""The one table of which command honours which feature of a plant file.

A command either uses a feature, or says in a note that it did not and which command does. A test
fails for any key of the schema that is in no row of the table.
"""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace

from plantrel.errors import listing
from plantrel.model.failure.chains import Chain
from plantrel.model.failure.common_causes import are_alike
from plantrel.model.failure.laws import TwoState
from plantrel.model.failure.proof_tests import ProofTested
from plantrel.model.failure.variables import DesignData, Variable
from plantrel.model.plant import Plant

_STATIC = ("reliability", "mc", "birnbaum", "cutsets", "bounds", "hazard", "export")
_DESIGN = ("redundancy", "layout")
_GATES = ("check", "compare", "report")
_BY_PROBABILITY = (*_STATIC, *_DESIGN, *_GATES)
_BY_RATES = ("availability", "simulate")
_BY_CHANCE = (*_BY_PROBABILITY, *_BY_RATES, "uncertainty")
_SIMULATING = ("simulate", *_GATES)
_OVER_TIME = (*_BY_RATES, *_GATES, "uncertainty")
COMMANDS = ("maxflow", *_BY_CHANCE, "resilience")
"""Every command that gives figures."""

_BY_THEIR_MEANS = (
    "This takes each of {ids} at its mean between proof tests. That is optimistic where items "
    "that back each other up are tested together; `plantrel reliability` gives the true mean."
)

_MOST_NAMED = 5


@dataclass(frozen=True)
class Feature:
    """Something that a plant file can hold."""

    name: str
    keys: tuple[str, ...]
    honoured_by: tuple[str, ...]
    """A note points to the first of these commands."""
    is_in: Callable[[Plant], object]
    caution: str = ""
    """A note of its own, where ignoring it can make a probability wrong. It may name ``{ids}``."""


def _any(test: Callable[[Variable], object]) -> Callable[[Plant], list[str]]:
    """Return a function that lists the positions which pass a test."""
    return lambda plant: [variable.id for variable in plant.positions if test(variable)]


def _rates_disagree(variable: Variable) -> bool:
    """Whether a probability stands beside rates that give another."""
    if not variable.is_stated or variable.unit_law is None:
        return False
    stated, implied = variable.probabilities, variable.by_its_law().probabilities
    if stated is None or implied is None or variable.age is None:
        return True
    return not math.isclose(stated[-1], implied[-1], rel_tol=0.01)


def _designs(plant: Plant) -> list[DesignData]:
    return [v.design for v in plant.positions] + [a.design for a in plant.assets.values()]


def _has_design_data(plant: Plant) -> bool:
    priced = any(design.uses or design.max_units for design in _designs(plant))
    return priced or bool(plant.uses) or any(v.has_choices for v in plant.positions)


def _any_absent_crew(plant: Plant) -> bool:
    crews = (plant.crews[v.upkeep.crew] for v in plant.positions if v.upkeep.crew)
    return not all(crew.is_always_there for crew in crews)


def restarting(plant: Plant) -> list[str]:
    """Return the assets that take time to come back from a stop."""
    return [name for name, asset in plant.assets.items() if asset.restarts]


def is_aged(variable: Variable) -> bool:
    """Whether its static probability is that at the mission time."""
    return variable.unit_law is not None and not variable.is_stated and variable.age != math.inf


def is_steady(variable: Variable) -> bool:
    """Whether its static probability is the share of time that it spends under repair."""
    steady = not variable.is_stated and variable.age == math.inf
    is_mended = variable.downtime or isinstance(variable.unit_law, Chain | ProofTested)
    return steady and bool(is_mended)


def has_calendar(plant: Plant) -> bool:
    """Whether the plant's availability is a mean over a period that static figures ignore."""
    return bool(plant.life or plant.shutdowns or plant.demand)


def is_tested(variable: Variable) -> bool:
    """Whether its static probability is its mean between proof tests."""
    return isinstance(variable.unit_law, ProofTested) and not variable.is_stated


_OPERATION = (
    Feature("`storage`", ("storage",), _SIMULATING, lambda plant: plant.tanks),
    Feature(
        "`crews`",
        ("crews", "size", "crew", "priority"),
        (*_SIMULATING, "resilience"),
        _any(lambda v: v.upkeep.crew),
    ),
    Feature("`mobilise` and `shift`", ("mobilise", "shift"), _SIMULATING, _any_absent_crew),
    Feature("`spare_parts`", ("spare_parts", "part"), _SIMULATING, _any(lambda v: v.upkeep.part)),
    Feature("`standby`", ("standby",), _SIMULATING, lambda plant: plant.standby),
    Feature("`restart`", ("restart",), _SIMULATING, restarting),
    Feature("`ageing`", ("ageing",), _SIMULATING, _any(lambda v: v.upkeep.ages_only_running)),
)
FEATURES = (
    Feature(
        "failure data",
        (
            *("failure_probability", "reliability", "states", "transitions", "initial"),
            *("failure_rate", "mttf", "mtbf", "weibull", "lifetime", "installed", "modes"),
            *("repair_rate", "mttr", "repair_time", "delay"),
        ),
        (*_BY_CHANCE, "resilience"),
        _any(lambda variable: variable.has_failure_data),
    ),
    Feature(
        "rates beside a probability",
        (),
        (*_BY_RATES, "compare"),
        _any(_rates_disagree),
        "The failure probability rests on the stated probability of {ids}, though the rates "
        "beside it give another; `plantrel availability` uses those.",
    ),
    Feature(
        "a probability beside rates",
        (),
        _BY_PROBABILITY,
        _any(_rates_disagree),
        "This uses the rates of {ids}, though the probability beside them is another; "
        "`plantrel reliability` uses that.",
    ),
    Feature(
        "`mission_time`",
        ("mission_time",),
        (*_BY_PROBABILITY, "uncertainty"),
        lambda plant: plant.mission_time is not None,
    ),
    Feature("`life`", ("life",), _OVER_TIME, lambda plant: plant.life),
    Feature("`maintenance`", ("maintenance",), _OVER_TIME, lambda plant: plant.shutdowns),
    Feature("`demand`", ("demand",), _OVER_TIME, lambda plant: plant.demand),
    Feature(
        "proof tests",
        ("test_interval", "first_test"),
        (*_OVER_TIME, "reliability", "birnbaum", "mc"),
        _any(is_tested),
        _BY_THEIR_MEANS,
    ),
    *_OPERATION,
    Feature(
        "`common_causes`",
        ("common_causes", "common_cause"),
        (*_BY_CHANCE, "resilience"),
        lambda plant: plant.common_causes,
    ),
    Feature(
        "`joint_failures`",
        ("joint_failures",),
        ("bounds", *_GATES),
        lambda plant: plant.joint_failures,
        "This assumes independence, and ignores `joint_failures`; `plantrel bounds` uses them.",
    ),
    Feature(
        "`hazards`",
        ("hazards",),
        ("hazard", "compare", "report", "uncertainty"),
        lambda p: p.hazards,
    ),
    Feature("`scenarios`", ("scenarios",), ("resilience", "report"), lambda p: p.scenarios),
    Feature("`parameters`", ("parameters",), ("resilience", "report"), lambda p: p.parameters),
    Feature("`candidates`", ("candidates",), ("layout",), lambda plant: plant.candidates),
    Feature("design data", ("uses", "max_units", "choices"), _DESIGN, _has_design_data),
    Feature(
        "`consequence`",
        ("consequence",),
        ("redundancy",),
        lambda plant: any(design.consequence for design in _designs(plant)),
    ),
    Feature("`uncertainty`", ("uncertainty",), ("uncertainty", "report"), lambda p: p.uncertainty),
    Feature(
        "`requirements`", ("requirements",), (*_GATES, "uncertainty"), lambda p: p.requirements
    ),
)


def has_operation(plant: Plant) -> bool:
    """Whether the plant has something that makes its items depend on each other."""
    return any(feature.is_in(plant) for feature in _OPERATION)


def operation_in_words(plant: Plant, joint: str = "and") -> str:
    """Name what exact figures leave out, for a sentence."""
    *others, last = "tanks", "crews", "parts", "standby", *["restarts"] * bool(restarting(plant))
    return f"{', '.join(others)} {joint} {last}"


def caveats(plant: Plant, command: str) -> tuple[str, ...]:
    """Return what a reader must know of how a command took this plant's file."""
    assert command in COMMANDS
    notes = *plant.source.notes, *_asked(plant), *_assumptions(plant, command)
    return (*notes, *_ignored(plant, command))


def caveats_of_draws(plant: Plant, command: str) -> tuple[str, ...]:
    """Return the same for `uncertainty`, which draws the figure of another command."""
    return caveats(replace(plant, uncertainty=(), requirements={}), command)


def _asked(plant: Plant) -> Iterator[str]:
    if plant.product:
        yield f"This is about {plant.product} alone, with first call on the plant."
    if plant.demand_is_replaced:
        yield "The file's `demand` is not used: this target is constant."


def _ignored(plant: Plant, command: str) -> Iterator[str]:
    by_user: dict[str, list[str]] = {}
    for feature in FEATURES:
        if command in feature.honoured_by or not (found := feature.is_in(plant)):
            continue
        if feature.caution and command in _BY_CHANCE:
            yield feature.caution.format(ids=_named(found) if isinstance(found, list) else "")
        elif feature.keys:
            by_user.setdefault("".join(feature.honoured_by[:1]), []).append(feature.name)
    if by_user:
        parts = (" and ".join(n) + (user and f" (see `{user}`)") for user, n in by_user.items())
        yield f"Not used here: {', '.join(parts)}."


def _assumptions(plant: Plant, command: str) -> Iterator[str]:
    """Yield what a command assumes, where the file could be read to mean something else."""
    if command not in _BY_CHANCE:
        return
    if command not in _BY_RATES and plant.mission_time is not None:
        if repaired := _any(is_steady)(plant):
            yield (
                f"`mission_time` does not apply to {_named(repaired)}: what is repaired counts by "
                "its steady-state unavailability. This is not the chance of a failure during the "
                "mission."
            )
        elif not _any(is_aged)(plant):
            yield "`mission_time` has no effect: it ages only what has a lifetime and no repair."
    if spared := [v.owner for v in plant.positions if v.unit_count > 1 and v.unit_law]:
        yield idle_units_age(dict.fromkeys(spared))
    largest = sorted(plant.common_causes, key=lambda cause: len(cause.members) * bool(cause.group))
    for name, cause in {cause.group or cause.id: cause for cause in largest}.items():
        members = plant.members(cause)
        if len({m.unit_law.tests for m in members if isinstance(m.unit_law, ProofTested)}) > 1:
            yield f"The next test of any member finds {name}, which is then mended in all."
        if any(isinstance(m.unit_law, TwoState) and not m.unit_law.is_ageless for m in members):
            yield (
                f"The members of {name} wear. It counts as one more item that wears as they do, "
                "and its repair does not change their own ages."
            )
        if not are_alike(members):
            yield (
                f"The members of {name} differ, so the common cause takes beta of the failures "
                "of the least reliable one, which overstates those of the others."
            )


def by_their_means(plant: Plant) -> tuple[str, ...]:
    """Return the note for a method that cannot follow the plant's proof tests, if it has any."""
    tested = _any(is_tested)(plant)
    return (_BY_THEIR_MEANS.format(ids=_named(tested)),) if tested else ()


def idle_units_age(positions: Collection[str]) -> str:
    """Return the note for spare units that fail over time."""
    return (
        f"The units of {_named(positions)} age and fail while idle, as fast as when running "
        "(hot standby)."
    )


def _named(ids: Collection[str]) -> str:
    return listing(ids, _MOST_NAMED)
