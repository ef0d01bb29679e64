"""The arithmetic of continuous-time Markov chains, given as matrices of rates with a zero diagonal.

Nothing here subtracts, so small probabilities keep their digits however stiff the chain is.
"""

import math

import numpy as np

from plantrel.arrays import Floats, Ints
from plantrel.model.structure.graphs import strong_components

_TAYLOR_TERMS, _MOST_TAYLOR_TERMS = 18, 80
_BLOCK = 64  # states that are eliminated before the rest of the matrix is brought up to date


class Transient:
    """The state probabilities at finite times, by uniformisation and repeated squaring.

    A step is so short that a few Taylor terms of the uniformised chain cover it. Any time is a part
    of a step, then a whole number of them. That number is taken bit by bit, with the transition
    matrices of 1, 2, 4, ... steps, which all times share.
    """

    def __init__(self, rates: Floats) -> None:
        leaving = rates.sum(axis=1)
        pace = 2 * leaving.max() or 1.0
        self._jump = (rates + np.diag(pace - leaving)) / pace
        self._step = 0.5 / pace
        # A state that lies k jumps away first appears in term k.
        self._terms = min(_TAYLOR_TERMS + len(rates), _MOST_TAYLOR_TERMS)
        self._doublings: list[Floats] = []

    def probabilities(self, start: Floats, times: Floats) -> Floats:
        """Return ``[state, time]`` probabilities, from those at time 0."""
        parts, wholes = np.modf(np.minimum(times, 1e300 * min(self._step, 1.0)) / self._step)
        powers = [start]
        for _ in range(self._terms - 1):
            powers.append(powers[-1] @ self._jump)
        rows = _normalised(self._taylor_weights(parts) @ np.array(powers))
        for bit in range(math.frexp(wholes.max())[1]):
            odd = np.floor(np.ldexp(wholes, -bit)) % 2 == 1
            rows[odd] = rows[odd] @ self._doubling(bit)
        return _normalised(rows).T

    def _taylor_weights(self, parts: Floats) -> Floats:
        """Return x^k / k! as ``[time, k]``, where x is the mean number of jumps in each part."""
        factors = 0.5 * parts[:, None] / np.arange(1, self._terms)
        return np.hstack([np.ones((len(parts), 1)), factors.cumprod(axis=1)])

    def _doubling(self, bit: int) -> Floats:
        """Return the transition matrix of 2^bit steps."""
        if not self._doublings:
            identity = total = np.eye(len(self._jump))
            for order in range(self._terms - 1, 0, -1):  # Horner's rule
                total = identity + total @ self._jump * (0.5 / order)
            self._doublings.append(_normalised(total))
        while len(self._doublings) <= bit:
            last = self._doublings[-1]
            settled = len(self._doublings) > 1 and np.allclose(last, self._doublings[-2], 1e-14, 0)
            self._doublings.append(last if settled else _normalised(last @ last))
        return self._doublings[bit]


def _normalised(rows: Floats) -> Floats:
    """Make each row sum to 1 again, or every squaring would double the rounding."""
    result: Floats = rows / rows.sum(axis=1, keepdims=True)
    result[result < 1e-300] = 0  # arithmetic on smaller numbers is very slow
    return result


def long_run(rates: Floats, start: Floats) -> Floats:
    """Return the limit of the probabilities: each closed class, by the chance of ending in it."""
    classes = closed_classes(rates)
    arrivals = first_arrival(rates, start, np.concatenate(classes))
    limit = np.zeros(len(rates))
    for members in classes:
        if (mass := arrivals[members].sum()) > 0:
            limit[members] = mass * _stationary(rates[np.ix_(members, members)])
    return limit


def closed_classes(rates: Floats) -> list[Ints]:
    """Return the sets of states that all reach each other, and that are never left."""
    onward = {state: np.flatnonzero(row).tolist() for state, row in enumerate(rates)}
    return [
        np.array(sorted(members))
        for members in strong_components(onward)
        if all(members.issuperset(onward[state]) for state in members)
    ]


def first_arrival(rates: Floats, start: Floats, goals: Ints) -> Floats:
    """Return, for each of the ``goals``, the chance that it is the first of them to be entered."""
    # Two states are put in front: one leads to the start, and one traps what reaches no goal.
    order = np.concatenate([goals, np.setdiff1d(np.arange(len(rates)), goals)])
    reduced = np.zeros((len(rates) + 2,) * 2)
    reduced[0, 2:], reduced[2:, 2:] = start[order], rates[np.ix_(order, order)]
    _eliminate(reduced, keep=len(goals) + 2, trap=1)
    arrivals = np.zeros(len(rates))
    arrivals[goals] = reduced[0, 2 : len(goals) + 2]
    return arrivals


def _stationary(rates: Floats) -> Floats:
    """Solve a chain whose states all reach each other."""
    reduced = rates.copy()
    _eliminate(reduced, keep=1)
    weights = np.ones(len(rates))
    for state in range(1, len(rates)):
        weights[state] = weights[:state] @ reduced[:state, state]
        if weights[state] > 1e100:  # only their ratios count
            weights[: state + 1] /= weights[state]
    return weights / float(weights.sum())


def _eliminate(rates: Floats, keep: int, trap: int = 0) -> None:
    """Take out all but the first ``keep`` states, in place, from the last one down.

    Whatever entered a state that is taken out now goes straight to where that state led, or to
    ``trap`` if it led nowhere. This is the state reduction of Grassmann, Taksar and Heyman,
    "Regenerative Analysis and Steady State Distributions for Markov Chains".
    """
    for end in range(len(rates), keep, -_BLOCK):
        first = max(end - _BLOCK, keep)
        for last in range(end - 1, first - 1, -1):
            done = slice(last + 1, end)
            rates[last, :last] += rates[last, done] @ rates[done, :last]
            rates[:last, last] += rates[:last, done] @ rates[done, last]
            if not rates[last, :last].any():
                rates[last, trap] = 1.0
            rates[:last, last] /= rates[last, :last].sum()
        rates[:first, :first] += rates[:first, first:end] @ rates[first:end, :first]


def passage_time(rates: Floats, start: Floats, goals: Ints, confidence: float) -> float:
    """Return the time by which a goal has been reached with that confidence, or infinity."""
    if start[goals].sum() >= confidence:
        return 0.0
    if first_arrival(rates, start, goals).sum() <= confidence:
        return math.inf
    absorbing = rates.copy()
    absorbing[goals] = 0
    transient = Transient(absorbing)

    def reached(times: Floats) -> Floats:
        chances: Floats = transient.probabilities(start, times)[goals].sum(axis=0)
        return chances

    low, high = 0.0, 1 / absorbing.max()
    while reached(np.array([high]))[0] < confidence:
        low, high = high, 16 * high
    while high - low > 1e-13 * high:
        times = np.linspace(low, high, 65)
        first = 1 + int(np.count_nonzero(reached(times[1:-1]) < confidence))
        low, high = times[first - 1], times[first]
    return float(high)
