"""Networks with many consumers, long runs of pipe and many `needs`, against enumeration."""

import math
import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import plantrel
from benchmarks import plants as large
from plantrel.diagram.budget import Budget
from plantrel.diagram.compile import failure_diagram, flow_diagram
from plantrel.sampling import batch_flows
from plantrel.sampling.bits import pack, unpack
from plantrel.sampling.judge import Judge
from plantrel.sampling.meter import Meter
from tests import oracles
from tests.helpers import build, close, failing, parallel
from tests.strategies import networks, processes

HALF = [{"capacity_ratio": r, "probability": p} for r, p in [(1, 0.7), (0.5, 0.2), (0, 0.1)]]


def _mains(rng):
    """Sources and consumers on a sparse mesh of one-way and two-way pipes, which may be narrow."""
    nodes, is_narrow = [f"j{k}" for k in range(rng.randint(2, 7))], rng.random() < 0.4
    demands = {f"c{k}": rng.choice([1, 2, 2.5]) for k in range(rng.randint(1, 4))}
    total, edges = sum(demands.values()), {}
    stations = {name: {"stage": "use", "capacity": size} for name, size in demands.items()}
    stations |= {f"s{k}": {"stage": "in", "capacity": total} for k in range(rng.randint(1, 2))}
    for name in stations:
        ends = [name, rng.choice(nodes)][:: 1 if name[0] == "s" else -1]
        edges[f"to {name}"] = dict(zip(("from", "to"), ends, strict=True))
    pairs = [(rng.choice(nodes[:k]), node) for k, node in enumerate(nodes) if k]
    for k, (one, other) in enumerate(
        pairs + [rng.sample(nodes, 2) for _ in range(rng.randint(0, 3))]
    ):
        edges[f"p{k}"] = {"from": one, "to": other, "both_ways": rng.random() < 0.7}
        edges[f"p{k}"] |= {"capacity": rng.choice([1, 3, total])} if is_narrow else {}
    data = {"stages": ["in", "use"], "target": total - rng.choice([0, 0, 0, 1]) or 1}
    data |= {"stations": stations, "junctions": {name: {} for name in nodes}, "edges": edges}
    assets = [*oracles.assets_of(data).values()]
    for asset in rng.sample([*edges.values()] * 2 + assets, 5):
        asset.pop("states", None)
        asset.pop("failure_probability", None)
        asset |= {"states": HALF} if rng.random() < 0.15 else failing(0.1)
    data["variables"] = {name: failing(0.2) for name in "xy"}
    for asset in rng.sample(assets, 2):
        asset["needs"] = rng.choice([["x", "y"], ["x", "y"], ["x"]])
    return data


MAINS = st.builds(_mains, st.randoms(use_true_random=True))


def every_state(data, plant):
    """Return each state, its events as ``[event, state]`` flags, and its flow by the oracle."""
    states = list(product(*(range(len(v.states)) for v in plant.variables)))
    ratios = [
        {v.id: v.ratios[s] for v, s in zip(plant.variables, each, strict=True)} for each in states
    ]
    events = [(i, k) for i, v in enumerate(plant.variables) for k in range(1, len(v.states))]
    flags = np.array([[each[i] >= k for each in states] for i, k in events]).reshape(
        -1, len(states)
    )
    return states, flags.astype(bool), [oracles.flow(data, each) for each in ratios]


@given(MAINS)
def test_both_engines_give_the_enumerated_flow_in_every_state(data):
    plant, limit = build(data), Fraction(20)
    states, flags, flows = every_state(data, plant)
    fails = [flow < plant.target for flow in flows]
    assert [*map(failure_diagram(plant, Budget()).outcome, states)] == fails
    assert [*map(flow_diagram(plant, limit, Budget()).outcome, states)] == flows
    assert unpack(Judge(plant).failures(pack(flags), len(states)), len(states)).tolist() == fails
    assert Meter(plant, limit).flows(flags, math.inf).tolist() == flows


@pytest.mark.parametrize("rounds", [1, 60])
@given(networks(most=4))
def test_a_batch_has_the_enumerated_flows_of_any_network(rounds, data):
    plant = build(data)
    _, flags, flows = every_state(data, plant)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batch_flows, "_MOST_ROUNDS", rounds)
        assert Meter(plant, plant.target).flows(flags, math.inf).tolist() == [
            float(min(flow, plant.target)) for flow in flows
        ]


def test_a_hundred_needs_of_one_asset_cost_little():
    needs = {f"v{k}": {"states": HALF} if k % 9 else failing(0.001) for k in range(100)}
    data = parallel({"needs": list(needs), "capacity": 2}, variables=needs)
    result = plantrel.reliability(build(data), method="exact", memory_mb=1)
    assert result.reliability == close(0.9**88 * 0.999**12)


@pytest.mark.slow
def test_a_town_of_consumers_is_exact_and_agrees_with_sampling():
    plant = build(large.town(400, 0.002))
    exact = plantrel.reliability(plant, method="exact", distribution=False).failure_probability
    low, high = plantrel.monte_carlo(plant).interval
    assert low < exact < high


def test_rare_failures_start_from_the_likeliest_cut():
    plant = build(large.grid(12, 1e-6))
    result = plantrel.monte_carlo(plant, plantrel.Sampling(samples=300), rare=True)
    assert 2e-12 * (1 - 1e-9) <= result.interval[0] <= result.failure_probability < 2.5e-12


def test_a_fault_tree_is_as_small_under_any_names_and_in_any_order():
    data = large.industrial_tree(120)
    sizes = [
        failure_diagram(build(large.shuffled_tree(data, random.Random(seed))), Budget()).size
        for seed in range(3)
    ]
    assert max(sizes) <= 1.2 * min(sizes)


def test_a_tree_over_its_budget_is_sampled_without_a_word_about_flows():
    sampling = plantrel.Sampling(samples=2000)
    result = plantrel.reliability(
        build(large.industrial_tree(120)), memory_mb=0.01, sampling=sampling
    )
    assert result.method == "sampled"
    assert "flow" not in " ".join(result.notes)


@settings(max_examples=60)
@given(st.one_of(MAINS, processes(most=4)))
def test_a_layouts_switches_are_compiled_though_their_states_have_no_order(data):
    """A layout is checked against its plant as rebuilt, and raises an error if they differ."""
    assume(plantrel.max_flow(plant := build(data)).meets_target)
    result = plantrel.layout(plant, add=2)
    rebuilt = plantrel.reliability(plantrel.loads(result.plant_file))
    assert rebuilt.failure_probability == pytest.approx(result.failure_probability)
