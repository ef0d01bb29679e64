"""Balances against enumeration with another LP, and against known answers."""

import copy
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import plantrel
from plantrel.diagram.budget import Budget
from plantrel.diagram.compile import failure_diagram, flow_diagram
from plantrel.sampling.bits import pack, unpack
from plantrel.sampling.judge import Judge
from plantrel.solver.simplex import ExactProgram
from tests.balances import random_balances as oracle
from tests.balances.random_balances import balances
from tests.features.test_mixed import RANDOM, SOME
from tests.helpers import build, close, failing


def near(value):
    return pytest.approx(value, abs=1e-8)


def at_a_telling_target(data, rng):
    """Return the plant at its own target if it can meet that, or else at one of its flows."""
    plant = build(data)
    flows = [level.flow for level in plantrel.reliability(plant).distribution]
    if flows[-1] == plant.target and rng.random() < 0.7:
        return plant
    return plant.with_target(Fraction(rng.choice(flows)).limit_denominator(10**6))


def test_the_platform_has_its_known_values():
    plant = plantrel.load("offshore_platform")
    static, steady = plantrel.reliability(plant), plantrel.availability(plant)
    assert (plant.target, static.failure_probability) == (Fraction("227.6"), close(0.119416855685))
    flows = [round(level.flow, 4) for level in static.distribution]
    assert flows == [0, 113.8, 170.6833, 180.1667, 227.6]
    assert steady.production_availability == close(0.971059414420)
    by_product = {row.id: row.production_availability for row in steady.products}
    assert by_product == close({"oil": 0.975912192059, "gas": 0.941914285790})


@pytest.mark.slow
@SOME
@given(balances(most=5), RANDOM)
def test_the_flow_distribution_and_each_product_match_enumeration(data, rng):
    plant, states = at_a_telling_target(data, rng), list(oracle.distribution(data))
    failure = math.fsum(p for flow, p in states if flow < plant.target - 1e-8)
    result = plantrel.reliability(plant)
    assert result.expected_flow == near(math.fsum(flow * p for flow, p in states))
    assert result.failure_probability == near(failure)
    assert plantrel.importance(plant).failure_probability == near(failure)
    row = rng.choice(plantrel.availability(plant).products)
    delivered = math.fsum(flow * p for flow, p in oracle.distribution(data, row.id))
    assert row.production_availability * row.demand == near(delivered)


@SOME
@given(balances(most=12, size=6), RANDOM)
def test_the_diagram_of_a_larger_balance_has_the_flow_of_the_lp(data, rng):
    plant, units = build(data), data["process"]["units"]
    diagram = flow_diagram(plant, plant.target, Budget())
    for _ in range(15):
        states = [rng.randrange(len(v.states)) * (rng.random() < 0.4) for v in plant.variables]
        own = {v.id: float(v.ratios[s]) for v, s in zip(plant.variables, states, strict=True)}
        ratios = {n: min(own.get(m, 1) for m in (n, *u.get("needs", ()))) for n, u in units.items()}
        assert float(diagram.outcome(states)) == near(oracle.flow(data["process"], ratios))


@given(balances(most=9), RANDOM)
def test_the_sampler_judges_every_state_as_the_diagram_does(data, rng):
    plant = at_a_telling_target(data, rng)
    sizes = [len(variable.states) for variable in plant.variables]
    cases = [[rng.randrange(n) * (rng.random() < 0.3) for n in sizes] for _ in range(150)]
    events = [[case[v] >= s for case in cases] for v, n in enumerate(sizes) for s in range(1, n)]
    judged = unpack(Judge(plant).failures(pack(np.array(events)), len(cases)), len(cases))
    diagram = failure_diagram(plant, Budget())
    assert judged.tolist() == [bool(diagram.outcome(case)) for case in cases]


@given(balances(), RANDOM)
def test_amounts_from_a_millionth_to_a_million_change_nothing(data, rng):
    plain, wide = build(data), build(oracle.in_other_units(data, rng))
    ours, theirs = (
        {x.flow: x.probability for x in plantrel.reliability(p).distribution} for p in (wide, plain)
    )
    assert ours == close(theirs)
    assert plantrel.max_flow(wide).max_flow == plantrel.max_flow(plain).max_flow
    sampled = (plantrel.monte_carlo(p, plantrel.Sampling(samples=500)) for p in (wide, plain))
    assert len({run.failures for run in sampled}) == 1


