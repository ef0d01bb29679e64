"""Lost production, broken down into parts that add up.

First comes what the intact plant lacks. Each shutdown then takes what it adds to that, the longest
first, in a plant where nothing fails. The rest is unplanned, and in each state of the plant it is
shared among the failed variables by the Shapley value: what each adds, averaged over all the orders
in which they could have failed.

On a diagram, that average is an integral (Owen, "Multilinear Extensions of Games"). Move every
variable along the straight line from its best state to its real probabilities, and integrate its
effect on the loss. The effect is a polynomial, so a few Gauss points do, and the sum checks them.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from plantrel.analyses.availability.delivery import Batch, FlowAgainstDemand
from plantrel.analyses.availability.result import LossShare
from plantrel.analyses.loss_rows import SHORTFALL, Breakdown, LossGroup, loss_groups
from plantrel.analyses.result import tie_rounded
from plantrel.arrays import Floats, Probabilities
from plantrel.model.operation.calendar import Shutdown
from plantrel.model.operation.outages import subjects_of
from plantrel.model.operation.timeline import Timeline

_AT_A_MOMENT, _OVER_A_PERIOD = 1e-10, 1e-7  # how far the sum may be from the loss, relatively
_ROUNDING = 1e-13


def losses(delivery: FlowAgainstDemand, total: float, by: Breakdown) -> tuple[LossShare, ...]:
    """Return the unplanned rows by falling gain, then each shutdown, then any shortfall."""
    foreseen = list(_foreseen(delivery, 10 * _ROUNDING * total))
    unplanned = total - math.fsum(row.loss for row in foreseen)
    plant = delivery.timeline.plant
    groups = loss_groups(plant, plant.variables, by)
    shares, gains = _shapley(delivery, unplanned, _ROUNDING * total)
    several = [group for group in groups if len(group.members) > 1]
    left = dict(zip(several, _losses_if_perfect(delivery, several), strict=True))
    group_gains = [
        max(total - left[group], 0.0) if group in left else float(gains[group.members[0]])
        for group in groups
    ]
    all_gains = math.fsum(group_gains) or 1.0
    rows = (
        LossShare(g.id, g.assets, gain / all_gains, gain, float(shares[[*g.members]].sum()))
        for g, gain in zip(groups, group_gains, strict=True)
    )
    return (*sorted(rows, key=lambda row: -tie_rounded(row.gain)), *foreseen)


def _foreseen(delivery: FlowAgainstDemand, noise: float) -> Iterator[LossShare]:
    """Yield the rows of the shutdowns, and that of the intact plant if it falls short."""
    timeline = delivery.timeline
    shutdowns = list(dict.fromkeys(outage.shutdown for outage in timeline.outages))
    shortfall, sums = 0.0, np.zeros((2, len(shutdowns)))
    for batch in delivery.batches():
        shortfall += _losses(batch, timeline.planned(np.zeros_like(batch.on))).sum()
        sums += _of_shutdowns(timeline, shutdowns, batch)
    for shutdown, (loss, gain) in zip(shutdowns, sums.T.clip(min=0).tolist(), strict=True):
        assets = tuple(subjects_of(timeline.plant, shutdown))
        yield LossShare(shutdown.id, assets, 0.0, gain if gain > noise else 0.0, loss, "planned")
    if shortfall > 0:
        yield LossShare(SHORTFALL, (), 0.0, 0.0, float(shortfall), "shortfall")


def _of_shutdowns(timeline: Timeline, shutdowns: Sequence[Shutdown], batch: Batch) -> Floats:
    """Return what each shutdown adds to the loss of those before it, and the gain without it.

    A shutdown matters only while it is on, so each is looked at in those cases alone.
    """
    rank_of = {shutdown: rank for rank, shutdown in enumerate(shutdowns)}
    owners = np.array([rank_of[outage.shutdown] for outage in timeline.outages], np.intp)[:, None]
    rows, cases = np.nonzero(batch.on)
    pairs = np.unique(owners[rows, 0] * len(batch.times) + cases)
    sums = np.zeros((2, len(shutdowns)))
    for part in batch.diagram.batches(len(pairs)):
        ranks, cases = np.divmod(pairs[part], len(batch.times))
        some = batch.at(cases)
        before, with_it = (some.on & (owners < ranks + own) for own in (0, 1))
        added = _losses(some, timeline.planned(with_it)) - _losses(some, timeline.planned(before))
        real = _losses(some, timeline.probabilities(some.times, some.on))
        left = _losses(some, timeline.probabilities(some.times, some.on & (owners != ranks)))
        sums += [np.bincount(ranks, each, len(shutdowns)) for each in (added, real - left)]
    return sums


def _losses(batch: Batch, probabilities: Probabilities) -> Floats:
    return batch.diagram.expectations(probabilities, batch.loss, len(batch.times))


def _losses_if_perfect(delivery: FlowAgainstDemand, groups: Sequence[LossGroup]) -> list[float]:
    totals = np.zeros(len(groups))
    for batch in delivery.batches() if groups else ():
        real = delivery.timeline.probabilities(batch.times, batch.on)
        planned = delivery.timeline.planned(batch.on)
        changes = ({index: planned[index] for index in group.members} for group in groups)
        means = batch.diagram.expectations_if(real, changes, batch.loss, len(batch.times))
        totals += [each.sum() for each in means]
    return [*map(float, totals)]


def _shapley(delivery: FlowAgainstDemand, unplanned: float, noise: float) -> tuple[Floats, Floats]:
    """Return each variable's share of the unplanned loss, and its gain if it were perfect."""
    tolerance = _AT_A_MOMENT if len(delivery.averaging.times) == 1 else _OVER_A_PERIOD
    exact = len(delivery.timeline.plant.variables) // 2 + 1  # points, for the polynomial's degree
    count = min(_first_guess(delivery, tolerance), exact)
    while True:
        points, weights = np.polynomial.legendre.leggauss(count)
        effects = _effects(delivery, [*(points + 1) / 2, 1.0])
        shares, gains = (effects[:, :-1] @ weights / 2).clip(min=0), effects[:, -1].clip(min=0)
        if count == exact or abs(shares.sum() - unplanned) <= tolerance * unplanned + noise:
            return shares * max(unplanned, 0) / (shares.sum() or 1), gains
        count = min(2 * count, exact)


