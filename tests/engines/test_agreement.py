"""The diagram, the LP, the sampling judge and plain enumeration agree, state by state."""

import copy
import itertools
from collections import defaultdict
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import plantrel
from benchmarks import plants as large
from plantrel.diagram.budget import Budget
from plantrel.diagram.compile import failure_diagram, flow_diagram
from plantrel.diagram.distinct import distinct
from plantrel.model.structure.network import build_network
from plantrel.sampling.bits import pack, unpack
from plantrel.sampling.judge import Judge
from plantrel.solver.flow import FlowProgram
from tests.helpers import bridge, build, close, failing, parallel, series
from tests.oracles import Enumeration, assets_of, exact, flow, variables_of
from tests.strategies import networks, plants


def states_of(plant, truth):
    """Return every state, with its variables in the plant's order."""
    order = [list(truth.variables).index(variable.id) for variable in plant.variables]
    return {state: [state[index] for index in order] for state in truth.flows}


@given(plants())
def test_diagrams_give_the_enumerated_outcome_in_every_state(data):
    plant, truth = build(data), Enumeration(data)
    failure = failure_diagram(plant, Budget())
    flows = flow_diagram(plant, max(truth.flows.values()), Budget())
    for state, own in states_of(plant, truth).items():
        assert failure.outcome(own) == (state in truth.failing)
        assert flows.outcome(own) == truth.flows[state]


@given(networks(most=4))
def test_the_lp_gives_the_enumerated_flow_in_every_state(data):
    plant, truth = build(data), Enumeration(data)
    network = build_network(plant)
    program = FlowProgram(network)
    for state, own in states_of(plant, truth).items():
        capacities = [min([a.capacity, *(c[own[v]] for v, c in a.limits)]) for a in network.arcs]
        result = program.solve(capacities)
        assert result.value * network.unit == truth.flows[state]
        assert sum(itertools.compress(capacities, result.cut)) == result.value


@given(plants())
def test_the_sampling_judge_gives_the_enumerated_verdict_in_every_state(data):
    plant, truth = build(data), Enumeration(data)
    states = states_of(plant, truth)
    events = [(i, s) for i, v in enumerate(plant.variables) for s in range(1, len(v.states))]
    flags = np.tile([[own[i] >= s for own in states.values()] for i, s in events], 40)
    verdicts = unpack(Judge(plant).failures(pack(flags), flags.shape[1]), flags.shape[1])
    assert verdicts.tolist() == [state in truth.failing for state in states] * 40


@given(plants())
def test_reliability_matches_enumeration(data):
    result, truth = plantrel.reliability(build(data)), Enumeration(data)
    masses = truth.distribution()
    assert result.failure_probability == close(float(truth.failure()))
    assert [level.flow for level in result.distribution] == [float(flow) for flow in masses]
    assert [level.probability for level in result.distribution] == close(
        [*map(float, masses.values())]
    )
    assert result.expected_flow == close(float(sum(f * p for f, p in masses.items())))


@given(plants(most=4), st.randoms(use_true_random=False))
def test_held_failures_match_enumeration(data, rng):
    name = rng.choice(sorted(assets_of(data) | variables_of(data)))
    truth = Enumeration(data, failed=[name])
    expected = truth.failure()
    if name in truth.variables:
        expected = truth.failure_given(name, len(truth.variables[name]) - 1)
    result = plantrel.reliability(build(data).with_failed(name))
    assert result.failure_probability == close(float(expected))


@given(networks())
def test_reported_flows_balance_fit_and_do_not_circulate(data):
    result = plantrel.max_flow(build(data))
    best = {name: pairs[0][0] for name, pairs in variables_of(data).items()}
    assert result.max_flow == float(flow(data, best))
    assert flow(data, best, failed=result.bottleneck) == 0
    balance, onward = defaultdict(float), defaultdict(set)
    for each in result.flows:
        balance[each.from_, each.stage] -= each.flow
        balance[each.to, each.stage] += each.flow
        onward[each.from_, each.stage].add((each.to, each.stage))
        assert each.flow <= assets_of(data).get(each.edge, {}).get("capacity", np.inf)
    for load in result.stations:
        m = data["stages"].index(load.stage)
        assert load.flow <= load.capacity
        balance[load.station, load.stage] += load.flow * (m < len(data["stages"]) - 1)
        balance[load.station, data["stages"][m - 1]] -= load.flow * (m > 0)
    assert all(abs(left) <= 1e-14 * result.max_flow for left in balance.values())  # float sums
    while ends := [node for node, heads in onward.items() if heads.isdisjoint(onward)]:
        onward = {node: heads for node, heads in onward.items() if node not in ends}
    assert not onward


@given(networks(most=4), st.sampled_from(["1e-10", "1e12"]))
def test_the_unit_of_flow_does_not_matter(data, factor):
    scaled = copy.deepcopy(data)
    for entry in [scaled, *assets_of(scaled).values()]:
        for key in entry.keys() & {"capacity", "target"}:
            entry[key] = str(Decimal(str(entry[key])) * Decimal(factor))
    plant, other = build(data), build(scaled)
    assert (
        plantrel.reliability(other).failure_probability
        == plantrel.reliability(plant).failure_probability
    )
    assert plantrel.max_flow(other).max_flow == close(
        plantrel.max_flow(plant).max_flow * float(factor)
    )
    sampling = plantrel.Sampling(samples=500)
    assert plantrel.monte_carlo(other, sampling) == plantrel.monte_carlo(plant, sampling)


