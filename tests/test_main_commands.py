"""The main commands give known figures, with no extra installed.

`make test-lowest` runs this file again with the oldest dependencies that pyproject.toml allows.
"""

import json
import sys
from pathlib import Path

import pytest

from plantrel.cli.console import progress_bar
from plantrel.cli.main import COMMANDS

EXAMPLES = Path(__file__).parent.parent / "docs/examples"


@pytest.mark.parametrize(
    ("command", "field", "figure"),
    [
        ("maxflow gas_supply", "max_flow", 1),
        ("reliability gas_supply", "failure_probability", 0.183856),
        ("birnbaum gas_supply", "failure_probability", 0.183856),
        ("cutsets gas_supply", "count", 6_039_028_012),
        ("bounds lng_terminal", "upper", 0.171),
        ("bounds gas_supply", "upper", 0.432),
        ("redundancy reforming --limit risk=50000 --limit units=25", "reliability", 0.392207),
        ("layout gas_supply --add 2", "failure_probability", 0.134153),
        ("availability gas_supply_earthquake", "availability", 0.816144),
        ("hazard gas_supply_earthquake --intensity 0.3", "failure_probability", 0.217244),
        ("resilience lng_boil_off --scenario two_compressors", "resilience", 0.694759),
    ],
)
def test_exact_figures(command, field, figure, run):
    assert run.json(*command.split())[field] == pytest.approx(figure, abs=1e-6)


@pytest.mark.parametrize("options", [[], ["--rare"]], ids=str)
def test_sampled_figures(options, run):
    result = run.json("mc", "lng_terminal", "--samples", "1e5", *options)
    assert abs(result["failure_probability"] - 0.0217374) < 4 * result["std_error"] < 0.002


def test_gates_pass_and_fail(run):
    run("check", "gas_supply")
    run("check", run.write("wrong.yaml", "stages: [a]\ntarget: much"), status=1)
    plants = "pressure_regulation", "pressure_regulation_expanded"
    run("compare", *plants, "--fail-if-worse")
    run("compare", *reversed(plants), "--fail-if-worse", status=1)


def test_files_are_written(run):
    run("init", "new.yaml")
    run(
        "import", EXAMPLES / "equipment.csv", EXAMPLES / "pipes.csv", "--target", 90, "-o", "a.yaml"
    )
    run("check", "new.yaml", "a.yaml")
    assert "stations" in json.loads(run("schema").stdout)["properties"]
    assert "<opsa-mef" in run("export", "didactic").stdout


def test_help_tables_and_the_progress_bar_are_shown(run, monkeypatch):
    for command in COMMANDS:
        assert "Usage" in run(command, "--help").stdout
    assert "0.183856" in run("birnbaum", "gas_supply").stdout
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with progress_bar("Sampling") as advance:
        advance(0.5)
