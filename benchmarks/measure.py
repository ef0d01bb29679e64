"""Time whole processes and single calls, and print each figure beside its yardstick."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from plantrel.files.yaml_writer import dump_yaml

FOLDER = tempfile.TemporaryDirectory(prefix="plantrel-bench-")
CASES = []  # folders of public models, which are not part of the project
OPTIONS = set()  # with "cpu", a process counts by its user and system time; "trial" is shorter


@dataclass(frozen=True)
class Timed:
    seconds: float
    megabytes: float
    output: str

    @property
    def json(self):
        return json.loads(self.output)


def process(*command, repeats=3, variables=None):
    """Return the quickest of some runs of a command. Slow commands are run once."""
    runs, environment = [], os.environ | (variables or {})
    while len(runs) < repeats and sum(run.seconds for run in runs) < 10:
        with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
            start = time.perf_counter()
            child = subprocess.Popen(
                [*map(str, command)], stdout=output, stderr=errors, env=environment
            )
            _, status, usage = os.wait4(child.pid, 0)
            seconds, child.returncode = time.perf_counter() - start, status
            seconds = usage.ru_utime + usage.ru_stime if "cpu" in OPTIONS else seconds
            output.seek(0)
            errors.seek(0)
            if status:
                raise SystemExit(f"{command} failed:\n{errors.read()}")
            unit = 2**20 if sys.platform == "darwin" else 2**10
            runs.append(Timed(seconds, usage.ru_maxrss / unit, output.read()))
    return min(runs, key=lambda run: run.seconds)


def plantrel(*arguments, repeats=3, form="json", variables=None):
    """Time a plantrel command, as a whole process."""
    arguments += ("--format", form) if form else ()
    return process(
        sys.executable, "-m", "plantrel", *arguments, repeats=repeats, variables=variables
    )


def scram(xml, *options, repeats=3):
    """Time SCRAM's exact probability, with no cut sets beyond single events."""
    exact = "--bdd", "--probability", "true", "--limit-order", 1
    return process("scram", *exact, *options, xml, repeats=repeats)


def imported(xml):
    """Return the plant file of an Open-PSA tree."""
    path = Path(FOLDER.name, f"{xml.stem}.yaml")
    process(sys.executable, "-m", "plantrel", "import", xml, "-o", path, "--force", repeats=1)
    return path


def python(code, repeats=3):
    return process(sys.executable, "-c", code, repeats=repeats)


def saved(data):
    """Write a plant, and return its path."""
    path = Path(FOLDER.name, f"plant{time.perf_counter_ns()}.yaml")
    path.write_text(dump_yaml(data), encoding="utf-8")
    return path


def public_case(name):
    """Return the path of a public model, if a folder that holds it was given."""
    return next((path for folder in CASES if (path := Path(folder, name)).exists()), None)


def heading(title):
    print(f"\n## {title}\n\n| case | measured | yardstick | ratio | target | met |")
    print("| --- | --- | --- | --- | --- | --- |", flush=True)


def row(case, measured, yardstick, unit="s", most=1.0, name=""):
    """Print a figure and its ratio to a yardstick, which should be ``most`` at most."""
    ratio = measured / yardstick
    target = f"{most:.3g} | {'yes' if ratio <= most else '**no**'}" if most else "- | -"
    figures = (f"{x:,.0f} {unit}" if x >= 100 else f"{x:.3g} {unit}" for x in (measured, yardstick))
    shown, against = (figure.strip() for figure in figures)
    print(
        f"| {case} | {shown} | {f'{name}: ' * bool(name)}{against} | {ratio:.2g} | {target} |",
        flush=True,
    )


def require(condition, what):
    """A quick wrong answer is no result."""
    if not condition:
        raise SystemExit(f"wrong answer: {what}")
