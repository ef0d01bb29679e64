"""An *event* is that a variable is in a given state or a worse one.

States are numbered from the best, which is 0. A two-state variable has one event: its failure. A
pump that is whole, degraded or failed has two: "degraded or failed", and "failed". With state
probabilities of 0.9, 0.07 and 0.03, those events have the *tail* probabilities 0.1 and 0.03.

Events let the engines treat a variable with many states as a few yes-or-no failures.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from plantrel.arrays import Floats, Ints, Probabilities


class Events:
    """Numbers the events of a plant's variables."""

    def __init__(self, sizes: Sequence[int]) -> None:
        """``sizes`` holds the number of states of each variable."""
        self._starts = list(accumulate((size - 1 for size in sizes), initial=0))
        self.count = self._starts[-1]

    def row(self, variable: int, state: int) -> int:
        """Return the event that a variable is in ``state`` or worse. ``state`` counts from 1."""
        return self._starts[variable] + state - 1

    def variables(self) -> Ints:
        """Return the variable of each event."""
        return np.repeat(np.arange(len(self._starts) - 1), np.diff(self._starts))

    def spans(self) -> list[slice]:
        """Return the numbers of each variable's events, which run from mildest to worst."""
        return [slice(*ends) for ends in pairwise(self._starts)]


def tails(states: Floats) -> Floats:
    """Return the probability of each event of one variable, from those of its states."""
    this_or_worse = np.cumsum(states[:0:-1], axis=0)[::-1]
    # Where no better state is possible, the answer is exactly 1, however that sum was rounded.
    certain = np.cumsum(states[:-1], axis=0) == 0
    return np.where(certain, 1.0, np.minimum(this_or_worse, 1.0))


def from_tails(events: Floats) -> Floats:
    """Return the probability of each state of one variable, from those of its events."""
    always = np.ones((1, *events.shape[1:]))
    falling = np.concatenate([always, events, 0 * always])
    return -np.diff(falling, axis=0) + 0.0  # adding 0 turns -0.0 into 0.0


def best_of(units: Sequence[Floats]) -> Floats:
    """Return the state probabilities of the best of some independent units.

    The best is in a state or worse only if they all are, so their tail probabilities multiply.
    """
    return units[0] if len(units) == 1 else from_tails(np.prod([*map(tails, units)], axis=0))


def event_probabilities(probabilities: Probabilities) -> Floats:
    """Return the probability of every event."""
    return np.concatenate([*map(tails, probabilities)]) if probabilities else np.zeros(0)
