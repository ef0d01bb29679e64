"""The random numbers of one history. They are made outside the core, and handed in."""

from collections.abc import Callable, Sequence


class Stream:
    """The successive values of one random quantity, such as the lives of one item."""

    def __init__(self, constant: float) -> None:
        self._constant = constant

    def next(self) -> float:
        return self._constant


class RandomStream(Stream):
    """Its first values are a slice of the history's own. It asks for ``more`` if it needs them."""

    def __init__(self, first: int, count: int, more: Callable[[int], Sequence[float]]) -> None:
        super().__init__(0.0)
        self._first, self._count, self._more = first, count, more
        self._values: Sequence[float] = []
        self._place = self._stop = self._given = 0

    def reset(self, values: Sequence[float]) -> None:
        self._values, self._given = values, self._count
        self._place, self._stop = self._first, self._first + self._count

    def next(self) -> float:
        if self._place == self._stop:
            self._values = self._more(self._given)
            self._place, self._stop = 0, len(self._values)
            self._given += self._stop
        self._place += 1
        return self._values[self._place - 1]
