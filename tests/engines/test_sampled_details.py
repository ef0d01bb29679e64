"""A sampled flow distribution, losses and contributors, against the exact ones."""

import pytest

import plantrel
from benchmarks import plants as large
from tests.helpers import build, close

pytestmark = pytest.mark.slow
SAMPLED = {"method": "sampled", "sampling": plantrel.Sampling(samples=30_000)}


def coverage(intervals, exact):
    return sum(low <= exact[key] <= high for key, (low, high) in intervals.items()) / len(intervals)


@pytest.mark.parametrize("name", ["gas_supply", "offshore_platform", "reforming"])
def test_the_flow_distribution(name):
    plant = plantrel.load(name)
    exact, found = plantrel.reliability(plant), plantrel.reliability(plant, **SAMPLED)
    chances = {level.flow: level.probability for level in exact.distribution}
    assert coverage({level.flow: level.interval for level in found.distribution}, chances) > 0.7
    assert coverage({0: found.expected_flow_interval}, [exact.expected_flow]) == 1
    target = float(plant.target)
    short = [level.probability for level in found.distribution if level.flow < target]
    assert sum(short) == close(found.failure_probability)


@pytest.mark.parametrize(
    ("name", "by", "target"),
    [("gas_supply", "variable", 1), ("starter", "type", 999), ("offshore_platform", "asset", None)],
)
def test_the_losses_add_up_and_cover_the_exact_ones(name, by, target):
    plant = plantrel.load(name).with_target(target) if target else plantrel.load(name)
    exact, found = (plantrel.availability(plant, by=by, **each) for each in ({}, SAMPLED))
    assert sum(row.loss for row in found.losses) == close(1 - found.production_availability)
    intervals = {row.id: row.interval for row in found.losses if row.kind == "unplanned"}
    assert coverage(intervals, {row.id: row.loss for row in exact.losses}) > 0.85
    gains = [sum(row.gain for row in each.losses) for each in (found, exact)]
    assert gains[0] == close(gains[1], 0.15)


@pytest.mark.parametrize("intensity", [None, 0.4])
def test_a_hazards_contributors(intensity):
    plant = plantrel.load("gas_supply_earthquake")
    few = {"method": "sampled", "sampling": plantrel.Sampling(samples=4000)}
    exact, found = (plantrel.hazard(plant, intensity=intensity, **each) for each in ({}, few))
    shares = {row.id: row.share for row in exact.contributors}
    assert coverage({row.id: row.interval for row in found.contributors}, shares) > 0.85
    assert shares[found.contributors[0].id] > exact.contributors[0].share / 2


def test_production_is_sampled_where_only_the_availability_fits():
    plant = build(large.town(40, 0.01))
    result = plantrel.availability(plant, memory_mb=1)
    assert (result.method, result.interval) == ("exact", None)
    assert result.production_interval[0] < result.production_availability < 1
    assert sum(row.loss for row in result.losses) == close(1 - result.production_availability)
    assert "--product asks about one" in " ".join(result.notes)
