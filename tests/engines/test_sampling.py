import doctest

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

import plantrel
from benchmarks import plants as large
from plantrel import Sampling
from plantrel.model.failure.events import Events, event_probabilities
from plantrel.sampling import rules
from plantrel.sampling import settings as sampling_settings
from plantrel.sampling.bits import draw, unpack
from plantrel.sampling.rare import RareSampling
from plantrel.sampling.tally import proportion
from tests.helpers import build, close, failing, parallel
from tests.oracles import Enumeration
from tests.strategies import plants

GAS = plantrel.load("gas_supply")


def separate_modes():
    """A single failure, a pair, and two of three multi-state units, about equally likely."""
    states = [(1, 0.9998), (0.5, 0.00015), (0, 0.00005)]
    worn = {"states": [{"capacity_ratio": r, "probability": p} for r, p in states]}
    stations = {"a": {"stage": "A", "capacity": 2, **failing(2e-8)}}
    stations |= {
        f"b{k}": {"stage": "B", "capacity": 2, **failing(q)} for k, q in enumerate((1e-2, 1e-6))
    }
    stations |= {f"c{k}": {"stage": "C", "capacity": 1, **worn} for k in range(3)}
    stations |= {f"d{k}": {"stage": "D", "capacity": 2, **failing(0.011)} for k in range(4)}
    return {"stages": list("ABCD"), "target": 2, "stations": stations}


@pytest.mark.parametrize(
    "states", [(1, 0), (0, 1), (0.97, 0.03), (0.4, 0.6), (0.9, 0.07, 0.03), (0.2, 0, 0.8)]
)
def test_draws_have_the_right_frequencies(states):
    chances, samples = event_probabilities([np.array(states, float)]), 200_003
    flags = unpack(draw(Events([len(states)]), chances, samples, np.random.default_rng(0)))
    assert not flags[:, samples:].any()
    assert (flags[:-1] >= flags[1:]).all()
    assert (
        abs(flags.sum(axis=1) / samples - chances) <= 4 * np.sqrt(chances * (1 - chances) / samples)
    ).all()


@pytest.mark.parametrize(("hits", "trials"), [(0, 1000), (3, 50), (500, 1000), (20, 20)])
def test_the_interval_is_wilsons(hits, trials):
    expected = stats.binomtest(hits, trials).proportion_ci(method="wilson")
    assert proportion(hits, trials).interval == pytest.approx(tuple(expected))


def test_no_failure_seen_still_gives_an_upper_end():
    result = plantrel.monte_carlo(build(parallel(failing(1e-12))), Sampling(samples=10_000))
    assert (result.failure_probability, result.interval[0]) == (0, 0)
    assert result.interval[1] > 3e-4
    assert "--rare" in result.notes[0]


def test_the_example_in_the_docstring_runs():
    failed, attempted = doctest.testmod(sampling_settings)
    assert failed == 0 < attempted


def test_a_seed_decides_the_result():
    first, again, other = (
        plantrel.monte_carlo(GAS, Sampling(samples=20_000, seed=s)) for s in (1, 1, 2)
    )
    assert first == again
    assert first.failures != other.failures


def test_forgetting_rules_changes_no_result(monkeypatch):
    plant, sampling = build(large.grid(4, 0.1, target=2)), Sampling(samples=3000)
    remembered = plantrel.monte_carlo(plant, sampling)
    monkeypatch.setattr(rules, "MAX_RULES", 4)
    assert plantrel.monte_carlo(plant, sampling) == remembered


def test_rare_failures_of_a_grid():
    result = plantrel.monte_carlo(build(large.grid(6, 1e-4)), Sampling(samples=10**6), rare=True)
    assert result.failure_probability == close(2.00040003e-8, 0.02)
    assert result.std_error < 0.02 * result.failure_probability


@pytest.mark.parametrize("data", [separate_modes(), large.grid(3, 1e-4)], ids=["modes", "grid"])
@pytest.mark.slow
def test_rare_intervals_cover_the_truth_at_their_stated_rate(data, monkeypatch):
    # The floor only moves results to the truth. This one is far below it, and still scales weights.
    monkeypatch.setattr("plantrel.sampling.pilots._Pilots._proven", lambda _: 1e-30)
    plant = build(data)
    truth = plantrel.reliability(plant).failure_probability
    runs = [
        plantrel.monte_carlo(plant, Sampling(samples=4000, seed=s), rare=True) for s in range(200)
    ]
    covered = sum(run.interval[0] <= truth <= run.interval[1] for run in runs)
    assert 181 <= covered <= 198  # three standard deviations around 190
    estimates = [run.failure_probability for run in runs]
    assert abs(np.mean(estimates) - truth) < 4 * stats.sem(estimates)


@settings(max_examples=30)
@given(plants(most=5))
def test_rare_sampling_is_right_on_any_plant(data):
    result = plantrel.monte_carlo(build(data), Sampling(samples=20_000), rare=True)
    assert (
        abs(result.failure_probability - Enumeration(data).failure()) <= 5 * result.std_error + 1e-9
    )


