"""A solver failure is never a number."""

from fractions import Fraction

import highspy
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


def market_split():
    """Return a small integer program that takes far longer than any test may."""
    weights = np.random.default_rng(0).integers(100, size=(60, 6))
    program = Program(weights.sum(axis=0) // 2, weights.sum(axis=0) // 2)
    program.add_columns([list(enumerate(row)) for row in weights], np.zeros(60), 1, integer=True)
    return program


def test_an_interrupt_stops_an_integer_program():
    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        market_split().solve_integer(600, interrupt)


def test_a_repeated_integer_program_keeps_its_time_limit():
    program = market_split()
    for _ in range(3):
        assert not program.solve_integer(0.05).finished
        assert program._highs.getOptions().time_limit == 0.05


def test_a_repeated_linear_program_gets_its_time_on_top_of_earlier_runs():
    program = Program([1], [2])
    program.add_columns([[(0, 1.0)]], [1])
    program.solve()
    earlier = program._highs.getRunTime()
    program.solve(60)
    assert program._highs.getOptions().time_limit == earlier + 60 > 60


def test_other_code_may_use_highs_with_any_number_of_threads():
    plant = plantrel.load("didactic")
    expected = plantrel.max_flow(plant)
    for threads in (2, 3):
        theirs = highspy.Highs()
        theirs.silent()
        theirs.setOptionValue("threads", threads)
        theirs.addVar(0, 1)
        assert theirs.run() == highspy.HighsStatus.kOk
        assert plantrel.max_flow(plant) == expected