@given(balances())
def test_maxflow_balances_every_material_and_gives_true_gains(data):
    result, process = plantrel.max_flow(build(data)), data["process"]
    assert result.max_flow == near(oracle.flow(process, {}))
    for row in result.materials:
        assert row.supplied + row.made == near(row.used + row.delivered + row.surplus)
    assert all(unit.rate <= unit.capacity for unit in result.units)
    for limit in result.limits:
        more = copy.deepcopy(process)
        entry = more["units" if limit.kind == "capacity" else "materials"][limit.ids[0]]
        entry[limit.kind] = entry.get(limit.kind, 0) + 1e-4
        assert (oracle.flow(more, {}) - result.max_flow) / 1e-4 == pytest.approx(
            limit.gain, abs=1e-4
        )


@pytest.mark.parametrize(("third", "failure"), [("0.7", 1 - 0.9**3), ("0.699999999999", 1)])
def test_a_tie_with_the_demand_is_exact(third, failure):
    units = {
        name: failing(0.1, inputs={feed: 1}, outputs={"out": 1}, capacity=size)
        for name, feed, size in (("A", "a", 0.1), ("B", "b", 0.2), ("C", "c", third))
    }
    process = {"raw": ["a", "b", "c"], "products": ["out"], "units": units}
    plant = build({"process": process | {"materials": {"out": {"demand": 1}}}})
    assert plantrel.importance(plant).failure_probability == close(failure)
    assert plantrel.max_flow(plant).meets_target == (failure < 1)
    assert plantrel.monte_carlo(plant).failure_probability == pytest.approx(failure, abs=0.002)


@given(st.data())
def test_the_exact_simplex_needs_no_help(data):
    small = st.integers(-3, 3).map(Fraction)
    rows = data.draw(st.lists(st.lists(small, min_size=6, max_size=6), min_size=1, max_size=4))
    worth, bounds = (data.draw(st.lists(small, min_size=6, max_size=6)) for _ in range(2))
    assume(any(map(any, rows)))
    bounds = [abs(bound) for bound in bounds]
    *equations, gains = ({j: a for j, a in enumerate(row) if a} for row in (*rows, worth))
    alone, helped = (
        ExactProgram(equations, gains, bounds).solve(bounds, ask_highs=ask) for ask in (False, True)
    )
    assert alone.value == helped.value == sum(g * bounds[j] for j, g in alone.gains.items())
    assert all(sum(a * alone.rates[j] for j, a in row.items()) == 0 for row in equations)
    other = oracle.linprog(
        [-float(x) for x in worth], A_eq=rows, b_eq=[0] * len(rows), bounds=[(0, b) for b in bounds]
    )
    assert float(alone.value) == near(-other.fun)


def best_by_trying(plant, designs):
    return min(
        plantrel.importance(build(each).with_target(plant.target)).failure_probability
        for each in designs
    )


@pytest.mark.slow
@SOME
@given(balances(), RANDOM)
def test_designs_match_trying_each_in_the_file(data, rng):
    plant, units = at_a_telling_target(data, rng), data["process"]["units"]

    def with_units(more):
        return data | {"process": data["process"] | {"units": units | more}}

    copies = [with_units({"copy": unit}) for unit in units.values()]
    assert plantrel.layout(plant, add=1).failure_probability == near(best_by_trying(plant, copies))
    spares = [with_units({n: u | {"installed": 2}}) for n, u in units.items() if "mttr" in u]
    spares.append(data | {"variables": {"power": data["variables"]["power"] | {"installed": 2}}})
    assert plantrel.redundancy(plant, spares=1).failure_probability == near(
        best_by_trying(plant, spares)
    )


@pytest.mark.slow
@SOME
@given(balances(), RANDOM)
def test_a_layout_with_a_removal_is_written_as_it_was_scored(data, rng):
    plant = at_a_telling_target(data, rng)
    assume(plant.target)
    try:
        result = plantrel.layout(plant, add=1, remove=1)
    except plantrel.NoDesignError:
        return
    written = plantrel.loads(result.plant_file).with_target(plant.target)
    assert plantrel.reliability(written).failure_probability == near(result.failure_probability)
