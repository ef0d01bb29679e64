"""What every result has, and the choice between the two engines."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias, TypedDict, TypeVar

from plantrel.errors import PlantrelError, TooLargeError, listing, suggestion
from plantrel.model.features import caveats
from plantrel.model.plant import Plant
from plantrel.quantities import composed
from plantrel.sampling.settings import Sampling

Method: TypeAlias = Literal["auto", "exact", "sampled"]

ROWS = {"rows": True}
"""Marks a field whose entries can be the rows of a CSV."""

ROWS_ALONE = {"rows": True, "alone": True}
"""The same, where the result's single values would be mistaken for those of each row."""

OVERLAP = "Where the intervals of two rows overlap, their order is uncertain; more samples help."

INTERNAL = {"internal": True}
"""Marks a field that JSON and CSV leave out."""


def added_in(*release: int) -> dict[str, tuple[int, ...]]:
    """Mark a field that a release after 0.2 adds, so that its columns follow all older ones."""
    return {"added_in": release}


class Engine(TypedDict):
    """The arguments with which an analysis chooses between the diagram and sampling."""

    method: Method
    memory_mb: float
    sampling: Sampling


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


def with_caveats(plant: Plant, command: str, result: _Result) -> _Result:
    """End a result's notes with what its command assumed, and what in the file it ignored."""
    return replace(result, notes=(*own_notes(plant, command, result), *caveats(plant, command)))


def own_notes(plant: Plant, command: str, result: Result) -> tuple[str, ...]:
    """Return a result's notes without those caveats, for a command that builds on it."""
    of_the_file = caveats(plant, command) if result.notes else ()
    return tuple(note for note in result.notes if note not in of_the_file)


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


def chosen_name(plant: Plant, kind: str, name: str | None, known: Collection[str]) -> str:
    """Return the name of the hazard or scenario meant, which may go unsaid if there is one."""
    name = name and composed(name)
    if not known:
        raise PlantrelError(f"{plant.name} has no {kind}; add a `{kind}s` section to its file")
    if name is None and len(known) > 1:
        raise PlantrelError(
            f"{plant.name} has several {kind}s; add --{kind} with one of {listing(known)}"
        )
    if name is not None and name not in known:
        raise PlantrelError(f"{plant.name} has no {kind} {name}; {suggestion(name, known)}")
    return name or next(iter(known))
