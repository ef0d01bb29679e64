"""`check`, `compare` and `report` play the same histories of a plant only once."""

import json

import pytest

import plantrel
from plantrel.analyses.simulate import runs
from tests.helpers import build, close, series

FEED = {"capacity": 2, "mttf": "100 d", "mttr": "2 d"}
TANK = {"capacity": 2, "storage": {"volume": "1 d"}}
LIMITS = {"requirements": {"min_availability": 0.5, "min_production_availability": 0.5}}
ALL_LIMITS = {"requirements": {"max_failure_probability": 0.5, **LIMITS["requirements"]}}
UNIT = FEED | {"inputs": ["r"]}
TWO_PRODUCTS = {
    "raw": ["r"],
    "products": ["p", "q"],
    "materials": {"p": {"demand": 1, "storage": {"volume": 24}}, "q": {"demand": 1}},
    "units": {"P": UNIT | {"outputs": ["p"]}, "Q": UNIT | {"outputs": ["q"]}},
}
PLANTS = {
    "plain": series(FEED, TANK, life="2 y", **LIMITS),
    "idle-crew": series(FEED | {"crew": "m"}, TANK, life="2 y", crews={"m": 1}, **LIMITS),
    "products": {"process": TWO_PRODUCTS, "life": "2 y", **LIMITS},
}


@pytest.fixture
def periods(monkeypatch):
    """The length of the histories of each run that is made."""
    found, play = [], runs._play_anew

    def noting(plants, period, *others, **options):
        found.append(period)
        return play(plants, period, *others, **options)

    monkeypatch.setattr(runs, "_play_anew", noting)
    return found


@pytest.fixture
def saved(tmp_path):
    def save(data):
        (path := tmp_path / "plant.json").write_text(json.dumps(data))
        return path

    return save


@pytest.mark.parametrize("name", PLANTS)
def test_a_report_and_its_requirements(name, run, saved, periods, tmp_path):
    run("report", saved(PLANTS[name]), "--histories", 20, "-o", tmp_path / "report.html")
    assert periods == [17520]


@pytest.mark.parametrize("name", PLANTS)
def test_check_alone_finds_what_a_report_shares_with_it(name, run, saved):
    verdicts = run.json("check", saved(PLANTS[name]), "--histories", 20)["requirements"]
    result = plantrel.simulate(build(PLANTS[name]), plantrel.Sampling(histories=20))
    shared = [result.availability, result.production_availability]
    assert [verdict["actual"] for verdict in verdicts] == close(shared)


def test_two_requirements_of_a_plant_with_an_interval(run, saved, periods):
    doubtful = {"capacity": 2, "failure_probability": [0.01, 0.02], "mttr": "2 d"}
    run("check", saved(series(doubtful, TANK, life="2 y", **LIMITS)), "--histories", 20)
    assert periods == [17520]


def test_three_requirements_in_the_long_run(run, saved, periods):
    result = run.json("check", saved(series(FEED, TANK, **ALL_LIMITS)), "--histories", 20)
    assert [verdict["name"] for verdict in result["requirements"]] == [*ALL_LIMITS["requirements"]]
    assert periods == [25 * 8760, 5 * 8760]  # the second is the warm-up, to be taken off


def test_a_comparison_in_the_long_run(periods):
    before, after = (build(series(FEED | {"mttr": mttr}, TANK)) for mttr in ("2 d", "4 d"))
    assert plantrel.compare(before, after, sampling=plantrel.Sampling(histories=20)).worse
    assert periods == [25 * 8760, 5 * 8760] * 2
