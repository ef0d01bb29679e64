"""Draw a plant's uncertain values, and sum up what a figure does in those draws.

The draws come in independent batches, each a Latin hypercube (McKay, Beckman and Conover, "A
Comparison of Three Methods for Selecting Values of Input Variables in the Analysis of Output from a
Computer Code"). The scatter of the batches' means gives the error of the overall mean.
"""

import math
import time
from collections.abc import Collection, Sequence

import numpy as np

from plantrel.analyses.uncertainty.figures import UncertainFigure
from plantrel.arrays import Floats
from plantrel.errors import PlantrelError
from plantrel.model.failure.uncertainty import UncertainValue
from plantrel.sampling.settings import Sampling

QUICK_DRAWS, SLOW_DRAWS = 10_000, 1_000
LEAST_DRAWS, MOST_DRAWS = 100, 1_000_000

_BATCHES, _STUDENT_95, _NORMAL_95 = 20, 2.093, 1.96
_LOW_AND_HIGH = np.array([0.05, 0.95])


class Draws:
    """A figure in each draw. The same seed and count give every figure the same draws."""

    def __init__(
        self, values: Sequence[UncertainValue], figure: UncertainFigure, sampling: Sampling
    ) -> None:
        """``sampling`` gives the number of draws, the seed, and any time limit."""
        count = sampling.samples or (QUICK_DRAWS if figure.is_quick else SLOW_DRAWS)
        if not LEAST_DRAWS <= count <= MOST_DRAWS:
            raise PlantrelError("ask for 100 to a million draws")
        self._values, self._figure, rng = values, figure, np.random.default_rng(sampling.seed)
        self._stated, start = np.array([value.stated for value in values]), time.monotonic()
        self.point = float(figure.at(self._stated[:, None])[0])
        self.notes = tuple[str, ...]()
        if sampling.time_limit and not figure.is_quick:
            figure.at(self._stated[:, None])  # the first call has also loaded and compiled things
            affordable = int(2 * sampling.time_limit / (time.monotonic() - start))
            if max(affordable, LEAST_DRAWS) < count:
                count = max(affordable, LEAST_DRAWS)
                self.notes = (f"The time limit allows only {count:,} draws.",)
        # For each value, the draws fall into bins by its quantile, which are finer in the tails.
        self._sums, self._counts = np.zeros((2, len(values), math.isqrt(count) // 2))
        batches = []
        for done, size in enumerate(np.diff(np.linspace(0, count, _BATCHES + 1).astype(int)), 1):
            strata = rng.permuted(np.tile(np.arange(size), (len(values), 1)), axis=1)
            batches.append(self._batch((strata + rng.random(strata.shape)) / size))
            if sampling.progress:
                sampling.progress(done / _BATCHES)
        self.figures = np.sort(np.concatenate(batches))
        self.mean, self.std = float(self.figures.mean()), float(self.figures.std(ddof=1))
        self.std_error = float(np.std([b.mean() for b in batches], ddof=1)) / math.sqrt(_BATCHES)

    def _batch(self, levels: Floats) -> Floats:
        levels = levels.clip(1e-15, 1 - 1e-15)
        numbers = [value.quantiles(row) for value, row in zip(self._values, levels, strict=True)]
        figures = self._figure.at(np.array(numbers))
        width = self._sums.shape[1]
        places = (np.arccos(1 - 2 * levels) / math.pi * width).astype(np.intp)
        bins = (places + width * np.arange(len(levels))[:, None]).ravel()
        rises = np.tile(figures - self.point, len(levels))
        self._sums += np.bincount(bins, rises, self._sums.size).reshape(-1, width)
        self._counts += np.bincount(bins, None, self._sums.size).reshape(-1, width)
        return figures

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% interval of the mean."""
        margin = _STUDENT_95 * self.std_error
        return max(self.mean - margin, 0.0), self.mean + margin

    def quantile(self, level: float) -> float:
        return float(np.quantile(self.figures, level))

    def quantile_interval(self, level: float) -> tuple[float, float] | None:
        """Return the 95% interval of a quantile, unless too few draws lie beyond it."""
        count = len(self.figures)
        margin = _NORMAL_95 * math.sqrt(count * level * (1 - level)) + 1
        low, high = math.floor(count * level - margin), math.ceil(count * level + margin)
        if low < 0 or high > count:
            return None
        return float(self.figures[low]), float(self.figures[high - 1])

    def shares_of_variance(self) -> Floats:
        """Return how much of the variance would go if each value alone were known exactly.

        That is the variance between its bins, less what chance alone puts there.
        """
        count, bins = len(self.figures), (self._counts > 0).sum(axis=1)
        total = self.std**2 * (count - 1)
        if self.std <= 1e-14 * abs(self.mean):
            return np.zeros(len(self._values))
        excess = self._sums - self._counts * (self.mean - self.point)
        between = (excess**2 / self._counts.clip(min=1)).sum(axis=1)
        by_chance = (bins - 1) * (total - between) / (count - bins)
        shares: Floats = ((between - by_chance) / total).clip(0, 1)
        return shares

    def swings(self) -> Floats:
        """Return the figure with each value alone at its 5th and at its 95th percentile."""
        cases = np.tile(self._stated[:, None, None], (1, len(self._values), 2))
        for number, value in enumerate(self._values):
            cases[number, number] = value.quantiles(_LOW_AND_HIGH)
        return self._figure.at(cases.reshape(len(cases), -1)).reshape(-1, 2)

    def joint_swing(self, numbers: Sequence[int], falling: Collection[int]) -> tuple[float, float]:
        """Return the figure with some values all at their 5th percentile, and all at their 95th.

        Those that are ``falling`` go the other way.
        """
        cases = np.tile(self._stated[:, None], 2)
        for number in numbers:
            ends = self._values[number].quantiles(_LOW_AND_HIGH)
            cases[number] = ends[::-1] if number in falling else ends
        low, high = self._figure.at(cases).tolist()
        return low, high
