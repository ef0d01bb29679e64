"""Tanks side by side, their units, and what they bridge."""

import math
import re

import pytest

from tests.helpers import build, close, series
from tests.simulation.sampled import HOURLY, history, simulate, times


def test_twin_tanks_fill_and_empty_together():
    well = {"capacity": 120, "lifetime": 1000, "repair_time": 20}
    twins = {"capacity": 60, "count": 2, "storage": {"volume": 1000}}
    result = history(series(well, twins, target=100, life=5000))
    assert (result.production_availability, result.failure_frequency) == (1, 0)
    assert all(event.level["s1_1"] == close(event.level["s1_2"]) for event in result.events)
    assert times(result, "full")[:2] == [(close(1120), "s1_1"), (close(1120), "s1_2")]


def stored(volume, target=100, **units):
    """Its one stop lasts a day, in a life of ten."""
    well = {"capacity": 125, "lifetime": "8 d", "repair_time": "24 h"}
    tank = {"capacity": 125, "storage": {"volume": volume}}
    return series(well, tank, target=target, life="10 d", units=units)


@pytest.mark.parametrize(
    ("flow", "time", "volume", "quantity", "hours"),
    [
        ("t/h", "h", 100, (100, "t"), 1),
        ("t/h", "d", 50, (1200, "t"), 12),  # a plain number is a flow times the unit of time
        ("t/h", "d", "100 t", (100, "t"), 1),
        ("t/h", "d", "12 h", (1200, "t"), 12),
        ("bbl/d", "h", 1200, (50, "bbl"), 12),
        ("bbl/d", "h", "50 bbl", (50, "bbl"), 12),
        ("bbl/d", "h", "0.5 d", (50, "bbl"), 12),
    ],
)
def test_a_volume_has_a_quantity_and_a_time_of_cover(flow, time, volume, quantity, hours):
    result = history(stored(volume, flow=flow, time=time))
    (tank,) = result.storage
    assert (tank.quantity, tank.unit) == (close(quantity[0]), quantity[1])
    assert tank.cover == close(hours / 24 if time == "d" else hours)
    assert result.production_availability == close(1 - (24 - hours) / 240)


def test_the_table_shows_both(run):
    file = run.write("p.json", stored(100, flow="t/h", time="d"))
    table = run("simulate", file, "--histories", 2).stdout
    assert re.search(r"Volume \(t\) +Cover.*\n.*\ns1 +2400 +1 d ", table)


def test_a_tank_bridges_an_item_that_has_a_probability_and_a_repair_time():
    """Five per cent with repairs of 10 is a life of 190, which makes a two-state fluid queue."""
    maker = {"capacity": 20, "failure_probability": "5%", "mttr": 10}
    data = series(maker, {"capacity": 20, "storage": {"volume": 100}}, target=10, life="2 y")
    result = simulate(data | HOURLY, 200)
    tail = math.exp(-10 * (1 / 10 - 1 / 190))
    empty = 0.05 * (1 - 10 / 190) * tail / (1 - tail * 10 / 190)
    assert 1 - result.production_availability == close(empty, 0.06)
    assert "mean is right" not in " ".join(result.notes)


def test_without_a_repair_time_the_loss_is_said_to_be_overstated():
    data = series({"failure_probability": "5%"}, {"storage": {"volume": 100}}, life=1000)
    notes = " ".join(simulate(data, 100).notes)
    assert ("overstated" in notes, "mean is right" in notes) == (True, False)


@pytest.mark.parametrize("initial", ["600 t", "6 h", "0.25 d", "60%", "60 %", 600])
def test_the_first_contents_take_any_form_of_volume(initial):
    tank = {"capacity": 100, "storage": {"volume": "1000 t", "initial": initial}}
    plant = build(series({"capacity": 100}, tank, target=100, **HOURLY))
    assert plant.tanks["s1"].initial == 600