@pytest.mark.parametrize(
    ("capacities", "target", "met"),
    [
        ((0.1, 0.2), 0.3, True),
        ((0.7, 0.1), 0.8, True),
        ((0.3333333333333333,) * 3, 1, True),
        ((0.3333333333333333, 0.3333333333333333), 0.6666666666666666, True),
        ((0.333333333,) * 3, 1, False),
        ((1e12, 1e-10), "1000000000000.0000000001", True),
        ((1e12, 1e-10), "1000000000000.0000000002", False),
        ((0, 0), 1, False),
    ],
)
def test_ties_with_the_target_are_exact_in_every_engine(capacities, target, met):
    data = parallel(*(failing(0.5, capacity=c) for c in capacities), target=target)
    data["stages"].append("out")
    data["stations"]["T"] = {"stage": "out", "capacity": 2e12}
    data["edges"] = {f"e{k}": {"from": f"s{k}", "to": "T"} for k in range(len(capacities))}
    plant, expected = build(data), 1 - met * 0.5 ** len(capacities)
    assert plantrel.max_flow(plant).meets_target is met
    assert plantrel.reliability(plant).failure_probability == expected
    sampled = plantrel.monte_carlo(plant, plantrel.Sampling(samples=4000))
    assert sampled.failure_probability == pytest.approx(expected, abs=0.03)


def test_a_tiny_failure_probability_keeps_its_digits():
    plant = build(parallel(failing(1e-9), failing(1e-9)))
    assert plantrel.reliability(plant).failure_probability == close(1e-18, 1e-14)
    assert plantrel.importance(plant).variables[0].birnbaum == close(1e-9, 1e-14)
    nearly_sure = build(series({"reliability": "0.999999999999999999"}))
    assert plantrel.reliability(nearly_sure).failure_probability == close(1e-18, 1e-14)


def test_a_station_limits_its_total_throughput():
    data = series({"capacity": 9}, {"capacity": 1}, {"capacity": 9})
    ends = [("s0", "s1"), ("s0", "s1"), ("s1", "s2"), ("s1", "s2")]
    data["edges"] = {f"e{k}": {"from": a, "to": b} for k, (a, b) in enumerate(ends)}
    result = plantrel.max_flow(build(data))
    assert (result.max_flow, result.bottleneck) == (1, ("s1",))


def test_the_bridge_has_its_closed_form():
    p = 0.9
    result = plantrel.reliability(build(bridge(*[failing(0.1)] * 5)))
    assert result.reliability == close(2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5)


@pytest.mark.parametrize(
    "data",
    [large.in_a_row("gas_supply", 2, 0.01), large.trains(3, 20, 0.01), large.ring_main(12, 0.1)],
    ids=["gas plants", "trains", "ring main"],
)
def test_the_order_of_the_file_does_not_matter(data):
    plain, shuffled = (
        failure_diagram(build(large.scrambled(data, seed)), Budget()) for seed in (1, 2)
    )
    assert plain.widths == shuffled.widths
    exact_value = plantrel.reliability(build(large.scrambled(data))).failure_probability
    sampled = plantrel.monte_carlo(build(data), plantrel.Sampling(samples=5000))
    assert abs(sampled.failure_probability - exact_value) < 4 * sampled.std_error


@pytest.mark.parametrize(
    "make",
    [
        lambda n: large.scrambled(large.in_a_row("gas_supply", n, 0.01)),
        lambda n: large.scrambled(large.in_a_row("pressure_regulation", n, 0.01)),
        lambda n: large.trains(3, 10 * n, 0.01),
        lambda n: large.wide_stages(30, n, 0.01),
        lambda n: large.parallel_units(10 * n, 3, 0.01),
    ],
)
def test_the_diagram_of_a_long_plant_grows_in_proportion(make):
    short, long = (failure_diagram(build(make(n)), Budget()).size for n in (2, 8))
    assert long <= 4.8 * short


def test_the_distribution_of_wide_stages_is_combined_block_by_block():
    data = large.wide_stages(60, 3, 0.05)
    in_blocks = plantrel.reliability(build(data))
    data["variables"] = {"sound": failing(0)}  # a shared variable keeps the blocks together
    data["types"]["any"]["needs"] = ["sound"]
    whole = plantrel.reliability(build(data))
    assert [level.probability for level in in_blocks.distribution] == close(
        [level.probability for level in whole.distribution]
    )
    assert in_blocks.expected_flow < 60 * float(exact(0.95))


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.int32, np.uint64, object])
@pytest.mark.parametrize("count", [1, 20, 500, 5000])
def test_distinct_columns_are_found_exactly(dtype, count):
    columns = np.random.default_rng(0).integers(0, 3, (7, count)).astype(dtype)
    kept, place = distinct(columns)
    assert (columns[:, kept][:, place] == columns).all()
    assert len(kept) == len(set(map(tuple, columns.T.tolist())))


def test_stages_piped_each_to_all_compile_like_stages_without_edges():
    data = large.wide_stages(30, 3, 0.05)
    stages = [[name for name in data["stations"] if name.startswith(f"s{m}_")] for m in range(3)]
    pairs = (pair for both in itertools.pairwise(stages) for pair in itertools.product(*both))
    piped = data | {"edges": {f"{a}-{b}": {"from": a, "to": b} for a, b in pairs}}
    plain, result = (plantrel.reliability(build(each), method="exact") for each in (data, piped))
    assert (result.failure_probability, result.expected_flow) == close(
        (plain.failure_probability, plain.expected_flow)
    )
