"""The kinds of scalar in a plant file, read from the text that the user typed."""

import re
from collections.abc import Callable
from copy import deepcopy
from fractions import Fraction
from functools import lru_cache
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator
from pydantic_core import CoreSchema, PydanticCustomError, core_schema

_T = TypeVar("_T")
_NUMBER = re.compile(r"([-+]?(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*(%?)", re.ASCII)
_COMMA = re.compile(r"[-+]?[\d.]+(,[\d.]+)+([eE][-+]?\d+)?\s*%?")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_SMALLEST, _LARGEST = Fraction(1, 10**300), Fraction(10**100)
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def mistake(code: str, message: str) -> PydanticCustomError:
    """Return a validation error with one of plantrel's problem codes."""
    return PydanticCustomError("plantrel", "{message}", {"code": code, "message": message})


def _text(value: object, expected: str) -> str:
    if isinstance(value, str | int | float):
        return str(value)
    if value is None:
        raise mistake("missing-value", f"has no value; give {expected}, or remove it")
    found = "a list" if isinstance(value, list | tuple) else "a mapping"
    raise mistake("wrong-type", f"is {found}; give {expected}")


def _identifier(value: object) -> str:
    text = _text(value, "a name")
    if not text.strip() or _CONTROL.search(text):
        raise mistake("bad-id", f"{text!r} is blank or holds a control character; rename it")
    return text


@lru_cache(maxsize=4096)
def parse_number(text: str, *, percent: bool = False) -> Fraction:
    """Read a decimal number exactly. Raises a ``ValueError`` that gives the remedy."""
    shown, text = text[:40], text.strip().replace("\N{MINUS SIGN}", "-")
    match = _NUMBER.fullmatch(text) if len(text) < 400 else None
    if not match and _COMMA.fullmatch(text):
        raise mistake(
            "decimal-comma",
            f"{shown} holds a comma, which may mark decimals or thousands; "
            "write a decimal point, and no thousands separator",
        )
    if not match:
        raise mistake("bad-number", f"{shown!r} is not a finite number; write one as 0.03 or 1e-3")
    if match[2] and not percent:
        raise mistake("bad-number", f"{shown} cannot be a percentage; write a plain number")
    number = Fraction(match[1]) / (100 if match[2] else 1)
    if number and not _SMALLEST <= abs(number) <= _LARGEST:
        raise mistake("out-of-range", f"{shown} is outside 1e-300 to 1e100; use another unit")
    return number


def _number(
    allowed: Callable[[Fraction], bool], remedy: str, result: Callable[[Fraction], _T]
) -> Callable[[object], _T]:
    @lru_cache(maxsize=4096)
    def from_text(text: str) -> _T:
        number = parse_number(text, percent="%" in remedy)
        if not allowed(number):
            raise mistake("out-of-range", f"{text} is out of range; give {remedy}")
        return result(number)

    return lambda value: from_text(_text(value, remedy))


def recurring(number: Fraction) -> Fraction:
    """Read 0.3333333333333333 as a third: it is how a program prints that fraction.

    Only numbers with 16 or more significant digits change, and only to a fraction with a small
    denominator that gives the very same double.
    """
    if float(f"{float(number):.15g}") == float(number):
        return number
    decade = Fraction(10) ** int(f"{float(number):e}".partition("e")[2])
    simple = (number / decade).limit_denominator(1000) * decade
    return simple if float(simple) == float(number) else number


_SHARE = "a number from 0 to 1, or 0% to 100%"
_probability = _number(lambda x: 0 <= x <= 1, _SHARE, lambda x: x)
parse_quantity = _number(lambda x: x >= 0, "a number, 0 or more", recurring)


def _interval(value: object) -> tuple[Fraction, Fraction]:
    if not isinstance(value, list | tuple):
        point = _probability(value)
        return point, point
    if len(value) != 2 or any(re.fullmatch(r"0\d+", str(end)) for end in value):
        raise mistake("wrong-type", "is not an interval; write [low, high], with decimal points")
    low, high = map(_probability, value)
    if low > high:
        raise mistake("out-of-range", "has its low end above its high end; swap them")
    return low, high


def _flag(value: object) -> bool:
    text = _text(value, "true or false")
    if text.lower() not in _TRUTH:
        raise mistake("wrong-type", f"is {text[:40]!r}; give true or false")
    return _TRUTH[text.lower()]


def is_empty(value: object) -> bool:
    """Whether a value is one of YAML's ways to write nothing."""
    return value is None or value in ("null", "Null", "NULL", "~")


def _identifiers(value: object) -> object:
    return [value] if isinstance(value, str | int | float) else value


class _Read:
    """Annotates a type with the function that reads it, and with its JSON Schema."""

    def __init__(self, read: Callable[[object], object], **json_schema: Any) -> None:
        self._read, self._json_schema = read, json_schema

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self._read)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return deepcopy(self._json_schema)


# Editors that follow YAML 1.1 see 1e-3 as text, so every number may also be a string.
_NUMERIC = {"type": ["number", "string"], "pattern": f"^{_NUMBER.pattern}$"}
_UNIT_RANGE = {**_NUMERIC, "minimum": 0, "maximum": 1}
_PAIR = {"type": "array", "items": _UNIT_RANGE, "minItems": 2, "maxItems": 2}
_SCALAR = ["string", "number", "boolean"]

_ratio = _number(lambda x: 0 <= x <= 1, _SHARE, recurring)
_confidence = _number(lambda x: 0 < float(x) < 1, "a number above 0 and below 1 (100%)", float)
_non_negative = _number(lambda x: x >= 0, "a number, 0 or more", float)
_positive = _number(lambda x: x > 0, "a number above 0", float)
_count = _number(lambda x: x >= 1 and x.denominator == 1, "a whole number from 1", int)
_whole = _number(lambda x: 0 <= x <= 1000 and x.denominator == 1, "a whole number up to 1000", int)


def _counts(value: object) -> tuple[int, ...]:
    counts = tuple(map(_whole, value if isinstance(value, list | tuple) else [value]))
    if not any(counts):
        raise mistake("out-of-range", "counts no unit; install at least one")
    return counts


Id = Annotated[str, _Read(_identifier, type=_SCALAR)]
Ids = Annotated[tuple[Id, ...], BeforeValidator(_identifiers, json_schema_input_type=Id | list[Id])]
Text = Annotated[str, _Read(lambda value: _text(value, "some text"), type=_SCALAR)]
Flag = Annotated[bool, _Read(_flag, type="boolean")]
Quantity = Annotated[Fraction, _Read(parse_quantity, **_NUMERIC, minimum=0)]
Probability = Annotated[Fraction, _Read(_probability, **_UNIT_RANGE)]
Ratio = Annotated[Fraction, _Read(_ratio, **_UNIT_RANGE)]
Interval = Annotated[tuple[Fraction, Fraction], _Read(_interval, anyOf=[_UNIT_RANGE, _PAIR])]
Confidence = Annotated[float, _Read(_confidence, **_UNIT_RANGE)]
Real = Annotated[float, _Read(_number(lambda _: True, "a number", float), **_NUMERIC)]
NonNegative = Annotated[float, _Read(_non_negative, **_NUMERIC, minimum=0)]
Positive = Annotated[float, _Read(_positive, **_NUMERIC, exclusiveMinimum=0)]
Count = Annotated[int, _Read(_count, type="integer", minimum=1)]
Counts = Annotated[
    tuple[int, ...], _Read(_counts, type=["integer", "array"], minimum=1, items={"type": "integer"})
]
