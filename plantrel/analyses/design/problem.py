"""The problem that `redundancy` and `layout` share: choose one option at every position.

A *position* is a variable of the diagram, such as a pump's place in the plant. Its *options*, such
as one, two or three pumps, each give that variable other probabilities and use other amounts of
money, space or the like. The diagram is the same for every design, so it is compiled only once.

The mean outcome of the diagram is called the failure probability throughout the searches. For the
objective of production it is the share that is lost, which they treat in just the same way.
"""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from plantrel.arrays import Floats, Ints, Probabilities
from plantrel.diagram.layered import Diagram
from plantrel.sampling.settings import Progress

Uses: TypeAlias = Mapping[str, Fraction | float]
Picks: TypeAlias = tuple[int, ...]
"""The option that each position takes."""

FIRST_DESIGN_SECONDS = 3.0
"""The time allowed for finding a first design, however short the time limit."""

TIE = 1e-12
"""Failure probabilities, or uses of a resource, that are this close (relatively) are equal."""

_QUIET_SECONDS = 0.5  # no progress is shown before this
_DOMINANCE_TIE = TIE / 100  # smaller, since a search compares on every level and the slack adds up
_ROWS_AT_ONCE = 256


@dataclass(frozen=True)
class Position:
    """A variable whose probabilities are a matter of choice. Option 0 is the plant as it is."""

    variable: int
    probabilities: Floats
    """Indexed ``[option, state]``."""
    uses: Sequence[Uses]
    """What each option uses of each resource."""
    twins: tuple[int, ...] = ()
    """Other variables that take the same option. The ``uses`` are those of them all."""
    excludes: tuple[int, ...] = ()
    """The positions that must stay as they are if this one changes. They exclude it in turn."""

    @property
    def variables(self) -> tuple[int, ...]:
        return self.variable, *self.twins


@dataclass(frozen=True)
class DesignProblem:
    """Minimise the failure probability within limits on what the positions use."""

    diagram: Diagram
    probabilities: Probabilities
    positions: Sequence[Position]
    limits: Uses
    fixed: Uses
    """What the rest of the plant uses."""
    exact: frozenset[str] = frozenset()
    """Limits on whole numbers that must be met exactly."""

    def matrices(self) -> list[Floats]:
        """Return each position's uses as ``[option, limit]``."""
        return [
            np.array([[float(uses.get(name, 0)) for name in self.limits] for uses in position.uses])
            for position in self.positions
        ]

    def amounts(self, resource: str) -> list[Floats]:
        """Return what each option of each position uses of one resource."""
        return [np.array([float(u.get(resource, 0)) for u in p.uses]) for p in self.positions]

    def room(self) -> Floats:
        """Return what each limit leaves to the positions, with an allowance for rounding."""
        pairs = [(float(limit), float(self.fixed.get(n, 0))) for n, limit in self.limits.items()]
        return np.array([limit - fixed + TIE * max(limit, fixed) for limit, fixed in pairs])

    def used(self, picks: Picks) -> dict[str, float]:
        """Return the whole plant's use of every resource."""
        totals = dict.fromkeys(self.limits, Fraction(0))
        chosen = [position.uses[pick] for position, pick in zip(self.positions, picks, strict=True)]
        for uses in [self.fixed, *chosen]:
            for name, amount in uses.items():
                totals[name] = totals.get(name, 0) + Fraction(amount)
        return {name: float(total) for name, total in totals.items()}

    def fits(self, picks: Picks) -> bool:
        """Return whether a design meets every limit, and no two of its changes clash."""
        used = self.used(picks)
        return not any(pick and self.is_excluded(n, picks) for n, pick in enumerate(picks)) and all(
            used[name] == limit if name in self.exact else used[name] <= limit * (1 + TIE)
            for name, limit in self.limits.items()
        )

    def is_excluded(self, position: int, picks: Sequence[int]) -> bool:
        """Return whether some other change keeps a position as it is."""
        return any(picks[other] for other in self.positions[position].excludes)

    def states(self, picks: Picks) -> Probabilities:
        """Return the probabilities of every variable in a design."""
        probabilities = list(self.probabilities)
        for position, pick in zip(self.positions, picks, strict=True):
            for variable in position.variables:
                probabilities[variable] = position.probabilities[pick]
        return probabilities

    def failure(self, picks: Picks) -> float:
        """Return the exact failure probability of a design."""
        return self.diagram.probability(self.states(picks))

    def reliability(self, picks: Picks) -> float:
        """Return the exact reliability of a design."""
        return min(self.diagram.expectation(self.states(picks), 1 - self.diagram.values), 1.0)


@dataclass(frozen=True)
class Outcome:
    """The best design found, and a failure probability that no design is below."""

    picks: Picks
    failure: float
    bound: float
    proven: bool


class Clock:
    """A time limit, and the progress towards it."""

    def __init__(self, seconds: float, progress: Progress | None = None) -> None:
        self._deadline = time.monotonic() + seconds
        self._seconds, self._progress = seconds, progress

    @property
    def left(self) -> float:
        """The seconds that remain."""
        return self._deadline - time.monotonic()

    def patient(self) -> "Clock":
        """Return a clock with the same start, but a limit of at least ``FIRST_DESIGN_SECONDS``."""
        clock = Clock(0, self._progress)
        clock._seconds = max(self._seconds, FIRST_DESIGN_SECONDS)
        clock._deadline = self._deadline - self._seconds + clock._seconds
        return clock

    def report(self) -> None:
        """Report progress, once the search has taken long enough for anyone to wonder."""
        if self._progress and self._seconds - self.left > _QUIET_SECONDS:
            self._progress(min(1 - self.left / self._seconds, 1.0))

    def tick(self) -> None:
        """Report progress, or raise ``TimeoutError`` if time is up."""
        if self.left < 0:
            raise TimeoutError
        self.report()


def undominated(rows: Floats, most: int | None = None, clock: Clock | None = None) -> Ints:
    """Return the indices of the rows that no earlier row dominates, or the first ``most`` of them.

    A row dominates another if it is no larger in any column, give or take rounding.
    """
    kept = np.zeros(0, np.intp)
    generous = rows + _DOMINANCE_TIE * np.abs(rows)
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        if clock:
            clock.tick()
        block = np.arange(start, min(start + _ROWS_AT_ONCE, len(rows)))
        block = block[~_beats(rows[kept], generous[block]).any(axis=0)]
        beaten = np.triu(_beats(rows[block], generous[block]), 1).any(axis=0)
        kept = np.concatenate([kept, block[~beaten]])
        if most is not None and len(kept) >= most:
            break
    return kept[:most]


def _beats(first: Floats, second: Floats) -> Ints:
    """Return, as ``[i, j]``, whether ``first[i]`` is at most ``second[j]`` in every column."""
    beats = np.ones((len(first), len(second)), np.uint8)
    for ours, theirs in zip(first.T, second.T, strict=True):
        beats &= ours[:, None] <= theirs
    return beats
