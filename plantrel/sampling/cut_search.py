"""Look for minimal cuts in any kind of plant, including those that no sample would come upon.

With every probability raised, a plant fails in the way that has the most cuts, such as 10 pumps of
60. That hides a far likelier way with few, such as all of 3 valves. So the search does not wait for
samples. It fails a known cut and a set of suspects, and repairs the suspects last. What it is left
with is a cut among the suspects, or one in which they replace a part of the known cut, or else the
known cut again.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from plantrel.arrays import Bools, Floats
from plantrel.sampling.bits import pack, unpack
from plantrel.sampling.families import Cut
from plantrel.sampling.judge import Judge
from plantrel.sampling.minimal import minimal_cuts, states_of
from plantrel.sampling.suspects import suspects

_TRIES = 256  # in a round with sets of suspects, and as many with single events
_AT_ONCE = 1024
_LAST = 1e6  # more lateness than any order gives


class CutSearch:
    """Finds cuts of one plant. Raises ``TimeoutError`` past the deadline."""

    def __init__(
        self, judge: Judge, chances: Floats, rng: np.random.Generator, deadline: float
    ) -> None:
        self._judge, self._chances, self._rng, self._deadline = judge, chances, rng, deadline
        self._logs = np.log(np.where(chances > 0, chances, 1))[:, None]
        self._suspects = suspects(judge, chances, deadline)
        self._sightings = np.zeros(len(chances))  # in how many cuts each event has been

    def among_suspects(self) -> Iterator[list[Cut]]:
        """Yield the events that are cuts alone, and then the likely cut in each set of suspects."""
        singles = [(event,) for event in np.flatnonzero(self._chances > 0).tolist()]
        alone = states_of(singles, self._judge.events, self._chances)
        for flags in (alone, self._suspects | (self._chances == 1)[:, None]):
            failing = flags[:, self._fails(flags)]
            for start in range(0, failing.shape[1], _AT_ONCE):
                yield self.within(failing[:, start : start + _AT_ONCE])

    def within(self, failing: Bools) -> list[Cut]:
        """Return a likely cut of each failing sample, by repairing its unlikely events first."""
        return self._reduced(failing, self._logs)

    def around(self, known: Sequence[Cut]) -> list[Cut]:
        """Return the cuts that come of adding suspects, or single events, to some known ones."""
        rng, events, chances = self._rng, self._judge.events, self._chances
        if not known or not self._suspects.any():
            return []
        sizes = np.sqrt(self._suspects.sum(axis=0))  # a larger set has more cuts to find
        sets = self._suspects[:, rng.choice(len(sizes), _TRIES, p=sizes / sizes.sum())]
        singles = np.resize(rng.permutation(np.flatnonzero(chances > 0)), (_TRIES, 1))
        added = np.hstack([sets, states_of(singles.tolist(), events, chances)])
        picks = rng.integers(len(known), size=2 * _TRIES).tolist()
        failing = states_of([known[pick] for pick in picks], events, chances) | added
        return self._reduced(failing, self._orders(2 * _TRIES) + _LAST * added)

    def _orders(self, count: int) -> Floats:
        """Return the lateness of each event in many orders, each with its own mix of leanings.

        An order may spare the likely events or the unlikely, those of some probabilities, or those
        that few known cuts have. It also has some noise.
        """
        rng, (values, ranks) = self._rng, np.unique(self._chances, return_inverse=True)
        leanings = (
            ranks[:, None] / len(values) * rng.choice([1, 1, -1], count),
            rng.random((len(values), count))[ranks],
            1 / (1 + self._sightings[:, None]),
            rng.random((len(ranks), count)),
        )
        lateness: Floats = np.sum([each * rng.random(count) ** 4 for each in leanings], axis=0)
        return lateness

    def _fails(self, flags: Bools) -> Bools:
        count = flags.shape[1]
        return unpack(self._judge.failures(pack(flags), count, self._deadline), count)

    def _reduced(self, failing: Bools, lateness: Floats) -> list[Cut]:
        found = minimal_cuts(self._judge, self._chances, failing, lateness, self._deadline)
        for cut in (cuts := list(dict.fromkeys(found))):
            self._sightings[list(cut)] += 1
        return cuts
