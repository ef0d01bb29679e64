"""The keys of the calendar: planned shutdowns, and the demand over time."""

from typing import Annotated, Any

from pydantic import Discriminator, Tag

from plantrel.schema.base import Maybe, Spec, key
from plantrel.schema.scalars import Capacity, Flag, Id, Ids, Text
from plantrel.schema.times import PositiveTime, Time

ALL = ("all",)


class ShutdownSpec(Spec):
    """A planned shutdown, which recurs."""

    assets: Ids = key("The assets or variables that it takes out of service, or `all`.", ...)
    every: PositiveTime = key("The time from one start to the next.", ...)
    duration: Time = key("How long each asset is out.", ...)
    first: Maybe[Time] = key("When it first starts; after one interval, if left out.")
    stagger: Time = key("The offset from one asset to the next; 0 by default.", 0.0)
    renews: Flag = key("Whether its assets come out working and as new.", False)


class DemandStepSpec(Spec):
    """One step of a demand. After the last, the first comes again."""

    duration: PositiveTime = key("How long it lasts.", ...)
    target: Capacity = key("The flow that is asked for, or a percentage of the file's target.", ...)


class DemandTableSpec(Spec):
    """A demand in a table, with a row for each step."""

    file: Text = key("A CSV or xlsx file, in the plant file's folder or below it.", ...)
    step: Maybe[PositiveTime] = key("How long each row lasts, without a column headed Duration.")
    column: Maybe[Id] = key("The heading or number of the column, if several could be meant.")
    decimal: Maybe[Id] = key("`point` or `comma`, where the table does not show its decimal mark.")


DEMAND_FORMS: dict[str, type[Spec]] = {"steps": DemandStepSpec, "table": DemandTableSpec}


def _form(value: Any) -> str:
    return "table" if isinstance(value, dict) else "steps"


DemandProfile = Annotated[
    Annotated[tuple[DemandStepSpec, ...], Tag("steps")] | Annotated[DemandTableSpec, Tag("table")],
    Discriminator(_form),
]
