"""The documentation is true: its commands run, and give the output that it shows."""

import os
import re
import runpy
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
import yaml

import plantrel

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# .ci/run calls the first two, and test_install.py installs the package.
SET_UP = re.compile(r'(?m)^(make demo|make test|pip install "\.\[plot\]") .*$')


def shell(script, folder, status=0, **variables):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {k: v for k, v in os.environ.items() if k != "COLUMNS" and "MAKE" not in k}
    environment |= {"PATH": path, "PYTHONIOENCODING": "utf-8", **variables}
    with (folder / "output").open("w+", encoding="utf-8") as output:
        child = subprocess.Popen(
            ["bash", "-ec", script],
            cwd=folder,
            env=environment,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
        try:
            addresses = addresses_opened_by(child)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)
        output.seek(0)
        text = output.read()
    assert child.returncode == status, f"{script}\n{text}"
    assert addresses <= {"127.0.0.1"}, f"{script}\nlistens beyond this machine"
    return text.splitlines()


def addresses_opened_by(child):
    """Wait for a process, and return where it or its descendants were seen listening."""
    addresses, deadline = set(), time.monotonic() + 300
    while child.poll() is None:
        assert time.monotonic() < deadline, "the script hangs"
        with suppress(subprocess.TimeoutExpired):
            child.wait(0.5)
        with suppress(psutil.NoSuchProcess, psutil.AccessDenied):  # it has just ended
            for process in psutil.Process(child.pid).children(recursive=True):
                addresses |= {s.laddr.ip for s in process.net_connections() if s.status == "LISTEN"}
    return addresses


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return str(probe.getsockname()[1])


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "```" in p.read_text("utf-8")], ids=lambda p: p.name
)
@pytest.mark.slow
def test_every_example_runs(page, tmp_path):
    shutil.copytree(ROOT / "docs/examples", tmp_path / "docs/examples")
    for kind, block in re.findall(r"(?ms)^```(\w*)\n(.*?)^```", page.read_text("utf-8")):
        assert kind in ("yaml", "python", "sh", "console")
        if kind == "yaml":
            path = tmp_path / block.split()[1]
            path.parent.mkdir(exist_ok=True)
            path.write_text(block, "utf-8")
        elif kind == "python":
            exec(block, {})
        elif kind == "sh":
            shell(SET_UP.sub("", block).replace("8786", free_port()), tmp_path)
        else:
            for step in re.split(r"(?m)^\$ ", block)[1:]:
                command, *shown = step.splitlines()
                lines = shell(command, tmp_path, status=int(command.endswith("# exits 1")))
                assert [line for line in shown if line not in lines] == [], "\n".join(lines)


ADD = f"""
mkdir -p plants/north
cp '{ROOT}/plants/starter.yaml' plants/line.yaml
cp '{ROOT}/plants/didactic.yaml' 'plants/north/a b.yml'
"""
WITH_TABLE = f"mkdir plants; cp '{ROOT}'/tests/released/0.2.0/seasonal.* plants"
LOWER_DEMAND = "sed -i s/,100/,60/ plants/seasonal.csv"
WORSEN = "sed -i 's/^target: [0-9]*/target: 1/'"


@pytest.mark.parametrize(
    ("base", "change", "status", "shown"),
    [
        ("", ADD, 0, "Added: plants/north/a b.yml"),
        (ADD, "", 0, "Passed: 2 files"),
        (ADD, "echo '# note' >> plants/line.yaml", 0, "Verdict             no worse"),
        (ADD, "rm -r plants", 0, "Deleted: plants/line.yaml"),
        (ADD, f"{WORSEN} plants/line.yaml; echo >> plants/north/*", 1, "Changed: plants/north"),
        (ADD, f"mv plants/line.yaml plants/b.yaml; {WORSEN} plants/b.yaml", 1, "b.yaml fails"),
        ("", "mkdir plants; echo 'stages: []' > plants/a.yaml", 1, "::error file=plants/a.yaml"),
        (WITH_TABLE, "echo '# note' >> plants/seasonal.yaml", 0, "Changed: plants/seasonal.yaml"),
        (WITH_TABLE, LOWER_DEMAND, 1, "seasonal.yaml fails"),
        (WITH_TABLE, f"{LOWER_DEMAND}; mkdir plants/a; mv plants/s* plants/a", 1, "yaml fails"),
        (ADD, WITH_TABLE.replace("mkdir", "mkdir -p"), 0, "Added: plants/seasonal.yaml"),
    ],
    ids=[
        *("added", "unchanged", "no-worse", "deleted", "worse", "renamed-and-worse", "invalid"),
        *("with-table", "table-eased", "table-moved-and-eased", "table-added"),
    ],
)
@pytest.mark.slow
def test_the_example_workflow_judges_a_pull_request(base, change, status, shown, tmp_path):
    workflow = yaml.safe_load((ROOT / "docs/examples/workflow.yml").read_text())
    author = "-c user.name=test -c user.email=test@example.invalid"
    commit = f"git add --all; git {author} commit --allow-empty --message change"
    branch = "git update-ref refs/remotes/origin/main HEAD"
    shell("\n".join(["git init", base, commit, branch, change, commit]), tmp_path)
    steps = [step["run"] for step in workflow["jobs"]["check"]["steps"] if "name" in step]
    script = "\n".join(["set -o pipefail", *steps])  # as `shell: bash` does
    lines = shell(script, tmp_path, status, GITHUB_BASE_REF="main", RUNNER_TEMP=str(tmp_path))
    assert shown in "\n".join(lines)


def test_the_pre_commit_hook_checks_plant_files(tmp_path):
    (hook,) = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())
    assert [
        bool(re.search(hook["files"], name)) for name in ("plants/a.yaml", "a.plant.yml", "ci.yaml")
    ] == [True, True, False]
    assert (
        "Failed"
        in shell(f"echo 'stages: []' > a.yaml; {hook['entry']} a.yaml", tmp_path, status=1)[-1]
    )


def test_the_key_reference_matches_the_schema():
    generated = runpy.run_path(str(ROOT / "docs/keys.py"))["reference"]()
    assert (ROOT / "docs/keys.md").read_text("utf-8") == generated, "run: make docs"


def test_every_public_name_is_documented():
    page = (ROOT / "docs/python.md").read_text("utf-8")
    assert [name for name in plantrel.__all__ if f"`{name}`" not in page] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        text = (page.parent / target).read_text("utf-8")
        headings = [
            re.sub(r"[^\w -]", "", h).lower().replace(" ", "-")
            for h in re.findall(r"(?m)^#+ (.*)", text)
        ]
        assert not anchor or anchor in headings
