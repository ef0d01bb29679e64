"""Short ways to simulate a plant, and to hold a sampled figure to a known one."""

import pytest

import plantrel
from tests.helpers import build

HOURLY = {"units": {"flow": "t/h", "time": "h"}}
YEAR = 8760


def simulate(data, histories=1000, seed=0, **options):
    sampling = plantrel.Sampling(histories=histories, seed=seed)
    return plantrel.simulate(build(data), sampling, **options)


def history(data, **options):
    """Return a result with the events of one history, for a plant with fixed durations."""
    return simulate(data, 2, events=True, **options)


def times(result, event):
    return [(each.time, each.id) for each in result.events if each.event == event]


def standby(*members, running=1, **keys):
    return {"g": {"members": members, "running": running, **keys}}


def assert_loses(result, share, within):
    """Allow for chance, and see that chance allows no more than this relative error."""
    allowed = 3.5 * result.std_error
    assert 1 - result.production_availability == pytest.approx(share, abs=allowed)
    assert allowed < within * share
