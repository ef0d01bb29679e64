"""Columns of units, rows that leave a doubt, and remedies that fit the cell."""

import pytest
from openpyxl.styles import Font

import plantrel
from tests.files.importing import refusal, saved, workbook, written
from tests.helpers import close

HEAD = "Tag,Stage,Capacity,MTBF (h),MTTR (h)\n"
TABLE = f"{HEAD}P1,a,50,8000,10\n"


@pytest.mark.parametrize(
    ("headings", "first", "second"),
    [
        ("MTBF,Unit,MTTR,Unit", "8000,h,10,h", "60,months,2,d"),
        ("MTBF,,MTTR,UoM", "8000,h,10 h,hours", "60,months,2,d"),
        ("MTBF,MTTR,MTTR unit,MTBF unit", "8000,10,h,h", "60,2,d,months"),
    ],
)
def test_a_column_of_units_is_read(headings, first, second, run):
    table = f"Tag,Stage,Capacity,{headings}\nP1,a,100,{first}\nP2,b,100,{second}\n"
    run("import", run.write("e.csv", table), "--target", 100, "-o", "p.yaml")
    result = plantrel.reliability(plantrel.load("p.yaml"))
    assert result.failure_probability == pytest.approx(0.00234, abs=5e-6)


@pytest.mark.parametrize(
    ("headings", "cells", "key", "value"),
    [
        ("Failure probability,Unit", "2,%", "failure_probability", "2%"),
        ("Failure probability (%),Unit", "2,%", "failure_probability", "2%"),
        ("Failure rate,Unit,MTTR (h)", "2,1/y,5", "failure_rate", "2/y"),
        ("MTBF (h),MTTR (h),Unit", "900,5,A", "mttr", "5 h"),
        ("MTBF (h),MTTR (h),Spared", "900,5,Y", "mttr", "5 h"),
    ],
)
def test_units_are_told_from_other_words(headings, cells, key, value, run):
    data, _ = written(run, f"Tag,Stage,Capacity,{headings}\nP1,a,50,{cells}\n")
    assert data["stations"]["P1"][key] == value


@pytest.mark.parametrize(
    ("headings", "rows", "message"),
    [
        ("Unit", "t/h\nK1,b,2400,t/d", "3:3: error [conflict] this capacity is in t/d"),
        ("MTBF (h),Unit", "5,y", "2:4: error [conflict] this is in h, but Unit says y"),
        ("MTBF,MTTR,Unit", "5,2,d", "MTBF has no unit"),
        ("MTBF,Unit", "5,Jahre", "1:5: error [ambiguous] the column 'Unit' may hold units"),
        ("MTBF,Basis", "5,years", "1:5: error [ambiguous] the column 'Basis' may hold units"),
        ("Unit,MTBF", "y,5", 'if Unit is not its unit, add --ignore "Unit"'),
        ("Qty", "2+1", "as 3 for 2+1 or 2oo3"),
        ("Qty", "2oo3", "as 3 for 2+1 or 2oo3"),
        ("Qty", "2 (1 standby)", "spares included"),
        ("MTBF (h)", "n/a", "leave the cell blank"),
        ("MTTR", "4-8 h", "give one value"),
        ("MTBF", "> 10 y", "give one value"),
        ("MTTR", "1h30", "as 1.5 h or 90 min"),
        ("Capacity loss (%)", "20", "Remaining capacity (%), with 80 for a loss of 20%"),
        ("Qty", "1\nPUMPING,,,", "3:1: error [missing-key] PUMPING has no stage"),
        ("Qty", "1\nNote: from OREDA", "start the row with #"),
        ("Qty", "1\n,Pumping,,", "start the row with #"),
        (
            "Config",
            "3 x 50%",
            "makes the capacity 20 (50% of the target), but column 3 makes it 50",
        ),
    ],
)
def test_a_refusal_names_the_remedy_that_fits(headings, rows, message, run):
    assert message in refusal(run, f"Tag,Stage,Capacity,{headings}\nP1,a,50,{rows}\n")


@pytest.mark.parametrize("rate", ["2e-4", "2E-04/h", "0.0002 h-1", "2e-4 h-1"])
def test_a_minus_sign_in_a_rate_makes_no_range(rate, run):
    written(run, f"Tag,Stage,Capacity,Failure rate (1/h),MTTR (h)\nP1,a,50,{rate},5\n")


