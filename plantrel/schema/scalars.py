"""The kinds of scalar in a plant file, read from the text that the user typed."""

import re
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Annotated, Any, Final, TypeVar

from pydantic import BeforeValidator
from pydantic_core import CoreSchema, core_schema

from plantrel.errors import BadValueError
from plantrel.files.document import JsonNull
from plantrel.quantities import NUMBER, composed, parse_number, recurring

FORMAT = 1
"""The latest version of the file format."""

_T = TypeVar("_T")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_TIMES_AS_MANY = re.compile(r"(\d+) ?[x*\N{MULTIPLICATION SIGN}] ?(\d[\d.]* ?%?)")
_WITH_A_UNIT = re.compile(r"(\d[\d.]*) +[^\W\d_][\w/ ]{0,20}")
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def scalar_text(value: object, expected: str) -> str:
    """Return a scalar as text, or say what was ``expected`` in place of anything else."""
    if isinstance(value, str | int | float) and not isinstance(value, JsonNull):
        return str(value)
    if value is None or isinstance(value, JsonNull):
        raise BadValueError("missing-value", f"has no value; give {expected}, or remove it")
    found = "a list" if isinstance(value, list | tuple) else "a mapping"
    raise BadValueError("wrong-type", f"is {found}; give {expected}")


def _label(value: object) -> str:
    return "" if isinstance(value, JsonNull) else scalar_text(value, "some text")


def _identifier(value: object) -> str:
    text = str(value) if isinstance(value, JsonNull) else composed(scalar_text(value, "a name"))
    if not text.strip() or _CONTROL.search(text):
        raise BadValueError("bad-id", f"{text!r} is blank or holds a control character; rename it")
    return text


def _reference(value: object) -> str:
    return _identifier(scalar_text(value, "a name"))


def _number(
    allowed: Callable[[Fraction], bool], remedy: str, result: Callable[[Fraction], _T]
) -> Callable[[object], _T]:
    @lru_cache(maxsize=4096)
    def from_text(text: str) -> _T:
        number = parse_number(text, percent="%" in remedy)
        if not allowed(number):
            raise BadValueError("out-of-range", f"{text} is out of range; give {remedy}")
        return result(number)

    return lambda value: from_text(scalar_text(value, remedy))


_SHARE = "a number from 0 to 1, or 0% to 100%"
_probability = _number(lambda x: 0 <= x <= 1, _SHARE, lambda x: x)
_quantity = _number(lambda x: x >= 0, "a number, 0 or more", recurring)


@dataclass(frozen=True)
class Percentage:
    """A capacity as a share of the file's target."""

    share: Fraction


_percentage = _number(lambda x: x >= 0, "0% or more", lambda x: Percentage(recurring(x)))


def _capacity(value: object) -> Fraction | Percentage:
    if match := _TIMES_AS_MANY.fullmatch(str(value)):
        remedy = f"write `count: {match[1]}` beside `capacity: {match[2]}`"
        raise BadValueError("bad-number", f"is for one asset; {remedy}")
    if match := _WITH_A_UNIT.fullmatch(str(value)):
        remedy = f"write {match[1]} alone, in the unit of the target"
        raise BadValueError("bad-number", f"has a unit, but flows are not converted; {remedy}")
    return _percentage(value) if str(value).rstrip().endswith("%") else _quantity(value)


ANY: Final = "any"


def _allowance(value: object) -> Fraction | str:
    if str(value).lower() in (ANY, "unlimited"):
        return ANY
    if str(value).isalpha():
        raise BadValueError("bad-number", f"is {str(value)[:40]!r}; give an amount, or `any`")
    return _quantity(value)


def _amounts(value: object) -> object:
    if isinstance(value, dict):
        return value
    names = value if isinstance(value, list | tuple) else [value]
    if any(isinstance(name, dict) for name in names):
        raise BadValueError("wrong-type", "has amounts in [ ]; write them in braces, as {gas: 0.9}")
    return {_identifier(name): "1" for name in names}


def _interval(value: object) -> tuple[Fraction, Fraction]:
    if not isinstance(value, list | tuple):
        point = _probability(value)
        return point, point
    if len(value) != 2 or any(re.fullmatch(r"0\d+", str(end)) for end in value):
        raise BadValueError(
            "wrong-type", "is not an interval; write [low, high], with decimal points"
        )
    low, high = map(_probability, value)
    if low > high:
        raise BadValueError("out-of-range", "has its low end above its high end; swap them")
    return low, high


def _flag(value: object) -> bool:
    text = scalar_text(value, "true or false")
    if text.lower() not in _TRUTH:
        raise BadValueError("wrong-type", f"is {text[:40]!r}; give true or false")
    return _TRUTH[text.lower()]


_CLOCKS = ("calendar", "running")


def _ageing(value: object) -> str:
    if (text := scalar_text(value, " or ".join(_CLOCKS))) not in _CLOCKS:
        raise BadValueError("wrong-type", f"is {text[:40]!r}; give {' or '.join(_CLOCKS)}")
    return text


