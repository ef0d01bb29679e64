"""No name in a plant can make GitHub's runner take a line of output for a command."""

import pytest

from plantrel.output.escape import log_line
from tests.helpers import failing, parallel

NAMES = [
    "::error::boom",
    " \u00a0::error::boom",
    "\u200b:\u200b:error::boom",
    "pump ##[error]boom",
    "pump\n::error::boom",
    " ".join(["pump ::error::boom"] * 12),
]


def commands_in(result):
    lines = f"{result.stdout}\n{result.stderr}".replace("\u200b", "").splitlines()
    return [line for line in lines if line.lstrip().startswith("::") or "##[" in line]


def plant_named(name):
    stations = {name.replace("\n", " ").strip(): {"stage": "only", "capacity": 1, **failing(0.1)}}
    return parallel(name=name) | {"stations": stations}


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("form", ["table", "csv"])
@pytest.mark.parametrize("command", ["birnbaum", "cutsets", "maxflow"])
def test_results_hold_no_command(command, form, name, run, monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    result = run(command, run.write("plant.json", plant_named(name)), "--format", form)
    assert "boom" in result.stdout
    assert commands_in(result) == []


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("check", 1),
        ("check --format csv", 1),
        ("check -o findings.json", 1),
        ("reliability", 2),
        ("compare starter starter", 2),  # click repeats the argument that is one too many
    ],
)
def test_messages_hold_no_command(arguments, status, name, run):
    result = run(*arguments.split(), name, status=status)
    assert "boom" in result.output
    assert commands_in(result) == []


def test_json_keeps_its_values(run):
    for name in NAMES[0], NAMES[3]:
        assert run.json("maxflow", run.write("plant.json", plant_named(name)))["plant"] == name


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("::error::x", r"\::error::x"),
        ("  :::x", r"  \:::x"),
        ("a ###[b] ##[c]", r"a ###\[b] ##\[c]"),
        ("area::pump #[1] ## 2", "area::pump #[1] ## 2"),
    ],
)
def test_only_a_marker_is_changed_and_only_once(text, shown):
    assert log_line(text) == log_line(shown) == shown
