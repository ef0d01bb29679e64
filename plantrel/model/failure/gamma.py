"""The tails and quantiles of the gamma distribution of scale 1, for whole arrays.

Values and chances go by their logarithms, which neither tail can underflow.
"""

import math
from functools import lru_cache
from itertools import count

import numpy as np

from plantrel.arrays import Floats
from plantrel.model.failure.normal import normal_scores, normal_tail

_ROUNDING = 1e-15
_SERIES_REACH = 6  # beyond the mean; nearer to that, the continued fraction is slow to settle
_LOWEST_SCORE, _HIGHEST_SCORE, _STEP = -37.25, 8.5, 1 / 64  # of a table, for chances from 1e-300


def log_density(shape: float, logs: Floats) -> Floats:
    """Return the logarithm of the density of the value's logarithm."""
    heights: Floats = shape * logs - np.exp(logs) - math.lgamma(shape)
    return heights


def log_tails(shape: float, logs: Floats) -> tuple[Floats, Floats]:
    """Return the logarithms of the chances of being below, and above, each value."""
    values = np.exp(logs)
    is_low, ratios = values < shape + _SERIES_REACH, np.empty_like(values)
    ratios[is_low] = _series(shape, values[is_low])
    ratios[~is_low] = _continued_fraction(shape, values[~is_low])
    near = (log_density(shape, logs) + np.log(ratios)).clip(max=-_ROUNDING)
    far = np.log1p(-np.exp(near))
    return np.where(is_low, near, far), np.where(is_low, far, near)


def gamma_quantiles(shape: float, probabilities: Floats) -> Floats:
    """Return the value that it is below with each probability, to about nine digits."""
    places = (normal_scores(probabilities) - _LOWEST_SCORE) / _STEP
    cubics = _cubics(shape)
    pieces = places.astype(np.intp).clip(max=cubics.shape[1] - 1)
    way, logs = places - pieces, cubics[0][pieces]
    for coefficients in cubics[1:]:
        logs = logs * way + coefficients[pieces]
    values: Floats = np.exp(logs)
    return values


def _series(shape: float, values: Floats) -> Floats:
    """Return the lower tail over the density of the logarithm, for the smaller values."""
    largest, term, terms = values.max(initial=0), 1.0, 0
    while term > _ROUNDING:
        terms += 1
        term *= largest / (shape + terms)
    total = np.zeros_like(values)
    for step in range(terms, -1, -1):
        total *= values
        total += 1
        total *= 1 / (shape + step)
    return total


def _continued_fraction(shape: float, values: Floats) -> Floats:
    """Return the same for the upper tail and the other values, by Lentz's method."""
    base = values + 1 - shape
    above, below = np.full_like(values, np.inf), 1 / base
    total, unsettled, steps = below.copy(), np.ones(len(values), bool), count(1)
    while unsettled.any():
        step = next(steps)
        numerator, base = step * (shape - step), base + 2
        above, below = base + numerator / above, 1 / (base + numerator * below)
        total *= (factor := above * below)
        unsettled &= np.abs(factor - 1) > _ROUNDING
    return total


@lru_cache(maxsize=256)
def _cubics(shape: float) -> Floats:
    """Return ``[falling power, piece]`` cubics for a quantile's logarithm, by its normal score."""
    scores = np.arange(_LOWEST_SCORE, _HIGHEST_SCORE, _STEP)
    logs = _solved(shape, scores)
    slopes = _STEP * np.exp(-(scores**2) / 2 - log_density(shape, logs)) / math.sqrt(2 * math.pi)
    rise, first, last = np.diff(logs), slopes[:-1], slopes[1:]
    return np.array([first + last - 2 * rise, 3 * rise - 2 * first - last, first, logs[:-1]])


def _solved(shape: float, scores: Floats) -> Floats:
    """Return the logarithm of the quantile at each normal score, by Newton's method.

    The logarithm of either tail is concave, so from a bound beyond the root no step overshoots.
    """
    is_low, wanted = scores < 0, np.log(normal_tail(np.abs(scores)))
    lower_bounds = (wanted + math.lgamma(shape + 1)) / shape
    upper_bounds = np.log(shape + np.sqrt(-2 * shape * wanted) - wanted)
    logs = np.where(is_low, lower_bounds, upper_bounds)
    for _ in range(100):
        tails = np.where(is_low, *log_tails(shape, logs))
        excess = tails - wanted
        logs -= np.where(is_low, excess, -excess) * np.exp(tails - log_density(shape, logs))
        if np.abs(excess).max() < 1e-7:  # which that last step has squared
            break
    return logs
