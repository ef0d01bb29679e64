"""The units that tables give to times, rates and flows, and how a plant file writes them."""

import re
import unicodedata
from fractions import Fraction

from plantrel.units import HOURS, per_hour, symbol_of

DURATIONS = ("mttf", "mtbf", "lifetime", "weibull_scale", "mttr", "repair_time", "delay")
RATES = ("failure_rate", "repair_rate")
TIMED = (*DURATIONS, *RATES)

_SMALL_FACTOR = re.compile(r"(?:[x\N{MULTIPLICATION SIGN}*] ?)?(?:10\^?|1?e)-0?(\d) ?(.+)")
_NAMED_FLOWS = (
    r"[kmg]?w(e|th)?|[kmg]va|[km]?t[phd]+a?|[km]?b(o?pd|bl)|mm?scf[dh]|scf[mh]|gpm|[lm]gd|mld"
)


def timed_unit(key: str, text: str) -> str | None:
    """Return the unit of a duration or rate as a file writes it: ``y``, ``/h``, ``per 1e6 h``."""
    text = text.strip()
    if key in DURATIONS:
        return symbol_of(text.removeprefix("/"))  # as in "MTTF/h"
    if text in ("D", "S"):  # dangerous and safe failures
        return None
    text = unicodedata.normalize("NFKC", re.sub("(?<=10)(?=[⁰¹²³⁴⁵⁶⁷⁸⁹])", "^", text))
    text = " ".join(text.lower().replace("\N{MINUS SIGN}", "-").split())
    if text in ("fit", "fits"):
        return "FIT"
    factor = Fraction(1)
    if small := _SMALL_FACTOR.fullmatch(text):
        factor, text = Fraction(1, 10 ** int(small[1])), small[2]
    if not (rate := per_hour(text) or per_hour(f"per {text}")):
        return None
    symbol = symbol_of(re.findall("[a-z]+", text)[-1]) or "h"
    multiple = str(1 / (rate * factor * HOURS[symbol]))
    if multiple == "1":
        return f"/{symbol}"
    if re.fullmatch("10{4,}", multiple):
        multiple = f"1e{len(multiple) - 1}"
    return f"per {multiple} {symbol}"


def says_per(text: str) -> bool:
    """Whether a unit can only be a rate's, unlike the ``h`` of a heading "Failure rate (h)"."""
    return bool(re.search("(?i)/|per|fit|fpmh|[-\N{MINUS SIGN}⁻][1¹]$", text))


def plain_unit(key: str, unit: str) -> str:
    """Return a unit of time as the unit of a column, which for a rate is per that time."""
    return f"/{unit}" if key in RATES else unit


def time_in(unit: str) -> str:
    """Return the unit of time within what ``timed_unit`` returned."""
    return "h" if unit == "FIT" else re.split("[ /]", unit)[-1]


def with_unit(number: str, unit: str) -> str:
    """Join a number and what ``timed_unit`` returned."""
    return f"{number}{unit}" if unit.startswith("/") else f"{number} {unit}"


def is_flow_unit(text: str) -> bool:
    """Whether text is surely a unit of flow or power, such as ``t/h`` or ``MW``."""
    amount, _, time = text.partition("/")
    if re.fullmatch(r"[^\W\d]\w{0,7} ?", amount) and symbol_of(time):
        return True
    return bool(re.fullmatch(_NAMED_FLOWS, text.lower()))


def is_same_flow_unit(one: str, other: str) -> bool:
    """Whether two labels differ only in spelling, as ``m³/hr`` and ``m3/h`` do."""

    def parts(label: str) -> tuple[str, str]:
        amount, _, time = unicodedata.normalize("NFKC", label).replace(" ", "").partition("/")
        return amount, symbol_of(time) or time

    return parts(one) == parts(other)
