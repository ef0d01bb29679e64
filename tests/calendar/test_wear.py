"""Items that are followed through their repairs: closed forms, series and sampled histories."""

import json
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import plantrel
from tests.helpers import build, close, parallel, series

WORN = {"weibull": {"shape": 2.5, "scale": 1000}, "repair_time": 50}


def down(item, **question):
    return plantrel.availability(build(series(item)), **question).unavailability


def poisson(count, mean):
    return math.exp(count * math.log(mean) - mean - math.lgamma(count + 1)) if mean > 0 else 0.0


@pytest.mark.parametrize(
    ("item", "over", "expected"),
    [
        ({"weibull": {"shape": 3, "scale": 43_800}, "mttr": 240}, 17_520, 0.00081863850),
        (WORN, 2000, 0.04350668939),
    ],
)
def test_known_means_from_new(item, over, expected):
    result = plantrel.availability(build(series(item)), over=over)
    assert (result.unavailability, result.method, result.notes) == (
        close(expected, 1e-7),
        "exact",
        (),
    )


@pytest.mark.parametrize("time", [1e-3, 30, 50, 64, 100, 777, 1e5])
def test_a_constant_rate_with_a_fixed_repair(time):
    up = sum(poisson(k, (time - 50 * k) / 200) for k in range(2000))
    assert down({"mttf": 200, "repair_time": 50}, time=time) == close(1 - up, 1e-6)


@pytest.mark.parametrize("time", [99, 100, 130, 215, 1000, 3333])
def test_a_fixed_life_with_an_exponential_repair(time):
    # It is in repair k while k - 1 repairs fit into the time that k lives leave.
    expected = sum(poisson(k - 1, (time - 100 * k) / 20) for k in range(1, 40)) + (time == 100)
    assert down({"lifetime": 100, "mttr": 20}, time=time) == close(expected, 1e-6)


@pytest.mark.parametrize("question", [{"time": 0.5}, {"time": 40}, {"over": 300}, {"over": 1e6}])
def test_a_random_delay_is_one_more_state_of_a_chain(question):
    states = [{"name": name, "capacity_ratio": int(name == "up")} for name in ("up", "due", "in")]
    jumps = [("up", "due", 1 / 500), ("due", "in", 1 / 4), ("in", "up", 1 / 30)]
    chain = {
        "states": states,
        "transitions": [{"from": a, "to": b, "rate": rate} for a, b, rate in jumps],
    }
    found, expected = (
        plantrel.availability(build(series(item)), **question)
        for item in ({"mttf": 500, "mttr": 30, "delay": {"exponential": 4}}, chain)
    )
    assert found.unavailability == close(expected.unavailability, 1e-6)
    assert found.failure_frequency == close(expected.failure_frequency, 1e-6)


@pytest.mark.parametrize(("low", "high", "over"), [(35_040, 52_560, 175_200), (990, 1010, 9000)])
def test_no_narrow_peak_is_missed(low, high, over):
    def failed_for(k, time):  # the integral of the distribution of k lives (Irwin and Hall)
        x = max(Fraction(time - k * low, high - low), 0)
        terms = ((-1) ** j * math.comb(k, j) * max(x - j, 0) ** (k + 1) for j in range(k + 1))
        return (high - low) * sum(terms) / math.factorial(k + 1)

    downtime = sum(
        failed_for(k, over - 8 * k + 8) - failed_for(k, over - 8 * k) for k in range(1, 12)
    )
    item = {"lifetime": {"uniform": [low, high]}, "repair_time": 8}
    assert down(item, over=over) == close(float(downtime / over), 1e-6)


def test_a_fixed_life_and_repair_never_settle():
    item = {"lifetime": 1000, "repair_time": 1, "delay": 2}
    assert down(item, over=100_302) == close(100 * 3 / 100_302, 1e-9)
    assert [down(item, time=t) for t in (999, 1000, 1003, 50_149)] == [0, 1, 0, 1]
    assert down(item) == close(3 / 1003)


@pytest.mark.parametrize("shape", [0.5, 1.3, 4])
def test_the_number_of_failures_is_the_renewal_function(shape):
    # The series of Smith and Leadbetter, "On the Renewal Function for the Weibull Distribution".
    moments, terms = [math.gamma(k * shape + 1) / math.factorial(k) for k in range(30)], [0]
    for k in range(1, 30):
        terms.append(moments[k] - sum(moments[j] * terms[k - j] for j in range(1, k)))
    count = -sum((-(1.2**shape)) ** k * terms[k] / math.gamma(k * shape + 1) for k in range(30))
    item = {"weibull": {"shape": shape, "scale": 1e5}, "mttr": 1e-3}
    result = plantrel.availability(build(series(item)), over=1.2e5)
    assert result.failure_frequency * 1.2e5 == close(count, 1e-5)