def test_rare_sampling_of_a_plant_that_cannot_fail_is_honest():
    result = plantrel.monte_carlo(
        build(parallel({}, failing(0.1))), Sampling(samples=1000), rare=True
    )
    assert result.failure_probability == 0 < result.interval[1]


def test_a_relative_error_stops_the_run():
    result = plantrel.monte_carlo(GAS, Sampling(rel_error=0.02))
    assert (result.stopped, result.samples < 50_000) == ("rel_error", True)
    assert result.std_error <= 0.02 * result.failure_probability


def test_a_time_limit_stops_the_run():
    result = plantrel.monte_carlo(GAS, Sampling(samples=10**12, time_limit=0.05))
    assert result.stopped == "time_limit"
    assert 0 < result.samples < 10**12


def test_an_interrupt_returns_the_estimate_so_far():
    def interrupt(share):
        if share > 0.001:
            raise KeyboardInterrupt

    result = plantrel.monte_carlo(GAS, Sampling(samples=10**7, progress=interrupt))
    assert result.interrupted
    assert result.failures == plantrel.monte_carlo(GAS, Sampling(samples=result.samples)).failures


@pytest.mark.slow
def test_a_dense_plant_turns_to_sampling_and_says_so():
    plant = build(large.grid(24, 0.1))
    result = plantrel.reliability(plant, sampling=Sampling(samples=30_000))
    assert result.method == "sampled"
    assert "sampled" in result.notes[0]
    assert abs(result.failure_probability - 0.0243384) < 4 * result.std_error < 0.008
    for needs_diagram in (
        plantrel.cut_sets,
        plantrel.bounds,
        lambda p: plantrel.reliability(p, method="exact"),
    ):
        with pytest.raises(plantrel.TooLargeError, match="plantrel mc"):
            needs_diagram(plant)


def test_the_fallback_finds_rare_failures_too():
    result = plantrel.reliability(
        build(large.grid(6, 1e-4)), method="sampled", sampling=Sampling(samples=50_000)
    )
    assert result.failure_probability == close(2.0004e-8, 0.05)


def test_the_failure_probability_survives_a_distribution_that_is_too_large():
    data = large.grid(8, 0.1, target=2) | {"target": 1}
    result = plantrel.reliability(build(data), memory_mb=16)
    assert (result.method, result.distribution, result.expected_flow) == ("exact", None, None)
    assert result.failure_probability == close(0.0243387355179)


def test_sampled_importance_covers_the_exact_values():
    exact = {row.id: row.birnbaum for row in plantrel.importance(GAS).variables}
    sampled = plantrel.importance(GAS, method="sampled", sampling=Sampling(samples=200_000))
    covered = sum(
        r.birnbaum_interval[0] <= exact[r.id] <= r.birnbaum_interval[1] for r in sampled.variables
    )
    assert covered >= 77
    assert {row.id for row in sampled.variables[:6]} == set(list(exact)[:6])


def test_sampled_importance_gives_no_number_for_what_was_never_seen():
    result = plantrel.importance(
        build(parallel(failing(0), failing(0.5))), method="sampled", sampling=Sampling(samples=1000)
    )
    never_failed = next(row for row in result.variables if row.id == "s0")
    assert (never_failed.birnbaum, never_failed.raw) == (None, None)


def unequal_stations(count, q):
    """Return a stage that fails only if many stations do, and its probability by convolution."""
    capacities = np.random.default_rng(2).integers(10, 100, count).tolist()
    lost = np.eye(1, sum(capacities) + 1)[0]
    for capacity in capacities:
        lost = (1 - q) * lost + q * np.roll(lost, capacity)
    margin = sum(capacities) // 8
    stations = (failing(q, capacity=capacity) for capacity in capacities)
    return build(parallel(*stations, target=sum(capacities) - margin)), lost[margin + 1 :].sum()


@pytest.mark.slow
def test_rare_intervals_hold_where_failure_takes_many_unequal_units():
    plant, truth = unequal_stations(80, 0.001)
    runs = [
        plantrel.monte_carlo(plant, Sampling(samples=60_000, seed=s), rare=True) for s in range(15)
    ]
    assert sum(run.interval[0] <= truth <= run.interval[1] for run in runs) >= 13
    assert all(run.interval[1] < 1.15 * truth for run in runs)


def test_lopsided_weights_widen_the_interval_and_say_so(monkeypatch):
    def powers_alone(judge, chances, *_):
        """A mixture that suits these units badly, though its pilots have vouched for it."""
        proposals = chances ** np.array([[1], [0.5], [0.4]])
        return RareSampling(judge, chances, proposals, np.full(3, 1 / 3), unseen=0.0)

    monkeypatch.setattr("plantrel.analyses.monte_carlo.learn_mixture", powers_alone)
    plant, truth = unequal_stations(100, 0.001)
    result = plantrel.monte_carlo(plant, Sampling(samples=30_000), rare=True)
    assert "A few heavy samples" in result.notes[0]
    assert "may be far too low" in result.notes[0]
    assert result.interval[0] <= truth < 1e-5 < result.interval[1]


def test_an_interrupt_ends_a_gate_with_no_verdict():
    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        plantrel.compare(GAS, GAS, method="sampled", sampling=Sampling(progress=interrupt))
