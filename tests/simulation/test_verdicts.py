"""What decides a verdict of `check` or `compare`, and what its message says."""

from types import SimpleNamespace

import numpy as np
import pytest

import plantrel
from plantrel.analyses.compare.rule import FigurePair
from plantrel.analyses.performance import Figure, Lost
from plantrel.analyses.simulate.gates import Trial
from tests.helpers import build, close, failing, parallel, series

UNIT = {"mttf": 90, "mttr": 10}
STOP = {"m": {"assets": "all", "every": 100, "duration": 1}}
FEW = plantrel.Sampling(histories=100)


@pytest.fixture
def verdict(run):
    def of(data, name, limit, **options):
        file = run.write("p.json", data | {"requirements": {name: limit}})
        result = plantrel.check(file, sampling=FEW, **options)
        assert result.requirements, result.problems
        return result.requirements[0]

    return of


@pytest.mark.parametrize("keys", [{}, {"ageing": "running"}])
def test_availability_is_a_share_of_time_and_production_one_of_volume(keys, verdict):
    halves = parallel(UNIT | keys, UNIT | keys, target=2, life=5000)
    time, volume = (
        verdict(halves, name, 0.85) for name in ("min_availability", "min_production_availability")
    )
    assert (time.met, time.actual) == (False, close(0.81, 0.02))
    assert (volume.met, volume.actual) == (True, close(0.9, 0.02))


def test_an_interval_is_judged_at_its_worse_end(verdict):
    found = verdict(series(failing([0.1, 0.3])), "min_production_availability", 0.8)
    assert (found.met, found.actual) == (False, close(0.7))


def test_the_largest_cause_is_named_first_and_none_that_has_no_part(verdict):
    data = series(failing(0.01), failing(0.2), failing(0), failing(0.1))
    assert verdict(data, "max_failure_probability", 0.1).responsible == ("s1", "s3", "s0")


def test_a_message_has_ten_digits_of_an_exact_figure_and_six_of_a_sampled_one(verdict):
    assert verdict(series(failing(1 / 3)), "max_failure_probability", 0.5).message == (
        "max_failure_probability is 0.5, and the failure probability is 0.3333333333"
    )
    fixed = series({"lifetime": 2, "repair_time": 1, "ageing": "running"}, life=30)
    assert " is 0.666667 (sampled" in verdict(fixed, "min_availability", 0.5).message


def test_a_failure_probability_says_that_it_leaves_out_the_shutdowns(verdict):
    found = verdict(series(UNIT, maintenance=STOP), "max_failure_probability", 0.5)
    assert (found.actual, "without the `maintenance`" in found.message) == (close(0.1), True)


@pytest.mark.parametrize(
    ("stations", "name", "is_said"),
    [(1, "min_availability", True), (1, "min_flow", False), (2, "min_availability", False)],
)
def test_a_note_says_why_a_plant_with_a_crew_is_not_simulated(stations, name, is_said, verdict):
    data = series(*[UNIT | {"crew": "c"}] * stations, crews={"c": 1}, life=500)
    assert ("none needs a simulation" in " ".join(verdict(data, name, 0.5).notes)) == is_said


def dependent(unit=UNIT, **rest):
    joint = [{"variables": ["s0", "s1"], "probability": 0.05}]
    return parallel(unit, unit, joint_failures=joint, **rest)


def test_joint_failures_bound_a_steady_availability(verdict):
    found = verdict(dependent(), "min_availability", 0.98)
    assert (found.met, found.actual, found.responsible) == (False, close(0.95), ("s0", "s1"))


@pytest.mark.parametrize(
    "data", [dependent(maintenance=STOP), dependent(UNIT | {"crew": "c"}, crews={"c": 1})]
)
def test_but_with_a_calendar_or_a_crew_they_leave_it_unchecked(data, verdict):
    found = verdict(data, "min_availability", 0.5)
    assert (found.met, found.actual, "rule out independence" in found.message) == (
        False,
        None,
        True,
    )


