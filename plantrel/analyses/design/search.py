"""Branch and bound down the diagram, a whole level of partial designs at a time.

A partial design is summed up by what it has used, and by the probability of reaching each node of
the level. It is dropped if its bound is no better than the best design known, or if another uses
no more and is at least as safe however the rest is chosen. The number kept is limited, and the
limit is raised until it never binds: the result is then proven.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from plantrel.analyses.design.problem import TIE, Clock, DesignProblem, Outcome, Picks, undominated
from plantrel.analyses.design.relaxation import Relaxation, relaxations
from plantrel.arrays import Floats, Ints
from plantrel.diagram.layered import Diagram, push

_FIRST_WIDTH, _GROWTH = 16, 6
_MOST_ENTRIES = 3e7
_MOST_NODES = 12  # on a level, for its nodes to be compared with each other
_MOST_SETS = 48


@dataclass(frozen=True)
class _Designs:
    """Partial designs, in order of their bounds."""

    reach: Floats
    left: Floats
    bounds: Floats
    parents: Ints
    options: Ints

    def take(self, kept: Ints) -> "_Designs":
        rest = self.left[kept], self.bounds[kept], self.parents[kept], self.options[kept]
        return _Designs(self.reach[:, kept], *rest)


class Search:
    """Finds the most reliable design of any plant."""

    def __init__(self, problem: DesignProblem, clock: Clock) -> None:
        self._problem, self._clock = problem, clock
        matrices = problem.matrices()
        self._extras = [matrix - matrix.min(axis=0) for matrix in matrices]
        self._room = problem.room() - sum(matrix.min(axis=0) for matrix in matrices)
        self._exact = np.array([name in problem.exact for name in problem.limits], bool)
        self._bad_sets = _bad_sets(problem.diagram)
        self._bounds: list[Relaxation] = []
        self._index = {position.variable: i for i, position in enumerate(problem.positions)}

    def run(self, start: Picks, cutoff: float = 1.0) -> Outcome:
        """Improve on a design. Any that fails more often than ``cutoff`` is ignored."""
        best, failure, bound = start, self._problem.failure(start), 0.0
        diagram = self._problem.diagram
        widest = _MOST_ENTRIES / max(diagram.widths) / max(map(len, self._extras))
        clock = self._clock.patient()
        with suppress(TimeoutError):
            self._bounds = relaxations(self._problem, self._extras, self._room, clock)
            bound, width = max(each.overall for each in self._bounds), _FIRST_WIDTH
            while True:
                threshold = min(failure * (1 - TIE), cutoff * (1 + TIE))
                found, unexplored = self._sweep(width, threshold, clock)
                if found is not None:
                    best, failure = found, self._problem.failure(found)
                if unexplored >= min(failure * (1 - TIE), threshold):
                    return Outcome(best, failure, min(failure, cutoff), proven=True)
                bound = max(bound, unexplored)
                if width >= widest:
                    break
                width, clock = int(min(width * _GROWTH, widest + 1)), self._clock
        return Outcome(best, failure, min(bound, failure), proven=False)

    def _sweep(self, width: int, threshold: float, clock: Clock) -> tuple[Picks | None, float]:
        """Return the best design below the threshold, and the least bound that was left out."""
        problem, diagram = self._problem, self._problem.diagram
        reach, left, unexplored = np.ones((1, 1)), self._room[None], np.inf
        history = []
        for depth, (level, variable, nodes) in enumerate(diagram.levels()):
            if variable not in self._index:
                probabilities = problem.probabilities[variable][:, None]
                reach = push(level, probabilities, reach, nodes)
                continue
            designs = self._extend(variable, level, nodes, reach, left, threshold)
            kept = undominated(self._criteria(depth, designs), width + 1, clock)
            if len(kept) > width:
                unexplored = min(unexplored, float(designs.bounds[kept[-1]]))
            if not len(kept):
                return None, unexplored
            designs = designs.take(kept[:width])
            reach, left = designs.reach, designs.left
            history.append((self._index[variable], designs.parents, designs.options))
        picks, design = [0] * len(history), 0
        for position, parents, options in reversed(history):
            picks[position], design = int(options[design]), parents[design]
        return tuple(picks), unexplored

    def _extend(
        self, variable: int, level: Ints, nodes: int, reach: Floats, left: Floats, threshold: float
    ) -> _Designs:
        """Give every partial design every option of a position that fits and may still win."""
        position = self._index[variable]
        probabilities, extras = (
            self._problem.positions[position].probabilities,
            self._extras[position],
        )
        by_state = np.array([push(row[None], np.ones((1, 1)), reach, nodes) for row in level])
        options, parents = np.nonzero((left[None] >= extras[:, None]).all(axis=2))
        reach = np.tensordot(probabilities, by_state, 1)[options, :, parents].T
        left = left[parents] - extras[options]
        bounds = np.max([each.bounds(variable, reach, left) for each in self._bounds], axis=0)
        hopeful = np.flatnonzero(bounds < threshold)
        # Among equals, the design that has used least comes first.
        rounded = bounds[hopeful].view(np.int64) >> 8
        order = np.lexsort((-left[hopeful].sum(axis=1), rounded))
        return _Designs(reach, left, bounds, parents, options).take(hopeful[order])

    def _criteria(self, depth: int, designs: _Designs) -> Floats:
        """Return figures in all of which less is better."""
        sets = self._bad_sets[depth]
        masses = designs.reach if sets is None else sets @ designs.reach
        used = self._room - designs.left
        return np.hstack([used, -used[:, self._exact], masses.T])


def _bad_sets(diagram: Diagram) -> list[Floats | None]:
    """For the nodes below each level, return the sets that hold every node worse than a member.

    One design is at least as safe as another if it is no likelier to be in any such set.
    """
    sets: list[Floats | None] = []
    worse = diagram.values[:, None] >= diagram.values  # worse[a, b]: a fails wherever b does
    for level in reversed(diagram.children):
        nodes = len(worse)
        if 0 < nodes <= _MOST_NODES:
            subsets = (np.arange(1, 2**nodes - 1)[:, None] >> np.arange(nodes) & 1).astype(float)
            closed = subsets[~((subsets @ worse.T > 0) & (subsets == 0)).any(axis=1)]
            sets.append(closed if len(closed) <= _MOST_SETS else None)
        else:
            sets.append(None)
        if nodes and level.shape[1] <= 1000:
            worse = np.all([worse[np.ix_(row, row)] for row in level], axis=0)
        else:
            worse = np.zeros((0, 0), bool)
    return sets[::-1]