def test_an_overhaul_makes_it_new():
    def lost(every, life):
        overhaul = {"assets": ["s0"], "every": every, "duration": 10, "renews": True}
        data = series(WORN) | {"maintenance": {"pm": overhaul}} | ({"life": life} if life else {})
        return plantrel.availability(build(data)).unavailability

    assert lost(500, None) == close((490 * down(WORN, over=490) + 10) / 500, 1e-6)
    swept = [1 - lost(every, 50_000) for every in (300, 500, 800, 2000, 5000)]
    assert swept == pytest.approx([0.961, 0.966, 0.961, 0.951, 0.948], abs=1e-3)


def test_the_long_run_needs_only_the_means():
    mean = 1000 * math.gamma(1.4)
    assert (down(WORN), down(WORN, time=1e7)) == close((50 / (mean + 50),) * 2)


def test_an_item_that_is_too_regular_is_refused_and_a_gate_simulates(tmp_path):
    data = series({"lifetime": 1000, "repair_time": {"uniform": [1, 1.00001]}})
    data |= {"life": 20_000, "requirements": {"min_availability": 0.99}}
    with pytest.raises(plantrel.InputError, match=r"s0 fails too regularly.*simulate"):
        plantrel.availability(build(data))
    (path := tmp_path / "plant.json").write_text(json.dumps(data))
    (verdict,) = plantrel.check(path).requirements
    assert (verdict.met, verdict.actual) == (True, close(1 - 19 / 20_000, 1e-6))


LIVES = {
    "weibull": lambda rng, n, x: 100 * rng.weibull(0.5 + 4 * x, n),
    "uniform": lambda rng, n, x: rng.uniform(90 * x, 100, n),
    "triangular": lambda rng, n, x: rng.triangular(10, 10 + 90 * x, 100, n),
}


def written(kind, x, size):
    forms = {
        "weibull": {"shape": 0.5 + 4 * x, "scale": 100 * size},
        "uniform": [90 * x * size, 100 * size],
        "triangular": [10 * size, (10 + 90 * x) * size, 100 * size],
    }
    return {kind: forms[kind]}


@settings(max_examples=8)
@given(
    st.lists(
        st.tuples(st.sampled_from([*LIVES]), st.sampled_from([0, 0.3, 1])), min_size=3, max_size=3
    )
)
def test_any_life_delay_and_repair_agree_with_sampled_histories(kinds):
    rng, count, over, sizes = np.random.default_rng(1), 20_000, 400, (1, 0.05, 0.2)
    now, lost = np.zeros((2, count))
    while now.min() < over:
        life, delay, repair = (
            s * LIVES[k](rng, count, x) for (k, x), s in zip(kinds, sizes, strict=True)
        )
        failed, now = now + life, now + life + delay + repair
        lost += (now.clip(max=over) - failed.clip(max=over)) / over
    laws = (written(*kind, size) for kind, size in zip(kinds, sizes, strict=True))
    item = dict(zip(("lifetime", "delay", "repair_time"), laws, strict=True))
    assert down(item, over=over) == pytest.approx(lost.mean(), abs=4.5 * lost.std() / count**0.5)


class TestACommonCauseOfItemsThatWear:
    @staticmethod
    def pair(shape, scale, **more):
        valve = {"weibull": {"shape": shape, "scale": scale * 8760}, "test_interval": 2190}
        data = parallel(valve, valve | more)
        return build(
            data | {"common_causes": {"cc": {"members": [*data["stations"]], "beta": 0.1}}}
        )

    def test_it_takes_beta_of_their_failures(self):
        # The expected values are from histories of two valves whose ages are tied together.
        found = plantrel.reliability(self.pair(3, 10)).failure_probability
        assert found == close(0.00162, 0.02)
        found = plantrel.availability(self.pair(0.7, 2), over=2 * 8760).unavailability
        simulated = plantrel.simulate(
            self.pair(0.7, 2), plantrel.Sampling(samples=20_000), over=17_520
        )
        assert 1 - found == pytest.approx(simulated.availability, abs=4 * simulated.std_error)

    def test_it_says_that_their_ages_are_not_tied_together(self):
        assert "does not change their own ages" in " ".join(
            plantrel.reliability(self.pair(3, 10)).notes
        )

    def test_it_joins_the_constant_rate_at_shape_1(self):
        near, at = (plantrel.availability(self.pair(s, 2), over=17_520) for s in (1 + 1e-7, 1))
        assert near.unavailability == close(at.unavailability, 1e-6)

    @pytest.mark.slow
    @pytest.mark.parametrize("more", [{}, {"first_test": 1000}])
    def test_a_long_run_that_cannot_be_followed_is_no_bar_to_a_period(self, more):
        assert 0 < plantrel.availability(self.pair(0.5, 10, **more), over=4000).unavailability < 0.1
