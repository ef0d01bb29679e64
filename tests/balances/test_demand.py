"""A balance under a `demand`, each step of which scales the demand of every product."""

import copy
import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import plantrel
from plantrel.analyses.availability.level_diagrams import level_diagrams
from plantrel.diagram.budget import Budget
from tests.balances.random_balances import balances, distribution
from tests.helpers import build, close

HALF_DOWN = {"mttf": 100, "mttr": 100}
GAS_UP = 1 / 2


def steps(*targets):
    return [{"duration": 100 * (1 + k % 3), "target": x} for k, x in enumerate(targets)]


def oil_and_gas(*targets, oil=(), gas=HALF_DOWN, **rest):
    units = {
        "O": {"inputs": ["feed"], "outputs": ["oil"], "capacity": 150, **dict(oil)},
        "G": {"inputs": ["feed"], "outputs": ["gas"], "capacity": 30, **gas},
    }
    materials = {"oil": {"demand": 100}, "gas": {"demand": 25}}
    process = {"raw": ["feed"], "products": ["oil", "gas"], "units": units, "materials": materials}
    return {"process": process, "demand": steps(*targets), **rest}


def figures(result):
    return result.availability, result.production_availability


def enumerated(data, percents, product=None):
    """Return the availability and the production, from an LP in each state at each step."""
    up = made = asked = time = 0
    for step in steps(*percents):
        process = copy.deepcopy(data["process"])
        wanted = {name: process["materials"][name] for name in process["products"]}
        for material in wanted.values():
            material["demand"] *= step["target"] / 100
        worth = sum(material["demand"] * material["value"] for material in wanted.values())
        level, length = wanted[product]["demand"] if product else worth, step["duration"]
        for flow, chance in distribution(data | {"process": process}, product):
            up += length * chance * (flow > level - 1e-9)
            made += length * chance * flow
        asked, time = asked + length * level, time + length
    return up / time, made / asked


@settings(max_examples=8)
@given(balances(most=3, size=3), st.integers(0, 2**32))
def test_random_balances_agree_with_enumeration(data, seed):
    percents = random.Random(seed).sample(range(0, 160, 5), 7)
    result = plantrel.availability(build(data | {"demand": steps(*(f"{x}%" for x in percents))}))
    assert figures(result) == pytest.approx(enumerated(data, percents), abs=1e-7)
    for row in result.products:
        assert figures(row) == pytest.approx(enumerated(data, percents, row.id), abs=1e-7)
    lost = 1 - result.production_availability
    assert sum(row.loss for row in result.losses) == pytest.approx(lost, abs=1e-7)


@pytest.mark.parametrize("target", ["80%", 100, "120%", 150])
def test_spare_oil_does_not_make_up_for_missing_gas(target):
    plant = build(oil_and_gas(target))
    result = plantrel.availability(plant)
    assert figures(result) == close((GAS_UP, 0.8 + 0.2 * GAS_UP))
    assert {row.id: row.loss for row in result.losses} == close({"G": 0.2 * (1 - GAS_UP)})
    assert result.failure_frequency == close(GAS_UP / 100)


def test_one_product_fares_as_the_same_plant_does_as_a_network():
    unit = {"capacity": 50, "count": 3, "mttf": 900, "mttr": 100}
    stop = {"assets": ["U"], "every": 700, "duration": 20, "stagger": 100}
    calendar = {"life": 3000, "demand": steps("120%", "80%", 160, 0), "maintenance": {"m": stop}}
    units = {"U": {"inputs": ["feed"], "outputs": ["x"], **unit}}
    process = {"raw": ["feed"], "products": ["x"], "materials": {"x": {"demand": 100}}}
    balance = build({"process": process | {"units": units}, **calendar})
    stations = {"U": {"stage": "a", **unit}}
    network = build({"stages": ["a"], "target": 100, "stations": stations, **calendar})
    for run in (
        plantrel.availability,
        lambda p: plantrel.simulate(p, plantrel.Sampling(histories=9)),
    ):
        ours, theirs = run(balance), run(network)
        assert figures(ours) == close(figures(theirs))
        assert ours.failure_frequency == close(theirs.failure_frequency)
        assert [row.loss for row in ours.losses] == close([row.loss for row in theirs.losses])


