import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.linalg import expm

import plantrel
from plantrel.model.failure.chains import Chain, Transition
from tests.helpers import build, close, failing, parallel, series

UNIT = {"failure_rate": 0.01, "repair_rate": 0.2}
Q = 0.01 / 0.21


def chain(ratios, *transitions):
    return {
        "states": [{"name": name, "capacity_ratio": ratio} for name, ratio in ratios.items()],
        "transitions": [{"from": a, "to": b, "rate": rate} for a, b, rate in transitions],
    }


def state_probabilities(rates, start, times):
    jumps = tuple(Transition(*pair, rates[pair]) for pair in zip(*rates.nonzero(), strict=True))
    return Chain((1,) * len(rates), jumps, start).probabilities(times)


WORN = chain(
    {"S": 1, "F": 0, "D": 0.5},
    ("S", "D", 0.02), ("D", "F", 0.05), ("S", "F", 0.004), ("F", "S", 0.1), ("D", "S", 0.03),
)  # fmt: skip
WORN_RATES = np.array([[-0.024, 0.02, 0.004], [0.03, -0.08, 0.05], [0.1, 0, -0.1]])


@pytest.mark.parametrize(
    ("data", "failure"),
    [
        (UNIT, Q),
        ({"mttf": 100, "mttr": 5}, Q),
        ({"failure_rate": 0.01}, 1 - math.exp(-0.3)),
        ({"failure_rate": 1e-20}, 3e-19),
        ({"weibull": {"shape": 2, "scale": 60}}, 1 - math.exp(-0.25)),
        (failing(0.4) | UNIT, 0.4),
        (UNIT | {"installed": 2}, Q**2),
        (chain({"up": 1, "down": 0}, ("up", "down", 0.01), ("down", "up", 0.2)), Q),
        (chain({"up": 1, "down": 0}, ("up", "down", 0.01)), 1 - math.exp(-0.3)),
    ],
)
def test_static_commands_take_every_kind_of_failure_data(data, failure):
    assert plantrel.reliability(build(series(data, mission_time=30))).failure_probability == close(
        failure
    )


def test_one_repairable_unit():
    plant = build(series(UNIT))
    steady, early = plantrel.availability(plant), plantrel.availability(plant, time=7)
    assert (steady.availability, steady.failure_frequency, steady.mean_downtime) == close(
        (1 - Q, 0.01 * (1 - Q), 5)
    )
    assert early.unavailability == close(Q * (1 - math.exp(-0.21 * 7)))


@pytest.mark.parametrize("data", [parallel(UNIT, UNIT), parallel(UNIT | {"installed": 2})])
def test_a_parallel_pair(data):
    result = plantrel.availability(build(data))
    assert (result.unavailability, result.mean_downtime) == close((Q**2, 2.5))


def test_production_counts_partial_delivery_and_its_losses_add_up():
    result = plantrel.availability(build(parallel(UNIT, UNIT | {"capacity": 3}, target=4)))
    assert (result.availability, result.production_availability) == close(((1 - Q) ** 2, 1 - Q))
    assert {entry.id: entry.share for entry in result.losses} == close({"s1": 0.75, "s0": 0.25})


@pytest.mark.parametrize("time", [3, 40, None])
def test_two_chains_match_the_chain_of_the_whole_plant(time):
    rates = np.kron(WORN_RATES, np.eye(3)) + np.kron(np.eye(3), WORN_RATES)
    flows = np.add.outer([1, 0.5, 0], [1, 0.5, 0]).ravel()
    solution = solve_ivp(
        lambda _, p: p @ rates, (0, time or 2000), np.eye(9)[0], rtol=1e-11, atol=1e-14
    )
    chances, up = solution.y[:, -1], flows >= 1.5
    result = plantrel.availability(build(parallel(WORN, WORN, target=1.5)), time=time)
    expected = (
        chances[up].sum(),
        chances @ np.minimum(flows / 1.5, 1),
        (chances[up] @ rates[np.ix_(up, ~up)]).sum(),
    )
    assert (result.availability, result.production_availability, result.failure_frequency) == close(
        expected, 1e-7
    )


def test_the_curve_matches_single_times():
    plant = build(parallel(WORN, UNIT, target=1.5))
    curve = plantrel.availability(plant, until=50, points=6).curve
    singles = [plantrel.availability(plant, time=time) for time in range(0, 51, 10)]
    assert [p.availability for p in curve] == close([s.availability for s in singles])
    assert [p.production_availability for p in curve] == close(
        [s.production_availability for s in singles]
    )


def test_sampling_agrees():
    plant = build(parallel(WORN, WORN, UNIT, target=2))
    exact = plantrel.availability(plant)
    sampled = plantrel.availability(
        plant, method="sampled", sampling=plantrel.Sampling(samples=200_000, seed=1)
    )
    assert sampled.interval[0] <= exact.availability <= sampled.interval[1]
    assert (
        sampled.production_interval[0]
        <= exact.production_availability
        <= sampled.production_interval[1]
    )
    assert sampled.frequency_interval[0] <= exact.failure_frequency <= sampled.frequency_interval[1]


def test_a_common_cause_splits_rates_as_it_splits_probabilities():
    plant = build(parallel(UNIT, UNIT, common_causes={"c": {"members": ["s0", "s1"], "beta": 1}}))
    result = plantrel.availability(plant)
    assert (result.unavailability, result.mean_downtime) == close((Q, 5))


def test_a_constant_probability_leaves_the_frequency_unknown():
    result = plantrel.availability(build(series(UNIT, failing(0.1))))
    assert (result.availability, result.failure_frequency) == (close(0.9 * (1 - Q)), None)
    assert "s1" in result.notes[0]


@pytest.mark.parametrize(
    ("analysis", "data"),
    [
        (plantrel.availability, series(UNIT, {"mttf": 5}, mission_time=1)),
        (plantrel.availability, series({}, failing([0.1, 0.2]))),
        (plantrel.reliability, series(UNIT, {"weibull": {"shape": 1, "scale": 1}})),
    ],
)
def test_missing_data_is_an_error_that_names_the_asset(analysis, data):
    with pytest.raises(plantrel.InputError, match="s1"):
        analysis(build(data))


@given(st.lists(st.sampled_from([0, 0, 0.1, 1, 7]), min_size=16, max_size=16), st.integers(0, 3))
def test_any_chain_matches_the_matrix_exponential(values, start):
    rates = np.array(values, float).reshape(4, 4) * (1 - np.eye(4))
    generator = rates - np.diag(rates.sum(axis=1))
    found = state_probabilities(rates, start, np.array([0, 0.3, 5, np.inf]))
    expected = np.array([expm(generator * time)[start] for time in (0, 0.3, 5, 1e6)]).T
    assert found == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("time", [1e9, 1e15, np.inf])
def test_a_stiff_chain_keeps_the_digits_of_its_rarest_state(time):
    rates = np.diag([1e-7] * 3, 1) + np.diag([1e3] * 3, -1)
    weights = 1e-10 ** np.arange(4)
    assert state_probabilities(rates, 0, np.array([time]))[:, 0] == close(weights / weights.sum())


def test_a_stiff_chain_keeps_its_slow_decay():
    rates = np.array([[0, 1e4, 1e-6], [1e4, 0, 1e-6], [0, 0, 0]])
    assert state_probabilities(rates, 0, np.array([2e6]))[2, 0] == close(1 - math.exp(-2))


def test_rows_of_a_curve_hold_no_steady_state_figures(run):
    header = run("availability", "starter", "--until", 9, "--format", "csv").stdout.splitlines()[0]
    assert header == "plant,time,availability,production_availability,method,notes,target,file"
