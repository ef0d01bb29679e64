"""Status 1 means a finding, so nothing else may end in it."""

import os
import subprocess
import sys

import click
import pytest
from click.testing import CliRunner

from plantrel.cli.main import cli


def invoke(*arguments, **variables):
    runner = CliRunner(env={"PLANTREL_TRACEBACK": None} | variables)
    return runner.invoke(cli, arguments, prog_name="plantrel", catch_exceptions=False)


@pytest.fixture
def check_raising(monkeypatch):
    """Run `plantrel check` with an analysis that raises an error."""

    def check(error, **variables):
        def broken(*_, **__):
            raise error

        monkeypatch.setattr("plantrel.analyses.check.check", broken)
        return invoke("check", "starter", **variables)

    return check


@pytest.mark.parametrize(
    "error",
    [KeyError("x"), EOFError(), TimeoutError(), BaseException("panic"), SystemExit("message")],
    ids=repr,
)
def test_a_defect_exits_2_and_says_how_to_get_the_traceback(error, check_raising):
    result = check_raising(error)
    first, second = result.stderr.splitlines()
    assert (result.exit_code, result.stdout) == (2, "")
    assert "a defect in plantrel" in first
    assert type(error).__name__ in first
    assert "PLANTREL_TRACEBACK=1" in second


def test_the_traceback_comes_on_request(check_raising):
    result = check_raising(KeyError("x"), PLANTREL_TRACEBACK="1")
    assert result.exit_code == 2
    assert "in broken" in result.stderr


@pytest.mark.parametrize(
    ("error", "status"),
    [(click.Abort(), 130), (KeyboardInterrupt(), 130), (click.FileError("a.yaml"), 2)],
    ids=repr,
)
def test_clicks_own_errors_are_no_findings(error, status, check_raising):
    result = check_raising(error)
    assert result.exit_code == status
    assert "defect" not in result.stderr


@pytest.mark.parametrize("arguments", [["check", "starter"], ["--help"], []], ids=str)
def test_a_command_that_cannot_be_imported_is_a_defect(arguments, monkeypatch):
    monkeypatch.setitem(sys.modules, "plantrel.cli.commands.check", None)
    result = invoke(*arguments)
    assert result.exit_code == 2
    assert "a defect in plantrel" in result.stderr


def test_completion_for_an_unknown_shell_is_no_finding():
    result = invoke(_PLANTREL_COMPLETE="nosuch_source")
    assert result.exit_code == 2
    assert "no completion for nosuch_source" in result.stderr


@pytest.mark.parametrize(
    ("argument", "stream", "status"),
    [("--help", "stdout", 141), ("--version", "stdout", 141), ("nosuch", "stderr", 2)],
)
def test_a_closed_pipe_is_no_finding(argument, stream, status):
    reader, writer = os.pipe()
    os.close(reader)
    result = subprocess.run([sys.executable, "-m", "plantrel", argument], **{stream: writer})
    os.close(writer)
    assert result.returncode == status
