"""Continuous-time Markov chains, given as matrices of rates with a zero diagonal.

Nothing here subtracts, so small probabilities keep their digits however stiff the chain is.
"""

import numpy as np

from plantrel.arrays import Bools, Floats

_TAYLOR_TERMS = 18


def reachability(rates: Floats) -> Bools:
    """Return whether state ``j`` can be reached from state ``i``, at ``[i, j]``."""
    reaches: Bools = (rates > 0) | np.eye(len(rates), dtype=bool)
    for via in range(len(rates)):
        reaches |= reaches[:, via, None] & reaches[via]
    return reaches


def state_probabilities(rates: Floats, start: int, times: Floats) -> Floats:
    """Return probabilities as ``[state, time]``. An infinite time gives the long-run limit."""
    result = np.empty((len(rates), len(times)))
    finite = np.isfinite(times)
    if finite.any():
        result[:, finite] = _transition_matrices(rates, times[finite])[:, start].T
    if not finite.all():
        result[:, ~finite] = _limit(rates, start)[:, None]
    return result


def _transition_matrices(rates: Floats, times: Floats) -> Floats:
    """Return exp(Qt) for each time: uniformisation over a short step, then repeated squaring."""
    size, leaving = len(rates), rates.sum(axis=1)
    pace = 2 * leaving.max() or 1.0
    jump = (rates + np.diag(pace - leaving)) / pace
    squarings = max(0, int(np.ceil(np.log2(pace) + np.log2(max(times.max(), 1e-300)))) + 1)
    steps = np.ldexp(pace * times, -squarings)
    total = np.zeros((len(times), size, size))
    power, weights = np.eye(size), np.ones(len(times))
    for order in range(1, _TAYLOR_TERMS + size):
        total += weights[:, None, None] * power
        power, weights = power @ jump, weights * steps / order
    total /= total.sum(axis=2, keepdims=True)
    for _ in range(squarings):
        total = total @ total
        total /= total.sum(axis=2, keepdims=True)  # or each squaring would double the rounding
    return total


def _limit(rates: Floats, start: int) -> Floats:
    """Return the long-run distribution: each closed class, by the chance of ending up in it."""
    reaches = reachability(rates)
    recurrent = (reaches <= reaches.T).all(axis=1)
    mass = np.eye(len(rates))[start]
    bypassed = rates.astype(float)
    for state in np.flatnonzero(~recurrent):
        bypassed[state, state] = 0
        onward = bypassed[state] / bypassed[state].sum()
        mass += mass[state] * onward
        bypassed += np.outer(bypassed[:, state], onward)
        mass[state] = bypassed[:, state] = 0
    limit = np.zeros(len(rates))
    for members in {tuple(np.flatnonzero(row)) for row in reaches[recurrent]}:
        inside = list(members)
        limit[inside] = mass[inside].sum() * _stationary(rates[np.ix_(inside, inside)])
    return limit


def _stationary(rates: Floats) -> Floats:
    """Solve an irreducible chain by the state reduction of Grassmann, Taksar and Heyman."""
    reduced = rates.astype(float)
    for last in range(len(rates) - 1, 0, -1):
        reduced[:last, last] /= reduced[last, :last].sum()
        reduced[:last, :last] += np.outer(reduced[:last, last], reduced[last, :last])
    weights = np.ones(len(rates))
    for state in range(1, len(rates)):
        weights[state] = weights[:state] @ reduced[:state, state]
    return weights / float(weights.sum())


def passage_time(rates: Floats, start: int, goal: int, confidence: float) -> float:
    """Return the time by which ``goal`` has been reached with that confidence, or infinity."""
    absorbing = rates.astype(float)
    absorbing[goal] = 0
    if start == goal:
        return 0.0
    if _limit(absorbing, start)[goal] <= confidence:
        return np.inf
    low, high = 0.0, 1 / absorbing.max()
    while state_probabilities(absorbing, start, np.array([high]))[goal, 0] < confidence:
        low, high = high, 16 * high
    while high - low > 1e-13 * high:
        times = np.linspace(low, high, 65)
        reached = state_probabilities(absorbing, start, times[1:-1])[goal] >= confidence
        first = int(reached.argmax()) + 1 if reached.any() else 64
        low, high = times[first - 1], times[first]
    return float(high)
