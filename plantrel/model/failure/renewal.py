"""The course from new of an item that is as good as new after each repair, whatever its durations.

With f the distribution of a life and g that of a downtime, its failures w solve the renewal
equation w = f + f * g * w, where * is convolution. It is down while the downtime of some failure
lasts. On a lattice, a Fourier transform turns all that into a few products and one division.

A life may be a million times as long as its repair, so no one lattice suits all times. Time is cut
into *spans*, each of which ends four times as late as it starts. Each has a lattice of its own,
which is refined until the answer stands still. Once a whole span is steady, so are all later ones.
The spans count from the first life's location, if it has one, and so are finest at its corner.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from plantrel.arrays import Array, Bools, Floats, Ints
from plantrel.errors import PlantrelError
from plantrel.model.failure.durations import Duration, Fixed, Shifted
from plantrel.model.failure.lattice import STENCIL, interpolated, on_lattice
from plantrel.model.failure.repairs import Downtime
from plantrel.model.operation.dates import Recurrence

_GROWTH = 4.0
_STEPS, _MANY_STEPS = [2**power for power in range(7, 21)], 2**16
_TOLERANCE = 5e-7  # how far halving the step may move the answer, as a share of its mean
_STEADY = 1e-8
_NEGLIGIBLE = 1e-30  # a chance of being down whose digits do not matter
_ECHO = 1e-12  # how much of a later time the transform wraps round onto an earlier one
_MOST_CYCLES = 100_000
_INSTANT = 1e-9  # a share of a life that is too short to put off the next failure


class TooRegularError(PlantrelError):
    """An item's course has more detail than a lattice can hold."""

    reason = "fails too regularly to be followed exactly for this long"

    def __init__(self) -> None:
        super().__init__(f"an item {self.reason}; use `plantrel simulate`")


class _Lattice(NamedTuple):
    """An item's course on evenly spaced points from 0."""

    step: float
    first_down: Floats
    """The chance of being in the downtime that ends its first life."""
    later_down: Floats
    later_failures: Floats


class _Span(NamedTuple):
    """An item's course from a quarter of some time up to that time."""

    lattice: _Lattice
    peaks: Floats
    is_steady: bool


class _Table(NamedTuple):
    """The lattices of the spans so far, end to end, so that one interpolation serves all times."""

    numbers: Ints
    """Each span's number, in rising order."""
    steps: Floats
    starts: Ints
    down: Floats
    later_failures: Floats


