"""Record what a release prints, with that release's own code.

    PYTHONPATH=CHECKOUT_OF_THE_RELEASE python tests/released/record.py tests/released/VERSION

The folder holds the release's plants and its commands.txt. This adds figures.json, columns.json
and checks.json, which covers the plants of the earlier releases too.
"""

import json
import re
import sys
from contextlib import chdir
from pathlib import Path

from click.testing import CliRunner

from plantrel.cli.main import cli

CHECK = "--strict", "--histories", "30"
FREE_TO_CHANGE = {"command", "version", "settings", "file", "notes", "warnings", "plant_file"}
FREE_TO_CHANGE |= {"course"}  # the times at which a chart is drawn


def printed(*words):
    result = CliRunner().invoke(cli, words, catch_exceptions=False)
    assert result.exit_code < 2, (words, result.stderr)
    return result.stdout


def figures_of(command):
    """Return a result. Of a sampled one only the intervals bind, since seeds may move."""
    result = json.loads(printed(*command.split(), "--format", "json"))
    if result["method"] == "sampled":
        return {
            k: v for k, v in result.items() if v and k.endswith(("interval", "method", "point"))
        }
    return {key: value for key, value in result.items() if key not in FREE_TO_CHANGE}


def columns_of(command):
    """Yield the first line of a command's CSV, as it is and with each choice of --rows."""
    refusal = CliRunner().invoke(cli, [*command.split(), "--format", "csv", "--rows", "?"]).stderr
    choices = re.search(r"choose from (.*)", refusal)
    for rows in ["", *(choices[1].replace(",", " ").split() if choices else ())]:
        whole = f"{command} --rows {rows}" if rows else command
        yield whole, printed(*whole.split(), "--format", "csv").splitlines()[0]


def verdict_of(plant):
    result = json.loads(printed("check", str(plant), *CHECK, "--format", "json"))
    return {"passed": result["passed"], "codes": sorted({p["code"] for p in result["problems"]})}


def save(name, entries):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries)
    Path(name).write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


if __name__ == "__main__":
    with chdir(sys.argv[1]):
        parts = re.split(r"(?m)^\[.*\]$", Path("commands.txt").read_text("utf-8"))
        for_figures, for_columns = (part.strip().splitlines() for part in parts[1:])
        save("figures.json", ((command, figures_of(command)) for command in for_figures))
        save("columns.json", (pair for command in for_columns for pair in columns_of(command)))
        plants = sorted(Path("..").glob("*/*.yaml"))
        save("checks.json", ((f"{p.parent.name}/{p.name}", verdict_of(p)) for p in plants))
