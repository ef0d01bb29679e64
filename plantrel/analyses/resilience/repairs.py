"""The order in which a few crews should take on many repairs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from heapq import heapreplace
from itertools import permutations
from time import monotonic

MOST_ORDERED_EXACTLY = 7
_SEARCH_SECONDS = 20.0


@dataclass(frozen=True)
class Repair:
    """One repair, timed from the disruption."""

    id: str
    start: float
    end: float


def schedule(
    order: Iterable[str], durations: Mapping[str, float], response: float, crews: int
) -> list[Repair]:
    """Give each repair in turn to the first crew that is free."""
    free, repairs = [response] * crews, []
    for name in order:
        repairs.append(Repair(name, free[0], free[0] + durations[name]))
        heapreplace(free, repairs[-1].end)
    return repairs


def best_order(
    durations: Mapping[str, float], crews: int, merit: Callable[[Sequence[str]], tuple[float, ...]]
) -> tuple[Sequence[str], bool]:
    """Return the order of greatest merit, and whether every order was tried.

    Past a few repairs, one at a time is moved to another place for as long as that helps.
    """
    names = list(durations)
    if crews >= len(names):
        return names, True
    if len(names) <= MOST_ORDERED_EXACTLY:
        place = {name: index for index, name in enumerate(names)}
        orders = (  # the first repairs all start together, so their own order cannot matter
            o
            for o in permutations(names)
            if sorted(o[:crews], key=place.__getitem__) == list(o[:crews])
        )
        return max(orders, key=merit), True
    deadline = monotonic() + _SEARCH_SECONDS
    order = max(names, sorted(names, key=durations.__getitem__), key=merit)
    best, improved = merit(order), True
    while improved and monotonic() < deadline:
        improved = False
        for taken, put in permutations(range(len(names)), 2):
            trial = order[:taken] + order[taken + 1 :]
            trial.insert(put, order[taken])
            if monotonic() < deadline and (value := merit(trial)) > best:
                order, best, improved = trial, value, True
    return order, False
