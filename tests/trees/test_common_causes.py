"""Alpha factors and multiple Greek letters, against published values and enumeration."""

import math
from itertools import combinations, product

import pytest

import plantrel
from tests.helpers import build, close, failing, parallel, problems

ALPHA = {"alpha": [0.7, 0.2, 0.1]}


def three_trains(factors, data=None):
    gates = {f"train{k}": {"or": [f"P_{k}", f"V_{k}"]} for k in (1, 2, 3)}
    return {
        "fault_tree": {"top": "top", "gates": gates | {"top": {"and": list(gates)}}},
        "variables": {name: (data or failing(0.1)) | {"count": 3} for name in "PV"},
        "common_causes": {f"all{name}": {"members": [name], **factors} for name in "PV"},
    }


@pytest.mark.parametrize(
    ("factors", "expected"),
    [
        ({"beta": 0.2}, 0.0430804),
        ({"mgl": [0.2, 0.1]}, 0.0162948),
        (ALPHA, 0.0529814),
        (ALPHA | {"staggered": True}, 0.0309178),
    ],
)
def test_three_trains_as_scram_has_them(factors, expected):
    result = plantrel.reliability(build(three_trains(factors)))
    assert result.failure_probability == close(expected, 5e-6)


def test_with_rates_the_factors_split_the_rate():
    """Two of four must work. Enumerate every combination, which fails at its share of the rate."""
    alphas, rate = [0.8, 0.1, 0.06, 0.04], 0.01
    mean = sum(size * alpha for size, alpha in enumerate(alphas, 1))
    causes = {
        some: rate * size * alphas[size - 1] / mean / math.comb(3, size - 1)
        for size in range(1, 5)
        for some in combinations(range(4), size)
    }
    chances = [-math.expm1(-each * 20) for each in causes.values()]
    expected = sum(
        math.prod(q if flag else 1 - q for q, flag in zip(chances, flags, strict=True))
        for flags in product([False, True], repeat=len(causes))
        if len({m for some, flag in zip(causes, flags, strict=True) if flag for m in some}) > 2
    )
    group = {"g": {"members": ["s0"], "alpha": alphas}}
    data = parallel({"failure_rate": rate, "count": 4}, target=2, common_causes=group)
    plant = build(data | {"mission_time": 20})
    assert plantrel.reliability(plant).failure_probability == close(expected)
    assert plantrel.availability(plant, time=20).unavailability == close(expected)
    low, high = plantrel.monte_carlo(plant, plantrel.Sampling(samples=10**5)).interval
    assert low < expected < high


def test_simulation_follows_each_combination():
    plant = build(three_trains(ALPHA, {"mttf": 100, "mttr": 10}) | {"life": 2000})
    low, high = plantrel.simulate(plant).interval
    assert low < plantrel.availability(plant).production_availability < high


def test_combinations_have_names_and_are_summed_by_group():
    plant = build(three_trains(ALPHA))
    rows = {row.id: row for row in plantrel.importance(plant).variables}
    assert rows["allP[P_1+P_3]"].group == "allP"
    summed = {row.id: row for row in plantrel.importance(plant, by="group").variables}
    parts = (row.criticality for row in rows.values() if row.group == "allP")
    assert summed["allP"].criticality == close(sum(parts))
    assert len(summed) == 8


@pytest.mark.parametrize(
    ("factors", "count", "words"),
    [
        ({"alpha": [0.7, 0.2]}, 2, "sum to 0.9"),
        (ALPHA, 2, "2"),
        ({"mgl": [0.1], "beta": 0.1}, 2, "one of `beta`"),
        ({"mgl": [0.1] * 10}, 11, "10"),
    ],
)
def test_factors_must_fit_the_group(factors, count, words):
    group = {"g": {"members": ["s0"], **factors}}
    assert words in problems(parallel(failing(0.1, count=count), common_causes=group))[0].message


def test_reversed_factors_get_a_warning_and_designs_leave_a_group_alone(run):
    file = run.write("p.json", three_trains({"alpha": [0.01, 0.04, 0.95]}))
    assert "[implausible]" in run("check", file).stdout
    assert set(run.json("redundancy", file, "--spares", 2)["units"].values()) == {1}
