"""Who is charged with a loss, what removing it would gain, and how sure the figures are."""

import math

import pytest

import plantrel
from tests.helpers import build, close, parallel, series
from tests.simulation.sampled import HOURLY, history, simulate

PUMP = {"mttf": 100, "mttr": 25}


def shares(result):
    return {row.id: row.loss for row in result.losses}


def test_twin_pumps_each_get_half_the_loss():
    result = simulate(parallel(PUMP, PUMP, life=5000), 200)
    half = (1 - result.production_availability) / 2
    assert shares(result) == close({"s0": half, "s1": half}, 0.07)


def test_neither_the_first_to_fail_nor_the_last_is_blamed_more():
    """Each history has one outage, with the same three failures in the same order."""
    items = ({"lifetime": life} for life in (1, 2, 3))
    found = shares(simulate(parallel(*items, {"mttf": 1e9, "capacity": 0}, life=6), 3000))
    assert [found[name] for name in ("s0", "s1", "s2")] == close([1 / 6] * 3, 0.1)


def test_the_shares_of_unlike_items_agree_with_availability():
    bank = {
        name: PUMP | {"capacity": size}
        for name, size in zip("abc", ("70%", "50%", "30%"), strict=True)
    }
    stop = {"assets": ["s0/a"], "first": 100, "every": 500, "duration": 50}
    data = series({"parallel": bank}, {"mttf": 200, "mttr": 20}, life=5000, maintenance={"m": stop})
    exact = plantrel.availability(build(data), by="variable")
    assert shares(simulate(data, 200, by="variable")) == close(shares(exact), 0.06)


def test_of_two_shutdowns_at_once_the_longer_has_the_loss_and_a_failure_the_rest():
    stops = {
        "short": {"assets": ["s0"], "first": 12, "every": 100, "duration": 4},
        "long": {"assets": ["s1"], "first": 10, "every": 100, "duration": 10},
    }
    data = series({}, {}, {"lifetime": 5, "repair_time": 95}, maintenance=stops, life=100)
    assert shares(history(data)) == close({"s2": 0.85, "long": 0.1, "short": 0})


def around_a_tank(before, after):
    tank = {"capacity": 2, "storage": {"volume": 30}}
    return series(before | {"capacity": 1.2}, tank, after, life=2000)


def test_a_gain_is_what_the_plant_delivers_more_with_that_item_perfect():
    before, after = {"mttf": 100, "mttr": 15}, {"mttf": 150, "mttr": 5}
    result = simulate(around_a_tank(before, after), 100, gains=2)
    rows = {row.id: row for row in result.losses}
    for name, perfect in ("s0", around_a_tank({}, after)), ("s2", around_a_tank(before, {})):
        gain = simulate(perfect, 100).production_availability - result.production_availability
        low, high = rows[name].gain_interval
        assert (rows[name].gain, 0 < low < gain < high) == (close(gain), True)
    assert rows["s2"].gain < 0.9 * rows["s2"].loss  # the tank refills while it is stopped


def test_a_gain_takes_a_whole_group_and_only_the_largest_rows_get_one():
    def plant(pump):
        pumps = {"parallel": {"a": pump, "b": pump}}
        return series(pumps, {"mttf": 500, "mttr": 2}, life=2000)

    result = simulate(plant(PUMP), 100, by="level:1", gains=1)
    gain = simulate(plant({}), 100).production_availability - result.production_availability
    assert [(row.id, row.gain) for row in result.losses] == [("s0", close(gain)), ("s1", None)]


def test_a_difference_that_no_history_saw_is_not_certain(run):
    data = series(PUMP, {"mttf": 1e9, "mttr": 100}, life=1000)
    sweep = "--sweep", "stations.s1.mttr=100,900", "--histories", 100
    _, second = run.json("simulate", run.write("p.json", data), *sweep)["results"]
    low, high = second["difference_interval"]
    assert (second["difference"], low < 0 < high) == (0, True)


TRIPS = {"failure_rate": "1/y", "mttr": 8, "crew": "m"}
RARE = (
    series(TRIPS, {"failure_rate": "1e-4/y", "mttr": "2 y"}, life="20 y", crews={"m": 1}) | HOURLY
)
RARE_AVAILABILITY = (1 - 8 / 8768) * (1 - 2e-4 * (1 + math.expm1(-10) / 10))


@pytest.mark.parametrize(
    ("seeds", "covered"), [(15, 14), pytest.param(100, 95, marks=pytest.mark.slow)]
)
def test_the_interval_covers_a_rare_long_outage_beside_frequent_trips(seeds, covered):
    results = [simulate(RARE, 500, seed) for seed in range(seeds)]
    intervals = [result.interval for result in results]
    assert sum(low <= RARE_AVAILABILITY <= high for low, high in intervals) >= covered
    assert max(low for low, _ in intervals) < 0.999
    # Only a run that has met a long outage, and so has a large error, may have a wide interval.
    assert all(r.interval[0] > r.production_availability - 6 * r.std_error - 5e-4 for r in results)


@pytest.mark.parametrize("seed", [0, 6])
def test_and_a_gate_does_not_pass_for_having_missed_it(seed, run):
    data = RARE | {"requirements": {"min_production_availability": 0.999}}
    run("check", run.write("p.json", data), "--seed", seed, status=1)
