"""Who runs in a standby group, and who ages, against closed forms."""

import math

import pytest

import plantrel
from tests.helpers import close, parallel, series
from tests.simulation.sampled import HOURLY, YEAR, assert_loses, history, simulate, standby, times


def is_met(run, data, **requirements):
    file = run.write("p.json", data | {"requirements": requirements})
    (verdict,) = plantrel.check(file).requirements
    assert verdict.actual is not None, verdict.message
    return verdict.met


def test_an_idle_member_suffers_its_proof_tested_failure(run):
    duty = {"failure_rate": "0.05/y", "repair_time": 100}
    seized = {"failure_rate": "0.5/y", "test_interval": "1 y", "ageing": "calendar"}
    data = parallel(duty, {"modes": {"seized": seized}}, life="5 y", **HOURLY)
    data["standby"] = standby("s0", "s1")
    hidden = 1 - (1 - math.exp(-0.5)) / 0.5
    assert_loses(simulate(data, 10_000), hidden * 100 / 175_300, within=0.2)
    assert not is_met(run, data, min_availability=0.99995)


@pytest.mark.parametrize(
    ("keys", "dormancy", "failure"),
    [
        ({}, 0, 140),
        ({}, 0.25, 115),  # it has 15 left when it is started
        ({}, 0.5, 80),
        ({}, 1, 40),
        ({"ageing": "running"}, 0, 140),
        ({"ageing": "running"}, 0.25, 115),
        ({"ageing": "running"}, 0.5, 80),
        ({"ageing": "calendar"}, 0, 40),
        ({"ageing": "calendar"}, 0.25, 40),
        ({"test_interval": 500}, 0.25, 40),
    ],
)
def test_how_fast_an_idle_member_ages(keys, dormancy, failure):
    data = parallel({"lifetime": 100, "ageing": "calendar"}, {"lifetime": 40} | keys, life=200)
    result = history(data | {"standby": standby("s0", "s1", dormancy=dormancy)})
    assert {name: time for time, name in times(result, "failed")} == {"s0": 100, "s1": failure}


@pytest.mark.parametrize("dormancy", [0.4, 1])
def test_warm_standby_matches_its_birth_and_death_chain(dormancy):
    unit = {"mttf": 100, "mttr": 20}
    data = parallel(unit, unit, standby=standby("s0", "s1", dormancy=dormancy), life=20_000)
    one = (1 + dormancy) * 20 / 100
    both = one * 10 / 100
    assert_loses(simulate(data, 200), both / (1 + one + both), within=0.08)


def test_a_repaired_grid_takes_the_load_back_from_the_diesel(run):
    grid = {"failure_rate": "4/y", "repair_time": 10}
    data = parallel(grid, {"mttf": 20_000, "repair_time": 48}, life="20 y", **HOURLY)
    data["standby"] = standby("s0", "s1", fail_to_start="5%")
    result = simulate(data, 500)
    assert_loses(result, 2.3e-4, within=0.1)
    assert result.failure_frequency * YEAR == close(0.204, 0.08)
    assert not is_met(run, data, min_availability=0.9999)


@pytest.mark.parametrize(("keys", "starts"), [({}, 9), ({"hand_back": False}, 1)])
def test_unlike_members_hand_back_without_a_break_unless_told_not_to(keys, starts):
    data = parallel({"lifetime": 100, "repair_time": 10}, {}, life=1000)
    result = history(data | {"standby": standby("s0", "s1", switch_time=4, **keys)})
    assert result.lost_production == close(4 * starts)


@pytest.mark.parametrize(
    ("keys", "failures"),
    [
        ({}, [(100, "s0"), (200, "s1"), (300, "s0")]),
        ({"hand_back": True}, [(100, "s0"), (210, "s0"), (320, "s0")]),
    ],
)
def test_alike_members_take_turns_unless_told_to_hand_back(keys, failures):
    unit = {"lifetime": 100, "repair_time": 10}
    result = history(parallel(unit, unit, standby=standby("s0", "s1", **keys), life=350))
    assert (times(result, "failed"), result.lost_production) == (failures, 0)


