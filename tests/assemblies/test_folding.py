"""Folding a flat plant changes no flow and no loss, on plants too long to enumerate."""

import random
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import plantrel
from plantrel.diagram.budget import Budget
from plantrel.diagram.compile import flow_diagram, folded_diagram
from plantrel.solver.states import PlantFlows
from tests import oracles
from tests.balances import random_balances
from tests.helpers import build, close

FEWER = settings(max_examples=settings().max_examples // 2)
SEEDS = st.integers(0, 2**32)
STATES = [{"capacity_ratio": r, "probability": p} for r, p in ((1, 0.7), (0.5, 0.2), (0, 0.1))]
FAILURES = [{"failure_probability": 0.1}, {"failure_probability": 0.3}, {"states": STATES}]


def bank(rng, name, variables):
    """Return some units side by side, mostly alike. Some need a drive, or the shared power."""
    units, unit = {}, {}
    for k in range(rng.randint(1, 3)):
        if not unit or rng.random() < 0.3:
            unit = rng.choice(FAILURES) | {"capacity": rng.choice([1, 2, 2, 4])}
        needs = [f"{name}{k}drive"] * (rng.random() < 0.4) + ["power"] * (rng.random() < 0.08)
        variables |= dict.fromkeys(needs, FAILURES[0])
        units[f"{name}{k}"] = unit | ({"needs": needs} if needs else {})
    return units


def long_network(rng):
    """Banks in a row, or in two trains that some edges join."""
    stages, trains = [f"s{k}" for k in range(rng.randint(2, 4))], "ab"[: rng.randint(1, 2)]
    data = {"stages": stages, "target": 3, "variables": {}, "stations": {}}
    edges = []
    for train in trains:
        for k, stage in enumerate(stages):
            for name, unit in bank(rng, f"{train}{stage}u", data["variables"]).items():
                data["stations"][name] = unit | {"stage": stage}
                edges += [{"from": f"{train}{k}", "to": name}] * (k > 0)
                edges += [{"from": name, "to": f"{train}{k + 1}"}] * (stage != stages[-1])
    joints = range(1, len(stages))
    for k in (k for k in joints if len(trains) > 1 and rng.random() < 0.4):
        edges.append({"from": f"a{k}", "to": f"b{k}", "both_ways": True} | FAILURES[0])
    junctions = [f"{train}{k}" for train in trains for k in joints]
    return data | {"junctions": junctions, "edges": {f"e{k}": e for k, e in enumerate(edges)}}


def long_balance(rng):
    """Trains of banks with various yields, some of which draw on one bank of boilers."""
    variables, units = {}, {}
    steps = [("boiler", {"feed": 1}, {"steam": 1})]
    for train in "ab"[: rng.randint(1, 2)]:
        names = ["feed", *(f"{train}{k}" for k in range(rng.randint(1, 3))), "out"]
        for taken, made in pairwise(names):
            steam = {"steam": 0.5} if len(steps) == 1 or rng.random() < 0.2 else {}
            steps.append((train + made, {taken: rng.choice([1, 2])} | steam, {made: 1}))
    for step, inputs, outputs in steps:
        for name, unit in bank(rng, f"{step}u", variables).items():
            units[name] = unit | {"inputs": inputs, "outputs": outputs}
    process = {"raw": ["feed"], "products": ["out"], "materials": {"out": {"demand": 2}}}
    return {"process": process | {"units": units}, "variables": variables}


def independent_flow(data, ratios):
    if "stages" in data:
        return float(oracles.flow(data, ratios))
    units = data["process"]["units"].items()
    own = {name: min(ratios[n] for n in (name, *unit.get("needs", ()))) for name, unit in units}
    return random_balances.flow(data["process"], {name: float(x) for name, x in own.items()})


@pytest.mark.parametrize("make", [long_network, long_balance])
@FEWER
@given(SEEDS)
def test_each_state_keeps_its_flow(make, seed):
    rng = random.Random(seed)
    plant = build(data := make(rng))
    diagram = folded_diagram(plant, plant.target, Budget()).flat(Budget())
    solver = PlantFlows(plant, plant.target)
    for _ in range(6):
        states = [rng.randrange(len(v.states)) * (rng.random() < 0.3) for v in plant.variables]
        ratios = {v.id: Fraction(v.ratios[s]) for v, s in zip(plant.variables, states, strict=True)}
        flow = min(independent_flow(data, ratios), plant.target)
        found = diagram.outcome(states), solver.flow(dict(enumerate(states)))
        assert [*map(float, found)] == pytest.approx([float(flow)] * 2, abs=1e-8)


@pytest.mark.parametrize("make", [long_network, long_balance])
@FEWER
@given(SEEDS)
def test_means_slopes_and_changes_are_those_of_the_flat_diagram(make, seed):
    rng = random.Random(seed)
    plant = build(make(rng))
    folded, flat = (each(plant, plant.target, Budget()) for each in (folded_diagram, flow_diagram))
    alike = {v.probabilities: np.array(v.probabilities)[:, None] for v in plant.variables}
    chances = [alike[v.probabilities] for v in plant.variables]

    slopes = folded.slopes(chances, folded.values)
    for index, steps in enumerate(flat.steps(chances, flat.values)[1]):
        assert slopes.get(index, 0 * steps) == pytest.approx(steps, abs=1e-12)

    groups = [rng.sample(range(len(chances)), size) for size in (0, 1, 1, 2, 2)]
    groups += [range(start, min(start + 3, len(chances))) for start in range(len(chances))]
    changes = [{index: np.eye(len(chances[index]), 1) for index in group} for group in groups]
    means = folded.expectations_if(chances, changes, folded.values, 1)
    for change, mean in zip(changes, means, strict=True):
        changed = [change.get(index, each)[:, 0] for index, each in enumerate(chances)]
        assert mean[0] == pytest.approx(flat.expectation(changed), abs=1e-12)


@pytest.mark.parametrize(("value", "availability"), [(1, 0.7), (2, 0.9)])
def test_a_sole_product_counts_in_its_own_unit(value, availability):
    unit = {"inputs": {"feed": 1}, "outputs": {"out": 1}, "capacity": 2, "states": STATES}
    materials = {"out": {"demand": 2, "value": value}}
    process = {"raw": ["feed"], "products": ["out"], "units": {"u": unit}, "materials": materials}
    result = plantrel.availability(build({"process": process}).with_target(2))
    assert result.availability == close(availability)
    assert result.products[0].availability == close(0.7)
