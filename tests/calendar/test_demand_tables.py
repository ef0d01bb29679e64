"""A demand from a table, as people save it."""

import numpy as np
import pytest

from tests.helpers import close, failing, parallel

PLANT = parallel(failing(0.1, capacity=1000), failing(0.2, capacity=500), target=1500)
LOADS = [400.5, 1200, 1500]
DOWNTIME = 0.02 + 0.28 + 0.28


def study(run, table, status=0, name="load.csv", **keys):
    run.write(name, table)
    units = {"flow": "MW", "time": "h"}
    file = run.write("p.json", PLANT | {"units": units, "demand": {"file": name, "step": 1} | keys})
    return run("availability", file, status=status) if status else run.json("availability", file)


@pytest.mark.parametrize(
    ("table", "keys"),
    [
        ("400.5\n1200\n1500", {}),
        ("load (MW)\n400,5\n1200\n1500\n", {}),
        ("Winter case\n\nhour,load\n1,400.5\n2,1200\n3,1500\n", {}),
        ("Zeit;Last\n01.01.2024 00:00;400,5\n01.01.2024 01:00;1.200\n01.01.2024 02:00;1.500", {}),
        ("a,b\n9,400.5\n9,1200\n9,1500\n", {"column": "b"}),
        ("Time,Load\n,MW\n00:00,400.5\n01:00,1200\n02:00,1500", {}),
        ("load\n26.7%\n80%\n100%\n", {}),
        ("load (%)\n26.7\n80\n100\n", {}),
    ],
)
def test_tables(table, keys, run):
    result = study(run, table, **keys)
    lost = sum(0.02 * x + 0.08 * max(x - 500, 0) + 0.18 * max(x - 1000, 0) for x in LOADS)
    assert (result["over"], result["downtime"], result["lost_production"]) == close(
        (3, DOWNTIME, lost)
    )
    assert not [note for note in result["notes"] if "load.csv" in note]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("a,b\n1,2\n3,4\n", "load.csv:1:1: error [ambiguous] cannot tell which column"),
        ("hour,load\n1,5\n2,\n3,4\n", "load.csv:3:2"),
        ("load\n5\nn/a\n", "'n/a' is no flow"),
        ("load\n5\n-1\n", "0 or more"),
        ("load\n1,500\n1,200\n", "`decimal: comma`"),
        ("load\n", "no numbers"),
        ("load\n100\n\n40\n", "load.csv:4:1: error [missing-value] the row above"),
        ("#N/A\n100\n40\n", "'#N/A' is no flow"),
        ("1O0\n40\n40\n", "'1O0' is no flow"),
    ],
)
def test_a_row_is_never_skipped_or_guessed(table, words, run):
    assert words in study(run, table, status=2).stderr


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("load (kW)\n1\n2\n", "in kW are taken as MW"),
        ("hour,load\n1,1\n\n2,2\n3,3\n", "empty line after line 2"),
        ("Month,Load\nJan,100\nFeb,40\nTotal,140\nAverage,70", "from line 4 on sum up"),
        ("time (min),load\n0,1\n15,2\n", "line 3 says otherwise"),
    ],
)
def test_doubts_get_a_note(table, words, run):
    assert words in " ".join(study(run, table)["notes"])


def test_the_table_is_found_from_the_plants_folder_and_only_there(run):
    (run.folder / "site").mkdir()
    run.write("outside.csv", "1\n")
    run.write("site/load.csv", "1\n")
    (run.folder / "site" / "link.csv").symlink_to(run.folder / "outside.csv")
    for name in ("load.csv", "../outside.csv", str(run.folder / "outside.csv"), "link.csv"):
        file = run.write("site/p.json", PLANT | {"demand": {"file": name, "step": 1}})
        result = run("availability", file, status=2 * (name != "load.csv"))
        assert ("folder or below" in result.stderr) == (name != "load.csv")
    run.write("site/p.json", PLANT | {"demand": {"file": "load.csv", "step": 1}})
    assert "copy site/load.csv" in run("layout", file, "--add", 1, "--write", "new.yaml").stderr


@pytest.mark.parametrize("command", ["availability", "check", "export", "compare p.json"])
def test_the_table_is_never_overwritten(command, run):
    study(run, "1\n")
    assert "is an input" in run(*command.split(), "p.json", "-o", "load.csv", status=2).stderr