def _first_guess(delivery: FlowAgainstDemand, tolerance: float) -> int:
    """Return enough Gauss points for a plant in series, whose effects fall exponentially."""
    times = delivery.averaging.times
    some = times[:: len(times) // 50 + 1]
    on = delivery.timeline.outages_on(some)
    planned, real = delivery.timeline.planned(on), delivery.timeline.probabilities(some, on)
    failed = float(np.max(sum((a[0] - b[0] for a, b in zip(planned, real, strict=True)), 0.0)))
    count = 2
    while (math.e * min(failed, 50) / (8 * count)) ** (2 * count) > tolerance:
        count += 1
    return count + 1


def _effects(delivery: FlowAgainstDemand, places: Sequence[float]) -> Floats:
    """Return, as ``[variable, place]``, the slope of the loss at some places along the line."""
    timeline, count = delivery.timeline, len(places)
    effects = np.zeros((len(timeline.plant.variables), count))
    for batch in delivery.batches(count):
        ends = timeline.planned(batch.on), timeline.probabilities(batch.times, batch.on)
        pairs = {(id(best), id(real)): (best, real) for best, real in zip(*ends, strict=True)}
        alike = {key: _line(*pair, places) for key, pair in pairs.items()}
        lines = [alike[id(best), id(real)] for best, real in zip(*ends, strict=True)]
        between = [probabilities for probabilities, _ in lines]
        for index, step in batch.diagram.slopes(between, np.tile(batch.loss, count)).items():
            if len(step):  # a variable that is held failed has one state, and so no events
                move = lines[index][1]
                effects[index] += np.einsum("epc,ec->p", step.reshape(len(step), count, -1), move)
    return effects


def _line(best: Floats, real: Floats, places: Sequence[float]) -> tuple[Floats, Floats]:
    """Return the probabilities at each place in turn, and how far each event moves in all."""
    along = np.array(places)[:, None]
    between = best[:, None] * (1 - along) + real[:, None] * along
    return between.reshape(len(best), -1), (real - best)[:0:-1].cumsum(axis=0)[::-1]