@pytest.mark.parametrize(
    ("name", "limit", "responsible"),
    [
        ("max_failure_probability", 0.21, ()),
        ("max_failure_probability", 0.15, ("stations.s0.failure_probability",)),
        ("min_production_availability", 0.79, ()),
        ("min_production_availability", 0.85, ("stations.s0.failure_probability",)),
    ],
)
def test_a_verdict_at_a_confidence_names_the_uncertain_data(name, limit, responsible, verdict):
    spread = {"stations.s0.failure_probability": {"uniform": [0, 0.2]}}
    found = verdict(series(failing(0.1), uncertainty=spread), name, limit, confidence=0.95)
    assert (found.met, found.responsible) == (not responsible, responsible)


def test_a_single_point_is_a_cut_of_order_one_even_beside_a_certain_failure(verdict):
    for data in series(failing(0.1)), parallel(failing(0.1), failing(1)):
        found = verdict(data, "min_cut_order", 2)
        assert (found.met, found.actual, found.responsible) == (False, 1, ("s0",))


def test_production_is_sampled_where_only_the_flows_are_too_many(verdict):
    data = parallel(*(UNIT | {"capacity": 2**k} for k in range(12)), target=2**12 - 1)
    time, volume = (
        verdict(data, name, 0.2, memory_mb=0.05)
        for name in ("min_availability", "min_production_availability")
    )
    assert (time.method, time.actual) == ("exact", close(0.9**12))
    assert (volume.method, volume.actual) == ("sampled", close(0.9, 0.01))


def test_all_of_a_life_counts_and_a_crew_that_is_never_called_keeps_nobody_waiting():
    plant = build(series({"lifetime": 90, "repair_time": 1, "crew": "c"}, crews={"c": 1}, life=50))
    trial = Trial.over_its_period(plant, {"method": "auto", "memory_mb": 1, "sampling": FEW})
    assert (trial.length, trial.crew_waits) == (50, {"c": 0})


def figure(exact, loss=None, scatter=0, **unseen):
    """Return an exact loss, and that of 100 histories which lie on both sides of their mean."""
    if loss is None:
        return Figure(Lost(exact))
    buckets = np.array([np.ones(100), loss + scatter * np.resize([1, -1], 100)])
    trial = SimpleNamespace(buckets=lambda share: buckets, played=SimpleNamespace(is_random=True))
    simulated = SimpleNamespace(trial=trial, share=0, unseen=unseen, lost=Lost(loss))
    return Figure(exact and Lost(exact), simulated)


HIGHER, IN_DOUBT = "the loss is higher", "sampling cannot rule out a higher loss"


@pytest.mark.parametrize(
    ("old", "new", "regressions"),
    [
        # With a scatter of 0.1, chance explains a difference of up to 0.031.
        (figure(0.3, 0.2), figure(0.3, 0.225, 0.1), []),
        (figure(0.3, 0.2), figure(0.3, 0.235, 0.1), [HIGHER]),
        (figure(0.3, 0.2), figure(0.4, 0.175, 0.1), [HIGHER]),
        (figure(0.3, 0.2), figure(0.4, 0.165, 0.1), []),
        # A gain of 0.1, against what the histories seldom met.
        (figure(0.3, 0.2), figure(0.4, 0.1, wall=0.09), []),
        (figure(0.3, 0.2), figure(0.4, 0.1, wall=0.11), [HIGHER]),
        (figure(0.3, 0.2, wall=0.05), figure(0.4, 0.1, wall=0.11), []),
        (figure(0.3, 0.2, roof=0.5), figure(0.4, 0.1, wall=0.11, roof=0), [HIGHER]),
        # One method has no answer for one plant.
        (figure(0.3), figure(0.4, 0.1), [HIGHER]),
        (figure(0.3, 0.2), figure(0.25), []),
        (figure(0.3, 0.2), figure(None, 0.19, 0.1), [IN_DOUBT]),
        (figure(None, 0.2), figure(0.3, 0.175, 0.1), []),
        (figure(0.3), Figure(), ["the loss can no longer be worked out"]),
    ],
)
def test_the_rule_by_which_two_figures_are_compared(old, new, regressions):
    pair = FigurePair("loss", "higher", old, new, is_changed=True)
    assert [*pair.regressions(is_no_weaker=False)] == regressions
