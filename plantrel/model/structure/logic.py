"""Truth values of any kind, so that one rule serves a state, many samples and a diagram."""

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from itertools import accumulate
from typing import Protocol, TypeAlias, TypeVar

_T = TypeVar("_T")
Amount: TypeAlias = int | Fraction


class Logic(Protocol[_T]):
    """Truth values of some kind: plain ones, a bit for each sample, or whole functions."""

    @property
    def true(self) -> _T: ...

    @property
    def false(self) -> _T: ...

    def both(self, first: _T, second: _T) -> _T: ...

    def either(self, first: _T, second: _T) -> _T: ...

    def same(self, first: _T, second: _T) -> bool: ...


class Truths:
    """The plain logic of one state."""

    true, false = True, False

    def both(self, first: bool, second: bool) -> bool:
        return first and second

    def either(self, first: bool, second: bool) -> bool:
        return first or second

    def same(self, first: bool, second: bool) -> bool:
        return first == second


def reaches(logic: Logic[_T], goal: Amount, parts: Sequence[Sequence[tuple[Amount, _T]]]) -> _T:
    """Return whether parts add up to a goal. Each lists amounts, with whether it gives them.

    Backwards, find the sums that the first so many parts may be asked for. Forwards, answer.
    """
    most = [0, *accumulate(max(a for a, _ in part) for part in parts)]
    asked = [{goal}]
    for part, possible in zip(parts[::-1], most[-2::-1], strict=True):
        left = {need - amount for need in asked[-1] for amount in (0, *(a for a, _ in part))}
        asked.append({need for need in left if 0 < need <= possible})
    reached: dict[Amount, _T] = {}
    for part, needs in zip(parts, asked[-2::-1], strict=True):
        earlier, reached = reached, {}
        for need in needs:
            ways = (
                gives if amount >= need else logic.both(earlier[need - amount], gives)
                for amount, gives in part
                if amount >= need or need - amount in earlier
            )
            reached[need] = reduce(logic.either, ways, earlier.get(need, logic.false))
    return reached.get(goal, logic.false)
