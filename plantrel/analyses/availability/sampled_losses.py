"""How much the failed samples lose, and who is to blame for it, by the Shapley value.

Take a random unit of a sample's lost flow, and let its failures happen in a random order. The one
that takes the flow below that unit is charged with the sample's whole loss, and bisection finds it.
On average, that is what each failure adds over all orders.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from plantrel.analyses.availability.result import LossShare
from plantrel.analyses.loss_rows import SHORTFALL, LossGroup
from plantrel.arrays import Bools, Floats, Ints
from plantrel.model.failure.events import Events
from plantrel.sampling.meter import Meter
from plantrel.sampling.picks import one_of_each
from plantrel.sampling.tally import Estimate, Tally, bounded_mean, product, weighted_mean

_MEASURED, _MEASURED_SLOWLY = 4096, 64  # failed samples in each chunk
_ENOUGH = 30  # samples with a loss, for the normal interval


@dataclass(frozen=True)
class LossSampling:
    """Sums over failed samples, as ``[count, sum, squares, gain]`` for each group, and then all."""

    meter: Meter
    events: Events
    groups: Sequence[LossGroup]
    target: float
    intact: float
    """What the intact plant delivers of the target."""

    @property
    def most(self) -> int:
        return _MEASURED_SLOWLY if self.meter.is_slow else _MEASURED

    def sums(self, failed: Bools, rng: np.random.Generator, deadline: float) -> Floats:
        sums, flows = np.zeros((len(self.groups) + 1, 4)), self.meter.flows(failed, deadline)
        lost = (self.intact - flows) / (self.target or 1)
        sums[-1, :3] = len(lost), lost.sum(), lost @ lost
        failed, flows, lost = failed[:, lost > 0], flows[lost > 0], lost[lost > 0]
        if not self.groups or not len(lost):
            return sums
        group_of = np.zeros(len(self.events.spans()), np.intp)
        for number, group in enumerate(self.groups):
            group_of[[*group.members]] = number
        blamed = group_of[self._culprits(failed, flows, rng, deadline)]
        for column, weights in enumerate((np.ones(len(lost)), lost, lost**2)):
            sums[:-1, column] = np.bincount(blamed, weights, len(self.groups))
        owners = group_of[self.events.variables()]
        picked, choices = one_of_each(failed, owners, rng)
        mended = self.meter.flows(failed & (owners[:, None] != picked), deadline)
        sums[:-1, 3] = np.bincount(
            picked, choices * (mended - flows) / self.target, len(self.groups)
        )
        return sums

    def _culprits(
        self, failed: Bools, flows: Floats, rng: np.random.Generator, deadline: float
    ) -> Ints:
        variables, each = self.events.variables(), np.arange(len(flows))
        level = self.intact - rng.random(len(flows)) * (self.intact - flows)
        turns = rng.random((len(self.events.spans()), len(flows)), np.float32)[variables]
        turns = np.where(failed, turns, np.inf)
        order = turns.argsort(axis=0)
        low, high = np.zeros(len(flows), np.intp), failed.sum(axis=0) - 1
        while len(open_ := np.flatnonzero(low < high)):
            middle = (low[open_] + high[open_]) // 2
            so_far = turns[:, open_] <= turns[order[middle, open_], open_]
            is_below = self.meter.flows(so_far, deadline) < level[open_]
            high[open_[is_below]], low[open_[~is_below]] = middle[is_below], middle[~is_below] + 1
        culprits: Ints = variables[order[high, each]]
        return culprits

    def total(self, sums: Floats, failure: Estimate) -> Estimate:
        """Return the share of the target that failures take."""
        return product(failure, _mean(sums[-1], sums[-1, 0]))

    def rows(self, sums: Floats, failure: Estimate) -> Iterator[LossShare]:
        gains = failure.value * sums[:-1, 3] / (sums[-1, 0] or 1)
        total = math.fsum(gains) or 1.0
        for number in np.lexsort((-sums[:-1, 1], -gains)).tolist():
            group, gain = self.groups[number], float(gains[number])
            loss = product(failure, _mean(sums[number], sums[-1, 0]))
            yield LossShare(
                group.id, group.assets, gain / total, gain, loss.value, interval=loss.interval
            )
        if self.groups and self.intact < self.target:
            yield LossShare(SHORTFALL, (), 0.0, 0.0, 1 - self.intact / self.target, "shortfall")


def _mean(sums: Floats, samples: float) -> Estimate:
    count, total, squares, _ = sums.tolist()
    if not samples:
        return Estimate(0, 0.0, 0.0, (0.0, 1.0))
    method = weighted_mean if count >= _ENOUGH else bounded_mean
    return method(Tally(int(samples), int(count), total, squares), 1.0, 1.0)
