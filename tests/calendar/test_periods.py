"""Means over a period, with shutdowns and a demand, against brute force and closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given

import plantrel
from tests.calendar.brute_force import BruteForce, mean_over, scheduled_plants
from tests.helpers import build, close, failing, parallel, problems, series

UNIT = {"failure_rate": 0.01, "mttr": 5}
Q = 0.01 / 0.21


def nearly(value):
    return pytest.approx(value, rel=1e-6, abs=1e-11)


def stop(assets, every=1000, duration=10, **more):
    return {"assets": assets, "every": every, "duration": duration, **more}


@given(scheduled_plants())
def test_random_calendars_match_brute_force(data):
    downtime, demanded, lost, shares = BruteForce(data).figures()
    result = plantrel.availability(build(data))
    assert (result.over, result.downtime, result.lost_production) == nearly((70, downtime, lost))
    assert 1 - result.production_availability == nearly(lost / demanded)
    unplanned = {row.id: row.loss * demanded for row in result.losses if row.kind == "unplanned"}
    assert unplanned == nearly(shares)
    assert sum(row.loss for row in result.losses) == pytest.approx(lost / demanded, abs=1e-7)


@given(scheduled_plants())
def test_the_curve_and_single_times_follow_the_calendar(data):
    plant, model = build(data), BruteForce(data)
    curve = plantrel.availability(plant, until=69, points=24).curve
    for point in curve:
        if model.flow(model.out(point.time)) < model.demand(point.time):
            assert point.availability == 0
    single = plantrel.availability(plant, time=curve[7].time)
    assert (single.availability, single.over) == (nearly(curve[7].availability), None)


@pytest.mark.parametrize("mttr", [1e-3, 5, 4000])
def test_one_unit_from_new_however_quick_its_repair(mttr):
    total, over = 1e-4 + 1 / mttr, 30_000
    result = plantrel.availability(build(series({"failure_rate": 1e-4, "mttr": mttr})), over=over)

    def downtime(until):
        return 1e-4 / total * (until + math.expm1(-total * until) / total)

    assert result.downtime == close(downtime(over), 1e-7)
    ends = [0, 8760, 17520, 26280, over]
    assert [year.downtime for year in result.years] == close(np.diff([*map(downtime, ends)]), 1e-6)
    assert result.failure_frequency == close(1e-4 * result.availability, 1e-7)
    assert result.peak_unavailability == close(-1e-4 / total * math.expm1(-total * over), 1e-6)


@pytest.mark.parametrize("shape", [0.5, 1.5, 4])
def test_wear_that_each_overhaul_renews(shape):
    data = series({"weibull": {"shape": shape, "scale": 900}})
    data["maintenance"] = {"overhaul": stop("all", 400, 20, first=380, renews=True)}
    working = mean_over(lambda t: np.exp(-((t / 900) ** shape)), [0, *np.geomspace(1e-9, 380, 30)])
    for over in (None, 1200):
        result = plantrel.availability(build(data), over=over)
        assert (result.availability, result.planned_loss) == close((0.95 * working, 0.05), 1e-6)


def test_without_a_period_the_cycle_is_one_of_the_long_run():
    data = series(
        UNIT, maintenance={"a": stop("all", 1000, 10), "b": stop("s0", 1500, 3, first=50)}
    )
    result = plantrel.availability(build(data))
    assert (result.over, result.long_run, result.peak_unavailability) == (3000, True, 1)
    assert result.availability == close((1 - Q) * (1 - 0.012))
    assert {row.id: row.loss for row in result.losses} == close(
        {"a": 0.01, "b": 0.002, "s0": Q * 0.988}
    )
    assert (result.failure_frequency, result.mean_downtime) == (
        close(0.01 * result.availability),
        None,
    )


def test_a_cycle_that_is_too_long_is_cut_short_with_a_note():
    stops = {str(every): stop("s0", every, 1) for every in (1009, 997, 991.7)}
    result = plantrel.availability(build(series(failing(0.1), maintenance=stops)))
    assert "no common cycle" in " ".join(result.notes)
    assert result.planned_loss == close(1 / 1009 + 1 / 997 + 1 / 991.7, 5e-3)


def test_a_staggered_wash_costs_only_what_it_exposes():
    bank = {"stage": "only", "count": 3, "capacity": "50%", **failing(0.1)}
    data = parallel() | {"stations": {"K": bank}}
    together, staggered = (
        plantrel.availability(build(data | {"maintenance": {"wash": stop("K", stagger=offset)}}))
        for offset in (0, 10)
    )
    usual = 0.5 * 3 * 0.9 * 0.01 + 0.001
    assert (together.planned_loss, together.unplanned_loss) == close((0.01, 0.99 * usual))
    assert (staggered.planned_loss, staggered.unplanned_loss) == close((0, 0.97 * usual + 0.003))
    assert staggered.losses[-1].gain == close(0.03 * (0.1 - usual))


def test_the_longer_of_two_overlapping_shutdowns_is_charged_first():
    stops = {"short": stop("s0", duration=4, first=998), "long": stop("all", duration=10)}
    rows = plantrel.availability(build(series({}, maintenance=stops))).losses
    assert {row.id: row.loss for row in rows} == close({"long": 0.01, "short": 0.002})


def test_a_shutdown_of_a_variable_stops_what_needs_it_and_renews_only_that():
    data = series({"needs": "power", "mttf": 500}, variables={"power": {"mttf": 100}})
    data["maintenance"] = {"service": stop("power", 50, 5, first=45, renews=True)}
    plant = build(data)
    assert plantrel.availability(plant, time=47).availability == 0
    assert plantrel.availability(plant, time=60).availability == close(math.exp(-0.1 - 60 / 500))


def test_a_renewed_asset_comes_out_working_despite_a_common_cause():
    data = parallel({"mttf": 9}, {"mttf": 9}, maintenance={"m": stop("s0", 40, 1, renews=True)})
    data["common_causes"] = {"c": {"members": ["s0", "s1"], "beta": 0.5}}
    assert plantrel.availability(build(data), time=41).availability == 1


def test_a_balance_follows_its_calendar():
    plant = plantrel.load("offshore_platform")
    steady = plantrel.availability(plant)
    stopped = plantrel.load("offshore_platform", {"maintenance": {"t": stop("all", 1000, 50)}})
    result = plantrel.availability(stopped)
    assert result.production_availability == close(0.95 * steady.production_availability)
    assert [p.availability for p in result.products] == close(
        [0.95 * p.availability for p in steady.products]
    )
    steps = [{"duration": 3, "target": "100%"}, {"duration": 1, "target": "50%"}]
    varying = plantrel.availability(plantrel.load("offshore_platform", {"demand": steps}))
    halved = {"process.materials.oil.demand": 25, "process.materials.gas.demand": 13.8}
    low = plantrel.availability(plantrel.load("offshore_platform", halved))
    assert varying.availability == close(0.75 * steady.availability + 0.25 * low.availability)


def test_sampling_agrees_over_a_period():
    data = parallel(UNIT, {"mttf": 300}, target=2, life=200)
    plant = build(data | {"maintenance": {"m": stop("all", 60, 5, stagger=9, renews=True)}})
    exact = plantrel.availability(plant)
    sampling = plantrel.Sampling(samples=100_000)
    sampled = plantrel.availability(plant, method="sampled", sampling=sampling)
    assert sampled.interval[0] < exact.availability < sampled.interval[1]
    low, high = sampled.production_interval
    assert low < exact.production_availability < high


@pytest.mark.parametrize(
    ("data", "mttf"),
    [
        (series({"mttf": 100}, {"mttf": 300}), 75),
        (parallel(*[{"failure_rate": 1e-9}] * 3, target=2), 5e9 / 6),
        (series({"weibull": {"shape": 0.5, "scale": 7}}), 14),
        (series({"weibull": {"shape": 20, "scale": 7}}), 7 * math.gamma(1.05)),
        (parallel({"lifetime": 5}, {"mttf": 2}), 5 + 2 * math.exp(-2.5)),
        (parallel({"mttf": 1e-3}, {"mttf": 1e6}), 1e6 + 1e-3 - 1 / (1e3 + 1e-6)),
        (series({"mttf": 10, "installed": 2}, failing(0.1)), 13.5),
        (parallel({"mttf": 1}, {}), math.inf),
        (series(UNIT), None),
    ],
)
def test_the_mean_time_to_failure(data, mttf):
    assert plantrel.availability(build(data)).mttf == (mttf and close(mttf, 1e-7))


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"maintenance": {"m": stop("s9")}}, "no asset or variable s9"),
        ({"maintenance": {"m": stop([])}}, "at least one"),
        ({"maintenance": {"m": stop("s0", 5, 5)}}, "never end"),
        ({"maintenance": {"m": {"assets": "all", "every": 5}}}, "lacks `duration`"),
        ({"demand": []}, "is empty"),
        ({"demand": 5}, "should be a list"),
        ({"demand": [{"duration": 1, "target": 0}]}, "nothing is ever demanded"),
        ({"demand": [{"duration": 1, "target": 1, "tagret": 1}]}, "did you mean target"),
        ({"demand": {"step": 1}}, "lacks `file`"),
        ({"demand": {"file": "a.csv", "step": 1, "colum": 1}}, "did you mean column"),
    ],
)
def test_mistakes_in_a_calendar(more, words):
    (problem,) = problems(series(UNIT, **more))
    assert (words in problem.message, problem.line > 5) == (True, True)


def test_absurdly_many_dates_are_refused_at_once():
    plant = build(series(UNIT, maintenance={"m": stop("s0", 0.01, 0.001)}))
    with pytest.raises(plantrel.PlantrelError, match="check the units"):
        plantrel.availability(plant, over="20 y")
