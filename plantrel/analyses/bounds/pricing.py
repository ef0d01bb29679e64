"""The pricing step of ``columns.py``: find the states of the plant with the least priced cost.

A state's priced cost is its signed outcome, less the price of every statement that holds in it. If
each statement is about one variable, the prices are lengths on the diagram's arcs, and the cheapest
state is a shortest path.

A joint statement spoils that, since it depends on several levels. But with all its members but one
*clamped* to their present states, it is again about one variable. So a local search clamps some
variables, finds a shortest path for the rest, and repeats with others clamped. That is quick, but
may miss the cheapest state. An integer program over the diagram's arcs finds it for certain.
"""

import time
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from plantrel.analyses.bounds.arcs import arc_columns
from plantrel.analyses.bounds.statements import Statement
from plantrel.arrays import Bools, Floats, Ints
from plantrel.diagram.layered import Diagram
from plantrel.solver.highs import Program

_CASES = 64  # local searches that run side by side
_MOST_CELLS = 2_000_000  # nodes times cases; a large diagram gets fewer cases
_RESTARTS = 3
_LEAST_BLUR, _MOST_BLUR = 1e-4, 0.5  # the noise on the first and the last case's costs
_CLAMP = 1e12  # a cost that keeps a clamped variable out of every other state


class Pricing:
    """Searches many cases at once. ``states[level, case]`` is the state of a level's variable."""

    def __init__(self, diagram: Diagram, statements: Sequence[Statement], sign: int) -> None:
        self._diagram, self._statements, self._sign = diagram, statements, sign
        self._rng = np.random.default_rng(0)
        self._cases = min(_CASES, max(2, _MOST_CELLS // diagram.size))
        level_of = {variable: level for level, variable in enumerate(diagram.variables)}
        # One entry for each member of each statement, which holds in that state or a worse one.
        entries = [
            (row, level_of[variable], state)
            for row, statement in enumerate(statements)
            for variable, state in statement.members
        ]
        self._rows, self._levels, self._states = np.array(entries, np.intp).reshape(-1, 3).T
        self._sizes = np.array([len(statement.members) for statement in statements])
        self._most_states = max((len(level) for level in diagram.children), default=1)
        self._clampings = _clampings(
            [{level_of[v] for v, _ in s.members} for s in statements if len(s.members) > 1]
        )

    def holds(self, states: Ints) -> Bools:
        """Return which statements hold, as ``[statement, case]``."""
        holds: Bools = self._members_holding(states) == self._sizes[:, None]
        return holds

    def costs(self, states: Ints) -> Floats:
        """Return the signed outcome of each case."""
        nodes = np.zeros(states.shape[1], np.intp)
        for level, row in zip(self._diagram.children, states, strict=True):
            nodes = level[row, nodes]
        return self._sign * self._diagram.values[nodes]

    def promising(self, prices: Floats, starts: Ints, spread: float) -> Iterator[Ints]:
        """Yield batches of good states, as a local search from some known ones goes on.

        Prices are blurred, by up to about ``spread``, so that the cases differ.
        """
        for _ in range(_RESTARTS):
            states = starts[:, self._rng.integers(starts.shape[1], size=self._cases)]
            blur = spread * np.geomspace(_LEAST_BLUR, _MOST_BLUR, self._cases)
            for turn in self._rng.permutation(len(self._clampings)):
                clamped, costs = self._clampings[turn], self._state_costs(prices, states)
                costs += blur * self._rng.standard_normal(costs.shape)
                others = np.arange(self._most_states)[:, None] != states[clamped, None]
                costs[clamped] += _CLAMP * others
                states = self._shortest_paths(costs)
                yield states

    def best(self, prices: Floats, deadline: float) -> Ints:
        """Return the cheapest state of all. Raises ``TimeoutError`` past the deadline."""
        if len(self._clampings) == 1:  # there are no joint statements
            intact = np.zeros((len(self._diagram.children), 1), np.intp)
            return self._shortest_paths(self._state_costs(prices, intact))
        program, costs, members = self._integer_program
        program.set_costs(np.concatenate([costs, np.zeros(len(members)), -prices]))
        solution = program.solve_integer(deadline - time.monotonic())
        if not solution.finished or solution.values is None:
            raise TimeoutError
        # Read the path off the flows on the arcs, from the top down.
        flows, node, states = solution.values, 0, []
        for level in self._diagram.children:
            states.append(int(flows[: level.size].reshape(level.shape)[:, node].argmax()))
            flows, node = flows[level.size :], level[states[-1], node]
        return np.array(states)[:, None]

    def _members_holding(self, states: Ints) -> Ints:
        """Count the members of each statement that hold, as ``[statement, case]``."""
        counts = np.zeros((len(self._sizes), states.shape[1]), np.intp)
        np.add.at(
            counts, self._rows, (states[self._levels] >= self._states[:, None]).astype(np.intp)
        )
        return counts

    def _state_costs(self, prices: Floats, states: Ints) -> Floats:
        """Return the cost of each ``[level, state, case]``, with every other variable as it is.

        A member earns its statement's price only if it is decisive: all the other members hold.
        """
        holding = states[self._levels] >= self._states[:, None]
        others = self._members_holding(states)[self._rows] - holding
        decisive = others == self._sizes[self._rows, None] - 1
        steps = np.zeros((len(states), self._most_states, states.shape[1]))
        np.add.at(steps, (self._levels, self._states), -prices[self._rows, None] * decisive)
        return steps.cumsum(axis=1)

    def _shortest_paths(self, costs: Floats) -> Ints:
        """Return each case's cheapest path: find the cost below every node, then walk down."""
        levels, cases = self._diagram.children, np.arange(costs.shape[2])
        below = [np.repeat(self._sign * self._diagram.values[:, None], len(cases), axis=1)]
        for level, cost in zip(levels[::-1], costs[::-1], strict=True):
            below.append((below[-1][level] + cost[: len(level), None]).min(axis=0))
        states, nodes = np.empty((len(levels), len(cases)), np.intp), np.zeros(len(cases), np.intp)
        for depth, level in enumerate(levels):
            children = level[:, nodes]
            totals = below[-depth - 2][children, cases] + costs[depth, : len(level)]
            states[depth] = totals.argmin(axis=0)
            nodes = children[states[depth], cases]
        return states

    @cached_property
    def _integer_program(self) -> tuple[Program, Floats, list[tuple[int, int]]]:
        """The program for the cheapest state, the costs of its arcs, and the distinct members.

        Its columns are a flow of 1 down the diagram, then a 0-or-1 flag for each member, equal to
        the flow on which that member holds, and then a flag for each statement.
        """
        members = sorted({member for statement in self._statements for member in statement.members})
        row_of = {member: row for row, member in enumerate(members)}
        arcs, outcomes = arc_columns(
            self._diagram, {m: [r] for m, r in row_of.items()}, len(members)
        )
        balances = np.zeros(len(members) + self._diagram.size - len(self._diagram.outcomes))
        balances[len(members)] = 1
        program = Program(balances, balances, mip_heuristic_effort=0.0, mip_allow_restart=False)
        program.add_columns(arcs, np.zeros(len(arcs)), 1)
        flags = [[(row, -1.0)] for row in range(len(members))]
        program.add_columns(flags, np.zeros(len(flags)), 1, integer=True)
        program.add_columns([[]] * len(self._sizes), np.zeros(len(self._sizes)), 1)
        for column, statement in enumerate(self._statements, len(arcs) + len(members)):
            terms = [(len(arcs) + row_of[member], -1.0) for member in statement.members]
            # The statement's flag is 1 if all its members' flags are, and 0 if any is 0.
            program.add_row([(column, 1.0), *terms], 1 - len(terms), np.inf)
            for term in terms:
                program.add_row([(column, 1.0), term], -np.inf, 0)
        return program, self._sign * np.array(outcomes), members


def _clampings(groups: list[set[int]]) -> list[Ints]:
    """Return sets of levels to clamp, given the levels of each joint statement.

    Each set leaves at most one level of any statement free, and every level is free in some set.
    """
    tied = sorted(set[int]().union(*groups))
    clampings, never_free = list[Ints](), set(tied)
    while never_free:
        clamped: set[int] = set()
        for level in [*sorted(never_free), *tied]:
            if level not in clamped:
                clamped.update(*(group - {level} for group in groups if level in group))
        never_free &= clamped
        clampings.append(np.array(sorted(clamped), np.intp))
    return clampings or [np.zeros(0, np.intp)]
