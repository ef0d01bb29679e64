"""The keys of a plant's operation: tanks, crews, spare parts and restarts."""

import re
from fractions import Fraction
from typing import Annotated, NamedTuple

from pydantic import AfterValidator, BeforeValidator

from plantrel.errors import BadValueError
from plantrel.model.failure.durations import AT_ONCE
from plantrel.model.operation.resources import RepairCrew, Restart, Shift, Storage
from plantrel.quantities import NUMBER, parse_number
from plantrel.schema.base import Maybe, Rare, Spec, key
from plantrel.schema.durations import RandomDuration
from plantrel.schema.scalars import (
    UNSIGNED,
    Count,
    Read,
    Whole,
    numeric,
    scalar_text,
)
from plantrel.schema.times import PositiveTime, Time
from plantrel.units import HOURS, hours_in, volume_unit

_WITH_ITS_UNIT = re.compile(rf"\s*({NUMBER})\s*([^\W\d].*?)?\s*")


class Volume(NamedTuple):
    """A volume as it is written. Its unit may be none, a quantity such as t, or a time."""

    number: Fraction
    unit: str

    def in_flow_times_time(self, flow_unit: str, time_unit: str, flow: Fraction | None) -> float:
        """Return it in the plant's own terms. ``flow`` is what a time of cover is taken at."""
        if not self.unit:
            return float(self.number)
        factor, quantity = volume_unit(flow_unit, time_unit)
        if self.unit == quantity:
            return float(self.number) / factor
        hours, own = hours_in(self.unit), hours_in(time_unit)
        if hours and own and flow:
            return float(self.number * hours / own * flow)
        if not own:
            reason = "needs the plant's unit of time; add `units: {time: h}`"
        elif hours:
            reason = "is a time, but nothing says at what flow; give it as a quantity"
        else:
            wanted = f"in {quantity}" if quantity else "as a plain number"
            reason = f"is not in the quantity of `units.flow`; give it {wanted}, or as a time"
        raise BadValueError("conflict", f"a volume of {float(self.number):g} {self.unit} {reason}")


def _volume(value: object) -> Volume:
    text = scalar_text(value, "a volume, 0 or more")
    match = _WITH_ITS_UNIT.fullmatch(text)
    number = parse_number(match[1] if match else text)
    if number < 0:
        raise BadValueError("out-of-range", f"{text} is out of range; give a number, 0 or more")
    return Volume(number, (match and match[2]) or "")


def _contents(value: object) -> Volume:
    text = scalar_text(value, "a volume or a percentage").strip()
    return _volume(text[:-1])._replace(unit="%") if text.endswith("%") else _volume(text)


class StorageSpec(Spec):
    """A tank."""

    volume: Annotated[
        Volume, Read(_volume, **numeric(rf"{UNSIGNED}(?:\s*[^\d\s%.].*)?", minimum=0))
    ] = key(
        "What it holds: a quantity such as `2400 t`, or a time at the target such as `12 h`. A "
        "plain number is a flow times `units.time`.",
        ...,
    )
    initial: Maybe[
        Annotated[Volume, Read(_contents, **numeric(rf"{UNSIGNED}(?:\s*[^\d\s.].*)?", minimum=0))]
    ] = key(
        "Its first contents, as a volume or a percentage; full by default. A plain number is in "
        "the unit of `volume`."
    )

    def storage(self, flow_unit: str, time_unit: str, flow: Fraction | None) -> Storage:
        number, unit = self.initial or self.volume
        if unit == "%":
            number, unit = number / 100 * self.volume.number, ""
        amounts = self.volume, Volume(number, unit or self.volume.unit)
        return Storage(*(each.in_flow_times_time(flow_unit, time_unit, flow) for each in amounts))


class ShiftSpec(Spec):
    """The hours that a crew works each day. Time 0 is midnight."""

    start: Time = key("The time of day at which it begins, such as `7 h`.", 0.0)
    duration: PositiveTime = key("How long it lasts, up to `24 h`.", ...)

    def shift(self, time_unit: str) -> Shift | None:
        """Return it, unless it lasts all day."""
        if not (hours := hours_in(time_unit)):
            raise BadValueError("conflict", "a shift needs a unit of time; add `units: {time: h}`")
        day = float(HOURS["d"] / hours)
        if max(self.start, self.duration) > day:
            message = "a shift starts and lasts within 24 h; lower this, or check its unit"
            raise BadValueError("out-of-range", message)
        return Shift(self.start, self.duration, day) if self.duration < day else None


class CrewSpec(Spec):
    """A crew. A plain number is its `size`."""

    size: Count = key("How many repairs it can do at once.", ...)
    mobilise: Maybe[RandomDuration] = key(
        "How long it takes to come when it had no work, as a random duration."
    )
    shift: Maybe[Rare[ShiftSpec]] = key("Its daily working hours; all day, if left out.")

    def crew(self, time_unit: str) -> RepairCrew:
        mobilise = self.mobilise.duration() if self.mobilise else AT_ONCE
        return RepairCrew(self.size, mobilise, self.shift.shift(time_unit) if self.shift else None)


CrewOrSize = Annotated[
    Rare[CrewSpec],
    BeforeValidator(
        lambda value: value if isinstance(value, dict) else {"size": value},
        json_schema_input_type=Count | Rare[CrewSpec],
    ),
]


class SparePartSpec(Spec):
    """A spare part. One is ordered as each is asked for."""

    stock: Whole = key("How many are kept.", ...)
    lead_time: RandomDuration = key("How long an order takes, as a random duration.", ...)


class RestartSpec(Spec):
    """How an asset comes back after it has had no flow."""

    after: Time = key("In a list, the shortest stop to which this applies; 0 by default.", 0.0)
    wait: Time = key("How long it passes nothing, once it could have a flow again.", 0.0)
    ramp: Time = key("How long it then takes to reach its capacity, in four steps.", 0.0)


def _each_for_another_stop(specs: tuple[RestartSpec, ...]) -> tuple[RestartSpec, ...]:
    if len({spec.after for spec in specs}) < len(specs):
        raise BadValueError("conflict", "two restarts have the same `after`; give each its own")
    return specs


Restarts = Annotated[
    tuple[Rare[RestartSpec], ...],
    BeforeValidator(
        lambda value: value if isinstance(value, list | tuple) else [value],
        json_schema_input_type=Rare[RestartSpec] | list[Rare[RestartSpec]],
    ),
    AfterValidator(_each_for_another_stop),
]


def restarts_of(specs: Restarts) -> tuple[Restart, ...]:
    """Return them from the shortest stop to the longest, unless none takes any time."""
    restarts = sorted(Restart(spec.after, spec.wait, spec.ramp) for spec in specs)
    return tuple(restarts) if any(each.lost_time for each in restarts) else ()
