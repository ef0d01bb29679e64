"""The best design, where the limits leave room for one change only.

The failure probability is linear in one variable's probabilities, so two passes over the diagram
give that of every such design. No search is needed, however wide the diagram is.
"""

import numpy as np

from plantrel.analyses.design.problem import TIE, DesignProblem, Outcome, Picks
from plantrel.model.failure.events import tails


def best_single_change(problem: DesignProblem, start: Picks) -> Outcome | None:
    """Return the best design, or ``None`` if two changes might fit. ``start`` wins a tie."""
    as_it_is = (0,) * len(problem.positions)
    if not problem.fits(as_it_is) or (changes := _lone_changes(problem)) is None:
        return None
    states = problem.states(as_it_is)
    before = problem.diagram.probability(states)
    steps = problem.diagram.steps(states, problem.diagram.values)[1]

    def design(index: int, option: int) -> Picks:
        return *as_it_is[:index], option, *as_it_is[index + 1 :]

    def failure(index: int, option: int) -> float:
        position = problem.positions[index]
        if not position.twins:
            old, new = (tails(position.probabilities[each]) for each in (0, option))
            # A difference has few digits if the change takes away nearly all failures.
            if (after := before - float(steps[position.variable] @ (old - new))) > before / 2:
                return after
        return problem.failure(design(index, option))

    ranked = (design(*change) for change in sorted(changes, key=lambda c: failure(*c)))
    best, least = start, problem.failure(start)
    for picks in (as_it_is, next(filter(problem.fits, ranked), as_it_is)):
        if (found := problem.failure(picks)) < least * (1 - TIE):
            best, least = picks, found
    return Outcome(best, least, least, proven=True)


def _lone_changes(problem: DesignProblem) -> list[tuple[int, int]] | None:
    """Return each position and option that may fit, if each takes over half of some one limit."""
    matrices = problem.matrices()
    left = problem.room() - sum(matrix[0] for matrix in matrices)
    changes = [(n, option) for n, each in enumerate(matrices) for option in range(1, len(each))]
    more = np.vstack([matrix[1:] - matrix[0] for matrix in matrices])
    if not (more > left / 2).all(axis=0).any():
        return None
    return [change for change, row in zip(changes, more, strict=True) if (row <= left).all()]
