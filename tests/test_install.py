"""An installed copy runs outside the checkout, and gives the same results compiled or not."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parent.parent
PIP = [sys.executable, "-m", "pip", "--quiet", "--no-cache-dir"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]
REQUIRED = {"PLANTREL_REQUIRE_COMPILED": "1"}
NO_COMPILER = {"CC": "no-such-compiler"}
BUILD_TOOLS = "hatchling", "librt", "mypy", "mypy_extensions", "mypyc", "setuptools"
# A tank, crews and spare parts; then a plant of real size, with assemblies and standby.
SIMULATIONS = (
    ("oxygen_supply", "--histories", 20, "--seed", 7),
    ("lng_plant", "--histories", 3, "--seed", 7, "--over", "6y"),
)
AS_A_LONG_RUN = """
from unittest.mock import patch
from plantrel.cli.main import main

with patch("plantrel.analyses.simulate.runs._SLOW_SECONDS", 0):
    main()
"""


def call(*command, cwd=None, variables=None, succeeds=True):
    """Run a command as a user would, who has set none of plantrel's variables."""
    usual = {k: v for k, v in os.environ.items() if not k.startswith(("PLANTREL_", "PYTHONPATH"))}
    environment = usual | (variables or {})
    result = subprocess.run(
        [*map(str, command)], capture_output=True, text=True, cwd=cwd, env=environment
    )
    assert (result.returncode == 0) == succeeds, result.stderr
    return result


@pytest.fixture
def source(tmp_path):
    """A copy of the checkout, with any compiled core in it, which no package should pick up."""
    copy = tmp_path / "source"
    for folder in ("plantrel", "plants"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in (".gitignore", "README.md", "hatch_build.py", "pyproject.toml"):
        shutil.copy(ROOT / file, copy)
    return copy


def wheel(source, folder, variables):
    """Build a wheel by way of the sdist, which must therefore hold all that the build needs."""
    call(sys.executable, "-m", "hatchling", "build", "-t", "sdist", "-d", folder, cwd=source)
    (sdist,) = folder.glob("*.tar.gz")
    call(*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, sdist, variables=variables)
    (built,) = folder.glob("*.whl")
    return built


def git_url(source):
    git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for arguments in (["init"], ["add", "."], ["commit", "-m", "source"]):
        call(*git, *arguments)
    return f"git+{source.as_uri()}"


class Installed:
    """A copy in a folder of its own, from which the tools that built it cannot be imported."""

    def __init__(self, package, site, variables=None):
        self.site = site
        call(*PIP, "install", *OFFLINE, "--target", site, package, variables=variables)
        for tool in BUILD_TOOLS:
            (site / f"{tool}.py").write_text(f"raise ImportError('{tool} is not installed')")

    def python(self, *arguments):
        variables = {"PYTHONPATH": str(self.site)}
        return call(sys.executable, *arguments, cwd=self.site.parent, variables=variables).stdout

    def plantrel(self, *arguments):
        return self.python(self.site / "bin/plantrel", *arguments)

    def simulated(self, arguments):
        """Return the result and the events of its first history."""
        output = self.plantrel("simulate", *arguments, "--format", "json", "--events", "events.csv")
        events = self.site.parent / "events.csv"
        lines = events.read_text("utf-8").splitlines()
        events.unlink()
        return json.loads(output) | {"file": None}, lines

    def notes_of_a_long_run(self):
        output = self.python("-c", AS_A_LONG_RUN, "simulate", *SIMULATIONS[0], "--format", "json")
        return " ".join(json.loads(output)["notes"])


def check_the_main_job(copy):
    assert "gas_supply" in copy.plantrel("plants")
    result = json.loads(copy.plantrel("birnbaum", "gas_supply", "--format", "json"))
    assert Path(result["file"]).is_relative_to(copy.site)
    assert result["failure_probability"] == pytest.approx(0.183856171667)
    assert {"py.typed", "report.css"} <= {path.name for path in copy.site.rglob("*")}


def check_that_only_speed_differs(compiled, plain):
    history = "from plantrel.simulation.core import history; print(history.__file__)"
    for copy, suffix in ((compiled, ".so"), (plain, ".py")):
        check_the_main_job(copy)
        module = Path(copy.python("-c", history).strip())
        assert (module.is_relative_to(copy.site), module.suffix) == (True, suffix)
        assert ("uncompiled" in copy.plantrel("--version")) == (copy is plain)
        assert ("uncompiled" in copy.notes_of_a_long_run()) == (copy is plain)
    for arguments in SIMULATIONS:
        result, events = compiled.simulated(arguments)
        assert result["std_error"] > 0
        assert len(events) > 100
        assert plain.simulated(arguments) == (result, events)


def test_a_wheel_installs_with_a_compiler_and_without(source, tmp_path):
    native = wheel(source, tmp_path / "native", REQUIRED)
    pure = wheel(source, tmp_path / "pure", NO_COMPILER)
    shutil.rmtree(source)
    assert not native.name.endswith("-any.whl")
    assert pure.name.endswith("-py3-none-any.whl")
    compiled, plain = Installed(native, tmp_path / "compiled"), Installed(pure, tmp_path / "plain")
    check_that_only_speed_differs(compiled, plain)

    smoke_test = ROOT / ".ci/smoke_test.py"
    compiled.python(smoke_test)
    with pytest.raises(AssertionError, match="core is not compiled"):
        plain.python(smoke_test)


def test_a_git_url_installs_with_a_compiler_and_without(source, tmp_path):
    url = git_url(source)
    compiled = Installed(url, tmp_path / "compiled")
    plain = Installed(url, tmp_path / "plain", NO_COMPILER)
    shutil.rmtree(source)
    check_that_only_speed_differs(compiled, plain)


def test_a_build_that_must_compile_fails_without_a_compiler(source, tmp_path):
    command = *PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, source
    failure = call(*command, variables=REQUIRED | NO_COMPILER, succeeds=False)
    assert "the core did not compile" in failure.stderr
    assert "no-such-compiler" in failure.stderr