def test_a_slow_spare_is_no_worse_than_none():
    unit = {"failure_rate": "12/y", "mttr": 1}
    data = parallel(unit, unit, standby=standby("s0", "s1", switch_time=8), life="20 y", **HOURLY)
    outage = 1 - math.exp(-8)  # the mean of the repair, or of the start if that ends first
    assert_loses(simulate(data, 100), outage / (outage + YEAR / 12), within=0.05)


@pytest.mark.parametrize(
    ("keys", "mode", "lost"), [({}, "trip", 3), ({"start_mode": "stuck"}, "stuck", 7)]
)
def test_a_failed_start_goes_into_its_mode_or_the_first_that_stops(keys, mode, lost):
    modes = {
        "worn": {"lifetime": 900, "repair_time": 1, "capacity_ratio": 0.5},
        "trip": {"lifetime": 900, "repair_time": 3},
        "stuck": {"lifetime": 900, "repair_time": 7},
    }
    data = parallel({"modes": modes | {"trip": {"lifetime": 100}}}, {"modes": modes}, life=200)
    result = history(data | {"standby": standby("s0", "s1", fail_to_start=1, **keys)})
    assert times(result, "failed") == [(100, "s0/trip"), (100, f"s1/{mode}")]
    assert result.lost_production == close(lost)


def test_a_tested_member_that_fails_to_start_is_mended():
    """It is mended at once, and ages while idle. So the pair is one that is tested together."""
    unit = {"mttf": "1 y", "test_interval": "1 months"}
    data = parallel(unit, unit, life="20 y", **HOURLY)
    data["standby"] = standby("s0", "s1", fail_to_start="5%")
    x = 1 / 12
    both = 1 + 2 * math.expm1(-x) / x - math.expm1(-2 * x) / (2 * x)
    assert_loses(simulate(data, 500), both, within=0.17)


def test_a_spare_is_started_when_the_running_unit_loses_its_input():
    pump = {"outputs": ["cw"], "mttf": "100 y", "mttr": 24}
    units = {
        "G": {"inputs": ["fuel"], "outputs": ["power"], "mttf": 1000, "mttr": 50},
        "EP": pump | {"inputs": ["water", "power"]},
        "DP": pump | {"inputs": ["water", "fuel"]},
    }
    data = {"process": {"raw": ["fuel", "water"], "products": ["cw"], "units": units}}
    data |= HOURLY | {"life": "20 y", "standby": standby("EP", "DP")}
    result = simulate(data, 50, events=True)
    assert result.production_availability > 0.99999
    assert (times(result, "failed")[0][0], "DP") in times(result, "running")


def two_lines(**groups):
    pump, strainer = {"mttf": "2 y", "mttr": "2 d"}, {"mttf": "1 y", "mttr": "2 d"}
    stations = {f"P{line}": pump | {"stage": "pump", "capacity": 1} for line in "AB"}
    stations |= {f"F{line}": strainer | {"stage": "filter", "capacity": 1} for line in "AB"}
    edges = {line: {"from": f"P{line}", "to": f"F{line}"} for line in "AB"}
    data = {"stages": ["pump", "filter"], "target": 1, "stations": stations, "edges": edges}
    pairs = {name: {"members": members, "running": 1} for name, members in groups.items()}
    return data | HOURLY | {"life": "20 y", "standby": pairs}


def test_two_groups_along_one_pair_of_lines_are_refused():
    with pytest.raises(plantrel.InputError, match="make each line an assembly"):
        simulate(two_lines(pumps=["PA", "PB"], filters=["FA", "FB"]))


