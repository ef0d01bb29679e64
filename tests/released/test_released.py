"""What a release printed, today's code prints too.

Each folder holds a release's plants, untouched, and what record.py saw that release print for them.
Never edit either. Where a released figure was wrong, give the right one in corrected.yaml.
"""

import json
from pathlib import Path

import pytest
import yaml

from plantrel.schema.section_rules import WARNING_CODES
from tests.helpers import close
from tests.released.record import CHECK

HERE = Path(__file__).parent
CORRECTED = yaml.safe_load((HERE / "corrected.yaml").read_text("utf-8"))

# A new warning may concern only what no release could read. Any other new doubt is a note.
RELEASED_WARNINGS = """
    dead-edge implausible never-fails no-capacity no-mission-time overloaded-crew overruled
    self-sustaining-loop tank-never-refills target-above-flow unreachable-station unused-crew
    unused-fragility unused-gate unused-junction unused-mission-time unused-part unused-stagger
    unused-unit unused-variable
"""
WARNINGS_OF_NEW_KEYS = ""


def recorded(name):
    return [
        pytest.param(path.parent, key, value, id=f"{path.parent.name}: {key}")
        for path in sorted(HERE.glob(f"*/{name}"))
        for key, value in json.loads(path.read_text("utf-8")).items()
    ]


def assert_holds(released, today, corrections, place=(), rel=1e-9):
    """Every released field is still there, with its value. New fields may stand beside them."""
    where = ".".join(map(str, place))
    if where in corrections:
        released, rel = corrections.pop(where), 1e-6
    if isinstance(released, dict):
        for key, value in released.items():
            assert_holds(value, today[key], corrections, (*place, key), rel)
    elif isinstance(released, list) and where.endswith("interval"):
        assert max(released[0], today[0]) <= min(released[1], today[1]), where
    elif isinstance(released, list):
        for index, pair in enumerate(zip(released, today, strict=True)):
            assert_holds(*pair, corrections, (*place, index), rel)
    else:
        assert today == (close(released, rel) if isinstance(released, float) else released), where


@pytest.mark.parametrize(("folder", "command", "figures"), recorded("figures.json"))
def test_a_released_plant_gives_its_released_figures(folder, command, figures, run, monkeypatch):
    monkeypatch.chdir(folder)
    today = run.json(*command.split())
    if "sets" in figures:  # nothing says which of several equally probable sets `--top` keeps
        every = run.json(*command.split(), "--top", 300)["sets"]
        listed = {tuple(each["variables"]): each for each in every}
        chances = [each["probability"] for each in today["sets"]]
        assert chances == close([each["probability"] for each in figures["sets"]])
        today["sets"] = [listed[tuple(each["variables"])] for each in figures["sets"]]
    corrections = dict(CORRECTED.get(folder.name, {}).get(command, {}))
    assert_holds(figures, today, corrections)
    assert corrections == {}, "the release printed nothing at these places"


@pytest.mark.parametrize(("folder", "command", "header"), recorded("columns.json"))
def test_new_columns_come_after_the_released_ones(folder, command, header, run, monkeypatch):
    monkeypatch.chdir(folder)
    today = run(*command.split(), "--format", "csv").stdout.splitlines()[0].split(",")
    released = header.split(",")
    assert today[: len(released)] == released, "give a new field `metadata=added_in(...)`"


@pytest.mark.parametrize(("folder", "plant", "verdict"), recorded("checks.json"))
def test_a_released_plant_gains_no_warning(folder, plant, verdict, run):
    today = run.json("check", HERE / plant, *CHECK, status=0 if verdict["passed"] else 1)
    assert {problem["code"] for problem in today["problems"]} <= set(verdict["codes"])


def test_there_is_no_new_kind_of_warning():
    assert set(WARNING_CODES) == {*RELEASED_WARNINGS.split(), *WARNINGS_OF_NEW_KEYS.split()}
