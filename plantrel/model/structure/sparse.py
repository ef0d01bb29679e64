"""Exact linear expressions, as mappings that hold no zeros."""

from collections.abc import Mapping
from fractions import Fraction
from typing import TypeVar

_Key = TypeVar("_Key")


def add_multiple(terms: dict[_Key, Fraction], other: Mapping[_Key, Fraction], by: Fraction) -> None:
    """Add a multiple of another expression, in place."""
    for key, coefficient in other.items():
        if total := terms.get(key, 0) + by * coefficient:
            terms[key] = total
        else:
            terms.pop(key, None)


def scaled(terms: Mapping[_Key, Fraction], by: Fraction) -> dict[_Key, Fraction]:
    """Return a multiple of an expression, by a number other than 0."""
    return {key: by * coefficient for key, coefficient in terms.items()}
