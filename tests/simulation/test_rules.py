"""The core's smaller rules, each in a plant whose history can be worked out on paper."""

import math

import pytest

from plantrel.simulation.core.agenda import Agenda, Timer
from plantrel.simulation.core.stream import RandomStream
from tests.helpers import close, failing, parallel, series
from tests.simulation.sampled import assert_loses, history, simulate, standby, times


def test_a_crew_takes_the_highest_priority_and_then_the_longest_wait():
    items = (
        {"lifetime": 100 + place, "repair_time": 10, "crew": "c", "priority": priority}
        for place, priority in enumerate([3, 1, 3, 2, 3, 1])
    )
    result = history(parallel(*items, crews={"c": 1}, life=170))
    assert [name for _, name in times(result, "restored")] == ["s0", "s1", "s5", "s3", "s2", "s4"]


@pytest.mark.parametrize(("life", "found"), [(9.5, 10), (10, 10), (10.5, 20)])
def test_a_hidden_failure_is_found_at_the_first_test_that_is_not_past(life, found):
    data = series({"lifetime": life, "test_interval": 10, "repair_time": 50}, life=25)
    assert times(history(data), "found") == [(found, "s0")]


def test_a_member_stands_by_starts_and_runs():
    group = standby("s0", "s1", switch_time=2, fail_to_start=1e-9)
    data = parallel({"lifetime": 10}, {"lifetime": 99}, standby=group, life=20)
    events = [(each.time, each.event) for each in history(data).events if each.id == "s1"]
    assert events == [(0, "standing_by"), (10, "starting"), (12, "running")]


def test_every_history_begins_by_filling_the_places():
    data = parallel({}, {}, standby=standby("s0", "s1", running=2), life=20)
    assert times(history(data), "running") == [(0, "s0"), (0, "s1")]


def test_starting_a_member_leaves_its_repair_alone():
    worn = {"lifetime": 40, "repair_time": 50, "capacity_ratio": 0.5}
    data = parallel({"lifetime": 100}, {"modes": {"worn": worn}}, life=150)
    result = history(data | {"standby": standby("s0", "s1", dormancy=0.5)})
    assert (times(result, "restored"), result.lost_production) == ([(130, "s1/worn")], 15)


def test_what_has_no_flow_at_the_start_does_not_age_in_any_history():
    demand = [{"duration": 50, "target": target} for target in (0, 1)]
    data = series({"lifetime": 20, "repair_time": 5, "ageing": "running"}, demand=demand, life=140)
    assert times(history(data), "failed") == [(70, "s0"), (95, "s0")]


def test_a_tank_that_fills_slowly_is_no_longer_empty():
    maker = {"capacity": 1.25, "lifetime": 10}
    result = history(
        series(maker, {"capacity": 2, "storage": {"volume": 9, "initial": 0}}, life=20)
    )
    assert times(result, "empty") == [(12.5, "s1")]
    assert result.storage[0].mean_level == close(2.5 * 12.5 / 2 / 20)


def chain(*jumps, **keys):
    ratios = {"new": 1, "used": 1, "worn": 0.5, "broken": 0}
    states = [{"name": name, "capacity_ratio": ratio} for name, ratio in ratios.items()]
    transitions = [{"from": tail, "to": head, "rate": rate} for tail, head, rate in jumps]
    return {"states": states, "transitions": transitions} | keys


def test_a_chain_tells_which_way_its_capacity_went():
    jumps = ("new", "used", 1), ("used", "worn", 1), ("worn", "broken", 1), ("broken", "new", 1)
    events = [each.event for each in history(series(chain(*jumps), life=50)).events if each.id]
    assert events[:4] == ["changed_state", "failed", "failed", "restored"]


def test_a_chain_stays_and_branches_as_its_rates_say():
    """Each 0.1 as new is followed by 0.1 worn four times in five, and otherwise by 0.5 broken."""
    jumps = ("new", "worn", 8), ("new", "broken", 2), ("worn", "new", 10), ("broken", "new", 2)
    assert_loses(simulate(series(chain(*jumps), life=50), 20), 0.14 / 0.28, within=0.15)


def test_a_renewal_restores_a_chain_only_if_it_has_left_its_first_state():
    stop = {"assets": "all", "first": 10, "every": 100, "duration": 1, "renews": True}
    for rate, restored in (100, [(11, "s0")]), (1e-9, []):
        data = series(chain(("new", "worn", rate)), maintenance={"m": stop}, life=20)
        assert times(history(data), "restored") == restored


def test_only_what_is_drawn_as_failed_is_logged_so():
    result = history(parallel(failing(1e-9), failing(1 - 1e-9), life=10))
    assert (times(result, "failed"), result.production_availability) == ([(0, "s1")], 1)


def test_a_stated_probability_holds_from_the_start():
    assert_loses(simulate(series(failing(0.3, mttr=100), life=1), 500), 0.3, within=0.3)


def test_a_common_cause_ends_its_share_of_the_lives_that_wear_out():
    """One life in five ends in the cause, and four in five in an item's own failure."""
    worn = {"weibull": {"shape": 3, "scale": 100}, "repair_time": 0.01}
    data = parallel(worn, worn, common_causes={"c": {"members": ["s0", "s1"], "beta": 0.2}})
    lives = 100_000 / (100 * math.gamma(4 / 3))
    names = [name for _, name in times(history(data, over=100_000), "failed")]
    assert (names.count("c"), names.count("s0")) == close((0.2 * lives, 0.8 * lives), 0.2)


def test_draws_go_on_from_their_slice_with_none_skipped_or_repeated():
    draws = RandomStream(1, 2, lambda given: [given + 1.0, given + 2.0])
    for _ in range(2):
        draws.reset([0.0, 1.0, 2.0, 0.0])
        assert [draws.next() for _ in range(7)] == [1, 2, 3, 4, 5, 6, 7]


@pytest.mark.parametrize("time", [0.0, 5.0])
def test_timers_that_are_due_together_go_by_rank(time):
    agenda = Agenda(10.0, 3)
    for rank in (2, 0, 1):
        Timer(agenda, rank).wait(time)
    assert [agenda.take_next().rank for _ in range(3)] == [0, 1, 2]
