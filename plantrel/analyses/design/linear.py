"""Designs by integer programming, wherever the objective is a sum over positions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from plantrel.analyses.design.problem import Clock, DesignProblem, Outcome, Picks
from plantrel.arrays import Bools, Floats
from plantrel.diagram.layered import Diagram
from plantrel.solver.highs import Program

_SCALE = 1e7  # of the best total so far, which puts the solver's tolerances far below a tie


@dataclass(frozen=True)
class Cheapest:
    """The design of least cost that was found, if any, and a cost that no design is below."""

    picks: Picks | None
    bound: float
    finished: bool


def cheapest(problem: DesignProblem, costs: Sequence[Floats], clock: Clock) -> Cheapest:
    """Minimise the sum of each position's costs, which are 0 or more, within the limits."""
    floor = sum(float(each.min()) for each in costs)
    extras = [each - each.min() for each in costs]
    ceiling = sum(float(each.max()) for each in extras)
    best: Picks | None = None
    # The first solve may see only the largest costs, so solve again on the scale of its result.
    while True:
        found = _solve(problem, extras, ceiling, clock)
        total = ceiling
        if found.picks is not None:
            best = found.picks
            total = sum(float(each[pick]) for each, pick in zip(extras, best, strict=True))
        if not found.finished or total == 0 or total > ceiling / 30:
            finished = found.finished or total == 0
            return Cheapest(best, floor + min(max(found.bound, 0.0), total), finished)
        ceiling = total


def _solve(
    problem: DesignProblem, costs: Sequence[Floats], ceiling: float, clock: Clock
) -> Cheapest:
    count, room = len(problem.positions), problem.room()
    if not count:
        return Cheapest(() if problem.fits(()) else None, 0.0, finished=True)
    scales = np.where(room > 0, room, 1.0)
    least = [
        room[row] / scales[row] - 1e-6 if n in problem.exact else -np.inf
        for row, n in enumerate(problem.limits)
    ]
    program = Program(
        [1.0] * count + least, [1.0] * count + [*(room / scales)], mip_feasibility_tolerance=1e-9
    )
    options = [
        (i, o) for i, each in enumerate(costs) for o in np.flatnonzero(each <= ceiling).tolist()
    ]
    shares = [np.minimum(matrix / scales, 1e6).tolist() for matrix in problem.matrices()]
    columns = [
        [(i, 1.0), *((r, x) for r, x in enumerate(shares[i][o], count) if x)] for i, o in options
    ]
    unit = ceiling / _SCALE or 1.0
    program.add_columns(columns, [costs[i][o] / unit for i, o in options], 1, integer=True)
    while True:
        solution = program.solve_integer(clock.left, clock.report)
        if solution.values is None:
            return Cheapest(None, solution.bound * unit, solution.finished)
        chosen = np.flatnonzero(solution.values > 0.5).tolist()
        picks = tuple(options[column][1] for column in chosen)
        if problem.fits(picks):
            return Cheapest(picks, solution.bound * unit, solution.finished)
        program.add_row(
            [(column, 1.0) for column in chosen], 0, count - 1
        )  # fits only by tolerance


def fatal_states(diagram: Diagram) -> dict[int, Bools] | None:
    """Return the states of each variable that stop a series system, or ``None`` for any other."""
    doomed, fatal = diagram.values == 1, {}
    for variable, level in zip(diagram.variables[::-1], diagram.children[::-1], strict=True):
        leads_to_doom = doomed[level]
        doomed = leads_to_doom.all(axis=0)
        if np.count_nonzero(~doomed) != 1:
            return None
        fatal[variable] = leads_to_doom[:, doomed.argmin()]
    return fatal


def best_in_series(
    problem: DesignProblem, fatal: dict[int, Bools], start: Picks, clock: Clock
) -> Outcome:
    """Solve a series system, in which minus the logarithm of reliability is a sum."""

    def cost(variable: int, probabilities: Floats) -> Floats:
        failure = probabilities[..., fatal[variable]].sum(axis=-1)
        costs: Floats = -np.log1p(-np.minimum(failure, 1 - 1e-16))
        return costs

    costs = [cost(position.variable, position.probabilities) for position in problem.positions]
    found = cheapest(problem, costs, clock.patient())
    picks = start if found.picks is None else found.picks
    if problem.failure(start) < problem.failure(picks) or not problem.reliability(picks):
        picks = start
    failure = problem.failure(picks)
    if found.finished:
        return Outcome(picks, failure, failure, proven=True)
    settled = fatal.keys() - {position.variable for position in problem.positions}
    rest = sum(float(cost(variable, problem.probabilities[variable])) for variable in settled)
    return Outcome(picks, failure, min(float(-np.expm1(-found.bound - rest)), failure), False)
