"""Assets that take time to come back from a stop."""

import random

import pytest

import plantrel
from tests.helpers import build, close, parallel, problems, series
from tests.simulation.one_history import fixed_plant, random_plant
from tests.simulation.sampled import assert_loses, history, simulate, standby, times

SLOW = {"restart": {"wait": 4, "ramp": 8}}
TRIPS = {"lifetime": 100, "repair_time": 10}
HOT_AND_COLD = {"restart": [{"after": 24, "wait": 4, "ramp": 8}, {"wait": 1}]}


def lost(data):
    result = history(data)
    return {row.id: round(row.loss * result.over, 6) for row in result.losses if row.loss}


def stop(name, first, duration):
    return {"assets": [name], "first": first, "every": 1000, "duration": duration}


def test_each_stop_loses_its_wait_and_half_its_ramp():
    result = history(series({"lifetime": 1000, "repair_time": 10} | SLOW, life=10_600))
    assert result.production_availability == close(1 - 180 / 10_600)
    assert result.restart_loss == close(80 / 10_600)
    assert result.failure_frequency == close(10 / 10_600)
    steps = [
        (e.time - 1000, e.flow * 8) for e in result.events if e.event in ("ramping", "at_capacity")
    ]
    assert steps[:5] == [(14, 1), (16, 3), (18, 5), (20, 7), (22, 8)]


def test_assets_that_stop_together_restart_together_and_the_cause_pays():
    data = series(SLOW, TRIPS, {"restart": {"wait": 2}}, life=200)
    assert lost(data) == {"s1": 18}


@pytest.mark.parametrize(("repair", "restart"), [(0, 1), (23, 1), (24, 8), (50, 8)])
def test_the_longest_after_that_the_stop_has_reached_applies(repair, restart):
    data = series(HOT_AND_COLD, {"lifetime": 100, "repair_time": repair}, life=190)
    assert lost(data) == {"s1": repair + restart}


def test_a_stop_during_the_wait_is_the_same_stop_and_one_during_the_ramp_is_another():
    def with_a_second_stop(at):
        maintenance = {"a": stop("s1", 10, 30), "b": stop("s1", at, 2)}
        return lost(series(HOT_AND_COLD, {}, life=200, maintenance=maintenance))

    assert with_a_second_stop(42) == {"a": 30 + 2 + 8, "b": 2}
    assert with_a_second_stop(46) == {"a": 30 + 4 + 2 * 7 / 8, "b": 2 + 1}


def test_a_restart_after_a_shutdown_is_planned_loss():
    result = history(series(SLOW, {}, life=100, maintenance={"m": stop("s1", 10, 5)}))
    assert (result.planned_loss, result.restart_loss) == (close(0.13), close(0.08))
    assert result.failure_frequency == 0


def test_a_restart_that_nothing_out_has_caused_has_its_own_row():
    demand = [{"duration": 50, "target": 0}, {"duration": 50, "target": 1}]
    assert lost(series(SLOW, life=100, demand=demand)) == {"s0/restart": 16}


@pytest.mark.parametrize(("volume", "loss"), [(20, {}), (4, {"s0": 6 + 8})])
def test_a_tank_that_bridges_a_stop_spares_the_restart_behind_it(volume, loss):
    tank = {"capacity": 2, "storage": {"volume": volume}}
    assert lost(series(TRIPS | {"capacity": 2}, tank, SLOW, life=190)) == loss


def test_a_standby_member_restarts_and_is_not_replaced_while_it_does():
    group = standby("s0", "s1", "s2", hand_back=False)
    result = history(parallel(TRIPS, SLOW, {}, life=190, standby=group))
    assert times(result, "running") == [(0, "s0"), (100, "s1")]
    assert result.lost_production == close(8)
    assert result.restart_loss == close(8 / 190)


def test_a_member_that_takes_its_place_back_restarts_while_the_other_runs_on():
    result = history(parallel(TRIPS | SLOW, {}, life=190, standby=standby("s0", "s1")))
    assert times(result, "running") == [(0, "s0"), (100, "s1"), (110, "s0")]
    assert result.lost_production == 0


def test_it_does_not_age_by_running_hours_while_it_waits():
    data = series(TRIPS | {"ageing": "running", "restart": {"wait": 5}}, life=250)
    assert times(history(data), "failed") == [(100, "s0"), (215, "s0")]


def test_a_part_a_utility_and_a_unit_of_a_balance_restart_too():
    nested = series({"series": {"K": SLOW, "V": TRIPS}}, life=200)
    utility = series({"needs": ["U"]}, life=200, variables={"U": {"series": {"G": TRIPS}} | SLOW})
    units = {"A": {"inputs": ["f"], "outputs": ["m"], "capacity": 1} | TRIPS}
    units["B"] = {"inputs": ["m"], "outputs": ["p"], "capacity": 1} | SLOW
    process = {"raw": ["f"], "products": ["p"], "units": units, "materials": {"p": {"demand": 1}}}
    for data in (nested, utility, {"process": process, "life": 200}):
        assert history(data).lost_production == close(18)


def test_random_stops_match_the_renewal_reward_formula():
    item = {"mttf": 100, "mttr": 10, "ageing": "running", "restart": {"wait": 15}}
    assert_loses(simulate(series(item, life=50_000), 100), 25 / 125, within=0.03)


@pytest.mark.parametrize("seed", range(4))
def test_a_restart_of_no_time_changes_no_event(seed):
    data = fixed_plant(seed)
    stations = {name: s | {"restart": {"wait": 0}} for name, s in data["stations"].items()}
    assert history(data | {"stations": stations}).events == history(data).events


@pytest.mark.parametrize("seed", range(12))
def test_losses_add_up_and_a_brief_restart_costs_next_to_nothing(seed):
    data, rng = random_plant(seed), random.Random(seed)

    def with_restarts(length):
        chosen = {name: s for name, s in data["stations"].items() if rng.random() < 0.6}
        restart = {"restart": {"wait": length, "ramp": length}}
        stations = data["stations"] | {name: s | restart for name, s in chosen.items()}
        return simulate(data | {"stations": stations}, 4)

    result = with_restarts(3)
    assert sum(row.loss for row in result.losses) == close(1 - result.production_availability)
    assert result.restart_loss <= 1 - result.production_availability
    plain = simulate(data, 4).production_availability
    assert with_restarts(1e-5).production_availability == pytest.approx(plain, abs=1e-4)


def test_mistakes_in_a_restart():
    (problem,) = problems(series({"needs": ["v"]}, variables={"v": TRIPS | SLOW}))
    assert "v is a plain variable" in problem.message
    (problem,) = problems(series({"restart": [{"wait": 1}, {"wait": 2}]}))
    assert "the same `after`" in problem.message


def test_the_gates_follow_a_restart_that_no_history_meets(run):
    item, limit = {"mttf": 1e8, "mttr": 100}, {"min_availability": 1 - 1.5e-6}
    forms = [{"after": 9, "wait": 1}, {"after": 8, "wait": 1}, {"wait": 500}]
    files = [
        run.write(f"{n}.json", series(item | {"restart": form}, life=1e4, requirements=limit))
        for n, form in enumerate(forms)
    ]
    run("check", files[2], status=1)
    assert "a slower restart" in run("compare", *files[:2], "--fail-if-worse", status=1).stderr
    run("compare", files[2], files[0], "--fail-if-worse")
    assert "`restart`" in " ".join(plantrel.availability(build(series(item | SLOW))).notes)
