"""In a nested plant, copies whose figures tie are one row for people. Data keep every row."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from plantrel.model.paths import CopyNumbers
from plantrel.model.plant import Plant

_Row = TypeVar("_Row")
_Figures = Sequence[float | None]

_ALIKE = 0.005  # tables show three digits, and staggered shutdowns part copies in the fourth


@dataclass(frozen=True)
class Tie(Generic[_Row]):
    """One row of a table, which shows the figures of the first of the rows that it stands for."""

    label: str
    rows: Sequence[_Row]

    @property
    def first(self) -> _Row:
        return self.rows[0]


def ties(
    plant: Plant,
    rows: Sequence[_Row],
    name: Callable[[_Row], str],
    figures: Callable[[_Row], _Figures],
) -> list[Tie[_Row]]:
    """Return the rows in their order, with each copy joined to the first that it ties with."""
    if not plant.parts:
        return [Tie(name(row), [row]) for row in rows]
    numbers, found, latest = CopyNumbers(plant), list[list[_Row]](), dict[str, list[_Row]]()
    for row in rows:
        tied = latest.get(path := numbers.left_out(name(row)))
        if tied and all(map(_agree, figures(tied[0]), figures(row))):
            tied.append(row)
        else:
            latest[path] = [row]
            found.append(latest[path])
    return [Tie(_label(plant, numbers, [*map(name, tied)]), tied) for tied in found]


def shortened(plant: Plant, names: Iterable[str]) -> list[str]:
    """Return a list of ids in which all the copies of one thing are named once."""
    if not plant.parts:
        return list(names)
    numbers, copies = CopyNumbers(plant), dict[str, list[str]]()
    for name in names:
        copies.setdefault(numbers.left_out(name), []).append(name)
    listed = list[str]()
    for each in copies.values():
        path, count = _shared_path(plant, numbers, each)
        listed += [f"{path} ({count} copies)"] if 1 < count == len(each) else each
    return listed


def _agree(first: float | None, second: float | None) -> bool:
    if first is None or second is None:
        return first is second
    return math.isclose(first, second, rel_tol=_ALIKE, abs_tol=1e-15)


def _label(plant: Plant, numbers: CopyNumbers, names: Sequence[str]) -> str:
    if len(names) == 1:
        return names[0]
    path, count = _shared_path(plant, numbers, names)
    return f"{path} (each of {len(names)}{f' out of {count}' * (count > len(names))})"


def _shared_path(plant: Plant, numbers: CopyNumbers, names: Sequence[str]) -> tuple[str, int]:
    """Return the path of some copies, with only the numbers they share, and how many it names."""
    steps = zip(*(name.split("/") for name in (numbers.left_out(names[0]), *names)), strict=True)
    path = "/".join(each[0] if len(set(each)) == 1 else plain for plain, *each in steps)
    every = plant.groups.get(path, ())
    return path, len(every if names[0] in every else names)
