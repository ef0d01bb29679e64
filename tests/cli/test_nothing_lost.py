"""No output replaces an input, and no output is cut short without a failure."""

import os
import resource
import subprocess
import sys

import pytest
from click.testing import CliRunner

from plantrel.cli.main import cli

TABLE = "week,demand\n1,1\n2,0.5\n"
PLANT = """\
stages: [a]
target: 1
life: 1000
stations: {P: {stage: a, capacity: 1, mttf: 100, mttr: 1}}
demand: {file: load.csv, column: demand, step: 168}
"""


@pytest.fixture
def refused(run):
    """Run a command that would overwrite a table, and see that it does not."""

    def attempt(command, table="load.csv", plant=PLANT):
        run.write("p.yaml", plant)
        run.write(table, TABLE)
        words = command.split() if isinstance(command, str) else command
        assert "is an input" in run(*words, status=2).stderr
        assert run.read(table) == TABLE

    return attempt


@pytest.mark.parametrize(
    ("right", "typo"),
    [
        ("mttf", "mtff"),
        ("demand: {", "demnd: {"),
        ("file:", "flie:"),
        ("file: ", "file:"),
        ("file: load.csv", "file: [./load.csv]"),
        ("[a]", "[a"),
        ("target", "\ttarget"),
        ("column: demand", "column: nosuch"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_the_table_of_a_broken_plant_is_kept(right, typo, encoding, refused):
    refused("check starter p.yaml -o load.csv", plant=PLANT.replace(right, typo).encode(encoding))


def test_so_is_that_of_a_plant_with_a_stray_byte(refused):
    refused("check p.yaml -o load.csv", plant=b"name: \xc3\xa9\x81\n" + PLANT.encode())


@pytest.mark.parametrize("name", ["my load, 2025.csv", "load #2.csv", "data/load.csv", "load"])
def test_whatever_the_table_is_called(name, refused, run):
    (run.folder / "data").mkdir()
    written = f"'{name}'".replace("/", "\\")
    broken = PLANT.replace("[a]", "[a").replace("load.csv", written)
    refused(["check", "p.yaml", "-o", name], name, broken)


@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize("plant", [PLANT, PLANT.replace("[a]", "[a")])
def test_a_link_to_the_table_is_the_table(link, plant, refused, run):
    link(run.write("load.csv", TABLE), "other.csv")
    refused("check p.yaml -o other.csv", plant=plant)


def test_a_broken_plant_on_standard_input_keeps_its_table(run):
    words = ["check", "-", "-o", run.write("load.csv", TABLE)]
    assert CliRunner().invoke(cli, words, input=PLANT.replace("[a]", "[a")).exit_code == 2
    assert run.read("load.csv") == TABLE


def test_findings_do_not_take_the_place_of_a_missing_table(run):
    run("check", run.write("p.yaml", PLANT), "-o", "load.csv", status=2)
    assert not (run.folder / "load.csv").exists()


def test_a_broken_plant_still_has_its_findings_written(run):
    run.write("p.yaml", "# see out.csv\nstages: [a  # and out.csv\n")
    run("check", "p.yaml", "-o", run.write("out.csv", "old"), status=1)
    assert "syntax" in run.read("out.csv")


@pytest.mark.parametrize(
    "command",
    [
        "availability starter p.yaml -o load.csv",
        "availability p.yaml --set demand.file=other.csv -o load.csv",
        "availability p.yaml --set demand.file=other.csv -o other.csv",
        "availability p.yaml --set demand=[{duration:\t1,target:\t1}] -o load.csv",
        "compare p.yaml p.yaml --set demand.file=other.csv -o load.csv",
        "export p.yaml --set demand.file=other.csv -o load.csv",
        "simulate p.yaml --set demand.file=other.csv --events load.csv",
        "redundancy p.yaml --spares 1 --write load.csv",
        "resilience --series load.csv --nominal 1 --min 0 -o load.csv",
    ],
)
def test_a_table_is_kept_whether_it_is_read_or_replaced(command, refused, run):
    run.write("other.csv", TABLE)
    refused(command.split(" "))
    assert run.read("other.csv") == TABLE


def program(*words, unbuffered="", **options):
    variables = os.environ | {"PYTHONUNBUFFERED": unbuffered, "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-m", "plantrel", *words]
    return subprocess.run(command, env=variables, stderr=subprocess.PIPE, text=True, **options)


def room_for_ten_bytes():
    resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize("command", ["--version", "maxflow starter --format json"])
def test_output_that_is_cut_short_is_a_failure(command, unbuffered, tmp_path):
    with (tmp_path / "out").open("wb") as out:
        options = {"unbuffered": unbuffered, "stdout": out, "preexec_fn": room_for_ten_bytes}
        result = program(*command.split(), **options)
    assert result.returncode == 2
    assert result.stderr == "error: cannot write the output: File too large\n"


def test_a_file_that_is_cut_short_keeps_its_old_content(run):
    result = program("init", run.write("p.yaml", "old"), "--force", preexec_fn=room_for_ten_bytes)
    assert (result.returncode, run.read("p.yaml")) == (2, "old")
    assert [path.name for path in run.folder.iterdir()] == ["p.yaml"]


def test_a_closed_standard_output_is_a_failure():
    result = program("--version", preexec_fn=lambda: os.close(1))
    assert (result.returncode, "cannot write the output" in result.stderr) == (2, True)


def test_standard_output_by_its_name_is_appended_to(run):
    with (run.folder / run.write("log", "old\n")).open("ab") as log:
        program("maxflow", "starter", "-o", "/dev/stdout", stdout=log)
    assert run.read("log").startswith("old\nSend-out line")


def test_a_plant_that_its_counts_make_too_large_is_refused(run):
    modes = {f"m{n}": {"mttf": 1} for n in range(100)}
    stations = {
        name: {"stage": "a", "capacity": 1, "count": 1000, "modes": modes} for name in "ABC"
    }
    file = run.write("p.json", {"stages": ["a"], "target": 1, "stations": stations})
    assert "[limit] with C, the plant has over 200,000" in run("maxflow", file, status=2).stderr


def test_so_are_endless_histories(run):
    assert "add --time-limit" in run("simulate", "starter", "--histories", "1e12", status=2).stderr
