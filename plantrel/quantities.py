"""Numbers and names as users type them. Files and options share these readers."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache

from plantrel.errors import BadValueError

NUMBER = r"[-+]?(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?"

_NUMBER = re.compile(rf"({NUMBER})\s*(%?)", re.ASCII)
_COMMA = re.compile(r"[-+]?[\d.]+(,[\d.]+)+([eE][-+]?\d+)?\s*%?")
_SMALLEST, _LARGEST = Fraction(1, 10**300), Fraction(10**100)


@lru_cache(maxsize=4096)
def parse_number(text: str, *, percent: bool = False) -> Fraction:
    """Read a decimal number exactly. Raises a ``BadValueError`` that gives the remedy."""
    shown, text = text[:40], text.strip().replace("\N{MINUS SIGN}", "-")
    match = _NUMBER.fullmatch(text) if len(text) < 400 else None
    if not match and _COMMA.fullmatch(text):
        raise BadValueError(
            "decimal-comma",
            f"{shown} holds a comma, which may mark decimals or thousands; "
            "write a decimal point, and no thousands separator",
        )
    if not match:
        message = f"{shown!r} is not a finite number; write one as 0.03 or 1e-3"
        raise BadValueError("bad-number", message)
    if match[2] and not percent:
        raise BadValueError("bad-number", f"{shown} cannot be a percentage; write a plain number")
    number = Fraction(match[1]) / (100 if match[2] else 1)
    if number and not _SMALLEST <= abs(number) <= _LARGEST:
        raise BadValueError("out-of-range", f"{shown} is outside 1e-300 to 1e100; use another unit")
    return number


def parse_quantity(text: str) -> Fraction:
    """Read a flow, or an amount of a resource: a number that is 0 or more."""
    number = parse_number(text)
    if number < 0:
        raise BadValueError("out-of-range", f"{text} is out of range; give a number, 0 or more")
    return recurring(number)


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


def as_decimal(number: float) -> Fraction:
    """Return the decimal that a float prints as, so that a stated 0.1 is a tenth again."""
    return Fraction(repr(number))


def composed(text: str) -> str:
    """Return text in Unicode's composed form, where ü is one character however it was typed."""
    return unicodedata.normalize("NFC", text)


def decimal(amount: Fraction) -> str:
    """Return a number as a file would have it."""
    return repr(float(amount)).removesuffix(".0")
