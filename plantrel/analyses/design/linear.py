"""Designs by integer programming, wherever the objective is a sum over the positions.

The program has a 0-or-1 column for each option, a row for each position that picks exactly one of
its options, and a row for each limit. It minimises the use of a resource. It also finds the most
reliable design of a series system: reliabilities in series multiply, so their logarithms add.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from plantrel.analyses.design.problem import Clock, DesignProblem, Outcome, Picks
from plantrel.arrays import Bools, Floats
from plantrel.diagram.layered import Diagram
from plantrel.solver.highs import Program

_SCALE = 1e7  # the best total so far is scaled to this, far above the solver's tolerances
_RESCALE = 30  # solve again if the result is this many times smaller than the scale assumed
_EXACT_SLACK = 1e-6  # how far below a limit that must be met exactly its row may fall
_LARGEST_SHARE = 1e6  # of a limit; capping the uses that cannot fit keeps the program well scaled
_NEARLY_CERTAIN = 1 - 1e-16  # stands for certain failure, whose cost would be infinite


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
    # Costs far below the ceiling are lost in the solver's tolerances. So when the result is much
    # smaller than the ceiling, it becomes the ceiling of another solve.
    while True:
        found = _solve(problem, extras, ceiling, clock)
        total = ceiling
        if found.picks is not None:
            best = found.picks
            total = sum(float(each[pick]) for each, pick in zip(extras, best, strict=True))
        if not found.finished or total == 0 or total > ceiling / _RESCALE:
            finished = found.finished or total == 0
            return Cheapest(best, floor + min(max(found.bound, 0.0), total), finished)
        ceiling = total


def _solve(
    problem: DesignProblem, costs: Sequence[Floats], ceiling: float, clock: Clock
) -> Cheapest:
    """Solve once, without the options that cost more than ``ceiling``."""
    count, room = len(problem.positions), problem.room()
    if not count:
        return Cheapest(() if problem.fits(()) else None, 0.0, finished=True)
    scales = np.where(room > 0, room, 1.0)  # each limit's row counts in shares of its room
    least = [
        room[row] / scales[row] - _EXACT_SLACK if n in problem.exact else -np.inf
        for row, n in enumerate(problem.limits)
    ]
    program = Program(
        [1.0] * count + least, [1.0] * count + [*(room / scales)], mip_feasibility_tolerance=1e-9
    )
    options = [
        (position, option)
        for position, each in enumerate(costs)
        for option in np.flatnonzero(each <= ceiling).tolist()
    ]
    shares = [np.minimum(matrix / scales, _LARGEST_SHARE).tolist() for matrix in problem.matrices()]
    columns = []
    for position, option in options:
        uses = [(row, share) for row, share in enumerate(shares[position][option], count) if share]
        columns.append([(position, 1.0), *uses])
    unit = ceiling / _SCALE or 1.0
    scaled_costs = [costs[position][option] / unit for position, option in options]
    program.add_columns(columns, scaled_costs, 1, integer=True)
    for both in _exclusive_columns(problem, options):
        program.add_row([(column, 1.0) for column in both], 0, 1)
    while True:
        solution = program.solve_integer(clock.left, clock.report)
        if solution.values is None:
            return Cheapest(None, solution.bound * unit, solution.finished)
        chosen = np.flatnonzero(solution.values > 0.5).tolist()
        picks = tuple(options[column][1] for column in chosen)
        if problem.fits(picks):
            return Cheapest(picks, solution.bound * unit, solution.finished)
        # The design fits only within the solver's tolerance: forbid it, and solve again.
        program.add_row([(column, 1.0) for column in chosen], 0, count - 1)


def _exclusive_columns(
    problem: DesignProblem, options: Sequence[tuple[int, int]]
) -> Iterator[list[int]]:
    """Yield the columns that change either of two positions which exclude each other."""
    changes: list[list[int]] = [[] for _ in problem.positions]
    for column, (position, option) in enumerate(options):
        changes[position] += [column] if option else []
    for position, own in enumerate(changes):
        others = (changes[n] for n in problem.positions[position].excludes if n > position)
        yield from (own + other for other in others if own and other)


def fatal_states(diagram: Diagram) -> dict[int, Bools] | None:
    """Return the states of each variable that stop a series system, or ``None`` for any other.

    A node is *doomed* if every path from it ends in failure. The plant is a series system if each
    level has just one node that is not.
    """
    if diagram.values.tolist() != [0, 1]:
        return None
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
        costs: Floats = -np.log1p(-np.minimum(failure, _NEARLY_CERTAIN))
        return costs

    costs = [
        np.sum([cost(variable, position.probabilities) for variable in position.variables], axis=0)
        for position in problem.positions
    ]
    found = cheapest(problem, costs, clock.patient())
    picks = start if found.picks is None else found.picks
    if problem.failure(start) < problem.failure(picks) or not problem.reliability(picks):
        picks = start
    failure = problem.failure(picks)
    if found.finished:
        return Outcome(picks, failure, failure, proven=True)
    settled = fatal.keys() - {v for position in problem.positions for v in position.variables}
    rest = sum(float(cost(variable, problem.probabilities[variable])) for variable in settled)
    return Outcome(picks, failure, min(float(-np.expm1(-found.bound - rest)), failure), False)
