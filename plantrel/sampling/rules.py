"""Judge samples with a linear program, learning a rule from every solve so that few are needed.

One solve says much more than whether one sample fails:

- If the target is met, the flow found also fits every sample in which the arcs that it uses still
  have room for it. All of those survive.
- If not, a cut is too small. It is also too small in every sample in which the assets that reduced
  it are at least as bad. All of those fail.

For a balance, read the units' rates for the flow, and the dual's sum of capacities for the cut.

Either rule is a few bitwise operations on a batch. Only a sample that no rule decides is solved.
Once new rules decide too few samples to repay their solves, a network judges the rest all together.
"""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from plantrel.arrays import Array, Bools, Ints
from plantrel.model.failure.events import Events
from plantrel.sampling.bits import Bits, count_set, first_bits, pack, select, unpack
from plantrel.sampling.verdicts import Fails, Solver, Works

MAX_RULES = 1024
"""Beyond this many, the half that has decided the fewest samples is forgotten."""

_RECENT, _WORTH_A_SOLVE = 8, 150  # the latest rules should decide this many samples each
_FEW = 24  # samples, which are quicker to solve one by one
_SPARSE = 24  # squeeze out decided samples once no more than one in this many is left


@dataclass
class _Rule:
    """With ``fails``, a sample fails if all the events hold. Without, it survives if none does."""

    fails: bool
    events: Ints
    decided: int = 0
    """How many samples it has settled. The most useful rules are tried first."""


class _Batch:
    """The samples still to be judged."""

    def __init__(self, bits: Bits, undecided: Bits) -> None:
        self.bits, self.undecided, self.left = bits, undecided.copy(), count_set(undecided)
        self._failed = np.zeros_like(undecided)
        # For each squeeze: the failures found before it, and which samples it kept.
        self._earlier: list[tuple[Bits, Ints]] = []

    def apply(self, rule: _Rule) -> int:
        """Return how many samples the rule decides."""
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
            words = len(self.undecided)
            if words > _SPARSE and 0 < self.left * _SPARSE < 64 * words:
                self._squeeze()
        return decided

    def next_sample(self) -> Bools:
        """Return which events hold in one of the undecided samples."""
        word = int((self.undecided != 0).argmax())
        bit = np.uint64(int(self.undecided[word]).bit_length() - 1)
        events: Bools = ((self.bits[:, word] >> bit) & 1) != 0
        return events

    def failures(self) -> Bits:
        return self._unsqueezed(self._failed, with_earlier=True)

    def still_undecided(self) -> Bits:
        return self._unsqueezed(self.undecided, with_earlier=False)

    def _unsqueezed(self, failed: Bits, *, with_earlier: bool) -> Bits:
        """Return some samples in the places that they had before any squeeze."""
        for wider, samples in reversed(self._earlier):
            flags = unpack(wider) & with_earlier
            flags[samples] = unpack(failed, len(samples))
            failed = pack(flags)
        return failed

    def _squeeze(self) -> None:
        """Repack the undecided samples alone, so that later rules handle fewer words."""
        samples = np.flatnonzero(unpack(self.undecided))
        self._earlier.append((self._failed, samples))
        self.bits, self.undecided = pack(select(self.bits, samples)), first_bits(len(samples))
        self._failed = np.zeros_like(self.undecided)


class RuleJudge:
    """Finds the samples in which a network or a balance misses its target."""

    def __init__(
        self,
        solver: Solver,
        events: Events,
        all_together: Callable[[Bits, Bits, float], Bits] | None = None,
    ) -> None:
        self._solver, self._best, self._all_together = solver, solver.best, all_together
        self._rules: list[_Rule] = []
        # One entry for each event that lowers the capacity of a part: the part, the event, and the
        # capacity that the variable allows before and after it.
        entries = [
            (index, events.row(variable, state), allowed[state - 1], allowed[state])
            for index, limits in enumerate(solver.limits)
            for variable, allowed in limits
            for state in range(1, len(allowed))
            if allowed[state] < allowed[state - 1]
        ]
        parts, rows, self._before, self._after = (
            np.array(entries, self._best.dtype).reshape(-1, 4).T
        )
        self._parts = parts.astype(np.intp)
        # Only these rows of a batch matter to this system, and its events are numbered by them.
        self._rows, self._events = np.unique(rows.astype(np.intp), return_inverse=True)

    def failures(self, bits: Bits, wanted: Bits, deadline: float) -> Bits:
        batch = _Batch(bits.take(self._rows, axis=0), wanted)
        self._rules.sort(key=lambda rule: -rule.decided)
        for rule in self._rules:
            if not batch.left:
                break
            batch.apply(rule)
        recent = deque[int](maxlen=_RECENT)
        while batch.left:
            if time.monotonic() > deadline:
                raise TimeoutError
            is_stalled = len(recent) == _RECENT and sum(recent) < _RECENT * _WORTH_A_SOLVE
            if self._all_together and is_stalled and batch.left > _FEW:
                return batch.failures() | self._all_together(
                    bits, batch.still_undecided(), deadline
                )
            recent.append(batch.apply(self._learn(batch.next_sample())))
        return batch.failures()

    def _learn(self, sample: Bools) -> _Rule:
        """Solve one sample, and return a rule that decides it and others like it."""
        verdict = self._solver.verdict(self._capacities(sample[self._events]))
        if isinstance(verdict, Works):
            used = verdict.loads[self._parts]
            first_to_block = (self._after < used) & (used <= self._before)
            rule = _Rule(fails=False, events=np.unique(self._events[first_to_block]))
        else:
            rule = _Rule(fails=True, events=self._needed_to_fail(sample, verdict))
        if len(self._rules) >= MAX_RULES:
            self._rules.sort(key=lambda rule: -rule.decided)
            del self._rules[MAX_RULES // 2 :]
        self._rules.append(rule)
        return rule

    def _capacities(self, active: Bools) -> Array:
        """Return each part's capacity, given which entries apply."""
        capacities = self._best.copy()
        np.minimum.at(capacities, self._parts[active], self._after[active])
        return capacities

    def _needed_to_fail(self, sample: Bools, reason: Fails) -> Ints:
        """Return events of the sample that are enough for the reason to hold.

        Each event that is not needed is dropped, since a shorter rule decides more samples.
        """
        counts = reason.weights != 0
        active, weights = sample[self._events] & counts[self._parts], reason.weights[counts]
        for event in np.unique(self._events[active])[::-1]:
            trial = active & (self._events != event)
            if self._capacities(trial)[counts] @ weights < reason.needed:
                active = trial
        return np.unique(self._events[active])
