"""What is planned in advance: shutdowns, and the demand."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from plantrel.arrays import Floats
from plantrel.errors import KeyPath
from plantrel.model.operation.dates import ROUNDING, Recurrence
from plantrel.quantities import as_decimal, recurring


@dataclass(frozen=True)
class Shutdown:
    """One entry of `maintenance`."""

    id: str
    path: KeyPath = field(compare=False, repr=False)
    subjects: tuple[str, ...] | None
    """The assets or variables, in the order of their turns. ``None`` is the whole plant."""
    starts: Recurrence
    duration: float
    stagger: float = 0.0
    renews: bool = False


@dataclass(frozen=True)
class Demand:
    """A target that changes in steps, and starts again after the last."""

    durations: tuple[float, ...] = field(repr=False)
    levels: tuple[float, ...] = field(repr=False)

    @property
    def cycle(self) -> float:
        return float(self._ends[-1])

    @property
    def peak(self) -> Fraction:
        return exact_level(max(self.levels))

    @property
    def mean(self) -> float:
        return float(np.dot(self.durations, self.levels)) / self.cycle

    def scaled(self, factor: Fraction) -> "Demand":
        """Return the demand with every level multiplied, as one product's share of it is."""
        return replace(self, levels=tuple(float(exact_level(x) * factor) for x in self.levels))

    def at(self, times: Floats) -> Floats:
        """Return the level at each time."""
        phases = (times * (1 + ROUNDING)) % self.cycle
        return np.array(self.levels)[np.searchsorted(self._ends, phases, "right")]

    def changes(self, start: float, end: float) -> Floats:
        """Return the times between two others at which a step ends."""
        rounds = np.arange(start // self.cycle, end // self.cycle + 1)
        dates = (rounds[:, None] * self.cycle + self._ends).ravel()
        return dates[(start < dates) & (dates < end)]

    @cached_property
    def _ends(self) -> Floats:
        if len(set(self.durations)) == 1:  # a long sum would gather rounding
            return self.durations[0] * np.arange(1.0, len(self.durations) + 1)
        return np.cumsum(self.durations)


def exact_level(level: float) -> Fraction:
    """Return a level of demand as the number that its file meant."""
    return recurring(as_decimal(float(level)))
