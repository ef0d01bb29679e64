"""The laws of a plant's items, as tables that many histories can look up at once."""

from collections.abc import Sequence

import numpy as np

from plantrel.arrays import Floats, Ints
from plantrel.model.failure.chains import Chain
from plantrel.model.failure.durations import AT_ONCE, NEVER, Duration
from plantrel.model.failure.laws import TwoState
from plantrel.model.failure.proof_tests import ProofTested
from plantrel.model.operation.dates import ROUNDING
from plantrel.simulation.items import Item
from plantrel.simulation.streams import Durations, Keys, key_of, uniform
from plantrel.simulation.tables import padded

_JUMP, _STAY = key_of("jump"), key_of("stay")


class ItemLaws:
    """What happens to each item, and how long it takes."""

    def __init__(self, items: Sequence[Item]) -> None:
        laws = [item.failure.unit_law for item in items]
        downtimes = [law.downtime if isinstance(law, TwoState) else None for law in laws]
        lives = [_life(law) if isinstance(law, TwoState) else (NEVER, 1.0) for law in laws]
        self.lives = Durations("life", [life for life, _ in lives])
        self.strikes = np.array([share for _, share in lives])
        """The chance that the end of a life is a failure of this item."""
        self.delays = Durations("delay", [each.delay if each else AT_ONCE for each in downtimes])
        self.repairs = Durations("repair", [each.repair if each else AT_ONCE for each in downtimes])
        self.is_repaired = np.array([each is not None for each in downtimes], bool)
        self.is_delayed = np.array(
            [bool(each and each.delay != AT_ONCE) for each in downtimes], bool
        )
        self.is_tested = np.array([isinstance(law, ProofTested) for law in laws], bool)
        self.is_chain = np.array([isinstance(law, Chain) for law in laws], bool)
        self.starts = np.array(
            [law.start if isinstance(law, Chain) else 0 for law in laws], np.intp
        )

        tests = [law.tests if isinstance(law, ProofTested) else () for law in laws]
        width = max(map(len, tests), default=0)
        self._tests = np.ones((len(items), width, 2))
        for row, own in zip(self._tests, tests, strict=True):
            row[:] = [(each.first, each.every) for each in (own * width)[:width]] or row
        self._set_up_chains([law if isinstance(law, Chain) else None for law in laws])

    def next_test(self, items: Ints, now: Floats) -> Floats:
        """Return the first test of each item that is not in the past."""
        first, every = self._tests[items].transpose(2, 0, 1)
        rounds = np.ceil((now[:, None] * (1 - ROUNDING) - first) / every).clip(min=0)
        dates: Floats = np.maximum((first + rounds * every).min(axis=1), now)
        return dates

    def stay(self, items: Ints, states: Ints, counters: Keys) -> Floats:
        """Return how long each chain stays in its state."""
        pace = self._paces[self._first_rows[items] + states, -1]
        with np.errstate(divide="ignore"):
            lengths: Floats = -np.log(uniform(counters + _STAY)) / pace
        return lengths

    def jump(self, items: Ints, states: Ints, counters: Keys) -> Ints:
        """Return the state that each chain goes to."""
        rows = self._first_rows[items] + states
        drawn = uniform(counters + _JUMP) * self._paces[rows, -1]
        heads: Ints = self._heads[rows, (self._paces[rows] < drawn[:, None]).sum(axis=1)]
        return heads

    def _set_up_chains(self, laws: Sequence[Chain | None]) -> None:
        """Give each state of each chain a row: where it leads, and the rates summed so far."""
        first_rows, heads, rates = dict[Chain | None, int]({None: 0}), [[0]], [[0.0]]
        for chain in filter(None, dict.fromkeys(laws)):
            first_rows[chain] = len(heads)
            heads += [[] for _ in chain.ratios]
            rates += [[] for _ in chain.ratios]
            for tail, head, rate in chain.transitions:
                heads[first_rows[chain] + tail].append(head)
                rates[first_rows[chain] + tail].append(rate)
        self._first_rows = np.array([first_rows[law] for law in laws], np.intp)
        self._heads = padded(heads, 0)
        width = self._heads.shape[1]
        self._paces = np.array([[*row, *[0] * (width - len(row))] for row in rates]).cumsum(axis=1)


def _life(law: TwoState) -> tuple[Duration, float]:
    """Return a life, and the chance that it ends in this failure, as ``TwoState.share`` has it."""
    if not law.share:
        return NEVER, 1.0
    thinned = law.lifetime.thinned(law.share)
    if thinned is None or (law.repairable and not law.is_ageless):
        return law.lifetime, law.share
    return thinned, 1.0
