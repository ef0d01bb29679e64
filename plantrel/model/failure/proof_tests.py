"""An item whose failures stay hidden until its next proof test.

The test that finds a failure starts its repair, after which the item is as new. So follow each
*cohort*: the probability that the item was found failed at one test. A cohort is under repair, then
works, then has failed unseen, and what has failed by the next test makes up the next cohort. With
G the distribution of the repair, and H that of the repair plus the next life, a cohort of age x
whose last test was at age a is down with probability 1 - G(x) + H(x) - H(a).

With a constant failure rate, age does not matter once the repair is over. Only the last few cohorts
are then followed, and all the rest count as new at each test.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from plantrel.arrays import Bools, Floats, Ints
from plantrel.model.failure.durations import Fixed
from plantrel.model.failure.laws import TwoState
from plantrel.model.failure.repairs import Downtime
from plantrel.model.operation.dates import JUST_BEFORE, ROUNDING, Recurrence, common_cycle, edges
from plantrel.model.quadrature import integrate

_RUN_IN = 30  # lives or repairs, after which a new item is in its long-run pattern
_SETTLED = 1e-7  # how much that pattern may have changed in the second half of the run-in
_MOST_TESTS, _MOST_COHORTS = 10**6, 10**7  # the second counts each cohort at each test
_FEW_COHORTS = 20_000
_AT_ONCE = 10**6  # cohorts times times
_USUAL, _NEARLY_ALL = 1 - 1 / math.e, 1 - 1e-14
_ASK_FOR_LESS = "ask `plantrel availability` for a shorter period, with --over"


class _Cohorts(NamedTuple):
    """The item at each date. The first date is 0, and counts as a renewal."""

    dates: Floats
    renewed: Ints
    """The index of the last renewal."""
    found: Floats
    """The probability that a repair starts."""
    older: Floats
    """The probability that it works, and is in no cohort that is still followed."""


@dataclass(frozen=True)
class ProofTested(TwoState):
    """A two-state item that is tested, and perhaps renewed, on some dates.

    Without a ``downtime`` it is mended at once. A time of infinity gives its long-run mean.
    """

    tests: tuple[Recurrence, ...] = ()
    renewals: tuple[Recurrence, ...] = ()

    @property
    def repairable(self) -> bool:
        return True

    @cached_property
    def settles_by(self) -> float:
        """The time from which it does the same in every cycle of its dates."""
        begun = max(each.first for each in self._recurrences)
        if self.renewals or (self.is_ageless and not self.downtime):
            return begun
        memory = self._longest_repair + min(each.every for each in self.tests)
        if not self.is_ageless:
            memory += float(self.lifetime.quantiles(np.array([_USUAL]))[0])
        if math.isinf(self._cycle):
            return begun + _RUN_IN * memory
        return begun + 2 * self._cycle * math.ceil(_RUN_IN * memory / (2 * self._cycle))

    def probabilities(self, times: Floats) -> Floats:
        finite = np.isfinite(times)
        down = np.full_like(times, 0.0 if finite.all() else _long_run_mean(self))
        down[finite] = self._down(times[finite]).clip(0, 1)
        return np.stack([1 - down, down])

    def onsets(self, times: Floats) -> Floats:
        if self.is_ageless or not np.isfinite(times).all():
            return super().onsets(times)
        return self._summed(times, rates=True)[None]

    def landmarks(self, until: float) -> Floats:
        return np.zeros(0)  # each of its peaks lasts until a test

    def beyond_limits(self, times: Floats) -> str | None:
        last = min(float(times.max(initial=0)), self.settles_by + self._mean_span)
        tests, cohorts = self._work(last)
        if tests > _MOST_TESTS or cohorts > _MOST_COHORTS:
            return f"would have to be followed through {tests:,.0f} tests; {_ASK_FOR_LESS}"
        if reason := self._until_found.beyond_limits(np.array([last])):
            return reason
        if last > self.settles_by and not self._has_settled():
            return f"is tested, and does not settle into a pattern; {_ASK_FOR_LESS}"
        return None

    @property
    def rough_mean(self) -> float:
        """About how much of the long run it is down: each failure hides for half an interval."""
        hidden = min(each.every for each in self.tests) / 2
        down = self.share * (hidden + (self.downtime.mean if self.downtime else 0))
        return down / (down + self.lifetime.mean)

    def is_slow(self, until: float) -> bool:
        """Whether following it for this long would take more than a second or two."""
        if self.downtime and self.downtime.random_parts > 1:
            return True
        _, cohorts = self._work(min(until, self.settles_by + self._mean_span))
        return not self.is_ageless and cohorts > _FEW_COHORTS

    @cached_property
    def _until_found(self) -> TwoState:
        """The item from new, if no test ever came."""
        has_one_life = self.share == 1 or self.is_ageless or isinstance(self.lifetime, Fixed)
        downtime = None if has_one_life else Downtime(Fixed(math.inf))
        return TwoState(self.lifetime, downtime, self.share)

    @property
    def _recurrences(self) -> tuple[Recurrence, ...]:
        return (*self.tests, *self.renewals)

    @cached_property
    def _cycle(self) -> float:
        return common_cycle([each.every for each in self._recurrences])

    @property
    def _mean_span(self) -> float:
        """The cycle, or as much of a very long one as gives its mean closely."""
        return min(self._cycle, 1000 * max(each.every for each in self._recurrences))

    @cached_property
    def _longest_repair(self) -> float:
        parts = (self.downtime.delay, self.downtime.repair) if self.downtime else ()
        return sum(float(part.quantiles(np.array([_NEARLY_ALL]))[0]) for part in parts)

    @cached_property
    def _followed(self) -> float:
        """How many of the latest cohorts must be told apart."""
        if self.is_ageless:
            return sum(math.ceil(self._longest_repair / r.every) for r in self._recurrences)
        if self.renewals:
            gap = max(max(each.first, each.every) for each in self.renewals)
            return sum(math.ceil(gap / each.every) for each in self._recurrences)
        return math.inf

    def _work(self, until: float) -> tuple[float, float]:
        """Return how many dates there are until then, and how many cohorts at all of them."""
        dates = sum(each.count(0, until) for each in self._recurrences)
        return dates, dates * min(dates, self._followed)

    def _has_settled(self) -> bool:
        if (self.is_ageless and not self.downtime) or self.renewals or math.isinf(self._cycle):
            return True
        begun = max(each.first for each in self.tests)
        ends = np.array([(begun + self.settles_by) / 2, self.settles_by]) * (1 - JUST_BEFORE)
        halfway, final = self._down(ends)
        return math.isclose(halfway, final, rel_tol=_SETTLED)

    def _down(self, times: Floats) -> Floats:
        if self.is_ageless and not self.downtime:
            ages = np.min([times, *(each.since(times) for each in self._recurrences)], axis=0)
            return self._failed_by(ages)
        return self._summed(times, rates=False)

    def _summed(self, times: Floats, *, rates: bool) -> Floats:
        """Return the chance of being down, or the rate of failing, summed over the cohorts."""
        slack = ROUNDING * times
        if math.isfinite(self._cycle):
            rounds = np.floor((times + slack - self.settles_by) / self._cycle).clip(min=0)
            times = times - rounds * self._cycle
        until = 2.0 ** math.ceil(math.log2(times.max(initial=self.tests[0].every) * 1.001))
        cohorts = _cohorts(self, min(until, self.settles_by + self._cycle))
        latest = np.searchsorted(cohorts.dates, times + slack, "right") - 1
        times = np.where(times - cohorts.dates[latest] > slack, times, cohorts.dates[latest])
        batches = max(1, int(len(times) * min(self._followed, len(cohorts.dates)) / _AT_ONCE))
        parts = zip(np.array_split(times, batches), np.array_split(latest, batches), strict=True)
        summed = self._rate_at if rates else self._down_at
        return np.concatenate([summed(cohorts, *part) for part in parts])

    def _down_at(self, cohorts: _Cohorts, times: Floats, latest: Ints) -> Floats:
        index, counts = self._recent(cohorts.renewed, latest)
        ages, tested = (t[:, None] - cohorts.dates[index] for t in (times, cohorts.dates[latest]))
        down = self._failed_again_by(ages) - self._failed_again_by(tested)
        if self.downtime:
            down += 1 - self.downtime.ended_by(ages)
        recent: Floats = (counts * cohorts.found[index] * down).sum(axis=1)
        return recent + cohorts.older[latest] * self._older_failed(cohorts, times, latest)

    def _rate_at(self, cohorts: _Cohorts, times: Floats, latest: Ints) -> Floats:
        def density(ages: Floats) -> Floats:
            return self._until_found.onsets(ages.ravel()).reshape(ages.shape)

        index, counts = self._recent(cohorts.renewed, latest)
        ages = times[:, None] - cohorts.dates[index]
        rates = self._after_repair(density, ages)
        recent: Floats = (cohorts.found[index] * np.where(counts, rates, 0)).sum(axis=1)
        return recent + density(times - cohorts.dates[cohorts.renewed[latest]])

    def _recent(self, renewed: Ints, latest: Ints) -> tuple[Ints, Bools]:
        """Return ``[time, cohort]`` indices of the latest cohorts, and which of them count."""
        index = latest[:, None] - np.arange(int(min(self._followed, len(renewed))))
        return index.clip(min=0), index > renewed[latest, None]

    def _older_failed(self, cohorts: _Cohorts, times: Floats, latest: Ints) -> Floats:
        """Return the share of the ``older`` that has failed since the latest date."""
        born = cohorts.dates[latest if self.is_ageless else cohorts.renewed[latest]]
        return self._failed_by(times - born) - self._failed_by(cohorts.dates[latest] - born)

    def _failed_by(self, ages: Floats) -> Floats:
        failed: Floats = self._until_found.probabilities(ages.ravel())[1]
        return failed.reshape(ages.shape)

    def _failed_again_by(self, ages: Floats) -> Floats:
        """Return the chance that a repair, and the life after it, are over at these ages."""
        return self._after_repair(self._failed_by, ages)

    def _after_repair(self, of_life: Callable[[Floats], Floats], ages: Floats) -> Floats:
        """Return the mean of a function of the life that follows a repair, at these ages."""
        if self.downtime is None:
            return of_life(ages)
        return self.downtime.mean_after(of_life, self.lifetime.shortest, ages)


@lru_cache(maxsize=256)
def _cohorts(law: ProofTested, until: float) -> _Cohorts:
    """Follow an item from one date to the next."""
    dates = edges(0, until * (1 + 1e-9), law._recurrences)[:-1]
    every = np.arange(len(dates))
    is_renewal = np.zeros(len(dates), bool)
    for each in law.renewals:
        is_renewal |= each.since(dates * (1 + JUST_BEFORE)) < 1e3 * JUST_BEFORE * until
    renewed = np.maximum.accumulate(every * is_renewal)
    cohorts = _Cohorts(dates, renewed, np.zeros(len(dates)), np.ones(len(dates)))

    index, counts = law._recent(renewed, every)
    following = np.append(dates[1:], dates[-1])
    gone, gone_next = (law._failed_again_by(t[:, None] - dates[index]) for t in (dates, following))
    staying, failing = counts * (1 - gone), counts * (gone_next - gone)
    older_failing = law._older_failed(cohorts, following, every)
    for now in every.tolist():
        recent = cohorts.found[index[now]]
        if law.is_ageless:
            cohorts.older[now] = 1 - recent @ staying[now]
        if now + 1 < len(dates) and not is_renewal[now + 1]:
            cohorts.found[now + 1] = recent @ failing[now] + cohorts.older[now] * older_failing[now]
    return cohorts


@lru_cache(maxsize=1024)
def _long_run_mean(law: ProofTested) -> float:
    dates = edges(law.settles_by, law.settles_by + law._mean_span, law._recurrences)
    return float(integrate(law._down, dates, 1e-10).integrals(1)[0]) / law._mean_span
