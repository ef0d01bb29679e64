"""Headings, units, and columns that are not understood."""

import datetime

import pytest
from click.testing import CliRunner

import plantrel
from plantrel.cli.main import cli
from tests.files.importing import refusal, saved, workbook, written
from tests.helpers import close


def pump(headings, values):
    return f"Tag,Stage,Capacity,{headings}\nP1,a,50,{values}\n"


@pytest.mark.parametrize(
    ("heading", "cell", "key", "value"),
    [
        ("MTTF hours", "5000", "mttf", "5000 h"),
        ("mttf_h", "5000", "mttf", "5000 h"),
        ("MTTF in years", "5", "mttf", "5 y"),
        ("MTTF/h", "5000", "mttf", "5000 h"),
        ("Mean time to failure (MTTF) [yr]", "5", "mttf", "5 y"),
        ("MTTF", "5 years", "mttf", "5 y"),
        ("MTTF", '"40,000.5 hrs"', "mttf", "40000.5 h"),
        ("MTTF (h)", "2 d", "mttf", "2 d"),
        ("MTTF", "36:30:00", "mttf", "2190 min"),
        ("MTBF (years)", "5", "mtbf", "5 y"),
        ("Failure rate (per 10^6 h)", "12", "failure_rate", "12 per 1e6 h"),
        ("Failure rate per million hours", "12", "failure_rate", "12 per 1e6 h"),
        ("Failure rate (10⁻⁶/h)", "12", "failure_rate", "12 per 1e6 h"),
        ("Failure rate (1/10⁶ h)", "12", "failure_rate", "12 per 1e6 h"),
        ("Failure rate (x1E-6/yr)", "12", "failure_rate", "12 per 1e6 y"),
        ("Failure rate (FPMH)", "12", "failure_rate", "12 per 1e6 h"),
        ("Failure rate (h⁻¹)", "2e-4", "failure_rate", "2e-4/h"),
        ("Failure rate λ (1/h)", "2e-4", "failure_rate", "2e-4/h"),
        ("Failures per year", "6", "failure_rate", "6/y"),
        ("Failures/yr", "6", "failure_rate", "6/y"),
        ("Lambda (FIT)", "500", "failure_rate", "500 FIT"),
        ("λ", "12 per 10^6 h", "failure_rate", "12 per 1e6 h"),
        ("Failure rate", "2e-4 1/h", "failure_rate", "2e-4/h"),
    ],
)
def test_each_value_is_written_with_its_unit(heading, cell, key, value, run):
    data, _ = written(run, pump(f"{heading},MDT (h)", f"{cell},24"))
    assert data["stations"]["P1"] == {"stage": "a", "capacity": "50", key: value, "mttr": "24 h"}
    assert data["units"] == {"time": "h"}


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (pump("MTTF (years),MTTR (h)", "5,24"), ()),
        (pump("MTTF (years),MTTR", "5,24"), ("--time-unit", "hours")),
        (pump("Failure rate,Repair time (d)", "0.2,1"), ("--time-unit", "y")),
        ("Tag;Stage;Capacity;MTTF;MTTR\n;;t/h;[y];min\nP1;a;50;5,0;1.440\n", ()),
        (pump("Life,MTTR (h)", "5,24"), ("--map", "Life=mttf (y)")),
        (
            pump("Life years,Outage [h]", "5,24"),
            ("--map", "life years=mttf", "--map", "outage=mttr"),
        ),
        (pump("MTTF (op. years),MTTR (h)", "5,24"), ("--map", "MTTF=mttf (y)")),
        (pump("MTTF (y),Delay (h),Fixed repair time (h)", "5,20,4"), ()),
        (pump("Shape,Scale (y),MTTR (h)", "1,5,24"), ()),
        (
            pump("MTTF (y),MTTR (h),Weight,", "5,24,3,4"),
            ("--ignore", "weight", "--ignore", "column 7"),
        ),
    ],
)
def test_mixed_units_give_the_figure_worked_in_hours(table, options, run):
    run("import", run.write("e.csv", table), *options, "--target", 40, "-o", "p.yaml")
    assert plantrel.reliability(plantrel.load("p.yaml")).failure_probability == close(24 / 43824)


