import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import multivariate_normal, norm

import plantrel
from tests.helpers import build, close, failing, parallel, series

PUMP = {"type": "pump"}


def under(data, fragilities, **more):
    return build(
        data | {"types": {"pump": {}}, "hazards": {"quake": {"fragilities": fragilities, **more}}}
    )


def lognormal(median=1.0, beta=0.5):
    return {"median": median, "beta": beta}


def power_law(low, high):
    return [[x, 1e-4 * x**-2.5] for x in (low, high)]


@pytest.mark.parametrize("beta", [0, 0.001, 0.05, 0.5, 1.2])
@pytest.mark.parametrize(("q", "correlation"), [(0, 0), (0.2, 0), (0.2, 0.6), (0, 1)])
def test_a_power_law_and_one_lognormal_asset(beta, q, correlation):
    fragilities = {"s0": lognormal(0.8, beta)}
    result = plantrel.hazard(
        under(series(failing(q)), fragilities, curve=power_law(2e-4, 1e3), correlation=correlation)
    )
    assert result.annual_rate == close(
        (1 - q) * 1e-4 * 0.8**-2.5 * math.exp((2.5 * beta) ** 2 / 2), 1e-3
    )
    assert result.return_period == close(1 / result.annual_rate)
    assert result.median_capacity == close(0.8, 1e-4)
    assert result.one_percent_capacity == close(0.8 * math.exp(beta * norm.ppf(0.01)), 1e-4)


def test_the_rate_beyond_the_curve_is_counted_and_a_short_curve_is_flagged():
    result = plantrel.hazard(under(series(PUMP), {"pump": lognormal()}, curve=power_law(0.6, 1.1)))
    inside = quad(lambda x: norm.cdf(math.log(x) / 0.5) * 2.5e-4 * x**-3.5, 0.6, 1.1)[0]
    assert result.annual_rate == close(
        inside + 1e-4 * 1.1**-2.5 * norm.cdf(math.log(1.1) / 0.5), 1e-4
    )
    assert ["starts too high" in result.notes[0], "ends too low" in result.notes[1]] == [True, True]
    assert not plantrel.hazard(
        under(series(PUMP), {"pump": lognormal()}, curve=power_law(0.01, 50))
    ).notes


def test_damage_and_ordinary_failure_are_independent_causes_and_an_id_beats_a_type():
    plant = under(
        parallel(PUMP | failing(0.1), PUMP, target=2), {"pump": lognormal(), "s1": lognormal(2)}
    )
    result = plantrel.hazard(plant, intensity=1)
    assert result.failure_probability == close(1 - 0.45 * norm.sf(math.log(0.5) / 0.5))
    assert [entry.id for entry in result.contributors] == ["s0", "s1"]
    for point in result.curve:
        survive = norm.sf(np.log([point.intensity, point.intensity / 2]) / 0.5)
        assert point.expected_flow == pytest.approx(survive @ [0.9, 1])
    assert plantrel.hazard(plant, intensity=0).failure_probability == close(0.1)


@pytest.mark.parametrize("correlation", [0.3, 0.99, 1])
def test_correlated_capacities_are_bivariate_normal(correlation):
    plant = under(
        parallel(PUMP, {}),
        {"pump": lognormal(), "s1": lognormal(1.5, 0.3)},
        correlation=correlation,
    )
    scores = math.log(0.9) / 0.5, math.log(0.6) / 0.3
    both = multivariate_normal(
        cov=[[1, correlation], [correlation, 1]], allow_singular=True, seed=0
    )
    expected = norm.cdf(min(scores)) if correlation == 1 else both.cdf(scores)
    assert plantrel.hazard(plant, intensity=0.9).failure_probability == close(expected, 1e-3)


def graded(target):
    states = [{"capacity_ratio": r, "probability": p} for r, p in ((1, 0.9), (0.5, 0.1), (0, 0))]
    return series({"states": states}) | {"target": target}


