"""A quick design, with no claim to be the best. It gives the exact searches a design to beat.

With the rest of the design fixed, the failure probability is linear in one position's
probabilities. So two passes over the diagram give the exact gain of every single change. For a
position with twins, they give an estimate.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from plantrel.analyses.design.problem import TIE, Clock, DesignProblem, Picks
from plantrel.arrays import Floats
from plantrel.model.failure.events import tails

_NEARLY_FREE = 1e-9  # a free change is charged this share of the widest range of costs


def greedy(
    problem: DesignProblem, start: Picks, costs: Sequence[Floats], clock: Clock, enough: float = 0.0
) -> Picks:
    """Improve a design by one change at a time, always the one that gains most for its cost.

    ``costs`` holds the cost of each option of each position. The search stops when no change both
    fits and helps, when the failure probability is down to ``enough``, or when time is up.
    """
    picks, matrices, room = list(start), problem.matrices(), problem.room()
    exact = [name in problem.exact for name in problem.limits]
    events = [tails(position.probabilities.T) for position in problem.positions]
    nearly_free = _NEARLY_FREE * max((float(np.ptp(each)) for each in costs), default=0) or 1.0
    seen = set[Picks]()  # estimates may lead round in a circle
    with suppress(TimeoutError):
        while tuple(picks) not in seen and (failure := problem.failure(tuple(picks))) > enough:
            seen.add(tuple(picks))
            clock.tick()
            steps = problem.diagram.steps(problem.states(tuple(picks)), problem.diagram.values)[1]
            left = room - sum(matrix[pick] for matrix, pick in zip(matrices, picks, strict=True))
            changes = [(0.0, 0, 0)]  # each position's best: gain per cost, position, option
            for index, (position, pick) in enumerate(zip(problem.positions, picks, strict=True)):
                if problem.is_excluded(index, picks):
                    continue
                slopes = np.sum([steps[variable] for variable in position.variables], axis=0)
                gains = slopes @ (events[index][:, [pick]] - events[index])
                more = matrices[index] - matrices[index][pick]
                fits = (more <= left).all(axis=1) & ~more[:, exact].any(axis=1)
                worth = gains / np.maximum(costs[index] - costs[index][pick], nearly_free)
                worth *= fits & (gains > TIE * failure)
                changes.append((float(worth.max()), index, int(worth.argmax())))
            best, index, option = max(changes)
            if best <= 0:
                break
            picks[index] = option
    return tuple(picks)
