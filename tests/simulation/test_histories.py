"""Single histories, event for event."""

import csv
import io
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import plantrel
from plantrel.simulation.simulator import Simulator
from tests.helpers import build, close, parallel, series
from tests.simulation.one_history import OneHistory, fixed_plant, random_plant
from tests.simulation.sampled import history, times

SOME = settings(max_examples=settings().max_examples // 2)
SEEDS = st.integers(0, 2**32)


def assert_matches_a_plain_simulator(data):
    plain, result = OneHistory(data), history(data)
    for kind in ("failed", "restored", "empty", "full"):
        expected = sorted((name, time) for time, name, event in plain.events if event == kind)
        found = sorted((name, time) for time, name in times(result, kind))
        assert found == [(name, pytest.approx(time, abs=1e-5)) for name, time in expected]
    assert result.lost_production == pytest.approx(plain.lost, abs=1e-4)
    assert result.events[-1].level == pytest.approx(plain.level, abs=1e-4)
    assert sum(row.loss for row in result.losses) == pytest.approx(
        1 - result.production_availability
    )
    assert result.interval == pytest.approx((result.production_availability,) * 2)


def assert_a_history_is_the_same_alone_as_among_others(data):
    def accounts(keys):
        simulator = Simulator(build(data), np.array([150.0, 400.0]), blames=True)
        return [
            (own.lost, own.down, own.outages, own.blame.volumes) for own in simulator.play(keys)
        ]

    keys = np.random.default_rng(0).bit_generator.random_raw(20)
    assert accounts(keys)[-2:] == accounts(keys[-2:-1]) + accounts(keys[-1:])


@pytest.mark.parametrize("seed", [2, 4, 5, 7, 8])
def test_both_hold_for_a_few_small_plants(seed):
    assert_matches_a_plain_simulator(fixed_plant(seed))
    assert_a_history_is_the_same_alone_as_among_others(random_plant(seed))


@SOME
@given(SEEDS)
@pytest.mark.slow
def test_random_plants_match_a_plain_simulator(seed):
    assert_matches_a_plain_simulator(fixed_plant(seed))


@settings(max_examples=settings().max_examples // 4)
@given(SEEDS)
@pytest.mark.slow
def test_a_history_is_the_same_alone_as_among_others(seed):
    assert_a_history_is_the_same_alone_as_among_others(random_plant(seed))


@pytest.mark.parametrize(
    ("ageing", "failures"), [("calendar", [100, 120, 210, 250]), ("running", [100, 130, 220, 270])]
)
def test_the_fixed_trace_of_reliawiki(ageing, failures, run):
    items = ({"lifetime": life, "repair_time": 10, "ageing": ageing} for life in (100, 120))
    run("simulate", run.write("p.json", series(*items)), "--over", 300, "--events", "events.csv")
    rows = list(csv.DictReader(io.StringIO(run.read("events.csv"))))
    failed = [(float(r["time"]), r["id"], float(r["flow"])) for r in rows if r["event"] == "failed"]
    assert failed == list(zip(failures, ["s0", "s1"] * 2, [0] * 4, strict=True))
    assert [float(r["time"]) for r in rows if r["event"] == "restored"] == [
        t + 10 for t in failures
    ]


def test_of_two_failures_at_one_moment_the_priority_gets_the_crew():
    item = {"lifetime": 10, "repair_time": 3, "crew": "c", "ageing": "running"}
    result = history(series(item, item | {"priority": 5}, crews={"c": 1}), over=20)
    assert times(result, "restored") == [(13, "s1"), (16, "s0")]
    assert (result.failure_frequency, result.no_outage_probability) == (1 / 20, 0)
    (crew,) = result.crews
    assert (crew.load, crew.repairs, crew.wait_probability, crew.mean_wait) == close(
        (0.3, 2, 0.5, 1.5)
    )


@pytest.mark.parametrize("lives", [(0.1 + 0.2, 0.3), (0.3, 0.1 + 0.2)])
def test_rounding_does_not_decide_which_of_two_events_comes_first(lives):
    item = {"repair_time": 1, "crew": "c", "ageing": "running"}
    result = history(series(*(item | {"lifetime": x} for x in lives), crews={"c": 1}), over=2.5)
    assert times(result, "failed") == [(close(0.3), "s0"), (close(0.3), "s1")]
    assert all(a.time <= b.time for a, b in pairwise(result.events))


def test_rounding_neither_makes_an_outage_nor_splits_one():
    first = {"lifetime": 0.1, "repair_time": 0.2}  # back just after 0.3
    late = {"lifetime": 0.3, "repair_time": 0.05}
    assert history(parallel(late, first), over=0.38).no_outage_probability == 1
    second = {"lifetime": 0.3 + 1e-15, "repair_time": 0.05}
    assert history(series(first, second), over=0.38).failure_frequency == close(1 / 0.38)


def test_a_renewal_at_the_moment_of_a_failure_comes_first():
    stop = {"assets": "all", "first": 8, "every": 10, "duration": 2, "renews": True}
    result = history(series({"lifetime": 10}, maintenance={"m": stop}), over=50)
    assert (times(result, "failed"), result.planned_loss, result.failure_frequency) == ([], 0.2, 0)


def test_parts_and_tanks_keep_their_accounts():
    maker = {"capacity": 2, "lifetime": 10, "repair_time": 2, "part": "kit"}
    data = series(maker, {"capacity": 2, "storage": {"volume": 4}})
    result = history(data | {"spare_parts": {"kit": {"stock": 1, "lead_time": 20}}}, over=40)
    (part,), (tank,) = result.spare_parts, result.storage
    assert (part.used, part.stock_outs, part.mean_wait) == (2, 1, 4)
    assert (tank.empty, tank.full, tank.times_emptied) == close((6 / 40, 22 / 40, 1))
    assert result.lost_production == close(6)


def test_a_tank_that_is_cut_off_still_delivers_its_contents():
    plant = build(series({}, {"storage": {"volume": 5}})).with_failed("s0")
    assert plantrel.simulate(plant, over=20).production_availability == close(0.25)
    assert plantrel.simulate(plant.with_failed("s1"), over=20).production_availability == 0


def test_a_tank_feeds_only_what_its_pipes_reach():
    data = series({"capacity": 2, "lifetime": 10}, {"storage": {"volume": 6}}, {}, target=2)
    data["stations"] |= {
        "bypass": {"stage": "m1", "capacity": 1},
        "far": {"stage": "m2", "capacity": 1},
    }
    ends = [("s0", "s1"), ("s0", "bypass"), ("s1", "s2"), ("bypass", "far")]
    data["edges"] = {a + b: {"from": a, "to": b} for a, b in ends}
    assert [(e.time, e.flow) for e in history(data, over=20).events] == [
        (0, 2),
        (10, 1),
        (16, 0),
        (20, 0),
    ]


def balance(**materials):
    units = {
        "A": {
            "inputs": "ore",
            "outputs": {"slurry": 2, "gas": 1},
            "capacity": 4,
            "mttf": 50,
            "mttr": 9,
        },
        "B": {"inputs": {"slurry": 3}, "outputs": "metal", "capacity": 3, "mttf": 70, "mttr": 6},
        "C": {"inputs": "gas", "outputs": "power", "capacity": 3, "lifetime": 30, "repair_time": 1},
    }
    materials = {"metal": {"demand": 2}, "power": {"demand": 1, "value": 0}} | materials
    process = {"raw": "ore", "products": ["metal", "power"], "units": units}
    return {
        "process": process | {"materials": {"gas": {"surplus": "any"}} | materials},
        "life": 2000,
    }


def test_a_balance_conserves_what_it_stores():
    events = history(balance(slurry={"storage": {"volume": 40}})).events
    is_up = True
    for before, after in pairwise(events):
        is_up = before.event == "restored" if before.id == "A" else is_up
        if after.time > before.time:
            made = (after.level["slurry"] - before.level["slurry"]) / (after.time - before.time)
            made += 3 * before.flow
            assert made == pytest.approx(
                is_up * (8 if before.level["slurry"] < 40 else 3 * before.flow), abs=1e-6
            )
    assert {"empty", "full"} <= {event.event for event in events}


def test_a_unit_of_a_balance_ages_only_while_its_recipe_is_needed():
    data = balance()
    data["process"]["units"]["C"]["ageing"] = "running"
    assert "C" not in {name for _, name in times(history(data), "failed")}
    data["process"]["materials"]["power"]["value"] = 1
    assert "C" in {name for _, name in times(history(data), "failed")}


def test_installed_units_and_modes_are_items_of_their_own():
    modes = {
        "trip": {"lifetime": 5, "repair_time": 1},
        "foul": {"lifetime": 7, "capacity_ratio": 0.5},
    }
    data = parallel({"installed": 2, "modes": modes, "crew": "c"}, crews={"c": 1})
    flows = {event.time: event.flow for event in history(data, over=10).events}
    assert flows == {0: 1, 5: 0, 6: 1, 7: 0.5, 10: 0.5}


def test_an_outage_is_unplanned_only_if_a_failure_causes_it():
    stop = {"assets": ["s0"], "first": 10, "every": 100, "duration": 5}
    tank = {"capacity": 2, "storage": {"volume": 2}}
    planned = history(series({"capacity": 2}, tank, maintenance={"m": stop}), over=50)
    failing = history(series({"capacity": 2, "lifetime": 10}, tank), over=50)
    short = history(series({"capacity": 0.5}, tank), over=50)
    assert [each.lost_production for each in (planned, failing, short)] == close([3, 38, 23])
    assert [each.failure_frequency for each in (planned, failing, short)] == [0, 1 / 50, 0]


def co_products(demand):
    unit = {"inputs": "f", "outputs": {"a": 1, "b": 1}, "capacity": 60}
    units = {"U": unit | {"lifetime": 100.1, "repair_time": 10}}
    materials = {name: {"demand": demand, "storage": {"volume": 500}} for name in "ab"}
    process = {"raw": "f", "products": ["a", "b"], "units": units, "materials": materials}
    return {"process": process, "life": 300}


def test_a_product_with_first_call_gets_room_in_the_tank_of_another():
    result = history(co_products(50))
    assert [each.production_availability for each in (result, *result.products)] == close([1] * 3)


def test_tanks_that_can_only_refill_together_get_no_warning(run):
    assert run.json("check", run.write("p.json", co_products(50)))["problems"] == []


def test_tanks_that_reach_their_limits_together_are_both_counted():
    result = history(co_products(53))
    first, second = result.storage
    assert (first.full, first.empty, first.times_emptied) == close((second.full, second.empty, 2))
    assert [name for _, name in times(result, "full")] == ["a", "b"] * 2
