import itertools
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import plantrel
from benchmarks import plants as large
from tests.helpers import build, close, failing, parallel, series
from tests.oracles import Enumeration, assets_of
from tests.strategies import plants


def full_lp(truth, intervals, joints):
    """The paper's LP, with a column for every state. Returns ``None`` if it is infeasible."""
    states, names = np.array(list(truth.flows)), list(truth.variables)
    rows = [(np.ones(len(states)), 1, 1)]
    for index, (name, pairs) in enumerate(truth.variables.items()):
        for state, (_, chance) in enumerate(pairs[1:], 1):
            rows.append((states[:, index] == state, *intervals.get(name, (chance, chance))))
    for joint in joints:
        lowest = [
            [ratio == truth.variables[n][-1][0] for ratio, _ in truth.variables[n]]
            for n in joint["variables"]
        ]
        failed = [
            np.array(flags)[states[:, names.index(n)]]
            for n, flags in zip(joint["variables"], lowest, strict=True)
        ]
        rows.append((np.all(failed, axis=0), *joint["probability"]))
    matrix, low, high = (np.array(part, float) for part in zip(*rows, strict=True))
    fails = np.array([state in truth.failing for state in truth.flows], float)
    results = [
        linprog(sign * fails, np.vstack([matrix, -matrix]), np.append(high, -low))
        for sign in (1, -1)
    ]
    return None if results[0].status == 2 else (results[0].fun, -results[1].fun)


@given(plants(most=5), st.integers(0, 10**6))
def test_bounds_match_the_full_lp(data, seed):
    rng, truth = random.Random(seed), Enumeration(data)
    grouped = {m for group in data.get("common_causes", {}).values() for m in group["members"]}
    intervals = {}
    for name, entry in (assets_of(data) | data["variables"]).items():
        if "failure_probability" in entry and name not in grouped and rng.random() < 0.3:
            entry["failure_probability"] = intervals[name] = rng.choice([[0, 1], [0.05, 0.3]])
    names = sorted(truth.variables)
    data["joint_failures"] = [
        {
            "variables": rng.sample(names, min(len(names), rng.randint(1, 3))),
            "probability": rng.choice(
                [[0, 0], [0, 0.05], [0.01, 0.01], [0.005, 0.2], [0, 0.5], [0.1, 1]]
            ),
        }
        for _ in range(rng.randint(0, 3))
    ]
    expected = full_lp(truth, intervals, data["joint_failures"])
    if expected is None:
        with pytest.raises(plantrel.InputError, match="contradiction"):
            plantrel.bounds(build(data))
    else:
        result = plantrel.bounds(build(data))
        assert result.sharp
        assert (result.lower, result.upper) == pytest.approx(expected, abs=1e-8)


@given(plants(most=5))
def test_independence_lies_within_every_bound(data):
    result, slack = plantrel.bounds(build(data)), 1e-12
    assert result.independent == close(float(Enumeration(data).failure()))
    assert max(result.lower, result.path_bound) - slack <= result.independent
    assert result.independent <= min(result.upper, result.cut_bound) + slack


@given(plants(most=5))
def test_bounds_cut_short_are_still_valid(data):
    sharp, outer = plantrel.bounds(build(data)), plantrel.bounds(build(data), time_limit=0)
    assert outer.lower <= sharp.lower + 1e-12
    assert outer.upper >= sharp.upper - 1e-12


@pytest.mark.parametrize(
    ("name", "lower", "upper"),
    [
        ("gas_supply", 0.03, 0.432),
        ("pressure_regulation", 0.03, 0.48),
        ("pressure_regulation_expanded", 0.03, 0.45),
        ("air_separation", 0.6, 1),
    ],
)
def test_known_bounds(name, lower, upper):
    result = plantrel.bounds(plantrel.load(name))
    assert (result.lower, result.upper, result.sharp) == (close(lower), close(upper), True)


@pytest.mark.parametrize("factor", [0.1, 1e-9, 1e-30])
def test_small_probabilities_scale_the_bounds(factor):
    data = large.shipped("air_separation")
    for unit in data["process"]["units"].values():
        unit["failure_probability"] *= factor
    result = plantrel.bounds(build(data))
    assert (result.lower, result.upper) == close((0.6 * factor, 1.26 * factor))


def test_tiny_and_large_probabilities_mix():
    joints = [{"variables": ["s0", "s1"], "probability": [2e-10, 3e-10]}]
    plain, joint = (
        plantrel.bounds(build(parallel(failing(0.5), failing(1e-9), joint_failures=j)))
        for j in ([], joints)
    )
    assert (plain.lower, plain.upper, joint.lower, joint.upper) == close((0, 1e-9, 2e-10, 3e-10))


def test_a_grid_is_bounded_by_generating_columns():
    result = plantrel.bounds(build(large.grid(5, 0.01)))
    assert (result.lower, result.upper, result.sharp) == (
        0,
        close(8 * 0.01),
        True,
    )  # the shortest route


def test_sules_path_and_cut_bounds():
    result = plantrel.bounds(plantrel.load("block_diagram"))
    assert result.path_bound == close((1 - 0.9**4) ** 3)
    assert result.cut_bound == close(1 - 0.9**3 * (1 - 0.1**3))


def test_intervals_give_a_range_under_independence_and_no_other_answer():
    plant = build(series(failing([0.1, 0.2]), {"reliability": [0.5, 1]}))
    assert plantrel.bounds(plant).independent == close((0.1, 0.6))
    with pytest.raises(plantrel.InputError, match="s0 has an interval"):
        plantrel.reliability(plant)


@pytest.mark.slow
def test_all_pairs_among_twelve_variables():
    data = series(*[failing(0.05)] * 12)
    result = plantrel.bounds(
        build(large.with_pairs(data, itertools.combinations(data["stations"], 2), 0.0025))
    )
    first, second = 12 * 0.05, 66 * 0.0025  # for equal events, the Bonferroni-type bounds are sharp
    assert (result.lower, result.upper) == close((first - second, first - 2 * second / 12))


def test_a_contradiction_names_only_the_statements_in_conflict():
    data = series(*[failing(0.1)] * 5)
    data["joint_failures"] = [
        {"variables": pair.split(), "probability": value}
        for pair, value in (("s0 s1", 0.1), ("s3 s4", 0.05), ("s1 s2", 0.1), ("s0 s2", [0, 0.05]))
    ]
    with pytest.raises(plantrel.InputError) as caught:
        plantrel.bounds(build(data))
    assert len(caught.value.problems) == 3
    assert "P(s1 failed) = 0.1" in str(caught.value)
    assert "s3" not in str(caught.value)


def test_statements_on_a_variable_held_failed_still_tie_the_others():
    data = large.with_pairs(parallel(*[failing(0.1)] * 3), [("s0", "s1"), ("s0", "s2")], 0.1)
    result = plantrel.bounds(build(data).with_failed("s0"))
    assert (result.lower, result.upper) == close((0.1, 0.1))


def test_no_time_gives_outer_bounds_that_say_so():
    result = plantrel.bounds(plantrel.load("gas_supply"), time_limit=0)
    assert not result.sharp
    assert (result.lower, result.upper) == (close(0.03), close(16 * 0.03))  # the smallest path set
