"""An *event* is that a variable is in a given state or a worse one.

A two-state variable has one event: its failure.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from plantrel.arrays import Floats, Probabilities


class Events:
    """Numbers the events of a plant's variables."""

    def __init__(self, sizes: Sequence[int]) -> None:
        self._starts = list(accumulate((size - 1 for size in sizes), initial=0))
        self.count = self._starts[-1]

    def row(self, variable: int, state: int) -> int:
        """Return the event that a variable is in ``state`` or worse. ``state`` counts from 1."""
        return self._starts[variable] + state - 1

    def spans(self) -> list[slice]:
        """Return the events of each variable."""
        return [slice(*ends) for ends in pairwise(self._starts)]


def tails(states: Floats) -> Floats:
    """Return the probability of each event of one variable, from those of its states."""
    certain = np.cumsum(states[:-1], axis=0) == 0
    return np.where(certain, 1.0, np.minimum(np.cumsum(states[:0:-1], axis=0)[::-1], 1.0))


def from_tails(events: Floats) -> Floats:
    """Return the probability of each state of one variable, from those of its events."""
    ends = np.ones((1, *events.shape[1:]))
    return -np.diff(np.concatenate([ends, events, 0 * ends]), axis=0) + 0.0


def best_of(units: Sequence[Floats]) -> Floats:
    """Return the state probabilities of the best of some independent units."""
    return units[0] if len(units) == 1 else from_tails(np.prod([*map(tails, units)], axis=0))


def event_probabilities(probabilities: Probabilities) -> Floats:
    """Return the probability of every event."""
    return np.concatenate([*map(tails, probabilities)]) if probabilities else np.zeros(0)