class Renewal:
    """An item with something random in its life or its downtime.

    A ``share`` of its lives end in the failure that is followed. After the others, the next life
    begins at once. All times are finite.
    """

    def __init__(self, lifetime: Duration, downtime: Downtime, share: float) -> None:
        self._lifetime, self._downtime, self._share = lifetime, downtime, share
        self._steady_down = 1 / (1 + lifetime.mean / (share * downtime.mean))
        self._origin, self._first_life = 0.0, lifetime
        if isinstance(lifetime, Shifted):
            self._origin, self._first_life = lifetime.location, lifetime.rest
        # No earlier span can be steady, or hold a second peak.
        self._first_span = _span_number(min(self._first_life.mean, downtime.mean))
        self._spans: dict[int, _Span | None] = {}
        self._table: _Table | None = None

    def down(self, times: Floats) -> Floats:
        """Return the chance that it is down at each time."""
        times = times - self._origin
        down = np.where(times > 0, self._steady_down, 0.0)
        if (inside := self._unsteady(times)).any():
            table, places, starts = self._located(times[inside])
            down[inside] = interpolated(table.down, places, starts)
            if self._has_sharp_start:
                down[inside] += self._sharp_start(times[inside])
        return down.clip(0, 1)

    def later_failures(self, times: Floats) -> Floats:
        """Return how often it fails at each time, but for the end of its first life."""
        steady, first = self._steady_down / self._downtime.mean, self._lifetime.density(times)
        times = times - self._origin
        rates = np.where(times > 0, steady - self._share * first, 0.0)
        if (inside := self._unsteady(times)).any():
            table, places, starts = self._located(times[inside])
            rates[inside] = interpolated(table.later_failures, places, starts)
        return rates.clip(min=0)

    def peaks(self, until: float) -> Floats:
        """Return the times at which it is far likelier to be down, or up, than it is on average."""
        spans = self._spans_up_to(_span_number(until - self._origin))
        corner = np.zeros(1 if self._origin else 0)
        return self._origin + np.concatenate([corner, *(span.peaks for span in spans)])

    def waypoints(self, until: float) -> Floats:
        """Return times between which its rate of failing is smooth, as far as it is unsteady."""
        spans = self._spans_up_to(_span_number(until - self._origin))
        ends = _GROWTH ** (self._first_span + np.arange(len(spans)))
        counts = np.ceil(ends / self._lifetime.spread).astype(int) + 2
        times = map(np.linspace, ends / _GROWTH, ends, counts)
        return self._origin + np.concatenate([np.zeros(0), *times])

    def _unsteady(self, times: Floats) -> Bools:
        """Return which times need a lattice."""
        numbers = _span_numbers(times)
        spans = self._spans_up_to(int(numbers.max(initial=self._first_span - 1)))
        return (times > 0) & (numbers < self._first_span + len(spans))

    def _located(self, times: Floats) -> tuple[_Table, Floats, Ints]:
        """Return a table for some times, their places on their lattices, and where those start."""
        numbers = _span_numbers(times)
        needed = set(numbers.tolist())
        if self._table is None or not needed.issubset(self._table.numbers.tolist()):
            self._table = self._tabled(needed | {n for n, span in self._spans.items() if span})
        rows = self._table.numbers.searchsorted(numbers)
        return self._table, times / self._table.steps[rows], self._table.starts[rows]

    def _tabled(self, numbers: set[int]) -> _Table:
        lattices = [self._span(number).lattice for number in sorted(numbers)]
        return _Table(
            np.array(sorted(numbers)),
            np.array([each.step for each in lattices]),
            np.cumsum([0, *(len(each.first_down) for each in lattices)]),
            np.concatenate([*map(self._smooth_part, lattices)]),
            np.concatenate([each.later_failures for each in lattices]),
        )

    def _spans_up_to(self, last: int) -> list[_Span]:
        """Return the spans from the first on, as far as the last or one that is steady."""
        spans: list[_Span] = []
        for number in range(self._first_span, last + 1):
            spans.append(self._span(number))
            if spans[-1].is_steady:
                break
        return spans

    def _span(self, number: int) -> _Span:
        if number not in self._spans:
            with np.errstate(all="ignore"):  # a lattice may overflow, and is then refined
                self._spans[number] = self._refined(_GROWTH**number)
        if (span := self._spans[number]) is None:
            raise TooRegularError
        return span

    def _refined(self, end: float) -> _Span | None:
        """Halve the step until a span stands still. Around a sharp corner, its mean must do."""
        # A step beyond the scatter of one cycle would blur the peaks away, and so stand still too.
        scatter = self._lifetime.spread + self._downtime.delay.spread + self._downtime.repair.spread
        tried = [steps for steps in _STEPS if steps * scatter >= end]
        for coarse, fine in pairwise(self._solved(end, steps) for steps in tried):
            points = np.arange(round(end / fine.step / _GROWTH), round(end / fine.step) + 1)
            before = interpolated(self._smooth_part(coarse), points / 2)
            changes = np.abs(self._smooth_part(fine)[points] - before)
            change = changes.max() if points[-1] < _MANY_STEPS else changes.mean()
            down, steady = (fine.first_down + fine.later_down)[points], self._steady_down
            if change <= _TOLERANCE * down.mean() + _ECHO * fine.first_down.max() + _NEGLIGIBLE:
                tops = [*_tops(down, 2 * steady), *_tops(1 - down, 2 * (1 - steady))]
                peaks = np.array(fine.step * points[tops], float)
                return _Span(fine, peaks, np.allclose(down, steady, _STEADY, 0))
        return None

    def _solved(self, end: float, steps: int) -> _Lattice:
        step, count, size = end / steps, steps + STENCIL, 4 * steps
        damping = _ECHO ** (np.arange(count) / size)

        def transformed(part: Duration, wait: float = 0.0) -> Array:
            return np.fft.rfft(np.array(on_lattice(part, step, count, wait)) * damping, size)

        narrow, wide = self._downtime.narrow_and_wide
        if isinstance(narrow, Fixed):
            restored, lasting = transformed(wide, narrow.length)
        else:
            (ending, lasting), (then_ending, then_lasting) = transformed(narrow), transformed(wide)
            restored, lasting = ending * then_ending, lasting + ending * then_lasting
        life = transformed(self._lifetime)[0]
        first = self._share * (transformed(self._first_life)[0] if self._origin else life)
        cycle = life * (1 - self._share + self._share * restored)
        later = first * cycle / (1 - cycle)
        rows = np.fft.irfft([first * lasting, later * lasting, later], size)[:, :count]
        down, rates = rows[:2] / (damping * step), rows[2] / (damping * step)
        down[np.abs(down) < 10 * _ECHO * down.max()] = 0  # what cannot happen yet is exactly 0
        return _Lattice(step, down[0], down[1], rates)

    @cached_property
    def _has_sharp_start(self) -> bool:
        """Whether its first downtime has edges that a lattice would round. A formula has them."""
        return isinstance(self._lifetime, Fixed) or not self._downtime.random_parts

    def _smooth_part(self, lattice: _Lattice) -> Floats:
        return lattice.later_down + (0 if self._has_sharp_start else lattice.first_down)

    def _sharp_start(self, times: Floats) -> Floats:
        if isinstance(life := self._first_life, Fixed):
            restored = self._downtime.ended_by(times - life.length)
        else:
            restored = life.ended_by(times - self._downtime.mean)
        return self._share * (life.ended_by(times) - restored)


