"""Units of time: read durations and rates as data books write them, and choose a unit to show."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import Literal, NamedTuple

from plantrel.errors import BadValueError
from plantrel.quantities import NUMBER, parse_number

HOURS = {
    "s": Fraction(1, 3600),
    "min": Fraction(1, 60),
    "h": Fraction(1),
    "d": Fraction(24),
    "week": Fraction(168),
    "month": Fraction(730),
    "y": Fraction(8760),
}
"""The length of each unit, by its usual symbol."""

_SPELLINGS = {
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes",
    "h": "h hr hrs hour hours",
    "d": "d day days",
    "week": "w wk wks week weeks",
    "month": "mo mos mth mths month months",
    "y": "y yr yrs year years a annum",
}
_SYMBOLS = {word: symbol for symbol, words in _SPELLINGS.items() for word in words.split()}
_NAMED_RATES = {"fit": 10**9, "fits": 10**9, "fpmh": 10**6}  # hours for each failure
_MULTIPLES = {"thousand": "1e3", "million": "1e6", "billion": "1e9"}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_WITH_UNIT = re.compile(
    rf"\s*({NUMBER}|[-+]?[\d.,]+)(?![\d.,])\s*(?!e[-+]?\d)([^\d\s%].*|1\s*/.*)", re.I
)
_PER = re.compile(r"(?:failures?|repairs?|events?|f|1)? ?(?:/|per\b) ?(.*?) ?([a-z]+)")
_INVERSE = re.compile(r"([a-z]+) ?\^?-1")


class Measure(NamedTuple):
    """A number, and what its unit is worth in hours or in events per hour. It may have no unit."""

    number: Fraction
    kind: Literal["duration", "rate"] | None = None
    unit: Fraction = Fraction(1)

    def expressed_in(self, time_unit: str) -> Fraction:
        """Return it in a plant's unit of time, which is hours if it names none."""
        if self.kind is None:
            return self.number
        if (hours := hours_in(time_unit or "h")) is None:
            message = (
                f"the plant counts time in {time_unit!r}, to which no unit converts; "
                f"write a plain number, or make `units.time` one of {', '.join(HOURS)}"
            )
            raise BadValueError("conflict", message)
        return self.number * self.unit * (hours if self.kind == "rate" else 1 / hours)


def symbol_of(unit: str) -> str | None:
    """Return the usual symbol of a unit of time, if it is one."""
    return _SYMBOLS.get(unit.strip().lower().removesuffix("."))


def hours_in(unit: str) -> Fraction | None:
    """Return the length of a unit of time in hours, if it is one."""
    return HOURS.get(symbol_of(unit) or "")


def per_hour(unit: str) -> Fraction | None:
    """Return what 1 in a unit of rate is per hour, as for ``1/y``, ``per 10^6 h`` or ``FIT``."""
    text = re.sub("(?<=10)(?=[⁰¹²³⁴⁵⁶⁷⁸⁹])", "^", " ".join(unit.lower().split()))
    text = text.translate(_SUPERSCRIPTS).removesuffix(".")
    if text in _NAMED_RATES:
        return Fraction(1, _NAMED_RATES[text])
    if inverse := _INVERSE.fullmatch(text):
        text = f"/{inverse[1]}"
    if not (match := _PER.fullmatch(text)) or (hours := hours_in(match[2])) is None:
        return None
    multiple = re.sub(r"^10 ?(?:\^|\*\*) ?", "1e", _MULTIPLES.get(match[1], match[1] or "1"))
    if re.fullmatch(r"[1-9]\d{0,2}(?:[, ]000)+", multiple):
        multiple = re.sub("[, ]", "", multiple)
    # Copied from print, 10^6 turns into 106; and 10e6, often meant as 10^6, is ten times that.
    if not re.fullmatch(r"\d+|1e\+?\d\d?", multiple) or multiple in ("0", "103", "106", "109"):
        return None
    return 1 / (Fraction(multiple) * hours) if Fraction(multiple) else None


@lru_cache(maxsize=4096)
def parse_measure(text: str) -> Measure:
    """Read a plain number, a duration such as ``24 h``, or a rate such as ``12 per 1e6 h``."""
    if len(text) > 400 or not (match := _WITH_UNIT.fullmatch(text.replace("\N{MINUS SIGN}", "-"))):
        return Measure(parse_number(text))
    number, unit = parse_number(match[1]), match[2].strip()
    if hours := hours_in(unit):
        return Measure(number, "duration", hours)
    if rate := per_hour(unit):
        return Measure(number, "rate", rate)
    if unit.lower() == "m":
        raise BadValueError("ambiguous", f"{text} may be minutes or months; write min or month")
    message = (
        f"{unit[:40]!r} is no unit of time or rate; write a duration in {', '.join(HOURS)}, "
        "and a rate as 6/y, 12 per 1e6 h or 500 FIT"
    )
    raise BadValueError("bad-number", message)


def parse_as(kind: Literal["duration", "rate"], text: str) -> Measure:
    """Read a duration or a rate, with or without its unit, and refuse the other kind."""
    measure = parse_measure(text)
    if measure.kind not in (kind, None):
        example = "24 h" if kind == "duration" else "6/y"
        message = f"{text} is a {measure.kind}; give a {kind}, such as {example}"
        raise BadValueError("bad-number", message)
    return measure


def readable_unit(length: float, time_unit: str) -> tuple[float, str]:
    """Return the unit in which a person would say a length of time, and the factor to it.

    The plant's own unit is kept from 1 to 999 of it, and wherever it is no known unit.
    """
    own = hours_in(time_unit)
    if own is None or not length or 1 <= length < 1000:
        return 1.0, time_unit
    least = {"y": 1, "d": 3, "h": 1, "min": 1}
    hours = length * float(own)
    symbol = next((each for each, count in least.items() if hours >= count * HOURS[each]), "s")
    return float(own / HOURS[symbol]), symbol


def volume_unit(flow_unit: str, time_unit: str) -> tuple[float, str]:
    """Return the unit of a flow times a time, and the factor to it: t/d for 48 h is in t."""
    own, (amount, slash, per) = hours_in(time_unit), flow_unit.rpartition("/")
    if own and slash and (hours := hours_in(per)):
        return float(own / hours), amount.strip()
    if own and flow_unit.endswith("W"):
        return float(own), f"{flow_unit}h"
    return 1.0, f"{flow_unit} x {time_unit}" if flow_unit and time_unit else ""
