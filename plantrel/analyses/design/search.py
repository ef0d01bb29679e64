"""The most reliable design of any plant, by branch and bound down the diagram.

A *partial design* has chosen options for the positions down to some level. All that matters for the
rest is what it has left of the limits, and its probability of reaching each node below that level.
A *sweep* goes down the levels, extends every partial design by every option, and drops one if:

- its lower bound (see ``relaxation.py``) is no better than the best design known; or
- it is *dominated*: another uses no more, and is at least as safe however the rest is chosen.

A sweep also keeps only so many designs on a level, its *width*, taking those with the best bounds.
That is a beam search, and finds good designs early. The width grows from sweep to sweep. Once no
design that was left out for lack of width could have won, the result is proven optimal.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from plantrel.analyses.design.problem import TIE, Clock, DesignProblem, Outcome, Picks, undominated
from plantrel.analyses.design.relaxation import Relaxation, relaxations
from plantrel.arrays import Floats, Ints
from plantrel.diagram.layered import Diagram, push

_FIRST_WIDTH, _GROWTH = 16, 6
_MOST_ENTRIES = 3e7  # designs times options times nodes, which caps the width
_NOISY_BITS = 8  # the last bits of a bound, which are ignored when designs are ranked

# Beyond these sizes, designs are compared node by node, which finds fewer of them dominated.
_MOST_NODES = 12  # on a level whose bad sets are listed
_MOST_SETS = 48  # bad sets on a level
_MOST_RANKED = 1000  # nodes on a level, to work out which is worse than which


@dataclass(frozen=True)
class _Designs:
    """Partial designs, in order of their bounds."""

    reach: Floats
    """The probability of reaching each node, as ``[node, design]``."""
    left: Floats
    """What remains of each limit, as ``[design, limit]``."""
    bounds: Floats
    parents: Ints
    """The design that each one extends, among those kept at the previous position."""
    options: Ints
    """The option that each one takes at this position."""
    binding: Mapping[int, Ints]
    """The same for each position so far that has a twin, or excludes a position, further down."""

    def take(self, kept: Ints) -> "_Designs":
        rest = self.left[kept], self.bounds[kept], self.parents[kept], self.options[kept]
        binding = {position: options[kept] for position, options in self.binding.items()}
        return _Designs(self.reach[:, kept], *rest, binding)


class Search:
    """Finds the most reliable design of any plant."""

    def __init__(self, problem: DesignProblem, clock: Clock) -> None:
        self._problem, self._clock = problem, clock
        matrices = problem.matrices()
        # Every design pays each position's least use, so count only the extra of each option.
        # Twins pay it in equal shares.
        self._extras = [
            (matrix - matrix.min(axis=0)) / len(position.variables)
            for matrix, position in zip(matrices, problem.positions, strict=True)
        ]
        self._room = problem.room() - sum(matrix.min(axis=0) for matrix in matrices)
        self._exact = np.array([name in problem.exact for name in problem.limits], bool)
        self._bad_sets = _bad_sets(problem.diagram)
        self._bounds: list[Relaxation] = []
        self._index = {v: i for i, each in enumerate(problem.positions) for v in each.variables}
        self._binds_until = _last_depths(problem)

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
        """Return the best design found that fails less often than ``threshold``, if any.

        Also return the least bound of the designs that were left out for lack of width.
        """
        problem, diagram = self._problem, self._problem.diagram
        reach, left, unexplored = np.ones((1, 1)), self._room[None], np.inf
        history, binding = [], dict[int, Ints]()
        for depth, (level, variable, nodes) in enumerate(diagram.levels()):
            if variable not in self._index:
                probabilities = problem.probabilities[variable][:, None]
                reach = push(level, probabilities, reach, nodes)
                continue
            designs = self._extend(depth, nodes, reach, left, binding, threshold)
            kept = undominated(self._criteria(depth, designs), width + 1, clock)
            if len(kept) > width:
                unexplored = min(unexplored, float(designs.bounds[kept[-1]]))
            if not len(kept):
                return None, unexplored
            designs = designs.take(kept[:width])
            reach, left, binding = designs.reach, designs.left, dict(designs.binding)
            history.append((self._index[variable], designs.parents, designs.options))
        # Trace the first design, which is the best, back through its parents.
        picks, design = [0] * len(problem.positions), 0
        for position, parents, options in reversed(history):
            picks[position], design = int(options[design]), parents[design]
        return tuple(picks), unexplored

    def _extend(
        self,
        depth: int,
        nodes: int,
        reach: Floats,
        left: Floats,
        binding: Mapping[int, Ints],
        threshold: float,
    ) -> _Designs:
        """Give every partial design every option of a position that fits and may still win."""
        diagram = self._problem.diagram
        variable, level = diagram.variables[depth], diagram.children[depth]
        position = self._index[variable]
        probabilities, extras = (
            self._problem.positions[position].probabilities,
            self._extras[position],
        )
        # [state, node, design]: what would reach the next level, were the state certain.
        by_state = np.array([push(row[None], np.ones((1, 1)), reach, nodes) for row in level])
        allowed = (left[None] >= extras[:, None]).all(axis=2)  # as [option, design]
        if position in binding:
            allowed &= np.arange(len(extras))[:, None] == binding[position]
        for other in binding.keys() & self._problem.positions[position].excludes:
            allowed[1:] &= binding[other] == 0
        options, parents = np.nonzero(allowed)
        taken = {n: each[parents] for n, each in binding.items()} | {position: options}
        binding = {n: each for n, each in taken.items() if self._binds_until[n] > depth}
        reach = np.tensordot(probabilities, by_state, 1)[options, :, parents].T
        left = left[parents] - extras[options]
        bounds = np.max([each.bounds(variable, reach, left) for each in self._bounds], axis=0)
        hopeful = np.flatnonzero(bounds < threshold)
        # Among equal bounds, the design that has used least comes first.
        order = np.lexsort((-left[hopeful].sum(axis=1), _coarse_rank(bounds[hopeful])))
        return _Designs(reach, left, bounds, parents, options, binding).take(hopeful[order])

    def _criteria(self, depth: int, designs: _Designs) -> Floats:
        """Return a row for each design. One dominates another if it is no larger in any column.

        A limit that must be met exactly appears with both signs, so only equal uses compare.
        So do the options that still bind.
        """
        sets = self._bad_sets[depth]
        masses = designs.reach if sets is None else sets @ designs.reach
        used = self._room - designs.left
        bound = [sign * each[:, None] for each in designs.binding.values() for sign in (1, -1)]
        return np.hstack([used, -used[:, self._exact], masses.T, *bound])


def _last_depths(problem: DesignProblem) -> list[int]:
    """Return, for each position, the last level whose choice depends on its option."""
    depths = {variable: depth for depth, variable in enumerate(problem.diagram.variables)}
    own = [max(map(depths.__getitem__, each.variables)) for each in problem.positions]
    return [max(own[n] for n in (i, *each.excludes)) for i, each in enumerate(problem.positions)]


def _coarse_rank(bounds: Floats) -> Ints:
    """Return integers that sort as the bounds do, but mostly tie where only rounding differs.

    The bits of a float that is not negative, read as an integer, rise with the float. Dropping the
    last few rounds it down to about 13 significant digits, whatever its size.
    """
    return bounds.view(np.int64) >> _NOISY_BITS


def _bad_sets(diagram: Diagram) -> list[Floats | None]:
    """Return the bad sets of the nodes below each level, as ``[set, node]`` flags.

    A node is *worse* than another if the plant fails from it whenever it fails from the other. A
    *bad set* holds, with each of its nodes, every worse one. A design that is no likelier than
    another to reach any bad set is at least as safe, whatever is chosen below: this is stochastic
    dominance. A level with too many nodes or sets gets ``None``.
    """
    sets: list[Floats | None] = []
    worse = diagram.values[:, None] >= diagram.values  # worse[a, b]: a fails wherever b does
    for level in reversed(diagram.children):
        nodes = len(worse)
        if 0 < nodes <= _MOST_NODES:
            # The binary digits of these numbers list every subset but the empty and the full one.
            numbers = np.arange(1, 2**nodes - 1)[:, None]
            subsets = ((numbers >> np.arange(nodes)) & 1).astype(float)
            worse_than_a_member = subsets @ worse.T > 0
            closed = subsets[~(worse_than_a_member & (subsets == 0)).any(axis=1)]
            sets.append(closed if len(closed) <= _MOST_SETS else None)
        else:
            sets.append(None)
        if nodes and level.shape[1] <= _MOST_RANKED:
            # One level up, a node is worse than another if its child is worse in every state.
            worse = np.all([worse[np.ix_(row, row)] for row in level], axis=0)
        else:
            worse = np.zeros((0, 0), bool)
    return sets[::-1]
