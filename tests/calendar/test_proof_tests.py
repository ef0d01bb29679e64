"""Hidden failures: closed forms, SCRAM's HIPPS, and histories played one by one."""

import math

import numpy as np
import pytest

import plantrel
from tests.calendar.brute_force import mean_over
from tests.helpers import build, close, parallel, problems, series

TESTED = {"failure_rate": 1e-4, "test_interval": 1000}


def pfd(data):
    return plantrel.reliability(build(data)).failure_probability


def hidden(rate, every):
    return {"failure_rate": rate, "test_interval": every}


def hipps():
    items = [hidden(3.5e-8, 720), *[hidden(4.1e-6, 2160)] * 2, *[hidden(2.6e-6, 1440)] * 2]
    data = series(*items, {"failure_rate": 1e-6, "repair_rate": 0.1})
    data["stages"].append("sensing")
    data["stations"]["PT"] = {"stage": "sensing", "count": 3, "capacity": 0.5, **hidden(7e-7, 720)}
    return data


@pytest.mark.parametrize("x", [1e-9, 0.1, 5])
def test_one_item(x):
    mean = 1 + math.expm1(-x) / x if x > 1e-6 else x / 2
    data = series(hidden(x / 720, 720) | {"first_test": 100})
    result = plantrel.availability(build(data))
    assert (pfd(data), result.unavailability) == close((mean, mean), 1e-8)
    assert (result.over, result.peak_unavailability) == close((720, -math.expm1(-x)), 1e-8)


@pytest.mark.parametrize(
    ("data", "factor"),
    [
        (parallel(*[hidden(1e-9, 1000)] * 2), 1 / 3),
        (parallel(hidden(1e-9, 1000) | {"installed": 2}), 1 / 3),
        (
            parallel(
                {"installed": 2, "modes": {"a": hidden(4e-10, 1000), "b": hidden(6e-10, 1000)}}
            ),
            1 / 3,
        ),
        (parallel(hidden(1e-9, 1000), hidden(1e-9, 1000) | {"first_test": 500}), 5 / 24),
        (parallel(*[hidden(1e-9, 1000)] * 3, target=2), 1),
    ],
)
def test_the_mean_is_that_of_the_plant_in_every_command(data, factor):
    plant, mean = build(data), close(factor * 1e-12, 1e-5)
    assert plantrel.reliability(plant).failure_probability == mean
    assert plantrel.reliability(plant, distribution=False).failure_probability == mean
    assert plantrel.importance(plant).failure_probability == mean
    assert plantrel.availability(plant).unavailability == mean
    assert plantrel.compare(plant, plant).after.failure_probability == mean


def test_the_hipps_of_scram():
    plant = build(hipps())
    assert plantrel.availability(plant, time=8760).unavailability == pytest.approx(
        0.0016209, abs=5e-8
    )
    assert plantrel.availability(plant, over=8760).unavailability == pytest.approx(
        0.012366, abs=5e-8
    )


def test_importance_is_a_mean_too():
    def q(times):
        return -np.expm1(-1e-4 * times)

    row = plantrel.importance(build(parallel(TESTED, TESTED))).variables[0]
    mean = mean_over(q, [0, 1000])
    assert (row.birnbaum, row.probability, row.fussell_vesely, row.conditional) == close(
        (mean, mean, 1, 1)
    )


def test_a_gate_and_sampling_see_the_true_mean(run):
    data = parallel(TESTED, TESTED, requirements={"max_failure_probability": 0.0027})
    assert "(PFDavg) is 0.0030945" in run("check", run.write("p.json", data), status=1).stdout
    low, high = plantrel.monte_carlo(build(data), plantrel.Sampling(samples=300_000)).interval
    assert 0.0027 < low < pfd(data) < high


@pytest.mark.parametrize(
    "command", ["cutsets", "bounds", "mc --rare --samples 999", "redundancy --spares 1", "export"]
)
def test_what_takes_each_item_at_its_mean_says_so(command, run):
    data = parallel(TESTED, TESTED | {"installed": 2})  # which no exported test can stand for
    output = run(*command.split(), run.write("p.json", data)).stdout
    assert "at its mean between proof tests" in " ".join(output.split())


