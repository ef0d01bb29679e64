"""A solver failure is never a number."""

from fractions import Fraction

import numpy as np
import pytest

import plantrel
from plantrel.solver.highs import Program, Solution
from plantrel.solver.refined import RefinedProgram


def test_an_infeasible_program_is_an_error():
    program = Program([2], [2])
    program.add_columns([[(0, 1.0)]], [1], upper=1)
    with pytest.raises(plantrel.SolverError, match="Infeasible"):
        program.solve()


def test_nan_and_bad_options_are_errors():
    with pytest.raises(plantrel.SolverError, match="NaN"):
        Program([np.nan], [1])
    with pytest.raises(plantrel.SolverError, match="rejected"):
        Program([0], [1], no_such_option=1)


def test_a_flow_that_is_not_maximal_is_caught(monkeypatch):
    solve = Program.solve

    def lazy(self):
        solution = solve(self)
        return Solution(0, 0 * solution.values, solution.duals, solution.reduced_costs)

    monkeypatch.setattr(Program, "solve", lazy)
    with pytest.raises(plantrel.SolverError, match="exact check"):
        plantrel.max_flow(plantrel.load("didactic"))


def test_refinement_sees_far_below_the_solvers_tolerance():
    tiny = Fraction(1, 10**30)
    program = RefinedProgram([(Fraction(1), Fraction(1)), (None, 1 - tiny)], tiny / 10**6)
    program.add_columns([[(0, 1.0), (1, 1.0)], [(0, 1.0)]], [0.0, 1.0])
    assert abs(program.minimise(np.inf) / tiny - 1) < 1e-6


def test_an_interrupt_stops_an_integer_program():
    def interrupt():
        raise KeyboardInterrupt

    weights = np.random.default_rng(0).integers(100, size=(60, 6))  # a market split: very hard
    program = Program(weights.sum(axis=0) // 2, weights.sum(axis=0) // 2)
    program.add_columns([list(enumerate(row)) for row in weights], np.zeros(60), 1, integer=True)
    with pytest.raises(KeyboardInterrupt):
        program.solve_integer(600, interrupt)