def is_empty(value: object) -> bool:
    """Whether a value is one of YAML's ways to write nothing."""
    return value is None or value in ("null", "Null", "NULL", "~")


def _identifiers(value: object) -> object:
    return [value] if isinstance(value, str | int | float) else value


class Read:
    """Annotates a type with the function that reads it, and with its JSON Schema."""

    def __init__(self, read: Callable[[object], object], **json_schema: Any) -> None:
        self._read, self._json_schema = read, json_schema

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self._read)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return deepcopy(self._json_schema)


def numeric(text: str, **limits: float) -> dict[str, Any]:
    """Return the JSON Schema of a number. To YAML 1.1, 1e-3 is text, so it may be a string too."""
    return {"type": ["number", "string"], "pattern": f"^(?:{text})$", **limits}


UNSIGNED = NUMBER.replace("[-+]?", r"\+?", 1)
NOT_ZERO = r"(?=\+?[0._]*[1-9])"
_UP_TO_ONE = r"\+?(?:(?:0*\.\d+|0+\.?|0*1\.?0*)(?:[eE][-+]?0+)?|[\d.]+[eE]-0*[1-9]\d*)"
_PERCENTAGE = r"\+?(?:\d{1,2}(?:\.\d*)?|\.\d+|100(?:\.0*)?)(?:[eE]-\d+)?\s*%"
_UNIT_RANGE = numeric(f"{_UP_TO_ONE}|{_PERCENTAGE}", minimum=0, maximum=1)
_FROM_ZERO = numeric(UNSIGNED, minimum=0)
_ABOVE_ZERO = numeric(NOT_ZERO + UNSIGNED, exclusiveMinimum=0)
_PAIR = {"type": "array", "items": _UNIT_RANGE, "minItems": 2, "maxItems": 2}
_SCALAR = ["string", "number", "boolean"]

_ratio = _number(lambda x: 0 <= x <= 1, _SHARE, recurring)
_confidence = _number(lambda x: 0 < float(x) < 1, "a number above 0 and below 1 (100%)", float)
_non_negative = _number(lambda x: x >= 0, "a number, 0 or more", float)
_positive = _number(lambda x: x > 0, "a number above 0", float)
_count = _number(lambda x: x >= 1 and x.denominator == 1, "a whole number from 1", int)
_whole = _number(lambda x: 0 <= x <= 1000 and x.denominator == 1, "a whole number up to 1000", int)
_several = _number(
    lambda x: x.denominator == 1 and 1 <= x <= 1000, "a whole number, 1 to 1000", int
)


def _counts(value: object) -> tuple[int, ...]:
    counts = tuple(map(_whole, value if isinstance(value, list | tuple) else [value]))
    if not any(counts):
        raise BadValueError("out-of-range", "counts no unit; install at least one")
    return counts


Id = Annotated[str, Read(_identifier, type=_SCALAR)]
Reference = Annotated[str, Read(_reference, type=_SCALAR)]
"""The id of another entry, for which JSON's null does not stand."""

Ids = Annotated[tuple[Id, ...], BeforeValidator(_identifiers, json_schema_input_type=Id | list[Id])]
Text = Annotated[str, Read(_label, type=_SCALAR)]
Flag = Annotated[bool, Read(_flag, type="boolean")]
Quantity = Annotated[Fraction, Read(_quantity, **_FROM_ZERO)]
Amounts = Annotated[
    dict[Id, Quantity],
    BeforeValidator(_amounts, json_schema_input_type=Id | list[Id] | dict[Id, Quantity]),
]
"""Amounts by material. A list of materials means 1 of each."""

Allowance = Annotated[Fraction | str, Read(_allowance, anyOf=[_FROM_ZERO, {"const": ANY}])]
Capacity = Annotated[
    Fraction | Percentage, Read(_capacity, **numeric(rf"{UNSIGNED}(?:\s*%)?", minimum=0))
]
Probability = Annotated[Fraction, Read(_probability, **_UNIT_RANGE)]
Ratio = Annotated[Fraction, Read(_ratio, **_UNIT_RANGE)]
Interval = Annotated[tuple[Fraction, Fraction], Read(_interval, anyOf=[_UNIT_RANGE, _PAIR])]
Confidence = Annotated[float, Read(_confidence, **_UNIT_RANGE)]
Real = Annotated[float, Read(_number(lambda _: True, "a number", float), **numeric(NUMBER))]
NonNegative = Annotated[float, Read(_non_negative, **_FROM_ZERO)]
Positive = Annotated[float, Read(_positive, **_ABOVE_ZERO)]
Count = Annotated[int, Read(_count, type="integer", minimum=1)]
Whole = Annotated[int, Read(_whole, type="integer", minimum=0, maximum=1000)]
AgeingClock = Annotated[str, Read(_ageing, enum=list(_CLOCKS))]
Several = Annotated[int, Read(_several, type="integer", minimum=1, maximum=1000)]
Format = Annotated[int, Read(_count, type="integer", minimum=1, maximum=FORMAT)]
Counts = Annotated[
    tuple[int, ...], Read(_counts, type=["integer", "array"], minimum=1, items={"type": "integer"})
]
