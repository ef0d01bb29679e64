"""Widen a cut into a family, by finding which other events could stand in for each of its own.

Where members have mostly the same stand-ins, they are taken for a vote: any so many of them all.
Each guess is tried on a few samples, and the one that adds the most failure probability is kept.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from plantrel.arrays import Bools, Floats
from plantrel.model.structure.graphs import reachable
from plantrel.sampling.bits import ONES, pack, unpack
from plantrel.sampling.families import AnyOf, Cut, CutFamily, draw_failed, in_any
from plantrel.sampling.judge import Judge
from plantrel.sampling.minimal import states_of

_TRIALS = 64  # samples of each guess
_FEWEST_FAILURES = 6  # among them, for it to be worth sampling
_VOTE_OVERLAP = 0.4  # of the probability of a member's stand-ins
_WORDS_AT_ONCE = 1 << 21


class Widened(NamedTuple):
    """A cut with its family, and the failure probability that this adds to the families before."""

    cut: Cut
    family: CutFamily
    probability: float


class Widener:
    """Widens the cuts of one plant. Raises ``TimeoutError`` past the deadline."""

    def __init__(
        self, judge: Judge, chances: Floats, rng: np.random.Generator, deadline: float
    ) -> None:
        self._judge, self._chances, self._rng, self._deadline = judge, chances, rng, deadline
        self._owners, count = judge.events.variables(), len(chances)
        self._each = pack(states_of([(event,) for event in range(count)], judge.events, chances))
        is_fatal = unpack(judge.failures(self._each, count, deadline), count)
        self._is_candidate = ~is_fatal & (chances > 0) & (chances < 1)

    def widened(self, cuts: Sequence[Cut], known: Sequence[CutFamily]) -> list[Widened]:
        """Return the best family of each cut, given those that are ``known``."""
        stand_ins = self._stand_ins([cut for cut in cuts if len(cut) > 1])
        guesses = {
            cut: self._guesses(cut, np.array([*islice(stand_ins, len(cut))]))
            for cut in cuts
            if len(cut) > 1
        }
        families = {each.parts: each for own in guesses.values() for each in own}
        gains = dict(zip(families, self._gains([*families.values()], known), strict=True))
        best = {}
        for cut in cuts:
            options = [self.alone(cut)]
            options += (Widened(cut, each, gains[each.parts]) for each in guesses.get(cut, ()))
            chosen = max(options, key=lambda option: option.probability)
            best[chosen.family.parts] = chosen
        return list(best.values())

    def alone(self, cut: Cut) -> Widened:
        """Return a cut with the family that holds nothing else."""
        family = CutFamily([AnyOf(len(cut), cut)], self._chances)
        return Widened(cut, family, math.exp(family.log_sum))

    def _stand_ins(self, cuts: Sequence[Cut]) -> Iterator[Bools]:
        """Yield for each member of each cut the events that stop the plant in its place."""
        rests = [cut[:place] + cut[place + 1 :] for cut in cuts for place in range(len(cut))]
        count, step = len(self._chances), _WORDS_AT_ONCE // max(self._each.size, 1) + 1
        for start in range(0, len(rests), step):
            flags = states_of(rests[start : start + step], self._judge.events, self._chances)
            bits = (flags[:, :, None] * ONES | self._each[:, None]).reshape(count, -1)
            failed = self._judge.failures(bits, 64 * bits.shape[1], self._deadline)
            yield from unpack(failed.reshape(flags.shape[1], -1), count) & self._is_candidate

    def _guesses(self, cut: Cut, stand_ins: Bools) -> list[CutFamily]:
        """Return the family with the members that seem to vote joined, and that with all apart."""
        stand_ins &= ~np.isin(self._owners, self._owners[list(cut)])
        if not stand_ins.any():
            return []
        common = (stand_ins * self._chances) @ stand_ins.T
        least = np.minimum.outer(common.diagonal(), common.diagonal())
        is_linked = common > _VOTE_OVERLAP * least
        votes = list[list[int]]()
        for member in range(len(cut)):
            if not any(member in vote for vote in votes):
                linked = reachable([member], lambda m: np.flatnonzero(is_linked[m]).tolist())
                votes.append(sorted(linked))
        apart = [[member] for member in range(len(cut))]
        return [self._family(cut, stand_ins, groups) for groups in (votes, apart)]

    def _family(self, cut: Cut, stand_ins: Bools, groups: Sequence[list[int]]) -> CutFamily:
        """Give each variable, by its mildest event, to the first group it can stand in for."""
        parts, taken = [], set[int]()
        for group in groups:
            events = [cut[member] for member in group]
            for event in np.flatnonzero(stand_ins[group].any(axis=0)).tolist():
                if (owner := int(self._owners[event])) not in taken:
                    taken.add(owner)
                    events.append(event)
            parts.append(AnyOf(len(group), tuple(sorted(events))))
        return CutFamily(parts, self._chances)

    def _gains(self, families: Sequence[CutFamily], known: Sequence[CutFamily]) -> Iterator[float]:
        """Yield the probability that each fails the plant, while no ``known`` one has failed."""
        if not families:
            return
        counts, samples = [_TRIALS] * len(families), _TRIALS * len(families)
        bits = draw_failed(families, counts, self._judge.events, self._chances, self._rng)
        fails = unpack(self._judge.failures(bits, samples, self._deadline)).reshape(-1, _TRIALS)
        is_new = fails & ~in_any(known, bits, samples).reshape(-1, _TRIALS)
        for word, family in enumerate(families):  # the trials of each fill one word
            log_counts = family.failed_in(bits[:, word : word + 1])[1][is_new[word]]
            gain = np.exp(np.minimum(family.log_sum - log_counts, 0)).sum() / _TRIALS
            yield float(gain) if fails[word].sum() >= _FEWEST_FAILURES else 0.0
