"""What every result has, and the choice between the two engines."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias, TypeVar

from plantrel.errors import PlantrelError, TooLargeError

Method: TypeAlias = Literal["auto", "exact", "sampled"]

ROWS = {"rows": True}
"""Marks a field whose entries can be the rows of a CSV."""

INTERNAL = {"internal": True}
"""Marks a field that JSON and CSV leave out."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """The fields of a result are those of its JSON. Later releases may add more."""

    method: Literal["exact", "sampled"] = "exact"
    notes: tuple[str, ...] = ()
    """Caveats that the reader should see."""


_Result = TypeVar("_Result", bound=Result)


def exact_or_sampled(
    method: Method, exact: Callable[[], _Result], sampled: Callable[[], _Result]
) -> _Result:
    """Use the method asked for. ``auto`` samples only where the diagram is over its budget."""
    if method not in ("auto", "exact", "sampled"):
        raise PlantrelError(f"there is no method {method!r}; choose from auto, exact, sampled")
    if method == "sampled":
        return sampled()
    try:
        return exact()
    except TooLargeError:
        if method == "exact":
            raise
    result = sampled()
    note = "The exact diagram is over the memory budget (--memory), so this result is sampled."
    return replace(result, notes=(note, *result.notes))


def tie_rounded(value: float) -> float:
    """Round away the last digits, so that values equal in theory rank as equal."""
    return float(f"{value:.10e}")