@dataclass(frozen=True)
class Clockwork:
    """The same for an item whose life and downtime are both fixed, and which never settles."""

    life: float
    downtime: float

    def down(self, times: Floats) -> Floats:
        failures, repairs = self._dates
        return (failures.since(times) < repairs.since(times)).astype(float)

    def later_failures(self, times: Floats) -> Floats:
        return np.zeros(len(times))  # between its dates, and at them there is no rate

    def peaks(self, until: float) -> Floats:
        if self._dates[0].count(0, until) > _MOST_CYCLES:
            raise TooRegularError
        return np.concatenate([each.between(0, until) for each in self._dates])

    def waypoints(self, until: float) -> Floats:
        return np.zeros(0)

    @property
    def _dates(self) -> tuple[Recurrence, Recurrence]:
        failures = Recurrence(self.life, self.life + self.downtime)
        return failures, failures.later_by(self.downtime)


_IN_USE = WeakValueDictionary[tuple[Duration, Downtime, float], Renewal]()


def course_of(lifetime: Duration, downtime: Downtime, share: float) -> Renewal | Clockwork:
    """Return what follows an item from new. Items that are alike share the work.

    A lattice is refined by the chance of being down, so it needs some downtime. For an item that
    has none, an instant stands in, and only the failures are of use.
    """
    if not downtime.mean:
        downtime = Downtime(Fixed(_INSTANT * lifetime.mean))
    if isinstance(lifetime, Fixed) and not downtime.random_parts and share == 1:
        return Clockwork(lifetime.length, downtime.mean)
    return _IN_USE.setdefault((lifetime, downtime, share), Renewal(lifetime, downtime, share))


def _span_numbers(times: Floats) -> Ints:
    """Return the power of four at which the span of each time ends."""
    numbers: Ints = np.ceil(np.log(times.clip(min=1e-200)) / math.log(_GROWTH)).astype(np.intp)
    return numbers


def _span_number(time: float) -> int:
    return int(_span_numbers(np.array([time]))[0])


def _tops(values: Floats, threshold: float) -> list[int]:
    """Return where the values are highest in each run of them that is above a threshold."""
    runs = np.flatnonzero(np.diff(values > threshold, prepend=False, append=False)).reshape(-1, 2)
    return [start + int(values[start:end].argmax()) for start, end in runs.tolist()]
