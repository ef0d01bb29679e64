"""The keys that describe how something fails and is repaired.

A key that gives a lifetime or a repair time is declared once, with the duration that it stands for.
Its conflicts with other keys, what it hides in a type, and the variable's law all follow from that.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Any

from pydantic import BeforeValidator

from plantrel.model.failure.durations import AT_ONCE, Duration, Exponential
from plantrel.model.failure.repairs import Downtime
from plantrel.schema.base import Blank, Later, Maybe, Rare, Section, Spec, key, section
from plantrel.schema.dependence import CauseFactorsSpec, StandbyRulesSpec
from plantrel.schema.durations import DurationSpec, RandomDuration, WeibullSpec, exponential
from plantrel.schema.operation import Restarts
from plantrel.schema.scalars import (
    AgeingClock,
    Count,
    Counts,
    Id,
    Ids,
    Interval,
    NonNegative,
    Probability,
    Quantity,
    Ratio,
    Real,
    Reference,
    Several,
    Text,
    is_empty,
)
from plantrel.schema.times import PositiveRate, PositiveTime, Rate, Time


@dataclass(frozen=True)
class Lifetime:
    """Marks a key that gives the time to failure."""

    read: Callable[[Any], Duration]


@dataclass(frozen=True)
class RepairTime:
    """Marks a key that gives the time to repair."""

    read: Callable[[Any], Duration]


class StateSpec(Spec):
    """One state of a variable."""

    name: Maybe[Id] = key("What results and transitions call the state.")
    capacity_ratio: Ratio = key("The share of capacity left in this state.", ...)
    probability: Maybe[Probability] = key("Its probability; left out in a Markov chain.")


class TransitionSpec(Spec):
    """One transition of a Markov chain."""

    tail: Id = key("The state left, by name or 1-based number.", ..., alias="from")
    head: Id = key("The state entered.", ..., alias="to")
    rate: Rate = key("Transitions per unit of time.", ...)


class ChoiceSpec(Spec):
    """A model that `redundancy` may install."""

    name: Maybe[Id] = key("What results call the model.")
    reliability: Maybe[Probability] = key("The probability that one unit works.")
    failure_probability: Maybe[Probability] = key("The probability that one unit has failed.")
    uses: Section[Quantity] = section("Resources that one unit takes.")


class ConsequenceSpec(Spec):
    """What a failure costs, in the risk model of Süle, Baumgartner and Abonyi."""

    fixed_cost: NonNegative = key("The fixed cost of maintenance (Cfm).", 0.0)
    downtime: Time = key("The downtime (DT).", 0.0)
    cost_per_time: Rate = key("Maintenance cost per unit of downtime (CV).", 0.0)
    loss_per_time: Rate = key("Production lost per unit of downtime (PLPD).", 0.0)


class TwoStateSpec(Spec):
    """How something fails that is either working or failed."""

    label: Maybe[Text] = key("A description for tables and drawings.")
    source: Maybe[Text] = key("Where its data come from, for the report.")
    failure_probability: Maybe[Interval] = key("A probability, or `[low, high]` for `bounds`.")
    reliability: Maybe[Interval] = key("One minus the failure probability.")
    failure_rate: Annotated[Maybe[Rate], Lifetime(Exponential)] = key(
        "A constant rate, such as `6/y` or `12 per 1e6 h`."
    )
    mttf: Annotated[Maybe[PositiveTime], Lifetime(exponential)] = key("Mean time to failure.")
    mtbf: Annotated[Maybe[PositiveTime], Lifetime(exponential)] = key(
        "Read as `mttf`, as data books use it."
    )
    weibull: Annotated[Maybe[Rare[WeibullSpec]], Lifetime(WeibullSpec.duration)] = key(
        "A Weibull lifetime."
    )
    lifetime: Annotated[Maybe[RandomDuration], Lifetime(DurationSpec.duration)] = key(
        "The time to failure, as a random duration."
    )
    repair_rate: Annotated[Maybe[PositiveRate], RepairTime(Exponential)] = key(
        "Repairs per unit of time."
    )
    mttr: Annotated[Maybe[Time], RepairTime(exponential)] = key(
        "Mean time to repair, which is exponential."
    )
    repair_time: Annotated[Maybe[RandomDuration], RepairTime(DurationSpec.duration)] = key(
        "The time to repair, as a random duration."
    )
    delay: Maybe[RandomDuration] = key("The wait before a repair can start, as a random duration.")
    test_interval: Maybe[PositiveTime] = key(
        "Its failures stay hidden until a proof test, which comes this often."
    )
    first_test: Maybe[Time] = key("When the first test comes; after one interval, if left out.")
    crew: Maybe[Reference] = key("The entry of `crews` that repairs it.")
    priority: Maybe[Real] = key("The lowest number is repaired first; without one, it comes last.")
    part: Maybe[Reference] = key("The entry of `spare_parts` of which each repair takes one.")
    ageing: Maybe[AgeingClock] = key("`running` if it ages only while it runs; else `calendar`.")


class ModeSpec(TwoStateSpec):
    """One way in which something fails, independently of its other modes."""

    capacity_ratio: Ratio = key("The share of capacity that it leaves; 0 by default.", Fraction(0))


def _part_spec() -> type[Spec]:
    from plantrel.schema.assets import PartSpec  # which is a kind of ``VariableSpec`` itself

    return PartSpec


def _as_part(value: object) -> object:
    if is_empty(value):
        return {}
    return {"type": value} if isinstance(value, str | int | float) else value


_Parts = Annotated[dict[Id, Annotated[Any, Later(_part_spec), BeforeValidator(_as_part)]], Blank]


class VariableSpec(TwoStateSpec):
    """A random variable. Assets take all of these keys too."""

    type: Maybe[Reference] = key("The entry of `types` that supplies defaults.")
    count: Maybe[Several] = key("Makes this many separate ones: `K_1`, `K_2` and so on.")
    standby: Maybe[Rare[StandbyRulesSpec]] = key("Only some of its copies, or parts, run.")
    common_cause: Maybe[Rare[CauseFactorsSpec]] = key("Its copies can fail together.")
    series: Maybe[_Parts] = key("Its parts by name, the weakest of which limits it.")
    parallel: Maybe[_Parts] = key("Its parts by name, whose capacities add up.")
    restart: Restarts = key("The time that an asset or assembly needs after a stop; or a list.", ())
    needs: Ids = key("Further variables; the lowest capacity ratio among them all applies.", ())
    modes: Maybe[Section[ModeSpec]] = key("Its failure modes by name.")
    states: Maybe[tuple[Rare[StateSpec], ...]] = key("Several states, in any order.", min_length=1)
    transitions: Maybe[tuple[Rare[TransitionSpec], ...]] = key("Makes `states` a Markov chain.")
    initial: Maybe[Id] = key("The state in which a chain starts; its best, if left out.")
    uses: Maybe[dict[Id, Quantity]] = key("Resources that one unit takes, such as `cost`.")
    installed: Maybe[Counts] = key(
        "How many units back each other up, all ageing; with `choices`, a count for each."
    )
    max_units: Maybe[Count] = key("The most units that `redundancy` may install.")
    choices: Maybe[tuple[Rare[ChoiceSpec], ...]] = key(
        "Models that `redundancy` may mix. Without `installed`, there is one of the first.",
        min_length=1,
    )
    consequence: Maybe[Rare[ConsequenceSpec]] = key("What a failure costs, for the `risk` limit.")

    @property
    def joint(self) -> str | None:
        """The key that holds its parts, if it has any."""
        if self.series is not None:
            return "series"
        return None if self.parallel is None else "parallel"


def _marked(role: type[Lifetime | RepairTime]) -> dict[str, Callable[[Any], Duration]]:
    fields = TwoStateSpec.model_fields.items()
    return {name: m.read for name, field in fields for m in field.metadata if isinstance(m, role)}


LIFETIME_KEYS, REPAIR_KEYS = _marked(Lifetime), _marked(RepairTime)
"""Each key, with the function that turns its value into a duration."""


def duration_of(
    spec: TwoStateSpec, keys: Mapping[str, Callable[[Any], Duration]]
) -> Duration | None:
    """Return the duration that one of these keys gives, if any does."""
    given = spec.model_fields_set
    return next((read(getattr(spec, key)) for key, read in keys.items() if key in given), None)


def downtime_of(spec: TwoStateSpec) -> Downtime | None:
    """Return the delay and the repair, if it is repaired."""
    if (repair := duration_of(spec, REPAIR_KEYS)) is None:
        return None
    return Downtime(repair, spec.delay.duration() if spec.delay else AT_ONCE)


PROBABILITY_KEYS = ("failure_probability", "reliability", "states", "choices")
CHAIN_KEYS = ("transitions", "initial")
DOWNTIME_KEYS = frozenset((*REPAIR_KEYS, "delay"))
UPKEEP_KEYS = frozenset(("crew", "priority", "part", "ageing"))
TEST_KEYS = frozenset(("test_interval", "first_test"))
FAILURE_KEYS = frozenset(
    (*PROBABILITY_KEYS, *LIFETIME_KEYS, *DOWNTIME_KEYS, *CHAIN_KEYS, *TEST_KEYS, "modes")
)
