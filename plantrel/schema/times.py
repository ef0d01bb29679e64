"""Durations and rates in a plant file, converted to its ``units.time`` as they are read."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic_core import CoreSchema, core_schema

from plantrel.errors import BadValueError
from plantrel.files.document import Override
from plantrel.quantities import NUMBER
from plantrel.schema.scalars import NOT_ZERO, UNSIGNED, Read, numeric, scalar_text
from plantrel.units import parse_as

_UNIT = r"(?:\s*[^\d\s%eE.].*|\s+1\s*/.*|\s+events?.*)?"
_RANGES: dict[str, tuple[str, str, dict[str, float]]] = {
    ">": (" above 0", NOT_ZERO + UNSIGNED, {"exclusiveMinimum": 0}),
    ">=": (", 0 or more", UNSIGNED, {"minimum": 0}),
    "": ("", NUMBER, {}),
}


@dataclass
class TimeScale:
    """A file's unit of time, and what has been seen of the way that it writes times."""

    unit: str
    """Empty if the file names none, in which case values with a unit become hours."""
    refuses_bare: bool = False
    bare_unit: str = ""
    """The unit of plain numbers, where it is another: that of an included file."""
    plant: "TimeScale | None" = None
    """For an included file, the scale of the plant that includes it."""
    has_bare: bool = False
    has_units: bool = False


class Timed(Read):
    """Annotates a float as a duration or a rate. ``per`` overrides the file's unit of time."""

    def __init__(
        self, kind: Literal["duration", "rate"], sign: Literal[">", ">=", ""], per: str = ""
    ) -> None:
        words, pattern, limits = _RANGES[sign]
        super().__init__(str, **numeric(pattern + _UNIT, **limits))
        self.kind, self._sign, self._per, self._wanted = kind, sign, per, f"a {kind}{words}"

    def __get_pydantic_core_schema__(self, source: Any, handler: Callable[..., Any]) -> CoreSchema:
        return core_schema.with_info_plain_validator_function(
            lambda value, info: self._convert(value, info.context)
        )

    def _convert(self, value: object, scale: TimeScale) -> float:
        if isinstance(value, Override):
            scale = scale.plant or scale
        text = scalar_text(value, self._wanted)
        measure = parse_as(self.kind, text)
        if (measure.number < 0 and self._sign) or (not measure.number and self._sign == ">"):
            raise BadValueError("out-of-range", f"{text} is out of range; give {self._wanted}")
        if measure.kind is None and scale.bare_unit and not self._per:
            joint = " " if self.kind == "duration" else " per "
            measure = parse_as(self.kind, f"{text}{joint}{scale.bare_unit}")
        if measure.number and not self._per:  # zero is the same in every unit
            if measure.kind is None and scale.refuses_bare:
                message = f"{text} has no unit, but other times do; add its unit, or `units.time`"
                raise BadValueError("ambiguous", message)
            scale.has_bare |= measure.kind is None
            scale.has_units |= measure.kind is not None
        return float(measure.expressed_in(self._per or scale.unit))


Time = Annotated[float, Timed("duration", ">=")]
PositiveTime = Annotated[float, Timed("duration", ">")]
Rate = Annotated[float, Timed("rate", ">=")]
PositiveRate = Annotated[float, Timed("rate", ">")]
SignedRate = Annotated[float, Timed("rate", "")]
AnnualRate = Annotated[float, Timed("rate", ">=", per="y")]
