import json
import os

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from plantrel.cli.main import TRACEBACK_VARIABLE, cli

# Seeded and quick. EXAMPLES=2000 make test searches much further, at random.
settings.register_profile(
    "plantrel",
    max_examples=int(os.environ.get("EXAMPLES", 60)),
    derandomize="EXAMPLES" not in os.environ,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.filter_too_much],
)
settings.load_profile("plantrel")


def _no_constants(name):
    raise AssertionError(f"{name} is not strict JSON")


class Shell:
    """Runs the command line in this process, in an empty folder."""

    def __init__(self, folder):
        self.folder = folder

    def __call__(self, *arguments, status=0):
        runner = CliRunner(env={TRACEBACK_VARIABLE: "1"})
        result = runner.invoke(cli, [*map(str, arguments)], catch_exceptions=False)
        assert "a defect in plantrel" not in result.stderr, result.stderr  # it too exits 2
        assert result.exit_code == status, result.output
        return result

    def json(self, *arguments, status=0):
        output = self(*arguments, "--format", "json", status=status).stdout
        return json.loads(output, parse_constant=_no_constants)

    def write(self, name, content):
        content = json.dumps(content, indent=1) if isinstance(content, dict) else content
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def read(self, name):
        return (self.folder / name).read_text(encoding="utf-8")


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)
    return Shell(tmp_path)
