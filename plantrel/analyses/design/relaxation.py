"""Lower bounds on the failure probability, for designs decided down to some level of the diagram.

A designer who may see the states of the earlier variables before choosing each later position does
at least as well as any fixed design. That designer's optimum is one pass up the diagram, with a
table at every node over what is left of the limits.
"""

import math
from collections.abc import Sequence

import numpy as np

from plantrel.analyses.design.problem import Clock, DesignProblem
from plantrel.arrays import Floats, Ints

_INFEASIBLE = 1e200
_MOST_CELLS = 2048
_MOST_ENTRIES = 2e7
_MOST_WORK = 1e9
_FEW = 64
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
        """``steps`` is the spacing of the grid along each limit; infinity ignores that limit."""
        self._steps = steps
        self._last = self._cells(room, _LEFT)
        shape = (self._last + 1).tolist()
        grid = np.array(list(np.ndindex(*shape)), np.intp)
        self._strides = np.array([math.prod(shape[i + 1 :]) for i in range(len(shape))], np.intp)
        unmet = grid[:, [name in problem.exact for name in problem.limits]].any(axis=1)
        diagram = problem.diagram
        table = diagram.values[:, None] + _INFEASIBLE * unmet
        positions = {p.variable: (p, e) for p, e in zip(problem.positions, extras, strict=True)}
        self._tables: dict[int, Floats] = {}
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
                after = np.tensordot(probabilities, below, 1)[:, affordable - cells @ self._strides]
                table[:, affordable] = np.minimum(table[:, affordable], after)
        self.overall = float(table[0, -1])
        """No design at all has a lower failure probability."""

    def bounds(self, variable: int, reach: Floats, left: Floats) -> Floats:
        """Bound partial designs, given their ``[node, design]`` probabilities below a level."""
        cells = np.minimum(self._cells(left, _LEFT), self._last) @ self._strides
        bounds: Floats = (self._tables[variable][:, cells] * reach).sum(axis=0)
        return bounds

    def _cells(self, amounts: Floats, allowance: float) -> Ints:
        return np.floor(np.minimum(amounts / self._steps, 1e9) + allowance).astype(np.intp)


def relaxations(
    problem: DesignProblem, extras: Sequence[Floats], room: Floats, clock: Clock
) -> list[Relaxation]:
    """Return a bound for each wide limit, every one of which also tracks the narrow limits."""
    options = np.mean([len(each) for each in extras])
    size = problem.diagram.size
    cells = max(2.0, min(_MOST_CELLS, _MOST_ENTRIES / size, _MOST_WORK / size / options))
    units = np.array([_unit(column) for column in np.vstack(extras).T])
    sizes = np.floor(room / units + _LEFT) + 1
    exact = np.array([name in problem.exact for name in problem.limits], bool)
    shared, wide = np.full(len(room), np.inf), []
    for limit in np.lexsort((sizes, ~exact)):
        if exact[limit] or sizes[limit] <= min(cells, _FEW):
            shared[limit], cells = units[limit], cells / sizes[limit]
        else:
            wide.append(limit)
    grids = [shared.copy() for _ in wide] or [shared]
    for steps, limit in zip(grids, wide, strict=False):
        steps[limit] = units[limit] if sizes[limit] <= cells else room[limit] / max(cells - 1, 1)
    return [Relaxation(problem, extras, room, steps, clock) for steps in grids]


def _unit(amounts: Floats) -> float:
    """Return an amount that all these are multiples of, or a tiny one."""
    for scale in (1, 10, 100, 1000):
        whole = np.rint(amounts * scale)
        if amounts.max() < 1e15 and np.allclose(whole, amounts * scale, rtol=1e-13, atol=0):
            return (math.gcd(*map(int, whole)) or 1) / scale
    return float(amounts.max()) * 1e-9
