"""Standby groups, where they meet the gates, the losses, pipes and designs."""

import pytest

import plantrel
from tests.helpers import build, close, parallel

PUMPS = {"capacity": 50, "count": 3, "mttf": 500, "mttr": 50}


def pumps(running, **rest):
    group = {"g": {"members": ["s0"], "running": running}}
    return parallel(PUMPS, **{"target": 100, "life": 5000, "standby": group} | rest)


def test_the_gate_counts_only_the_members_that_run(run):
    needs = {"min_flow": 100, "min_cut_order": 2}
    result = run.json("check", run.write("p.json", pumps(1, requirements=needs)), status=1)
    assert [row["actual"] for row in result["requirements"]] == [50, 0]
    assert "target-above-flow" in [problem["code"] for problem in result["problems"]]


@pytest.mark.parametrize(("running", "target"), [(1, 100), (2, 120)])
def test_what_the_running_members_lack_is_a_shortfall_and_no_pumps_fault(running, target):
    result = plantrel.simulate(build(pumps(running, target=target)))
    (shortfall,) = (row.loss for row in result.losses if row.kind == "shortfall")
    assert shortfall == close(1 - 50 * running / target)
    assert sum(row.loss for row in result.losses) == close(1 - result.production_availability)


def test_a_member_stops_with_its_only_pipe():
    stations = {name: {"stage": "a", "capacity": 1} for name in "PQ"}
    edges = {name.lower(): {"from": name, "to": "Z", "capacity": 1} for name in "PQ"}
    edges["p"] |= {"lifetime": 100, "repair_time": 50}
    data = {"stages": ["a", "b"], "target": 1, "life": 400, "edges": edges}
    data["stations"] = stations | {"Z": {"stage": "b", "capacity": 1}}
    plant = build(data | {"standby": {"g": {"members": ["P", "Q"], "running": 1}}})
    for each in (plant, plant.with_failed("p")):
        assert plantrel.simulate(each).production_availability == 1


def test_redundancy_gives_a_member_no_spare():
    result = plantrel.redundancy(build(pumps(2)), spares=2)
    assert set(result.units.values()) == {1}
    assert "standby group" in " ".join(result.notes)


def test_compare_does_not_judge_by_a_figure_that_ignores_a_tank():
    def plant(repair, volume):
        feed = {"stage": "a", "capacity": 3, "lifetime": 100, "repair_time": repair}
        tank = {"stage": "b", "capacity": 3, "storage": {"volume": volume}}
        return build(
            {"stages": ["a", "b"], "target": 1, "stations": {"F": feed, "T": tank}, "life": 999}
        )

    assert not plantrel.compare(plant(5, 1), plant(10, 50)).worse


def test_stopping_an_idle_member_does_not_start_its_clock():
    stop = {"assets": ["s1"], "first": 100, "every": 1000, "duration": 20}
    data = parallel({"lifetime": 200}, {"lifetime": 15}, maintenance={"m": stop})
    data["standby"] = {"g": {"members": ["s0", "s1"], "running": 1}}
    events = plantrel.simulate(build(data), over=300, events=True).events
    assert [(e.time, e.id) for e in events if e.event == "failed"] == [(200, "s0"), (215, "s1")]
