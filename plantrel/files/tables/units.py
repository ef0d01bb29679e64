"""The units that tables give to times, rates and flows, and how a plant file writes them."""

import re
import unicodedata
from fractions import Fraction

from plantrel.units import HOURS, per_hour, symbol_of

# As in x 10^-6, per million, E-06, x1000 and '000.
SCALE = re.compile(
    r"(?i)(?:(?<![a-z])(?:[x*\N{MULTIPLICATION SIGN}]|per|in) ?|(?:\b1)?/ ?|(?<!\w)(?=10{2,}s? \S))"
    r"(?:10(?:,?0)+s?|10-\d|1?e[-+]?\d\d?)\b"
    r"|(?:(?<![a-z])(?:[x*\N{MULTIPLICATION SIGN}]|per|in) ?|(?:\b1)?/ ?|(?<![\w-]))"
    r"(?:10 ?(?:\^|\*\*) ?[-+]?\d+|10[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+|(?:1e[-+]?\d\d?|e-0?[69]|'?000s?"
    r"|(?:thousand|million|billion)s?|10-[369]|kh(?:ou)?r?s?)\b)|^10{3,}s?$"
)
_BRACKETED = re.compile(r"\s*(?:[(\[](.*)[)\]]|(%))\s*$")
_CLOCK = re.compile(r"(\d+):([0-5]\d):([0-5]\d)")
_SMALL_FACTOR = re.compile(r"(?:[x\N{MULTIPLICATION SIGN}*] ?)?(?:10\^?|1?e)-0?(\d) ?(.+)")
_NAMED_FLOWS = (
    r"[kmg]?w(e|th)?|[kmg]va|[km]?t[phd]+a?|[km]?b(o?pd|bl)|mm?scf[dh]|scf[mh]|gpm|[lm]gd|mld"
)
_OTHER_UNITS = re.compile(
    r"%|percent|[km]?pa|m?bar ?[ag]?|psi ?[ag]?|(°|deg) ?[cfk]|[kmg]wh|kg|m3|m³|mm|ms|ppm|rpm|hz"
)


def split_unit(heading: str) -> tuple[str, str]:
    """Split a heading into its name, and its scale with what follows in brackets."""
    name, unit = " ".join(heading[:200].split()), ""
    if match := _BRACKETED.search(name):
        name, unit = name[: match.start()], re.sub(r"[)\]] ?[(\[]", " ", match[1] or match[2] or "")
    if scale := SCALE.search(name):
        name, factor = name[: scale.start()].rstrip(" ,"), name[scale.start() :]
        name, earlier = split_unit(name)
        unit = " ".join(filter(None, (factor, earlier, unit)))
    return name, unit.strip()


def is_unit(text: str) -> bool:
    """Whether text is a unit or a scale, and no mere letter for a train or for yes, nor A/S."""
    if re.fullmatch(r"(?i:[aw]|n/[ad])|[DSY]|[A-GI-SU-Z]/[A-Z]", text):
        return False
    is_timed = symbol_of(text) or (says_per(text) and timed_unit("rate", text))
    is_other = _OTHER_UNITS.fullmatch(text.lower()) or SCALE.match(text)
    return bool(is_timed or is_other or is_flow_unit(text))


def timed_unit(kind: str, text: str) -> str | None:
    """Return the unit of a duration or rate as a file writes it: ``y``, ``/h``, ``per 1e6 h``."""
    text = text.strip()
    if kind == "duration":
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


def without_colons(cell: str) -> str:
    """Write a length of time such as 36:30:00 in one unit, and leave other text as it is."""
    if not (clock := _CLOCK.fullmatch(cell)):
        return cell
    seconds = int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3])
    sizes = {"h": 3600, "min": 60, "s": 1}
    return next(f"{seconds // size} {unit}" for unit, size in sizes.items() if not seconds % size)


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


def is_same_unit(one: str, other: str) -> bool:
    """Whether two labels differ only in spelling, as ``m³/hr`` and ``m3/h`` do."""

    def parts(label: str) -> tuple[str, str]:
        amount, _, time = unicodedata.normalize("NFKC", label).replace(" ", "").partition("/")
        return symbol_of(amount) or amount, symbol_of(time) or time

    return parts(one) == parts(other)
