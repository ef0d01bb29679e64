"""A requirement means the same, whichever method works out its figure."""

import math

import pytest

import plantrel
from tests.helpers import close, parallel, series

WORN = {"weibull": {"shape": 3, "scale": "40 y"}, "mttr": "90 d"}
WORN_DOWN = 90 / (90 + 40 * 365 * math.gamma(4 / 3))
"""Its share of time under repair in the long run. Its first 20 years have a quarter of that."""
LIMITS = {"min_availability": 0.997, "max_failure_probability": 0.003}
SHARED_CREW = {"crews": {"m": 1}, "variables": {"other": {"mttf": "9 y", "mttr": 1, "crew": "m"}}}


@pytest.fixture
def verdicts(run):
    def of(data, histories=400, **limits):
        file = run.write("p.json", data | {"units": {"time": "h"}, "requirements": limits})
        result = plantrel.check(file, sampling=plantrel.Sampling(histories=histories))
        assert len(result.requirements) == len(limits), result.problems
        return result.requirements

    return of


def lost(verdict):
    """Return the value and the interval of a verdict, as shares that are lost."""
    figures = [verdict.actual, *(verdict.interval or ())]
    return (
        figures
        if verdict.name.startswith("max_")
        else [1 - figures[0], *(1 - x for x in figures[:0:-1])]
    )


@pytest.mark.parametrize(
    ("keys", "rest"),
    [
        ({"crew": "m"}, {"crews": {"m": 1}}),
        ({"part": "kit"}, {"spare_parts": {"kit": {"stock": 0, "lead_time": 0}}}),
        ({"storage": {"volume": 0}}, {}),
        ({}, {"standby": {"g": {"members": ["s0"], "running": 1, "switch_time": 5}}}),
    ],
)
def test_what_can_never_act_changes_no_verdict(keys, rest, verdicts):
    for verdict in verdicts(series(WORN | keys, **rest), **LIMITS):
        assert (verdict.met, lost(verdict)) == (False, [close(WORN_DOWN)])


@pytest.mark.parametrize(
    ("keys", "rest"),
    [
        ({"crew": "m"}, SHARED_CREW),
        ({"part": "kit"}, {"spare_parts": {"kit": {"stock": 9, "lead_time": 1}}}),
        ({"storage": {"volume": 1e-3}}, {}),
        ({"ageing": "running"}, {}),
    ],
)
def test_without_a_life_a_simulation_is_of_the_long_run(keys, rest, verdicts):
    for verdict in verdicts(series(WORN | keys, **rest), **LIMITS):
        assert (verdict.met, verdict.method) == (False, "sampled")
        assert lost(verdict)[0] == close(WORN_DOWN, 0.1)
    assert verdicts(series(WORN | keys, **rest), min_availability=0.992)[0].met


def test_cold_standby_in_the_long_run_matches_its_markov_chain(verdicts):
    unit = {"mttf": "30 y", "mttr": "10 y", "crew": "m"}
    group = {"g": {"members": ["s0", "s1"], "running": 1}}
    (verdict,) = verdicts(parallel(unit, unit, crews={"m": 1}, standby=group), min_availability=0.9)
    _, low, high = lost(verdict)
    assert low < (1 / 9) / (1 + 1 / 3 + 1 / 9) < high < 1.3 * low


def test_the_failure_probability_is_that_of_the_long_run_despite_a_life(verdicts):
    plant = series(WORN | {"ageing": "running"}, life="5 y")
    assert [verdict.met for verdict in verdicts(plant, 2000, **LIMITS)] == [False, True]


def test_and_despite_a_mission(verdicts):
    plant = series(WORN | {"ageing": "running"}, {"mttf": "1e6 y"}, mission_time="1 y")
    (verdict,) = verdicts(plant, max_failure_probability=0.012)
    assert lost(verdict)[2] > WORN_DOWN + 3 / 400


def test_rates_do_not_flatter_the_probability_beside_them(verdicts):
    unit = {"failure_probability": 0.2, "mttf": "1 y", "mttr": 1, "ageing": "running"}
    (verdict,) = verdicts(series(unit), max_failure_probability=0.1)
    assert (verdict.met, verdict.actual) == (False, close(0.2, 0.3))


def test_a_full_tank_hides_no_deficit(verdicts):
    plant = series({"capacity": 0.9}, {"storage": {"volume": 1e7}})
    assert verdicts(plant, min_production_availability=0.95)[0].actual == close(0.9)


def test_a_late_turnaround_counts(verdicts):
    stop = {"assets": "all", "first": "30 y", "every": "8 y", "duration": "1 y"}
    plant = series({"mttf": "5 y", "mttr": 1, "ageing": "running"}, maintenance={"ta": stop})
    assert verdicts(plant, min_availability=0.9)[0].actual == close(7 / 8, 1e-4)


def test_what_is_never_repaired_has_no_long_run(verdicts):
    plant = series({"mttf": "1e4 y", "ageing": "running"}, {"mttf": "1 y", "mttr": 1})
    (verdict,) = verdicts(plant, min_availability=0.9)
    assert (verdict.met, "no steady state" in verdict.message) == (False, True)


def test_what_cannot_settle_is_not_passed(verdicts):
    busy, slow = {"mttf": "20 d", "mttr": 0.01}, WORN | {"weibull": {"shape": 3, "scale": "400 y"}}
    (verdict,) = verdicts(series(busy, slow | {"ageing": "running"}), min_availability=0.9995)
    assert (verdict.met, lost(verdict)[2] > WORN_DOWN / 10) == (False, True)
    (verdict,) = verdicts(series(busy, slow | {"crew": "m"}, **SHARED_CREW), min_availability=0.9)
    assert (verdict.met, "long run cannot be decided" in verdict.message) == (False, True)


@pytest.mark.parametrize("name", ["min_availability", "min_production_availability"])
@pytest.mark.parametrize(
    "rare",
    [
        {"failure_probability": 1e-4},
        {"mttf": "1e4 y", "mttr": 1, "part": "kit"},  # nearly all of its loss is the wait
    ],
)
def test_a_failure_that_no_history_met_still_counts(name, rare, verdicts):
    frequent = {"mttf": "0.1 y", "mttr": 0.01, "ageing": "running"}
    parts = {"kit": {"stock": 0, "lead_time": "2 y"}}
    plant = series(frequent, rare, life="2 y", spare_parts=parts)
    (verdict,) = verdicts(plant, **{name: 1 - 5e-5})
    assert (verdict.met, verdict.actual > 1 - 2e-5) == (False, True)


def test_the_exact_figure_bounds_a_plant_that_only_has_waits_or_only_tanks(verdicts):
    triple = {"mttf": "5 y", "mttr": 8, "count": 3}
    exact = (8 / 43808) ** 3
    (waits,) = verdicts(parallel(triple | {"crew": "m"}, crews={"m": 1}), max_failure_probability=1)
    assert waits.interval[0] == close(exact)
    (tanks,) = verdicts(series(triple, {"storage": {"volume": 9}}), max_failure_probability=1e-11)
    assert (tanks.met, tanks.interval[1]) == (True, close(exact))
