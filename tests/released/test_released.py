"""The plants of each released format open, and give the figures that the release gave.

Each folder holds a release's plants, untouched, and what its commands printed for them.
"""

import json
from pathlib import Path

import pytest

from tests.helpers import close

CASES = [
    pytest.param(path.parent, command, figures, id=command)
    for path in sorted(Path(__file__).parent.glob("*/figures.json"))
    for command, figures in json.loads(path.read_text("utf-8")).items()
]


def assert_holds(released, today, where):
    """Every released field is still there, with its value. New fields may stand beside them."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert_holds(value, today[key], f"{where}.{key}")
    elif isinstance(released, list):
        for index, pair in enumerate(zip(released, today, strict=True)):
            assert_holds(*pair, f"{where}[{index}]")
    else:
        assert today == (close(released) if isinstance(released, float) else released), where


@pytest.mark.parametrize(("folder", "command", "figures"), CASES)
def test_a_released_plant_gives_its_released_figures(folder, command, figures, run):
    words = [folder / word if word.endswith(".yaml") else word for word in command.split()]
    today = json.loads(json.dumps(run.json(*words)).replace(json.dumps(f"{folder}/")[1:-1], ""))
    if "sets" in figures:  # nothing says which of several equally probable sets `--top` keeps
        listed = {tuple(each["variables"]): each for each in run.json(*words, "--top", 300)["sets"]}
        chances = [each["probability"] for each in today["sets"]]
        assert chances == close([each["probability"] for each in figures["sets"]])
        today["sets"] = [listed[tuple(each["variables"])] for each in figures["sets"]]
    assert_holds(figures, today, "result")
