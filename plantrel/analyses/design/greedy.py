"""A quick design, with no claim to be the best."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from plantrel.analyses.design.problem import TIE, Clock, DesignProblem, Picks
from plantrel.arrays import Floats
from plantrel.model.events import tails


def greedy(
    problem: DesignProblem, start: Picks, costs: Sequence[Floats], clock: Clock, enough: float = 0.0
) -> Picks:
    """Keep making the change that gains most for its cost, until none fits or it is ``enough``."""
    picks, matrices, room = list(start), problem.matrices(), problem.room()
    exact = [name in problem.exact for name in problem.limits]
    events = [tails(position.probabilities.T) for position in problem.positions]
    nearly_free = 1e-9 * max((float(np.ptp(each)) for each in costs), default=0) or 1.0
    with suppress(TimeoutError):
        while (failure := problem.failure(tuple(picks))) > enough:
            clock.tick()
            steps = problem.diagram.steps(problem.states(tuple(picks)), problem.diagram.values)[1]
            left = room - sum(matrix[pick] for matrix, pick in zip(matrices, picks, strict=True))
            changes = [(0.0, 0, 0)]
            for index, (position, pick) in enumerate(zip(problem.positions, picks, strict=True)):
                gains = steps[position.variable] @ (events[index][:, [pick]] - events[index])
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
