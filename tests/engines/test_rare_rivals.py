"""`mc --rare` finds the likeliest way to fail, even where a less likely one is easier to hit."""

import random

import pytest
from scipy import stats

import plantrel
from tests.engines.rivals import KINDS
from tests.helpers import build, close

SAMPLING = plantrel.Sampling(samples=50_000)


def test_three_valves_are_not_hidden_by_ten_pumps_of_sixty():
    valves, pumps = ([f"{kind}{n}" for n in range(count)] for kind, count in (("v", 3), ("p", 60)))
    gates = {"T": {"or": ["V", "P"]}, "V": {"and": valves}, "P": {"at_least": 10, "of": pumps}}
    variables = {name: {"failure_probability": 1e-4} for name in valves}
    variables |= {name: {"failure_probability": 3e-3} for name in pumps}
    plant = build({"fault_tree": {"top": "T", "gates": gates}, "variables": variables})
    found = plantrel.monte_carlo(plant, SAMPLING, rare=True).failure_probability
    assert found == close(1e-12 + stats.binom.sf(9, 60, 3e-3), 0.02)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in (1, 2, 3))])
def test_the_interval_holds_the_exact_figure_and_is_narrow_or_says_why(kind, seed):
    plant = build(kind(random.Random(f"{kind.__name__}{seed}")))
    exact = plantrel.reliability(plant, method="exact", distribution=False).failure_probability
    result = plantrel.monte_carlo(plant, SAMPLING, rare=True)
    low, high = result.interval
    assert low - (high - low) <= exact <= high + (high - low)
    assert high < 1.5 * exact or "may be far too low" in " ".join(result.notes)
