"""What every result has, and the choice between the two engines."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias, TypeVar

from plantrel.errors import PlantrelError, TooLargeError, listing, suggestion
from plantrel.model.plant import Plant

Method: TypeAlias = Literal["auto", "exact", "sampled"]

ROWS = {"rows": True}
"""Marks a field whose entries can be the rows of a CSV."""

ROWS_ALONE = {"rows": True, "alone": True}
"""The same, where the result's single values would be mistaken for those of each row."""

INTERNAL = {"internal": True}
"""Marks a field that JSON and CSV leave out."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """The fields of a result are those of its JSON. Later releases may add more."""

    method: Literal["exact", "sampled"] = "exact"
    notes: tuple[str, ...] = ()
    """Caveats that the reader should see."""


@dataclass(frozen=True, kw_only=True)
class MaybeSampled(Result):
    """A result whose main figure, if it was sampled, has a standard error and a 95% interval."""

    std_error: float | None = None
    interval: tuple[float, float] | None = None
    samples: int | None = None
    interrupted: bool = False


_Result = TypeVar("_Result", bound=Result)


def exact_or_sampled(
    plant: Plant, method: Method, exact: Callable[[], _Result], sampled: Callable[[], _Result]
) -> _Result:
    """Use the method asked for. ``auto`` samples only where the diagram is over its budget."""
    return under_independence(plant, _by_method(method, exact, sampled))


def under_independence(plant: Plant, result: _Result) -> _Result:
    """Say so, if a result leaves out what the plant's file states about dependence."""
    note = "This assumes independence, and ignores `joint_failures`; `plantrel bounds` uses them."
    if plant.spec.joint_failures and note not in result.notes:
        return replace(result, notes=(*result.notes, note))
    return result


def _by_method(
    method: Method, exact: Callable[[], _Result], sampled: Callable[[], _Result]
) -> _Result:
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


def chosen_name(plant: Plant, kind: str, name: str | None, known: Collection[str]) -> str:
    """Return the name of the hazard or scenario meant, which may go unsaid if there is one."""
    if not known:
        raise PlantrelError(f"{plant.name} has no {kind}; add a `{kind}s` section to its file")
    if name is None and len(known) > 1:
        raise PlantrelError(
            f"{plant.name} has several {kind}s; add --{kind} with one of {listing(known)}"
        )
    if name is not None and name not in known:
        raise PlantrelError(f"{plant.name} has no {kind} {name}; {suggestion(name, known)}")
    return name or next(iter(known))