@pytest.mark.parametrize("heading", ["Destination", "From"])
def test_only_pipes_have_ends(heading, run):
    _, said = written(run, f"Tag,Stage,Capacity,{heading}\nP1,a,50,OREDA\n")
    assert "e.csv:1:4: warning [ignored-column]" in said
    types = run.write("t.csv", f"Type,Failure probability,{heading}\npump,0.1,OREDA\n")
    _, said = written(run, "Tag,Stage,Capacity,Type\nP1,a,50,pump\n", "--types", types)
    assert "t.csv:1:3: warning [ignored-column]" in said


@pytest.mark.parametrize(
    ("pipes", "edges"),
    [
        ("Source,Destination\nP1,M1\n", ["pipe1"]),
        ("Source,From,To,Stage\nOREDA,P1,M1,a\n", ["pipe1"]),
        ('Line No.,From,To\n"6""-P-1001",P1,M1\n', ['6"-P-1001']),
        ("Line No.,From,To\nL1,P1,j\nL1,j,M1\n", ["pipe1", "pipe2"]),
    ],
)
def test_the_headings_of_a_line_list(pipes, edges, run):
    data, _ = written(run, f"{TABLE}M1,b,50,8000,10\n", run.write("p.csv", pipes))
    assert list(data["edges"]) == edges
    assert data["edges"][edges[0]]["from"] == "P1"


@pytest.mark.parametrize("blank", ["", "-"])
def test_blank_failure_data_is_pointed_out(blank, run):
    _, said = written(run, f"{TABLE}V1,b,50,{blank},{blank}\n")
    assert "3:1: warning [never-fails] V1" in said
    assert said.count("warning") == 1


@pytest.mark.parametrize("tag", ["P-101A/B", "P-2A/B/C", "P-1 A-C", "P-1A/P-1B", "P-101/102"])
def test_a_tag_of_several_units_needs_a_count(tag, run):
    assert "2:1: warning [doubtful-row]" in written(run, TABLE.replace("P1", tag))[1]
    assert "warning" not in written(run, f"Tag,Stage,Capacity,Qty\n{tag},a,50,2\n")[1]


@pytest.mark.parametrize("tag", ["P-101A", "10-P-101-A", "A/C unit"])
def test_a_tag_of_one_unit_needs_none(tag, run):
    assert "warning" not in written(run, TABLE.replace("P1", tag))[1]


@pytest.mark.parametrize(("heading", "cell"), [("Capacity (t/h)", 20), ("Capacity (%)", 50)])
def test_a_share_may_repeat_the_capacity(heading, cell, run):
    table = f"Tag,Stage,Config,{heading},Failure probability\nK,a,3 x 50%,{cell},0.1\n"
    run("import", run.write("e.csv", table), "--target", 40, "-o", "p.yaml")
    assert plantrel.reliability(plantrel.load("p.yaml")).failure_probability == close(0.028)


def test_one_number_in_two_units_is_a_conflict(run):
    assert "[conflict]" in refusal(run, "Tag,Stage,Config,Capacity (t/d)\nK,a,3 x 60 t/h,60\n")


def test_a_row_alone_in_its_stage_is_no_total(run):
    data, said = written(run, f"{TABLE}SUM,sump,50,8000,10\nTotal,Whole plant,100,,\n")
    assert list(data["stations"]) == ["P1", "SUM"]
    assert "3:1: warning [doubtful-row] SUM is imported" in said
    assert "it is a total; if it is equipment, give it another tag" in said


@pytest.mark.parametrize("tag", ["P1", ""])
def test_a_struck_out_mode_is_reported_as_a_mode(tag, run):
    head = "Tag,Stage,Capacity,Failure mode,Failure probability\n"
    book = workbook(f"{head}P1,a,50,trip,0.1\n{tag},,,seal,0.2\nP2,a,50,leak,0.1\n")
    book.active["D3"].font = book.active["D4"].font = Font(strike=True)
    data, said = written(run, saved(book))
    assert list(data["stations"]["P1"]["modes"]) == ["trip"]
    assert "] the mode seal of P1 is not imported" in said
    assert "] P2 is not imported" in said
