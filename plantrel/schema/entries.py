"""The schema of assets, variables and their failure data."""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from plantrel.schema.scalars import (
    Count,
    Counts,
    Flag,
    Id,
    Ids,
    Interval,
    NonNegative,
    Positive,
    Probability,
    Quantity,
    Ratio,
    Real,
    Text,
    is_empty,
)

_T = TypeVar("_T")

Blank = BeforeValidator(lambda value: {} if is_empty(value) else value)
"""Lets a mapping be left empty, as in ``inlet:``."""

Section = Annotated[dict[Id, Annotated[_T, Blank]], Blank]
"""Entries by id."""

Items = Annotated[tuple[_T, ...], BeforeValidator(lambda value: () if is_empty(value) else value)]


class _NeverNull:
    """Validates ``T | None`` as ``T``: a key may be left out, but not left without a value."""

    def __get_pydantic_core_schema__(self, source: Any, handler: Callable[[Any], Any]) -> Any:
        return handler(source)["schema"]


Maybe = Annotated[_T | None, _NeverNull()]


def key(description: str, default: Any = None, **options: Any) -> Any:
    """Declare a key and its line in the reference. ``...`` as the default makes it required."""
    return Field(default, description=description, **options)


def section(description: str) -> Any:
    """Declare an optional mapping."""
    return Field(default_factory=dict, description=description)


class Spec(BaseModel):
    """A frozen mapping that forbids unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class StateSpec(Spec):
    """One state of a variable."""

    name: Maybe[Id] = key("What results and transitions call the state.")
    capacity_ratio: Ratio = key("The share of capacity left in this state.", ...)
    probability: Maybe[Probability] = key("Its probability; left out in a Markov chain.")


class TransitionSpec(Spec):
    """One transition of a Markov chain."""

    tail: Id = key("The state left, by name or 1-based number.", ..., alias="from")
    head: Id = key("The state entered.", ..., alias="to")
    rate: NonNegative = key("Transitions per unit of time.", ...)


class WeibullSpec(Spec):
    """A Weibull lifetime."""

    shape: Positive = key("The shape parameter.", ...)
    scale: Positive = key("The characteristic life.", ...)


class ChoiceSpec(Spec):
    """A model that `redundancy` may install."""

    name: Maybe[Id] = key("What results call the model.")
    reliability: Maybe[Probability] = key("The probability that one unit works.")
    failure_probability: Maybe[Probability] = key("The probability that one unit has failed.")
    uses: Section[Quantity] = section("Resources that one unit takes.")


class ConsequenceSpec(Spec):
    """What a failure costs, in the risk model of Süle, Baumgartner and Abonyi."""

    fixed_cost: NonNegative = key("The fixed cost of maintenance (Cfm).", 0.0)
    downtime: NonNegative = key("The downtime (DT).", 0.0)
    cost_per_time: NonNegative = key("Maintenance cost per unit of downtime (CV).", 0.0)
    loss_per_time: NonNegative = key("Production lost per unit of downtime (PLPD).", 0.0)


class VariableSpec(Spec):
    """A random variable. Assets take all of these keys too."""

    type: Maybe[Id] = key("The entry of `types` that supplies defaults.")
    label: Maybe[Text] = key("A description for tables and drawings.")
    failure_probability: Maybe[Interval] = key("A probability, or `[low, high]` for `bounds`.")
    reliability: Maybe[Interval] = key("One minus the failure probability.")
    states: Maybe[tuple[StateSpec, ...]] = key("Several states.", min_length=1)
    transitions: Maybe[tuple[TransitionSpec, ...]] = key("Makes `states` a Markov chain.")
    failure_rate: Maybe[NonNegative] = key("Failures per unit of time.")
    mttf: Maybe[Positive] = key("Mean time to failure.")
    weibull: Maybe[WeibullSpec] = key("A Weibull lifetime, without repair.")
    repair_rate: Maybe[Positive] = key("Repairs per unit of time.")
    mttr: Maybe[Positive] = key("Mean time to repair.")
    uses: Maybe[dict[Id, Quantity]] = key("Resources that one unit takes, such as `cost`.")
    installed: Maybe[Counts] = key(
        "How many units stand by for each other; with `choices`, a count for each."
    )
    max_units: Maybe[Count] = key("The most units that `redundancy` may install.")
    choices: Maybe[tuple[ChoiceSpec, ...]] = key(
        "Models that `redundancy` may mix; other commands use the first.", min_length=1
    )
    consequence: Maybe[ConsequenceSpec] = key("What a failure costs, for the `risk` limit.")


class AssetSpec(VariableSpec):
    """Any station, junction, edge or unit."""

    variable: Maybe[Id] = key("Share this variable's state, in place of having one's own.")
    needs: Ids = key("Further variables; the lowest capacity ratio among them all applies.", ())
    x: Maybe[Real] = key("Horizontal position in drawings.")
    y: Maybe[Real] = key("Vertical position in drawings, upwards.")


class _Sized(AssetSpec):
    capacity: Maybe[Quantity] = key(
        "The most flow. Stations need it; elsewhere it may be left out."
    )


class JunctionSpec(_Sized):
    """A point where edges meet."""

    parallel_to: Maybe[Id] = key("Another of its kind, whose edges it shares.")


class StationSpec(JunctionSpec):
    """Equipment that carries out one stage."""

    stage: Maybe[Id] = key("Its stage, by name or 1-based number. Required.")


class _Routed(_Sized):
    carries: Maybe[Ids] = key("The stages whose output it transports; all, if left out.")
    both_ways: Flag = key("Whether flow may run in either direction.", False)


class EdgeSpec(_Routed):
    """A pipe or other connection."""

    tail: Id = key("The station or junction where it starts.", ..., alias="from")
    head: Id = key("The station or junction where it ends.", ..., alias="to")


class TypeSpec(StationSpec, _Routed):
    """Defaults for assets and variables."""


class UnitSpec(AssetSpec):
    """An operating unit of a process graph."""

    inputs: Ids = key("The materials that it needs, all of them.", ())
    outputs: Ids = key("The materials that it makes.", ...)
