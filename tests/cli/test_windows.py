"""Code pages, accents, consoles and pipes, as Windows has them."""

import os
import subprocess
import sys

import pytest

import plantrel
from plantrel.cli import console
from tests.helpers import close

PLANT = """\
name: Łódź
stages: [a]
target: 1
stations: {Süd: {stage: a, capacity: 1, failure_probability: 0.25}}
scenarios: {Störung: {fails: [Su\u0308d]}}
"""


def command(*arguments, **options):
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    words = [sys.executable, "-m", "plantrel", *arguments]
    return subprocess.run(words, env=environment, capture_output=True, check=False, **options)


def test_standard_input_is_read_and_redirected_output_is_utf8():
    result = command("reliability", "-", input=PLANT.encode())
    assert result.stdout.decode().startswith("Łódź: reliability")
    assert b"0.25" in result.stdout


def test_a_file_on_standard_input_is_not_overwritten(run):
    with (run.folder / run.write("p.json", PLANT)).open("rb") as stream:
        assert b"never overwritten" in command("maxflow", "-", "-o", "p.json", stdin=stream).stderr


def test_standard_input_can_be_read_only_once():
    assert b"only once" in command("compare", "-", "-", input=PLANT.encode()).stderr


@pytest.mark.parametrize("name", ["reliability", "check"])
def test_a_legacy_code_page_is_named_and_can_be_chosen(name, run):
    file = run.write("p.yaml", PLANT.replace("u\u0308", "ü").encode("cp1250"))
    assert "Windows-1252" in run.json(name, file)["notes"][0]
    assert "1252" not in run(name, file, "--encoding", "cp1250").stdout
    assert plantrel.load(file, encoding="cp1250").name == "Łódź"
    assert "no encoding" in run(name, file, "--encoding", "cp99", status=2).stderr


def test_a_unicode_file_is_read_as_such_whatever_the_option(run):
    assert plantrel.load(run.write("p.yaml", PLANT), encoding="cp1251").name == "Łódź"


def test_ids_compare_after_normalisation(run):
    file, typed = run.write("p.yaml", PLANT), "Su\u0308d"
    assert run.json("maxflow", file, "--fail", typed)["max_flow"] == 0
    assert plantrel.max_flow(plantrel.load(file).with_failed(typed)).max_flow == 0
    repair = "--set", f"stations.{typed}.mttr=1"
    played = run.json("resilience", file, *repair, "--scenario", "Sto\u0308rung")
    assert played["recovery_time"] == close(2.302585093)


@pytest.mark.parametrize("legacy", [True, False])
def test_a_console_that_would_print_escape_codes_gets_none(legacy, monkeypatch):
    monkeypatch.setattr(console, "_ON_WINDOWS", True)
    monkeypatch.setattr("rich.console.detect_legacy_windows", lambda: legacy)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setenv("TERM", "xterm")
    assert console.screen_for(None)[1] is not legacy
