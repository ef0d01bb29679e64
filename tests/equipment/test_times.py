"""Units on every duration and rate, against the same plant in plain numbers."""

import pytest

import plantrel
from tests.helpers import build, close, problems, series

CHAIN = {"states": [{"capacity_ratio": 1}, {"capacity_ratio": 0.5}, {"capacity_ratio": 0}]}


def everything(day, per_day):
    """Return a plant with every timed key, given the way to write so many days and per day."""
    jumps = [{"from": k + 1, "to": (k + 1) % 3 + 1, "rate": per_day(k + 1)} for k in range(3)]
    cost = {"downtime": day(2), "cost_per_time": per_day(48), "loss_per_time": per_day(96)}
    return series(
        {"failure_rate": per_day(0.01), "repair_rate": per_day(2), "consequence": cost},
        {"mtbf": day(100), "mttr": day(3), "delay": day(1)},
        {"weibull": {"shape": 2, "scale": day(500)}},
        {"lifetime": {"uniform": [day(50), day(70)]}, "repair_time": {"exponential": day(1)}},
        CHAIN | {"transitions": jumps},
        mission_time=day(30),
        life=day(3650),
        scenarios={"trip": {"fails": ["s1"], "response_time": day(1), "horizon": day(40)}},
        parameters={"p": {"nominal": 0, "max": 9, "gain": per_day(1), "time_constant": day(5)}},
    )


def figures(plant):
    risk = plantrel.redundancy(plant, spares=0).risk
    return (
        plantrel.reliability(plant).failure_probability,
        plantrel.availability(plant, time="10 d").unavailability,
        plantrel.resilience(plant, response=plantrel.Response(response_time="36 h")).resilience,
        plantrel.resilience(plant).resilience,
        risk.maintenance,
        risk.lost_production,
    )


@pytest.mark.parametrize("units", [{}, {"time": "h"}, {"time": "years"}, {"time": "min"}])
def test_any_unit_gives_the_figures_of_plain_numbers(units):
    plain = everything(lambda x: x, lambda x: x) | {"units": {"time": "d"}}
    written = everything(lambda x: f"{x * 24} h", lambda x: f"{x * 365}/y") | {"units": units}
    assert figures(build(written)) == close(figures(build(plain)))


def test_a_bare_time_among_others_needs_the_files_unit():
    data = series({"mttf": "5 y", "mttr": 24}, mission_time=0)
    (problem,) = problems(data)
    assert (problem.code, "s0.mttr: 24 has no unit" in problem.message) == ("ambiguous", True)
    result = plantrel.availability(build(data | {"units": {"time": "d"}}))
    assert result.mean_downtime == close(24)


def test_a_hazard_curve_is_always_by_the_year():
    def rate(curve):
        hazards = {"h": {"curve": curve, "fragilities": {"s0": {"median": 1, "beta": 0.3}}}}
        return plantrel.hazard(build(series({"mttf": "1 y", "mttr": "1 h"}, hazards=hazards)))

    assert rate([[0.1, "1 per 100 y"], [2, "1e-4/y"]]) == rate([[0.1, 0.01], [2, 1e-4]])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (series({"mttf": "6/y"}), "is a rate"),
        (series({"failure_rate": "2 y"}), "is a duration"),
        (series({"mttf": "-2 y"}), "above 0"),
        (series({"mttf": "2 y"}, units={"time": "cycles"}), "no unit converts"),
        (series({"mttf": 2, "mtbf": 2}), "keep one"),
    ],
)
def test_mistakes(data, message):
    assert message in problems(data)[0].message


def test_options_and_overrides_take_units(run):
    plain = run.json("availability", "starter", "--time", 48, "--set", "types.pump.mttr=12")
    written = run.json("availability", "starter", "--time", "2d", "--set", "types.pump.mttr=0.5 d")
    assert (written["availability"], written["time"]) == (plain["availability"], 48)
    assert written["settings"]["time"] == 48


@pytest.mark.parametrize(
    ("key", "written", "plain"),
    [
        ("types.pump.mttr", "12h,1 d,36h", "12,24,36"),
        ("types.pump.mttr", "12 h:1.5 d:3", "12,24,36"),
        ("types.pump.failure_rate", "100 per 1e6 h,0.876/y", "1e-4,1e-4"),
        ("time", "0:2d:3", "0,24,48"),
    ],
)
def test_sweeps_take_units(key, written, plain, run):
    first, second = (
        [(r["sweep"], r["availability"]) for r in run.json(*command)["results"]]
        for command in (
            ("availability", "starter", "--sweep", f"{key}={v}") for v in (written, plain)
        )
    )
    assert first == second


def test_an_option_with_a_unit_says_when_hours_are_assumed(run):
    file = run.write("p.json", series({"mttf": 100, "mttr": 1}))
    assert "taken to be hours" in run("availability", file, "--time", "1d").stdout
    assert "or none" in run("availability", file, "--sweep", "time=1,2d", status=2).stderr


def test_results_read_in_a_persons_units_but_data_stays_in_the_files(run):
    file = run.write("p.json", series({"mttf": "2 y", "mttr": "6 h"}, units={"time": "y"}))
    shown = " ".join(run("availability", file).stdout.split())
    assert ("Mean downtime 6 h" in shown, "0.499829 a year" in shown) == (True, True)
    assert run.json("availability", file)["mean_downtime"] == close(6 / 8760)


def test_a_mission_in_another_unit_is_not_shorter():
    before, after = (
        build(series({"mttf": "9 y"}, mission_time="1 y", units={"time": unit})) for unit in "hd"
    )
    assert not plantrel.compare(before, after).worse
