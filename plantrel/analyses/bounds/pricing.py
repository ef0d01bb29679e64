"""Find the states of the plant that would improve a distribution, given the prices of statements.

With single-variable statements alone this is a shortest path in the diagram. Joint statements are
linear in any variables that share none of them, so shortest paths serve as a local search; an
integer program over the diagram's arcs has the last word.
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

_CASES = 64
_RESTARTS = 3
_CLAMP = 1e12


class Pricing:
    """States are ``[level, case]`` arrays. One costs its outcome, less its statements' prices."""

    def __init__(self, diagram: Diagram, statements: Sequence[Statement], sign: int) -> None:
        self._diagram, self._statements, self._sign = diagram, statements, sign
        self._rng = np.random.default_rng(0)
        self._cases = min(_CASES, max(2, 2_000_000 // diagram.size))
        level_of = {variable: level for level, variable in enumerate(diagram.variables)}
        entries = [
            (row, level_of[variable], state)
            for row, statement in enumerate(statements)
            for variable, state in statement.members
        ]
        self._rows, self._levels, self._states = np.array(entries, np.intp).reshape(-1, 3).T
        self._sizes = np.array([len(statement.members) for statement in statements])
        self._most_states = max((len(level) for level in diagram.children), default=1)
        self._classes = _independent_classes(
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
            blur = spread * np.geomspace(1e-4, 0.5, self._cases)
            for turn in self._rng.permutation(len(self._classes)):
                clamped, costs = self._classes[turn], self._state_costs(prices, states)
                costs += blur * self._rng.standard_normal(costs.shape)
                others = np.arange(self._most_states)[:, None] != states[clamped, None]
                costs[clamped] += _CLAMP * others
                states = self._shortest_paths(costs)
                yield states

    def best(self, prices: Floats, deadline: float) -> Ints:
        """Return the cheapest state of all. Raises ``TimeoutError`` past the deadline."""
        if len(self._classes) == 1:
            intact = np.zeros((len(self._diagram.children), 1), np.intp)
            return self._shortest_paths(self._state_costs(prices, intact))
        program, costs, members = self._integer_program
        program.set_costs(np.concatenate([costs, np.zeros(len(members)), -prices]))
        solution = program.solve_integer(deadline - time.monotonic())
        if not solution.finished or solution.values is None:
            raise TimeoutError
        flows, node, states = solution.values, 0, []
        for level in self._diagram.children:
            states.append(int(flows[: level.size].reshape(level.shape)[:, node].argmax()))
            flows, node = flows[level.size :], level[states[-1], node]
        return np.array(states)[:, None]

    def _members_holding(self, states: Ints) -> Ints:
        counts = np.zeros((len(self._sizes), states.shape[1]), np.intp)
        np.add.at(
            counts, self._rows, (states[self._levels] >= self._states[:, None]).astype(np.intp)
        )
        return counts

    def _state_costs(self, prices: Floats, states: Ints) -> Floats:
        """Return the cost of ``[level, state, case]``, with every other variable as it is."""
        others = self._members_holding(states)[self._rows] - (
            states[self._levels] >= self._states[:, None]
        )
        decisive = others == self._sizes[self._rows, None] - 1
        steps = np.zeros((len(states), self._most_states, states.shape[1]))
        np.add.at(steps, (self._levels, self._states), -prices[self._rows, None] * decisive)
        return steps.cumsum(axis=1)

    def _shortest_paths(self, costs: Floats) -> Ints:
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
        """A path in the diagram, a flag for each member, and a flag for each statement."""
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
            program.add_row([(column, 1.0), *terms], 1 - len(terms), np.inf)
            for term in terms:
                program.add_row([(column, 1.0), term], -np.inf, 0)
        return program, self._sign * np.array(outcomes), members


def _independent_classes(groups: list[set[int]]) -> list[Ints]:
    """Cover the levels by classes with no two in one group; return the levels outside each."""
    tied = sorted(set[int]().union(*groups))
    classes, uncovered = list[Ints](), set(tied)
    while uncovered:
        blocked: set[int] = set()
        for level in [*sorted(uncovered), *tied]:
            if level not in blocked:
                blocked.update(*(group - {level} for group in groups if level in group))
        uncovered &= blocked
        classes.append(np.array(sorted(blocked), np.intp))
    return classes or [np.zeros(0, np.intp)]
