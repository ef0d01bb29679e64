"""Judge samples with the flow LP, learning a rule from every solve so that few are needed.

A feasible flow proves that every sample survives in which the assets that it uses are good enough.
A cut proves that every sample fails in which its damaged assets are as bad.
"""

import time
from dataclasses import dataclass

import numpy as np

from plantrel.arrays import Array, Bools, Ints
from plantrel.model.events import Events
from plantrel.model.network import Network
from plantrel.sampling.bits import Bits, count_set, first_bits, pack, select, unpack
from plantrel.solver.flow import Flow, FlowProgram

MAX_RULES = 1024
"""Beyond this many, the half that has decided the fewest samples is forgotten."""

_SPARSE = 24  # squeeze out decided samples once no more than one in this many is left


@dataclass
class _Rule:
    """Fails when all of its events hold, or survives when none does."""

    fails: bool
    events: Ints
    decided: int = 0


class _Batch:
    """The samples still to be judged."""

    def __init__(self, bits: Bits, undecided: Bits) -> None:
        self.bits, self.undecided, self.left = bits, undecided.copy(), count_set(undecided)
        self._failed = np.zeros_like(undecided)
        self._earlier: list[tuple[Bits, Ints]] = []

    def apply(self, rule: _Rule) -> None:
        rows = self.bits.take(rule.events, axis=0)
        if rule.fails:
            covered = np.bitwise_and.reduce(rows, axis=0) & self.undecided
            self._failed |= covered
        else:
            covered = ~np.bitwise_or.reduce(rows, axis=0) & self.undecided
        if decided := count_set(covered):
            self.undecided ^= covered
            self.left -= decided
            rule.decided += decided
            if len(self.undecided) > _SPARSE and 0 < self.left * _SPARSE < 64 * len(self.undecided):
                self._squeeze()

    def next_sample(self) -> Bools:
        word = int((self.undecided != 0).argmax())
        bit = np.uint64(int(self.undecided[word]).bit_length() - 1)
        events: Bools = (self.bits[:, word] >> bit & 1) != 0
        return events

    def failures(self) -> Bits:
        failed = self._failed
        for wider, samples in reversed(self._earlier):
            flags = unpack(wider)
            flags[samples] = unpack(failed, len(samples))
            failed = pack(flags)
        return failed

    def _squeeze(self) -> None:
        samples = np.flatnonzero(unpack(self.undecided))
        self._earlier.append((self._failed, samples))
        self.bits, self.undecided = pack(select(self.bits, samples)), first_bits(len(samples))
        self._failed = np.zeros_like(self.undecided)


class RuleJudge:
    """Decides whether a network carries its limit."""

    def __init__(self, network: Network, events: Events) -> None:
        self._limit = network.limit
        self._program = FlowProgram(network)
        self._rules: list[_Rule] = []
        self._best = np.array([arc.capacity for arc in network.arcs], self._program.dtype)
        # One entry for each event that lowers the capacity of an arc.
        entries = [
            (index, events.row(variable, state), allowed[state - 1], allowed[state])
            for index, arc in enumerate(network.arcs)
            for variable, allowed in arc.limits
            for state in range(1, len(allowed))
            if allowed[state] < allowed[state - 1]
        ]
        arcs, rows, self._before, self._after = np.array(entries, self._best.dtype).reshape(-1, 4).T
        self._arcs = arcs.astype(np.intp)
        self._rows, self._events = np.unique(rows.astype(np.intp), return_inverse=True)

    def failures(self, bits: Bits, wanted: Bits, deadline: float) -> Bits:
        batch = _Batch(bits.take(self._rows, axis=0), wanted)
        self._rules.sort(key=lambda rule: -rule.decided)
        for rule in self._rules:
            if not batch.left:
                break
            batch.apply(rule)
        while batch.left:
            if time.monotonic() > deadline:
                raise TimeoutError
            batch.apply(self._learn(batch.next_sample()))
        return batch.failures()

    def _learn(self, sample: Bools) -> _Rule:
        flow = self._program.solve(self._capacities(sample[self._events]))
        if flow.value == self._limit:
            used = np.abs(flow.arcs)[self._arcs]
            rule = _Rule(
                False, np.unique(self._events[(self._after < used) & (used <= self._before)])
            )
        else:
            rule = _Rule(True, self._needed_to_fail(sample, flow))
        if len(self._rules) >= MAX_RULES:
            self._rules.sort(key=lambda rule: -rule.decided)
            del self._rules[MAX_RULES // 2 :]
        self._rules.append(rule)
        return rule

    def _capacities(self, active: Bools) -> Array:
        capacities = self._best.copy()
        np.minimum.at(capacities, self._arcs[active], self._after[active])
        return capacities

    def _needed_to_fail(self, sample: Bools, flow: Flow) -> Ints:
        """Return the sample's events on the cut, less those without which it is still too small."""
        active = sample[self._events] & flow.cut[self._arcs]
        for event in np.unique(self._events[active])[::-1]:
            trial = active & (self._events != event)
            if self._capacities(trial)[flow.cut].sum() < self._limit:
                active = trial
        return np.unique(self._events[active])
