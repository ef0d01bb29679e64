"""Lower bounds on the failure probability, with which ``search.py`` discards partial designs.

A real design is fixed before anything fails. Imagine instead a designer who goes down the diagram,
and chooses each position's option *after* seeing the states of the variables above it. That
designer could copy any fixed design, and so does at least as well as the best. This is an
information relaxation (Brown, Smith and Sun, "Information Relaxations and Duality in Stochastic
Dynamic Programs").

The relaxed problem takes one pass up the diagram. Each node gets a table: the least failure
probability from there on, for each amount that may be left of the limits. Amounts lie on a grid.
"""

import math
from collections.abc import Sequence

import numpy as np

from plantrel.analyses.design.problem import Clock, DesignProblem
from plantrel.arrays import Floats, Ints

_INFEASIBLE = 1e200  # in place of infinity, which a probability of 0 would turn into NaN
_MOST_CELLS = 2048  # in a grid
_MOST_ENTRIES = 2e7  # cells times nodes
_MOST_WORK = 1e9  # cells times nodes times options
_NARROW = 64  # a limit that needs no more cells than this is tracked in every grid
_FARTHEST_CELL = 1e9  # keeps the cell of a huge amount within an integer
_LARGEST_WHOLE = 1e15  # up to here, floats hold whole numbers exactly
_TINY_UNIT = 1e-9  # of the largest amount, where the amounts have no common unit
_LEFT, _USED = 1e-6, 1e-11  # allowances for rounding, which favour what is left over what is used


class Relaxation:
    """Bounds from one grid over some limits. Uses are rounded down, so the bounds stay valid."""

    def __init__(
        self,
        problem: DesignProblem,
        extras: Sequence[Floats],
        room: Floats,
        steps: Floats,
        clock: Clock,
    ) -> None:
        """Fill the tables, each of which is indexed ``[node, cell]``.

        Args:
            problem: The design problem.
            extras: For each position, ``[option, limit]`` uses beyond the least of its options,
                for each of its variables. These choose one by one, and nothing is excluded.
            room: What each limit leaves for those extras.
            steps: The spacing of the grid along each limit. Infinity ignores that limit.
            clock: Raises ``TimeoutError`` when time is up.
        """
        self._steps = steps
        self._last = self._cells(room, _LEFT)
        shape = (self._last + 1).tolist()
        grid = np.array(list(np.ndindex(*shape)), np.intp)
        self._strides = np.array([math.prod(shape[i + 1 :]) for i in range(len(shape))], np.intp)
        # At the bottom, nothing may be left of a limit that must be met exactly.
        unmet = grid[:, [name in problem.exact for name in problem.limits]].any(axis=1)
        diagram = problem.diagram
        table = diagram.values[:, None] + _INFEASIBLE * unmet
        positions = {
            variable: (position, extra)
            for position, extra in zip(problem.positions, extras, strict=True)
            for variable in position.variables
        }
        self._tables: dict[int, Floats] = {}  # for the nodes just below each position
        for variable, level in zip(diagram.variables[::-1], diagram.children[::-1], strict=True):
            clock.tick()
            below = table[level]
            if variable not in positions:
                table = np.tensordot(problem.probabilities[variable], below, 1)
                continue
            self._tables[variable] = table
            position, extra = positions[variable]
            table = np.full(below.shape[1:], _INFEASIBLE)
            for probabilities, cells in zip(
                position.probabilities, self._cells(extra, _USED), strict=True
            ):
                if (cells > self._last).any():
                    continue
                affordable = np.flatnonzero((grid >= cells).all(axis=1))
                remaining = affordable - cells @ self._strides  # the cell once the option is paid
                after = np.tensordot(probabilities, below, 1)[:, remaining]
                table[:, affordable] = np.minimum(table[:, affordable], after)
        self.overall = float(table[0, -1])
        """No design at all has a lower failure probability."""

    def bounds(self, variable: int, reach: Floats, left: Floats) -> Floats:
        """Return a lower bound for each design that is decided down to a variable's level.

        ``reach[node, design]`` is the probability of reaching each node below that level, and
        ``left[design, limit]`` is what the design has left.
        """
        cells = np.minimum(self._cells(left, _LEFT), self._last) @ self._strides
        bounds: Floats = (self._tables[variable][:, cells] * reach).sum(axis=0)
        return bounds

    def _cells(self, amounts: Floats, allowance: float) -> Ints:
        """Return amounts as whole steps of the grid, rounded down."""
        return np.floor(np.minimum(amounts / self._steps, _FARTHEST_CELL) + allowance).astype(
            np.intp
        )


def relaxations(
    problem: DesignProblem, extras: Sequence[Floats], room: Floats, clock: Clock
) -> list[Relaxation]:
    """Return relaxations that between them take account of every limit.

    One grid over all the limits could be too large. So each *wide* limit, one with many possible
    amounts, gets a grid that ignores the other wide ones, and is made coarser if need be. Narrow
    limits, and those that must be met exactly, are in every grid.
    """
    options = np.mean([len(each) for each in extras])
    size = problem.diagram.size
    cells = max(2.0, min(_MOST_CELLS, _MOST_ENTRIES / size, _MOST_WORK / size / options))
    units = np.array([_unit(column) for column in np.vstack(extras).T])
    sizes = np.floor(room / units + _LEFT) + 1  # the cells that would track each limit exactly
    exact = np.array([name in problem.exact for name in problem.limits], bool)
    shared, wide = np.full(len(room), np.inf), []
    for limit in np.lexsort((sizes, ~exact)):  # exact limits first, then from the narrowest
        if exact[limit] or sizes[limit] <= min(cells, _NARROW):
            shared[limit], cells = units[limit], cells / sizes[limit]
        else:
            wide.append(limit)
    grids = [shared.copy() for _ in wide] or [shared]
    for steps, limit in zip(grids, wide, strict=False):
        coarse_step = room[limit] / max(cells - 1, 1)
        steps[limit] = units[limit] if sizes[limit] <= cells else coarse_step
    return [Relaxation(problem, extras, room, steps, clock) for steps in grids]


def _unit(amounts: Floats) -> float:
    """Return the largest common unit of amounts with up to three decimals, or else a tiny unit."""
    for scale in (1, 10, 100, 1000):
        whole = np.rint(amounts * scale)
        if amounts.max() < _LARGEST_WHOLE and np.allclose(
            whole, amounts * scale, rtol=1e-13, atol=0
        ):
            return (math.gcd(*map(int, whole)) or 1) / scale
    return float(amounts.max()) * _TINY_UNIT