def test_many_levels_need_few_diagrams_and_give_the_figures_of_each_alone():
    percents = [f"{x}%" for x in range(30, 151, 3)]
    oil = {"count": 2, "capacity": 60, "mttf": 400, "mttr": 100}
    plant = build(oil_and_gas(*percents, oil=oil))
    levels = [Fraction(each.level) / 125 * 100 for each in level_diagrams(plant, Budget(100))]
    assert levels == [30, 60, 120, 150]
    alone = [plantrel.availability(build(oil_and_gas(x, oil=oil))) for x in percents]
    times = [step["duration"] for step in steps(*percents)]
    volumes = [time * float(x[:-1]) for time, x in zip(times, percents, strict=True)]

    def mean(weights, figure):
        return sum(w * figure(each) for w, each in zip(weights, alone, strict=True)) / sum(weights)

    def loss_of_gas(result):
        return next(row.loss for row in result.losses if row.id == "G")

    result = plantrel.availability(plant)
    assert result.availability == close(mean(times, lambda r: r.availability))
    assert result.failure_frequency == close(mean(times, lambda r: r.failure_frequency))
    assert result.production_availability == close(
        mean(volumes, lambda r: r.production_availability)
    )
    assert loss_of_gas(result) == close(mean(volumes, loss_of_gas), rel=1e-6)


@pytest.mark.parametrize(
    ("time", "expected"), [(6050, (0.5, 0.9)), (6200, (1, 1)), (6400, (0.5, 0.9))]
)
def test_one_moment_is_exact_sampled_and_on_the_curve(time, expected):
    plant = build(oil_and_gas("80%", "0%", "120%"))
    assert figures(plantrel.availability(plant, time=time)) == close(expected)
    assert figures(plantrel.availability(plant, until=time).curve[-1]) == close(expected)
    sampling = plantrel.Sampling(samples=4000)
    sampled = plantrel.availability(plant, time=time, method="sampled", sampling=sampling)
    assert figures(sampled) == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("tank", [{}, {"storage": {"volume": 1}}])
def test_the_simulation_agrees(tank):
    data = oil_and_gas("80%", "0%", "120%", life=30000)
    data["process"]["materials"]["oil"] |= tank
    result = plantrel.simulate(build(data), plantrel.Sampling(histories=30))
    assert figures(result) == pytest.approx((2 / 3, 0.9), abs=0.02)
    assert [row.id for row in result.losses if row.loss] == ["G"]
    oil, gas = map(figures, result.products)
    assert (oil, gas) == ((1, 1), pytest.approx((2 / 3, GAS_UP), abs=0.02))


def test_a_product_alone_follows_the_demand():
    plant = build(oil_and_gas("80%", "140%"))  # of which the gas unit can meet 120%
    expected = GAS_UP / 3, GAS_UP * (80 + 2 * 120) / (80 + 2 * 140)
    assert figures(plantrel.availability(plant.with_product("gas"))) == close(expected)
    assert figures(plantrel.availability(plant).products[1]) == close(expected)


def test_uncertainty_draws_the_same_figure():
    narrow = {"process.units.G.mttr": {"uniform": [99.999, 100.001]}}
    plant = build(oil_and_gas("80%", "120%", uncertainty=narrow))
    result = plantrel.uncertainty(plant, of="production_availability", draws=100)
    assert result.mean == close(0.9, rel=1e-5)


def test_the_gates_see_a_product_that_runs_short(run):
    needs = {"requirements": {"min_availability": 0.9}}
    run.write("old.yaml", oil_and_gas("80%", gas={"mttf": 1000, "mttr": 10}, **needs))
    run.write("new.yaml", oil_and_gas("80%", **needs))
    run("check", "old.yaml")
    assert "min_availability" in run("check", "new.yaml", status=1).output
    assert (
        "availability is lower"
        in run("compare", "old.yaml", "new.yaml", "--fail-if-worse", status=1).output
    )
