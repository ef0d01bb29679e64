"""Choose the method for a design problem, and explain a problem that has no solution.

A series system goes to the integer program of ``linear.py``. Any other plant goes to the branch and
bound of ``search.py``, which starts from a greedy design. Where the limits leave room for one
change only, ``single_change.py`` weighs them all instead.
"""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from plantrel.analyses.design.greedy import greedy
from plantrel.analyses.design.linear import best_in_series, cheapest, fatal_states
from plantrel.analyses.design.problem import TIE, Clock, DesignProblem, Outcome, Picks, Uses
from plantrel.analyses.design.search import Search
from plantrel.analyses.design.single_change import best_single_change
from plantrel.errors import NoDesignError, PlantrelError

_GRACE_SECONDS = 10.0  # to find any design at all, however short the time limit
_GREEDY_TIME_PARTS = 3  # the greedy start may take one part in this many of the time
_LEAST_ROOM = 1e-300  # avoids dividing by a limit that leaves nothing


def any_design(problem: DesignProblem) -> Picks | None:
    """Return a design that fits, or ``None`` if there is none."""
    as_it_is = (0,) * len(problem.positions)
    if problem.fits(as_it_is):
        return as_it_is
    free = [np.zeros(len(position.uses)) for position in problem.positions]
    found = cheapest(problem, free, Clock(_GRACE_SECONDS))
    if found.picks is None and not found.finished:
        raise PlantrelError("time ran out before any design was found to fit; loosen the limits")
    return found.picks


def most_reliable(
    problem: DesignProblem, start: Picks, clock: Clock, cutoff: float = 1.0
) -> Outcome:
    """Return the most reliable design within the limits, given a ``start`` that fits them.

    Designs with a failure probability above ``cutoff`` may be ignored.
    """
    if not problem.positions or len(problem.diagram.outcomes) == 1:
        failure = problem.failure(start)
        return Outcome(start, failure, failure, proven=True)
    if fatal := fatal_states(problem.diagram):
        return best_in_series(problem, fatal, start, clock)
    if cutoff == 1:  # a good start prunes the search, and is the answer if time runs out
        # An option's cost is the sum of the shares that it takes of each limit.
        weights = 1 / np.maximum(problem.room(), _LEAST_ROOM) * (problem.room() > 0)
        costs = [matrix @ weights for matrix in problem.matrices()]
        start = greedy(problem, start, costs, Clock(clock.patient().left / _GREEDY_TIME_PARTS))
    if (best := best_single_change(problem, start)) is not None:
        return best
    return Search(problem, clock).run(start, cutoff)


def no_design(limits: Uses, pose: Callable[[Uses], DesignProblem]) -> NoDesignError:
    """Return the error that says how far the limits must be raised for a design to fit.

    It names each limit that would be enough to raise alone. If there is none, it names those that
    cannot be met even without the others. ``pose`` builds the problem under any given limits.
    """
    remedies = []
    for name in limits:
        others = {other: limit for other, limit in limits.items() if other != name}
        if (least := _least(pose(others), name)) is not None:
            remedies.append(_remedy(name, limits[name], least))
    if remedies:
        return NoDesignError(f"no design fits: {'; or '.join(remedies)}")
    for name in limits:
        least = _least(pose({}), name)
        if least is not None and least > limits[name]:
            remedies.append(_remedy(name, limits[name], least))
    return NoDesignError(f"no design fits: {'; and '.join(remedies) or 'raise several limits'}")


def _least(problem: DesignProblem, name: str) -> float | None:
    """Return the least use of a resource among the designs that fit, if any does."""
    picks = cheapest(problem, problem.amounts(name), Clock(_GRACE_SECONDS)).picks
    return None if picks is None else problem.used(picks).get(name, 0.0)


def _remedy(name: str, limit: Fraction | float, least: float) -> str:
    enough = float(f"{least:.10g}")
    if enough * (1 + TIE) < least:  # round up, so that the figure shown does work
        tenth_digit = 10 ** (math.floor(math.log10(least)) - 9)
        enough += tenth_digit
    unmet = f"the limit {name}={float(limit):.10g} cannot be met"
    return f"{unmet}, and the least that would do is {enough:.10g}"
