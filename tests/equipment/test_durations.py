"""Random lifetimes and repair times, against SciPy's distributions."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad
from scipy.optimize import brentq

import plantrel
from plantrel.model.failure.normal import normal_scores
from tests.helpers import build, close, parallel, problems, series

SIGMA = math.log(3) / stats.norm.ppf(0.95)
LAWS = [
    ({"exponential": 8}, stats.expon(scale=8)),
    ({"lognormal": {"mean": 9, "sigma": 0.6}}, stats.lognorm(0.6, scale=9 * math.exp(-0.18))),
    ({"lognormal": {"median": 9, "error_factor": 3}}, stats.lognorm(SIGMA, scale=9)),
    ({"weibull": {"shape": 2.5, "scale": 7}}, stats.weibull_min(2.5, scale=7)),
    ({"weibull": {"shape": 0.7, "scale": 7}}, stats.weibull_min(0.7, scale=7)),
    ({"uniform": [2, 10]}, stats.uniform(2, 8)),
    ({"triangular": [1, 3, 11]}, stats.triang(0.2, 1, 10)),
    ({"triangular": [0, 0, 11]}, stats.triang(0, 0, 11)),
    ({"triangular": [1, 11, 11]}, stats.triang(1, 1, 10)),
]
EACH_LAW = pytest.mark.parametrize(("written", "truth"), LAWS, ids=lambda x: str(x)[:40])


def recovery(unit, response=None, **scenario):
    plant = build(series(unit, scenarios={"it": {"fails": ["s0"], **scenario}}))
    return plantrel.resilience(plant, response=response).recovery_time


@EACH_LAW
def test_the_steady_state_follows_from_the_means(written, truth):
    result = plantrel.availability(
        build(series({"lifetime": written, "delay": 1.5, "repair_time": written}))
    )
    cycle = 2 * truth.mean() + 1.5
    assert (result.availability, result.failure_frequency, result.mean_downtime) == close(
        (truth.mean() / cycle, 1 / cycle, truth.mean() + 1.5)
    )


@EACH_LAW
@pytest.mark.parametrize("time", [0.5, 2.5, 6, 30])
def test_a_lifetime_without_repair(written, truth, time):
    plant = build(series({"lifetime": written}, mission_time=time))
    assert plantrel.reliability(plant).failure_probability == close(truth.cdf(time))
    assert plantrel.availability(plant, time=time).failure_frequency == close(truth.pdf(time))


@EACH_LAW
def test_a_repair_takes_the_quantile_of_its_time_after_a_fixed_delay(written, truth):
    assert recovery({"delay": 2, "repair_time": written}) == close(2 + truth.ppf(0.9))


@EACH_LAW
@pytest.mark.parametrize("delay", [1, 5])
def test_a_random_delay_is_convolved_with_the_repair(written, truth, delay):
    wait = LAWS[delay][1]

    def done(t):
        first, last = wait.support()
        return quad(lambda x: wait.pdf(x) * truth.cdf(2 * (t - x)), first, min(last, t))[0]

    unit, quicker = (
        {"delay": LAWS[delay][0], "repair_time": written},
        plantrel.Response(repair_factor=2),
    )
    found = recovery(unit, quicker, repair_confidence=0.95)
    assert found == close(
        brentq(lambda t: done(t) - 0.95, 0.9 * found, 1.1 * found, rtol=1e-8), 1e-6
    )


def test_a_plain_duration_is_fixed():
    assert recovery({"repair_time": 24}) == recovery({"repair_time": 24, "installed": 2}) == 24
    failed = [
        plantrel.reliability(build(series({"lifetime": 5}, mission_time=t))).failure_probability
        for t in (4.9, 5)
    ]
    assert failed == [0, 1]


def test_an_item_that_wears_starts_new_and_ends_in_its_steady_state():
    plant = build(series({"weibull": {"shape": 2, "scale": 10}, "mttr": 1}))
    life = 10 * math.gamma(1.5)
    assert plantrel.availability(plant, time=0).availability == 1
    assert plantrel.availability(plant, time=500).availability == close(life / (life + 1))


def test_a_common_cause_takes_its_share_of_a_repaired_items_failures():
    worn = {"weibull": {"shape": 3, "scale": 100}, "repair_time": 2}
    plain = {"mttf": 100 * math.gamma(4 / 3), "mttr": 2}
    causes = {"c": {"members": ["s0", "s1"], "beta": 0.1}}
    first, second = (
        plantrel.availability(build(parallel(each, each, common_causes=causes))).unavailability
        for each in (worn, plain)
    )
    assert first == close(second)


@pytest.mark.parametrize(
    ("unit", "message"),
    [
        ({"repair_time": {"lognormal": {"mean": 1}}}, "`sigma` or `error_factor`"),
        ({"repair_time": {"lognormal": {"mean": 96, "sigma": 24}}}, "it is no time"),
        ({"repair_time": {"lognormal": {"mean": 1, "error_factor": 0.5}}}, "above 1"),
        ({"repair_time": {"uniform": [3, 1]}}, "shortest to the longest"),
        ({"repair_time": {"uniform": [1, 3], "exponential": 2}}, "just one of"),
        ({"repair_time": {"lognormel": {}}}, "did you mean lognormal?"),
        ({"repair_time": "soon"}, "s0.repair_time: 'soon'"),
        ({"lifetime": 0}, "cannot be 0"),
        ({"mttf": 9, "delay": 1}, "no repair time"),
        ({"mttr": 9, "repair_time": 1}, "keep one"),
    ],
)
def test_mistakes(unit, message):
    (problem,) = problems(series(unit))
    assert message in problem.message


def test_normal_scores_keep_their_digits_in_both_tails():
    chances = np.array([1e-200, 1e-12, 0.01, 0.075, 0.3, 0.6, 0.93, 1 - 1e-9])
    assert normal_scores(chances) == close(stats.norm.ppf(chances), 1e-14)
