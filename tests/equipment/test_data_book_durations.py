"""Normal, gamma, shifted Weibull and lognormal by `sd`, against SciPy and closed forms."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad
from scipy.optimize import brentq

import plantrel
from plantrel.model.failure.durations import GammaDuration, Normal, Shifted, Weibull
from tests.helpers import build, close, parallel, problems, series


def normal(mean, sd):
    return {"normal": {"mean": mean, "sd": sd}}, stats.truncnorm(-mean / sd, np.inf, mean, sd)


def gamma(shape, scale):
    return {"gamma": {"shape": shape, "scale": scale}}, stats.gamma(shape, scale=scale)


def weibull(shape, scale, location):
    written = {"weibull": {"shape": shape, "scale": scale, "location": location}}
    return written, stats.weibull_min(shape, location, scale)


LAWS = [
    normal(8, 2),
    normal(5, 6),
    gamma(3.5, 2),
    gamma(0.6, 12),
    weibull(2.5, 7, 3),
    weibull(1, 7, 3),
    weibull(0.7, 7, 3),
]
EACH_LAW = pytest.mark.parametrize(("written", "truth"), LAWS, ids=lambda x: str(x)[:60])


def integral(function, start, end):
    return quad(function, start, end, epsabs=0, epsrel=1e-9)[0] if start < end else 0.0


@pytest.mark.parametrize("seed", range(12))
def test_random_parameters_agree_with_scipy_far_into_both_tails(seed):
    random = np.random.default_rng(seed)
    shape, scale, ratio = np.exp(random.uniform(np.log([0.05, 1e-3, 0.02]), np.log([1e3, 1e6, 9])))
    chances = np.array([1e-5, 0.5, 1 - 1e-5, *random.random(20)])
    for ours, truth, levels in [
        (GammaDuration(shape, scale), gamma(shape, scale)[1], [1e-12, *chances, 1 - 1e-12]),
        (Normal(scale, ratio * scale), normal(scale, ratio * scale)[1], chances),
        (Shifted(scale, Weibull(1 + ratio, scale)), weibull(1 + ratio, scale, scale)[1], chances),
    ]:
        times = truth.ppf(levels)
        assert ours.mean == close(truth.mean())
        assert ours.quantiles(np.array(levels)) == close(times, 1e-8)
        assert ours.ended_by(times) == close(truth.cdf(times), 1e-8)
        assert ours.cumulative_hazard(times) == close(-truth.logsf(times), 1e-8)
        assert ours.density(times) == close(truth.pdf(times), 1e-8)
        assert ours.ended_by(np.array([-1, 0, np.inf])).tolist() == [0, 0, 1]


def test_a_normal_life_keeps_its_digits_close_to_zero():
    life = Normal(5, 6)
    assert life.ended_by(np.array([1e-12])) == close(1e-12 * normal(5, 6)[1].pdf(0))


@pytest.mark.parametrize("centre", ["mean", "median"])
@pytest.mark.parametrize("sd", [0.01, 4, 90])
def test_a_lognormal_has_the_standard_deviation_that_it_is_given(centre, sd):
    (item,) = build(series({"lifetime": {"lognormal": {centre: 9, "sd": sd}}})).variables
    truth = stats.lognorm(item.law.lifetime.sigma, scale=item.law.lifetime.median)
    assert (getattr(truth, centre)(), truth.std()) == close((9, sd))


@EACH_LAW
def test_the_steady_state_a_mission_and_a_recovery(written, truth):
    repaired = build(series({"lifetime": written, "delay": 1.5, "repair_time": written}))
    cycle = 2 * truth.mean() + 1.5
    assert plantrel.availability(repaired).availability == close(truth.mean() / cycle)
    mission = build(series({"lifetime": written}, mission_time=6))
    assert plantrel.reliability(mission).failure_probability == close(truth.cdf(6))
    assert plantrel.availability(mission, time=6).failure_frequency == close(truth.pdf(6))
    assert plantrel.availability(mission).mttf == close(truth.mean(), 1e-6)

    def done(time):
        return integral(lambda x: math.exp((x - time) / 2) / 2 * truth.cdf(x), truth.ppf(0), time)

    unit = {"delay": {"exponential": 2}, "repair_time": written}
    found = plantrel.resilience(build(series(unit, scenarios={"it": {"fails": ["s0"]}})))
    assert found.recovery_time == close(brentq(lambda t: done(t) - 0.9, 5, 50), 1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_gamma_lives_and_repairs_of_one_scale_add_up_to_gammas(seed):
    life, repair, time = np.random.default_rng(seed).uniform([0.4, 0.3, 1], [9, 2, 30]).tolist()
    plant = build(series({"lifetime": gamma(life, 1)[0], "repair_time": gamma(repair, 1)[0]}))
    restored = np.arange(1, 300) * (life + repair)
    failed, repaired = stats.gamma(restored - repair), stats.gamma(restored)

    def down(t):
        return (failed.cdf(t) - repaired.cdf(t)).sum()

    at, over = plantrel.availability(plant, time=time), plantrel.availability(plant, over=time)
    assert at.unavailability == close(down(time), 1e-6)
    assert over.unavailability == close(integral(down, 0, time) / time, 1e-6)
    assert over.failure_frequency == close(failed.cdf(time).sum() / time, 2e-4)


@pytest.mark.parametrize("shape", [0.5, 0.7, 1, 1.5, 3])
@pytest.mark.parametrize("time", [100.01, 101, 130, 199])
def test_a_life_with_a_location_up_to_its_second_failure(shape, time):
    written, truth = weibull(shape, 60, 100)
    plant = build(series({**written, "mttr": 5}))
    down = integral(lambda p: math.exp((truth.ppf(p) - time) / 5), 0, truth.cdf(time))
    assert plantrel.availability(plant, time=time).unavailability == close(down, 1e-6)
    assert plantrel.availability(plant, time=99).unavailability == pytest.approx(0, abs=1e-12)
    frequency = plantrel.availability(plant, over=time).failure_frequency
    assert frequency == close(truth.cdf(time) / time, 1e-5)


@pytest.mark.parametrize("repair", [0.3, 1, 7, 20, 55])
def test_a_location_far_beyond_the_scale_gives_separate_failures(repair):
    plant = build(series({**weibull(2, 100, 40_000)[0], "mttr": repair}))
    assert plantrel.availability(plant, over=1e5).downtime == close(2 * repair, 1e-6)


@pytest.mark.parametrize("shape", [0.7, 1, 2.5])
def test_a_tested_life_with_a_location_in_its_second_interval(shape):
    (life, lives), (repair, repairs) = weibull(shape, 60, 20), weibull(1.5, 30, 4)
    plant = build(series({**life, "repair_time": repair, "test_interval": 100}))
    again = integral(lambda x: repairs.pdf(x) * lives.cdf(60 - x), 4, 40)
    down = lives.cdf(160) - lives.cdf(100) + lives.cdf(100) * (repairs.sf(60) + again)
    assert plantrel.availability(plant, time=160).unavailability == close(down, 1e-6)


@pytest.mark.parametrize(
    ("written", "more"),
    [*((law, {}) for law, _ in LAWS), *((LAWS[k][0], {"test_interval": 25}) for k in (1, 2, 6))],
    ids=str,
)
def test_exact_and_simulated_figures_agree_with_a_common_cause(written, more):
    unit = {"lifetime": written, "repair_time": written, **more}
    plant = build(
        parallel(unit, unit, life=40, common_causes={"c": {"members": ["s0", "s1"], "beta": 0.1}})
    )
    exact = plantrel.availability(plant).availability
    low, high = plantrel.simulate(
        plant, plantrel.Sampling(samples=1500, seed=1)
    ).availability_interval
    assert abs(exact - (low + high) / 2) < high - low


@pytest.mark.parametrize(
    ("law", "key", "others"),
    [
        ("normal", "mean", lambda x: normal(x, 4)),
        ("normal", "sd", lambda x: normal(8, x)),
        ("weibull", "scale", lambda x: weibull(2, x, 3)),
        ("weibull", "location", lambda x: weibull(2, 7, x)),
        ("gamma", "scale", lambda x: gamma(2, x)),
    ],
)
def test_an_uncertain_parameter_leaves_the_others_alone(law, key, others):
    uncertain = {f"stations.s0.lifetime.{law}.{key}": {"uniform": [7, 7.0001]}}
    plant = build(series({"lifetime": others(2)[0]}, mission_time=9, uncertainty=uncertain))
    assert plantrel.uncertainty(plant, draws=100).mean == close(others(7)[1].cdf(9), 1e-3)


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ({"normal": {"mean": 5}}, "sd"),
        ({"normal": {"mean": 5, "sd": 0}}, "above 0"),
        ({"gamma": {"shape": 2}}, "`mean` or `scale`"),
        ({"gamma": {"shape": 5000, "mean": 1}}, "use `normal`"),
        ({"gamma": {"shape": 0.001, "mean": 1}}, "raise it"),
        ({"weibull": {"shape": 2, "scale": 1, "location": -1}}, "0 or more"),
        ({"lognormal": {"mean": 1, "sd": 1, "sigma": 1}}, "either `sd` or"),
        ({"lognormal": {"mean": 1e-30, "sd": 1e30}}, "check its unit"),
        ({"lognormal": {"sd": 1}}, "`mean` or `median`"),
    ],
)
def test_mistakes(written, message):
    (problem,) = problems(series({"repair_time": written}))
    assert message in problem.message


@EACH_LAW
@pytest.mark.parametrize("time", [2, 3.05, 5, 20])
def test_the_first_repair_of_an_item_that_seldom_fails(written, truth, time):
    plant = build(series({"mttf": 1e10, "repair_time": written}))
    start = min(truth.ppf(0), time)
    down = (start + integral(truth.sf, start, time)) / 1e10
    assert plantrel.availability(plant, time=time).unavailability == close(down, 1e-6)


@EACH_LAW
def test_each_renewal_starts_the_same_course_again(written, truth):
    unit, renewal = {"lifetime": written, "mttr": 1}, {"assets": "all", "every": 11}
    renewed = build(
        series(unit, life=33, maintenance={"m": renewal | {"duration": 0, "renews": True}})
    )
    once = plantrel.availability(build(series(unit)), over=11).unavailability
    assert plantrel.availability(renewed).unavailability == close(once, 1e-6)