def test_a_common_cause_is_found_by_the_next_test_of_any_member():
    data = parallel(TESTED, TESTED | {"first_test": 500})
    data["common_causes"] = {"c": {"members": ["s0", "s1"], "beta": 1}}
    assert pfd(data) == close(1 + math.expm1(-0.05) / 0.05)


def played(life, repair, tests, until, renewals=(), count=40_000):
    """Return each history's downtime and number of failures."""
    rng, dates = np.random.default_rng(1), np.append(tests, np.inf)
    down, failures = np.zeros(count), np.zeros(count)
    for start, end in zip([0, *renewals], [*renewals, until], strict=True):
        now = np.full(count, float(start))
        while (now < end).any():
            failed = now + life(rng, count)
            now = dates[np.searchsorted(dates, failed)] + repair(rng, count)
            down += np.minimum(now, end) - np.minimum(failed, end)
            failures += failed < end
    return down, failures


LIVES = {
    "exponential": ({"mttf": 150}, lambda rng, n: rng.exponential(150, n)),
    "wear": ({"weibull": {"shape": 2, "scale": 150}}, lambda rng, n: 150 * rng.weibull(2, n)),
}
REPAIRS = {
    "none": ({}, lambda rng, n: 0),
    "fixed and long": ({"repair_time": 70}, lambda rng, n: 70),
    "exponential": ({"mttr": 20}, lambda rng, n: rng.exponential(20, n)),
    "delayed": (
        {"delay": 5, "repair_time": {"lognormal": {"median": 9, "sigma": 0.5}}},
        lambda rng, n: 5 + 9 * rng.lognormal(0, 0.5, n),
    ),
}


@pytest.mark.parametrize("repair", REPAIRS)
@pytest.mark.parametrize("life", LIVES)
@pytest.mark.parametrize("renewals", [(), (215, 430)])
def test_any_life_and_repair_match_played_histories(life, repair, renewals):
    data = series(LIVES[life][0] | REPAIRS[repair][0] | {"test_interval": 50, "first_test": 30})
    if renewals:
        data["maintenance"] = {"m": {"assets": "all", "every": 215, "duration": 0, "renews": True}}
    result = plantrel.availability(build(data), over=600)
    histories = played(LIVES[life][1], REPAIRS[repair][1], np.arange(30, 700, 50), 600, renewals)
    for exact, each in zip(
        [result.downtime, 600 * result.failure_frequency], histories, strict=True
    ):
        assert exact == pytest.approx(each.mean(), abs=4 * each.std() / math.sqrt(len(each)))


def test_the_long_run_with_a_repair_is_that_of_renewal_theory():
    rate, every, repair = 1e-3, 400, 30
    tests_in_a_cycle = 1 + math.exp(-rate * (every - repair)) / -math.expm1(-rate * every)
    data = series(hidden(rate, every) | {"repair_time": repair})
    assert pfd(data) == close(1 - 1 / (rate * every * tests_in_a_cycle), 1e-8)
    worn = series({"weibull": {"shape": 2, "scale": 900}, "test_interval": every})
    tests_in_a_cycle = np.exp(-((every * np.arange(99) / 900) ** 2)).sum()
    assert pfd(worn) == close(1 - 900 * math.gamma(1.5) / (every * tests_in_a_cycle), 1e-7)


def test_what_never_settles_is_refused_and_still_has_a_period():
    plant = build(series({"weibull": {"shape": 60, "scale": 1020}, "test_interval": 50}))
    with pytest.raises(plantrel.InputError, match="--over"):
        plantrel.reliability(plant)
    assert 0 < plantrel.availability(plant, over=5000).unavailability < 0.05


def test_a_type_passes_its_tests_on_only_with_a_lifetime():
    types = {"valve": TESTED}
    assert pfd(series({"type": "valve", "failure_probability": 0.2}, types=types)) == close(0.2)
    assert pfd(series({"type": "valve", "mttf": 1e9}, types=types)) == close(5e-7, 1e-6)


@pytest.mark.parametrize(
    ("item", "words"),
    [
        ({"failure_probability": 0.1, "test_interval": 5}, "give it a `failure_rate`"),
        ({"mttf": 9, "first_test": 5}, "give it a `test_interval`"),
        ({"modes": {"a": {"mttf": 9}}, "test_interval": 5}, "into each mode"),
    ],
)
def test_mistakes(item, words):
    assert words in problems(series(item))[0].message