@pytest.mark.parametrize(
    ("headings", "mission", "units", "stated"),
    [
        ("MTTF", "2", None, "2"),
        ("MTTF (years)", "2", {"time": "y"}, "2 y"),
        ("Failure rate (1/d)", "2", {"time": "d"}, "2 d"),
        ("MTTF (years)", "6 months", {"time": "y"}, "6 months"),
    ],
)
def test_tables_in_one_unit_keep_it(headings, mission, units, stated, run):
    data, _ = written(run, pump(headings, "5"), "--mission-time", mission)
    assert (data.get("units"), data["mission_time"]) == (units, stated)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (pump("MTTF (years),MTTR", "5,24"), (), "add --time-unit h"),
        (pump("MTTF", "5 y\nP2,a,50,7"), (), "3:4: error [ambiguous] 7 has no unit"),
        (pump("MTTF", "5"), ("--mission-time", "1 y"), "1:4: error [ambiguous] MTTF has no unit"),
        (pump("MTTF (y),MTTR (h)", "5,2"), ("--mission-time", 1), "--mission-time needs a unit"),
        (pump("MTTF", "5"), ("--time-unit", "m"), "m is no unit of time"),
        (pump("MTTF (1/h)", "5"), (), "1:4: error [conflict] mttf cannot be in 1/h"),
        (pump("MTTF (1000 h)", "5"), (), "cannot be in 1000 h"),
        (pump("Failure rate (1/y)", "20 h"), (), "2:4: error [bad-number] 20 h is no rate"),
        (pump("MTTR", "5 m"), (), "2:4: error [bad-number] mttr cannot be in m"),
        (pump("MTTR (h)", "4:30"), (), "2:4: error [bad-number]"),
        (pump("MTTR (h)", "4-8"), (), "2:4: error [bad-number]"),
        (pump("Failure rate (per 106 h)", "5"), (), "cannot be in per 106 h"),
        (pump("Failure rate (10^-6)", "5"), (), "cannot be in 10^-6"),
        (pump("Installed (kW)", "5"), (), "cannot be in kW"),
        ("Tag,Stage,Capacity,MTTF (h)\n,,,y\nP1,a,50,5\n", (), "said to be in h and in y"),
        (pump("Life (h)", "5"), ("--map", "Life=mttf (y)"), "said to be in h and in y"),
        ("Tag,Stage,Capacity\nP1,a,5 t/h\nP2,a,5 kg/s\n", (), "3:3: error [conflict]"),
        ("Tag,Stage,Capacity\nP1,a,5 k\n", (), "'k' is no unit of flow"),
        ("Tag\tStage\tCapacity\tMTTF\nP1\ta\t50\t40.000 h\n", (), "add --decimal"),
        (pump("MTTF (h),MDT (h),Delay (h)", "5,2,1"), (), "seems to include Delay (h)"),
        (pump("MTTR,MDT", "5,2"), (), 'as with --ignore "MDT"'),
        (pump("Life", "5"), ("--map", "Lief=mttf"), "did you mean Life?"),
        (pump("Life", "5"), ("--map", "Life=mtttf"), "did you mean mttf?"),
        (pump("Life", "5"), ("--map", "Life=mttf", "--ignore", "Life"), "both --map and --ignore"),
    ],
)
def test_what_could_be_misread_is_refused(table, options, message, run):
    assert message in refusal(run, table, *options)


@pytest.mark.parametrize(
    ("heading", "cell", "key"),
    [
        ("Design capacity (t/h)", "10", "capacity"),
        ("Life", "5 y", "mttf"),
        ("Lifetime", "20", "mttf"),
        ("Availability", "99%", "reliability"),
        ("PFD", "1e-3", "failure_probability"),
        ("Lambda D", "1e-6", "KEY"),
        ("MTTF_d", "5", "mttf"),
        ("Failures", "3", "KEY"),
        ("Beta", "0.1", "KEY"),
        ("Voting", "2oo3", "KEY"),
        ("Outage", "TBD\nP2,a,50,n/a\nP3,a,50,4-8 h", "KEY"),
    ],
)
def test_a_column_of_numbers_must_be_mapped_or_ignored(heading, cell, key, run):
    said = refusal(run, pump(heading, cell))
    assert f'--map "{heading}={key}"' in said
    assert f'--ignore "{heading}"' in said
    assert "warning" not in written(run, pump(heading, cell), "--ignore", heading)[1]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Type", "pump"),
        ("Type", "3196"),
        ("Mode", "Standby"),
        ("Model", "CX-4"),
        ("Country", "NO"),
        ("Shape", "round"),
        ("Configuration", "vertical"),
        ("Checked", "2024-03-01"),
        ("P&ID", "10-PID-001"),
        ("No.", "1\nP2,a,50,2\nP3,a,50,3"),
    ],
)
def test_other_columns_are_left_out_with_a_warning(heading, cell, run):
    data, said = written(run, pump(heading, cell))
    assert data["stations"]["P1"] == {"stage": "a", "capacity": "50"}
    assert "1:4: warning [ignored-column]" in said


@pytest.mark.parametrize("head", ["Tag,Equipment", "Equipment,Name", "id,Service"])
def test_the_better_name_is_the_id_and_the_other_the_label(head, run):
    data, _ = written(run, f"{head},Stage,Capacity\nP1,Pump,a,50\n")
    assert data["stations"] == {"P1": {"label": "Pump", "stage": "a", "capacity": "50"}}


def test_a_repair_time_is_a_mean_unless_mapped(run):
    table = pump("MTTF (h),Repair time (h)", "5000,24")
    data, said = written(run, table)
    assert (data["stations"]["P1"]["mttr"], "read as a mean" in said) == ("24 h", True)
    data, _ = written(run, table, "--map", "Repair time=repair_time")
    assert data["stations"]["P1"]["repair_time"] == "24 h"


def test_number_formats_give_units(run):
    book = workbook(pump("MTTF,MTTR,Delay", "5,24,"))
    book.active["F2"] = datetime.timedelta(days=2)
    for cell, shown in {"C2": '0" t/h"', "D2": '0.0 "years";-0', "E2": r"General\ \h"}.items():
        book.active[cell].number_format = shown
    data, _ = written(run, saved(book))
    assert list(data["stations"]["P1"].values()) == ["a", "50", "5 y", "24 h", "48 h"]
    assert data["units"] == {"flow": "t/h", "time": "h"}
    book.active["D1"] = "MTTF (h)"
    assert ":2:4: error [conflict] this cell's format shows years" in refusal(run, saved(book))


def test_standard_input_is_read_in_a_named_code_page():
    content = pump("Description", "Фильтр").encode("cp1251")
    command = ["import", "-", "--target", "40"]
    assert "<stdin>: The file is not Unicode" in CliRunner().invoke(cli, command, content).stderr
    named = CliRunner().invoke(cli, [*command, "--encoding", "cp1251"], content)
    assert ("label: Фильтр" in named.stdout, "Unicode" in named.stderr) == (True, False)