def test_a_long_profile_meets_probabilities_that_change(run):
    loads = np.random.default_rng(0).integers(0, 1600, 500)
    run.write("load.csv", "\n".join(map(str, loads)))
    data = parallel({"mttf": 700, "capacity": 1500}, demand={"file": "load.csv", "step": 2})
    result = run.json("availability", run.write("p.json", data), "--over", 1000)
    up = -700 * np.diff(np.exp(-np.arange(0, 1001, 2) / 700))
    assert result["lost_production"] == close(2 * loads.sum() - up @ np.minimum(loads, 1500), 1e-7)
    assert run.json("availability", "p.json", "--time", 700, "--target", 1)[
        "availability"
    ] == close(np.exp(-1))


MONTHS = "Jan,400.5\nFeb,1200\nMar,1500\n"


@pytest.mark.parametrize(
    "table",
    [
        f"Month,2025\n{MONTHS}",
        f"Month,Load\n{MONTHS}Annual,3100.5\n",
        f"Month,Load\n{MONTHS}Q1,3100.5\nPeak,1500\n",
        f",MW\nMonth,Load\n{MONTHS}",
        "Hour,Load\n0,400.5 MW\n1,1200 MW\n2,1500 MW\n",
    ],
)
def test_headings_units_and_totals_are_no_steps(table, run):
    result = study(run, table)
    assert (result["over"], result["downtime"]) == close((3, DOWNTIME))


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (f"Month,Load\n{MONTHS},3100.5\n", "load.csv:5:2: error [ambiguous] 3100.5 may be a step"),
        ("Month,Load\nJan,TBD\nFeb,1200\nMar,1500\n", "load.csv:2:2: error [bad-number] 'TBD'"),
        ("Time,Load,Quality\n00:00,80,Good\n01:00,0,Bad\n", "load.csv:3:3: error [bad-number]"),
    ],
)
def test_what_may_be_no_step_is_refused_at_its_cell_even_through_set(table, words, run):
    assert words in study(run, table, status=2).stderr
    run.write("other.csv", table)
    study(run, "400\n")
    said = run("availability", "p.json", "--set", "demand.file=other.csv", status=2).stderr
    assert words.replace("load", "other") in said


def test_a_table_without_durations_needs_a_step(run):
    run.write("load.csv", "load\n400\n1200\n")
    file = run.write("p.json", PLANT | {"demand": {"file": "load.csv"}})
    error = run("availability", file, status=2).stderr
    assert "load.csv:1:" in error
    assert "give the demand a `step`" in error


def test_a_column_of_durations_replaces_the_step(run):
    result = study(run, "duration,target\n2 d,400.5\n3 h,1200\n")
    assert (result["over"], result["downtime"]) == close((51, 48 * 0.02 + 3 * 0.28))


def test_a_date_and_a_time_in_two_columns_agree_with_the_step(run):
    result = study(run, "Date,Time,Load\n2024-01-01,00:00,80\n2024-01-01,01:00,120\n")
    assert not [note for note in result["notes"] if "load.csv" in note]


@pytest.mark.parametrize(
    ("table", "over"),
    [
        ("Period,Duration (h),Load\nNight,8,400\nDay,12,900\nEvening,3,1200\nPeak,1,1200\n", 24),
        ("Period,Duration (h),Load\nOff-peak,8,400\nShoulder,12,900\nPeak,4,1200\n", 24),
        ("Season,Days,Load\nWinter,90,1200\nSummer,275,700\n", 8760),
    ],
)
def test_each_row_with_a_duration_is_a_step_and_needs_no_other(table, over, run):
    run.write("load.csv", table)
    file = run.write("p.json", PLANT | {"units": {"time": "h"}, "demand": {"file": "load.csv"}})
    assert run.json("availability", file)["over"] == over


def test_flows_in_another_unit_of_time_are_refused(run):
    run.write("load.csv", "Month,Demand (t/d)\nJan,1920\nFeb,2400\n")
    keys = {"units": {"flow": "t/h"}, "demand": {"file": "load.csv", "step": 1}}
    said = run("availability", run.write("p.json", PLANT | keys), status=2).stderr
    assert "these flows are in t/d, and are not converted" in said