@pytest.mark.parametrize(("target", "failure"), [(1, 0.55), (0.5, norm.cdf(math.log(0.5) / 0.5))])
def test_each_damage_state_has_its_own_fragility(target, failure):
    plant = under(graded(target), {"s0": [lognormal(1), lognormal(2)]})
    assert plantrel.hazard(plant, intensity=1).failure_probability == close(failure)


def test_too_few_fragilities_are_an_error():
    with pytest.raises(plantrel.InputError, match="one fragility for each"):
        plantrel.hazard(under(graded(1), {"s0": lognormal()}))


def test_installed_units_are_damaged_one_by_one():
    plant = under(series(failing(0, installed=3)), {"s0": lognormal()})
    assert plantrel.hazard(plant, intensity=1).failure_probability == close(0.125)


def test_a_plant_that_the_hazard_cannot_stop_has_no_capacity():
    result = plantrel.hazard(
        under(parallel(PUMP, failing(0)), {"pump": lognormal()}, curve=power_law(0.1, 9))
    )
    assert (result.annual_rate, result.return_period, result.median_capacity) == (0, None, None)


def test_sampling_agrees_on_the_gas_plant():
    plant, sampling = plantrel.load("gas_supply_earthquake"), plantrel.Sampling(samples=10_000)
    exact, sampled = (
        plantrel.hazard(plant, intensity=0.5, method=m, sampling=sampling)
        for m in ("exact", "sampled")
    )
    assert sampled.interval[0] <= exact.failure_probability <= sampled.interval[1]
    assert sampled.annual_rate_interval[0] <= exact.annual_rate <= sampled.annual_rate_interval[1]
    assert sampled.median_capacity == close(exact.median_capacity, 0.02)


@pytest.mark.parametrize("installed", [1, 3])
def test_a_flow_that_is_nearly_surely_lost_keeps_its_digits(installed):
    fragilities = {"s0": lognormal(0.1, 0.4), "s1": lognormal(1)}
    plant = under(series(failing(0.1, installed=installed), failing(0.2)), fragilities)
    curve = plantrel.hazard(plant, points=9).curve
    assert curve[-1].expected_flow < 1e-19
    for point in curve:
        unit = 0.9 * norm.sf(math.log(point.intensity / 0.1) / 0.4)
        other = 0.8 * norm.sf(math.log(point.intensity) / 0.5)
        assert point.expected_flow == close(-math.expm1(installed * math.log1p(-unit)) * other)


def test_so_does_one_with_correlated_capacities():
    plant = under(series({}, {}), {"s0": lognormal(0.1), "s1": lognormal()}, correlation=0.3)
    point = plantrel.hazard(plant, points=2).curve[-1]
    scores = np.log([point.intensity / 0.1, point.intensity]) / 0.5

    def both_survive(shared):
        return norm.pdf(shared) * norm.sf((scores - 0.3**0.5 * shared) / 0.7**0.5).prod()

    assert point.expected_flow == close(quad(both_survive, -5, 15, epsabs=0)[0], 1e-6)


@pytest.mark.parametrize("works", [0.7, 1e-14])
def test_a_tiny_fragility_keeps_its_digits_beside_ordinary_failures(works):
    pumps = failing(0, installed=4)
    plant = under(series({"reliability": works}, pumps), {"s1": lognormal()})
    result = plantrel.hazard(plant, points=9)
    assert result.curve[0].fragility < 1e-14
    for point in result.curve:
        assert point.fragility == close(norm.cdf(math.log(point.intensity) / 0.5) ** 4)
    assert result.median_capacity == close(math.exp(0.5 * norm.ppf(0.5**0.25)), 1e-6)
    assert [(each.id, each.share) for each in result.contributors] == [("s1", close(1))]


def test_a_tiny_annual_rate_keeps_its_digits_beside_ordinary_failures():
    plant = under(series(failing(0.3), {}), {"s1": lognormal(60)}, curve=power_law(0.1, 1))

    def rate(x):
        return norm.cdf(math.log(x / 60) / 0.5) * 2.5e-4 * x**-3.5

    expected = 0.7 * (quad(rate, 0.1, 1, epsabs=0)[0] + rate(1) / 2.5)
    assert plantrel.hazard(plant).annual_rate == close(expected, 1e-4)
