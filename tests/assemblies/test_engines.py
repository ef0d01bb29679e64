"""Every engine agrees with enumeration on nested plants, and with the LNG plant's known values."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import plantrel
from plantrel.sampling.bits import pack, unpack
from plantrel.sampling.judge import Judge
from plantrel.sampling.meter import Meter
from plantrel.solver.states import PlantFlows
from tests.assemblies.nested import nested_plants
from tests.helpers import build, close, parallel

FEWER = settings(max_examples=settings().max_examples // 2)


def near(value):
    return pytest.approx(value, abs=1e-11)


@given(nested_plants())
def test_exact_figures_match_enumeration(oracle):
    plant, states = build(oracle.data), list(oracle.states())
    failure = sum(chance for _, chance, flow in states if flow < 1)
    loss = sum(chance * float(1 - flow) for _, chance, flow in states)
    assert plantrel.reliability(plant).failure_probability == near(failure)
    result = plantrel.availability(plant, by="variable")
    assert (result.unavailability, result.lost_share) == near((failure, loss))
    assert sum(row.loss for row in result.losses) == near(loss)
    gains = {row.id: row.gain for row in result.losses}
    ranks = {row.id: row.birnbaum for row in plantrel.importance(plant, by="variable").variables}
    assert ranks.keys() == oracle.chances.keys()
    for name, q in oracle.chances.items():
        sound = [(chance / (1 - q), flow) for failed, chance, flow in states if name not in failed]
        assert gains[name] == near(loss - sum(chance * float(1 - flow) for chance, flow in sound))
        assert q * ranks[name] == near(failure - sum(chance for chance, flow in sound if flow < 1))


@FEWER
@given(nested_plants())
def test_each_state_is_judged_and_measured_as_enumeration_has_it(oracle):
    plant, states = build(oracle.data), list(oracle.states())[::7]
    flags = np.array([[v.id in failed for failed, _, _ in states] for v in plant.variables])
    flows = [flow * plant.target for _, _, flow in states]
    assert Meter(plant, plant.target).flows(flags, math.inf).tolist() == [*map(float, flows)]
    solver = PlantFlows(plant, plant.target)
    assert [solver.flow(dict(enumerate(case))) for case in flags.T.tolist()] == flows
    fails = unpack(Judge(plant).failures(pack(flags), len(states)), len(states))
    assert fails.tolist() == [flow < plant.target for flow in flows]


@FEWER
@given(nested_plants())
def test_cut_sets_and_held_parts_match_enumeration(oracle):
    plant = build(oracle.data)
    cuts = {failed for failed, _, flow in oracle.states() if flow < 1}
    minimal = {cut for cut in cuts if not any(cut - {one} in cuts for one in cut)}
    if frozenset() not in cuts:
        assert {frozenset(s.variables) for s in plantrel.cut_sets(plant, top=9999).sets} == minimal
    part = random.Random(len(cuts)).choice([p.id for p in plant.parts if p.id not in plant.groups])
    failure = sum(chance for _, chance, flow in oracle.states(out=[part]) if flow < 1)
    assert plantrel.reliability(plant.with_failed(part)).failure_probability == near(failure)


def test_the_lng_plant():
    whole = plantrel.load("lng_plant")
    assert (len(whole.equipment), len(whole.positions), len(whole.standby)) == (420, 946, 33)
    plant = replace(whole, life=None, shutdowns=())
    assert plantrel.reliability(plant).failure_probability == close(0.113854519656)
    assert plantrel.availability(plant).production_availability == close(0.974671556657)


def test_common_causes_across_two_long_trains_stay_exact():
    parts = {f"p{n}": {"failure_probability": 0.001 * (n + 1)} for n in range(60)}
    train = {"count": 2, "series": parts, "common_cause": {"beta": 0.1}}
    causes, own = (math.prod(1 - s * 0.001 * (n + 1) for n in range(60)) for s in (0.1, 0.9))
    result = plantrel.reliability(build(parallel(train)), method="exact")
    assert result.reliability == close(causes * (1 - (1 - own) ** 2))


def test_a_shutdown_takes_out_and_renews_all_under_a_path():
    item = {"weibull": {"shape": 2, "scale": 900}, "mttr": 20}
    stop = {"every": 300, "duration": 10, "stagger": 100, "renews": True}
    nested = parallel(
        {"series": {"set": {"count": 2, "capacity": "50%", "series": {"P": item, "M": item}}}},
        life=2000,
        maintenance={"stop": stop | {"assets": ["s0/set"]}},
    )
    flat = parallel(
        {"capacity": 0.5, "count": 2, "modes": {"P": item, "M": item}},
        life=2000,
        maintenance={"stop": stop | {"assets": ["s0"]}},
    )
    ours, theirs = (plantrel.availability(build(data)) for data in (nested, flat))
    for figure in ("availability", "lost_share", "planned_loss", "failure_frequency"):
        assert getattr(ours, figure) == close(getattr(theirs, figure), 1e-6)