def test_a_failed_filter_starts_the_pump_of_the_other_line():
    """Both lines are down more often than if all stood cold, and less than if all ran."""
    line = 1.5 * 2 / 365
    low, high = simulate(two_lines(pumps=["PA", "PB"])).interval
    assert 1 - line**2 < high
    assert 1 - 1.5 * line**2 < low < 1 - line**2 / 2


def lines_with_a_tank(upstream, tank, downstream, members):
    """Each line has three stations, and only the first line fails."""
    first = {"U1": upstream, "T1": {"storage": tank}, "D1": downstream}
    stations = {
        f"{kind}{line}": {"stage": kind, "capacity": 150} | first.get(f"{kind}{line}", {})
        for kind in "UTD"
        for line in "12"
    }
    edges = {a + b + n: {"from": a + n, "to": b + n} for a, b in ("UT", "TD") for n in "12"}
    data = {"stages": [*"UTD"], "target": 100, "life": 100, "stations": stations, "edges": edges}
    return data | {"standby": standby(*members, switch_time=4)}


@pytest.mark.parametrize(("volume", "at"), [(1000, 60), (0, 50)])
def test_a_member_is_cut_off_when_its_tank_runs_dry(volume, at):
    data = lines_with_a_tank(
        {"lifetime": 50, "repair_time": 30}, {"volume": volume}, {}, ["D1", "D2"]
    )
    result = history(data)
    assert times(result, "starting") == [(at, "D2")]
    assert result.production_availability == pytest.approx(0.96)


def test_a_member_is_cut_off_when_its_tank_is_full_and_has_no_outlet():
    data = lines_with_a_tank({}, {"volume": 100}, {"lifetime": 50, "repair_time": 30}, ["U1", "U2"])
    assert history(data).production_availability == pytest.approx(0.96)


@pytest.mark.parametrize("is_a_balance", [False, True])
def test_a_unit_is_cut_off_when_its_only_outlet_is(is_a_balance):
    flows = {"P1": "ab", "P2": "ac", "F1": "bp", "F2": "cp"}
    units = {name: {"inputs": [ends[0]], "outputs": [ends[1]]} for name, ends in flows.items()}
    units["F1"] |= {"lifetime": 50, "repair_time": 30}
    process = {"raw": ["a"], "products": ["p"], "units": units}
    if is_a_balance:
        process["units"] = {name: unit | {"capacity": 1} for name, unit in units.items()}
        process["materials"] = {"p": {"demand": 1}, "b": {"storage": {"volume": 3}}}
    data = {"process": process, "life": 100, "standby": standby("P1", "P2", switch_time=2)}
    assert history(data).production_availability == pytest.approx(0.98)


def test_a_group_stands_by_beside_a_unit_that_never_fails():
    pump = {"lifetime": 70, "repair_time": 10, "crew": "m"}
    data = parallel({}, pump, pump, crews={"m": 1}, life=1000, standby=standby("s1", "s2"))
    assert history(data).crews[0].repairs == 14


def test_a_perfect_start_mode_does_not_pass_its_failed_starts_to_another():
    modes = {"trip": {"mttf": 1000, "mttr": 4}, "seal": {"mttf": 2000, "mttr": 100}}

    def gains(**rules):
        group = standby("s0", "s1", fail_to_start=0.05, **rules)
        data = parallel({"modes": modes}, {"modes": modes}, life=20_000, standby=group)
        return {row.id: row.gain for row in simulate(data, 50, by="mode", gains=2).losses}

    assert gains() == gains(start_mode="trip")


def test_pipes_stand_by_beside_one_that_never_fails():
    pipe = {"from": "s0", "to": "s1", "capacity": 1}
    worn = pipe | {"lifetime": 70, "repair_time": 10, "crew": "m"}
    data = series({}, {}, edges={"a": pipe, "b": worn, "c": worn}, crews={"m": 1}, life=1000)
    assert history(data | {"standby": standby("b", "c")}).crews[0].repairs == 14
