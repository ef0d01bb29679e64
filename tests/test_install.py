"""An installed copy runs the main job outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PIP = [sys.executable, "-m", "pip", "--quiet"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


def call(*command, **options):
    result = subprocess.run([*map(str, command)], capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.mark.parametrize("route", ["wheel", "git"])
@pytest.mark.slow
def test_an_installed_copy_lists_and_runs_its_plants(route, tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for folder in ("plantrel", "plants"):
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    for file in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / file, source)
    if route == "wheel":
        call(*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, source)
        (package,) = tmp_path.glob("*.whl")
    else:
        git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for arguments in (["init"], ["add", "."], ["commit", "-m", "source"]):
            call(*git, *arguments)
        package = f"git+{source.as_uri()}"
    call(*PIP, "install", *OFFLINE, "--target", site, package)
    shutil.rmtree(source)

    installed = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert "gas_supply" in call(site / "bin/plantrel", "plants", **installed)
    result = json.loads(
        call(site / "bin/plantrel", "birnbaum", "gas_supply", "--format", "json", **installed)
    )
    assert Path(result["file"]).is_relative_to(site)
    assert result["failure_probability"] == pytest.approx(0.183856171667)
    assert {"py.typed", "report.css"} <= {path.name for path in site.rglob("*")}
