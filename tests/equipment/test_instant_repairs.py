"""Repairs that take no time."""

import math

import numpy as np
import pytest
from scipy import stats

import plantrel
from tests.helpers import build, close, problems, series

pytestmark = pytest.mark.parametrize("instant", [{"mttr": 0}, {"repair_time": 0}], ids=str)


@pytest.mark.parametrize("when", [{}, {"time": 3}, {"over": 30}], ids=str)
def test_it_is_never_down_but_still_fails(instant, when):
    result = plantrel.availability(build(series({"mttf": 10, **instant})), **when)
    assert (result.unavailability, result.failure_frequency) == (0, close(0.1))


@pytest.mark.parametrize("shape", [0.6, 2, 7.5, 300])
def test_the_failures_of_what_wears_are_a_renewal_process(instant, shape):
    plant = build(series({"lifetime": {"gamma": {"shape": shape, "mean": 2}}, **instant}))
    failures = stats.gamma(shape * np.arange(1, 200), scale=2 / shape)
    at, over = plantrel.availability(plant, time=12), plantrel.availability(plant, over=12)
    assert at.failure_frequency == close(failures.pdf(12).sum(), 1e-6)
    assert over.failure_frequency == close(failures.cdf(12).sum() / 12, 1e-6)
    assert at.unavailability == over.unavailability == 0


def test_it_is_down_for_its_delay(instant):
    plant = build(series({"mttf": 10, "delay": {"exponential": 2}, **instant}))
    down = -math.expm1(-0.6 * 3) / 6
    assert plantrel.availability(plant, time=3).unavailability == close(down, 1e-6)


def test_it_is_down_until_its_test(instant):
    plant = build(series({"mttf": 10, "test_interval": 2, **instant}))
    assert plantrel.availability(plant).availability == close(-math.expm1(-0.2) / 0.2)


def test_it_is_down_in_a_simulation_only_while_it_waits_for_a_part(instant):
    unit = {"lifetime": 10, **instant}
    assert plantrel.simulate(build(series(unit, life=95))).availability == 1
    parts = {"seal": {"stock": 0, "lead_time": 10}}
    waiting = build(series(unit | {"part": "seal"}, life=100, spare_parts=parts))
    assert plantrel.simulate(waiting).availability == close(0.5)


def test_it_cannot_have_a_probability_of_being_down(instant):
    (problem,) = problems(series({"failure_probability": 0.1, **instant}))
    assert "repaired in no time" in problem.message


def test_import_points_out_a_repair_time_of_0(instant, run):
    rows = f"id,stage,capacity,mttf (h),{next(iter(instant))} (h)\nA,s,1,100,0\nB,s,1,100,0.5\n"
    result = run("import", run.write("list.csv", rows), "--target", 1)
    assert "a repair time of 0 (line 2) is read" in " ".join(result.stderr.split())
