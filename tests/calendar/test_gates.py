"""What the calendar does to the gates, the notes and the warnings."""

import math

import pytest

import plantrel
from tests.helpers import build, close, parallel

HOURS = {"units": {"time": "h"}}
PUMP = {"mttf": 1000, "mttr": 10}
YEARLY = {"assets": ["s0"], "first": 1000, "every": 8760, "duration": 24}


def test_check_passes_on_what_availability_notes(run):
    study = {"life": 20, "maintenance": {"wash": YEARLY}, "requirements": {"min_availability": 0.9}}
    notes = run.json("check", run.write("p.json", parallel(PUMP, **HOURS, **study)))["notes"]
    assert "p.json: The period ends before the first wash; check the units of both." in notes


def test_a_curve_shows_both_sides_of_every_shutdown():
    plant = build(parallel(PUMP, maintenance={"wash": YEARLY}, **HOURS))
    curve = plantrel.availability(plant, until="2 y").curve
    out = [round(point.time) for point in curve if not point.availability]
    assert out == [1000, 1024, 9760, 9784]


def test_a_channel_that_is_out_of_service_tests_nothing():
    channel = {"failure_rate": 2e-6, "test_interval": 8760}
    causes = {"both": {"members": ["s0", "s1"], "beta": 0.1}}
    plant = build(parallel(channel | {"first_test": 4380}, channel, common_causes=causes))
    alone = 1 + math.expm1(-2e-6 * 8760) / (2e-6 * 8760)
    assert plantrel.reliability(plant.with_failed("s0")).failure_probability == close(alone, 1e-6)


def test_a_target_says_that_it_replaces_the_demand():
    plant = build(parallel(PUMP, demand=[{"duration": 5, "target": 1}])).with_target(0.5)
    assert "`demand` is not used" in " ".join(plantrel.availability(plant).notes)


@pytest.mark.parametrize(
    ("station", "keys", "code"),
    [
        (
            PUMP | {"installed": 2},
            {"maintenance": {"m": YEARLY | {"stagger": 9}}},
            "unused-stagger",
        ),
        (PUMP, {"demand": [{"duration": 5, "target": 0.7}]}, "implausible"),
        ({"failure_rate": 2e-6, "test_interval": 1}, {}, "implausible"),
    ],
)
def test_slips_are_warned_of(station, keys, code, run):
    data = parallel(station | {"capacity": 100}, target=100, **HOURS, **keys)
    assert [p["code"] for p in run.json("check", run.write("p.json", data))["problems"]] == [code]
