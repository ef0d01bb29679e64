"""Counts, failure modes and types, against figures that are worked by hand."""

import pytest

import plantrel
from tests.files.importing import refusal, saved, workbook, written
from tests.helpers import close

HEAD = "Tag,Stage,Capacity,Failure mode,Failure probability\n"
LIST = "Tag,Stage,Capacity,Type\nP1,a,50,pump\nV1,b,50,valve\n"
TYPES = "Type,Mode,MTTF (y),MTTR (d)\npump,seal,1,5\n,trip,2,1\nvalve,,10,2\n"


def failure(run, table, *options, target=40):
    name = table if table == "book.xlsx" else run.write("e.csv", table)
    run("import", name, *options, "--target", target, "-o", "p.yaml")
    return plantrel.reliability(plantrel.load("p.yaml")).failure_probability


@pytest.mark.parametrize(
    ("headings", "values", "options"),
    [
        ("Capacity,Qty", "20,3", ()),
        ("Capacity,No. of units", "50%,3", ()),
        ("Capacity (%),Quantity", "50,3", ()),
        ("Capacity", "3 x 50%", ()),
        ("Capacity,Count", "3\N{MULTIPLICATION SIGN}20 t/h,3", ()),
        ("Configuration", "3x50 %", ()),
        ("Capacity,Configuration", "20,3 x 50%", ("--map", "Configuration=count")),
        ("Capacity,Configuration", "60,3 x 50%", ("--ignore", "Capacity")),
    ],
)
def test_three_halves_need_two(headings, values, options, run):
    table = f"Tag,Stage,{headings},Failure probability\nK,a,{values},0.1\n"
    assert failure(run, table, *options) == close(3 * 0.1**2 * 0.9 + 0.1**3)


def test_pipes_meet_every_unit_of_a_count(run):
    table = "Tag,Stage,Capacity,Qty,Failure probability\nK,a,40,2,0.1\nM,b,40,1,\n"
    assert failure(run, table, run.write("p.csv", "From,To\nK,M\n")) == close(0.01)
    assert list(plantrel.load("p.yaml").assets)[:3] == ["K_1", "K_2", "M"]
    assert "p.csv:2:1: error" in refusal(run, table, run.write("p.csv", "From,To\nK_2,M\n"))


def test_a_heading_in_percent_alone_counts_flows_in_percent(run):
    table = "Tag,Stage,Capacity (%),Qty\nP1,a,50,1\n"
    data, said = written(run, table)
    assert (data["units"], data["stations"]["P1"]["capacity"]) == ({"flow": "%"}, "50")
    assert '--map "Capacity (%)=capacity (% of target)"' in said
    data, _ = written(run, table, "--map", "Capacity (%)=capacity (% of target)")
    assert (data.get("units"), data["stations"]["P1"]["capacity"]) == (None, "50%")


@pytest.mark.parametrize(
    "rows",
    [
        "P1,a,50,seal,0.1\nP1,a,50.0,trip,0.2\n",
        "P1,a,50,seal,0.1\nP1,,,Fails to start/stop (FTS),0.2\n",
        "P1,a,50,seal,0.1\n,,,trip,0.2\n",
        "P1,a,50,,\n,,,seal,0.1\n,a,,trip,0.2\n",
        "P1,a,50,seal,0.1\nM,b,50,,\nP1,,,trip,0.2\n",
        "P1,a,50,seal,0.1\n,,,trip,0.2\n,,,All modes,0.28\n",
    ],
)
def test_the_rows_of_a_tag_are_its_modes(rows, run):
    assert failure(run, HEAD + rows) == close(1 - 0.9 * 0.8)


def test_cells_merged_over_the_modes_count_once(run):
    book = workbook(HEAD + "P1,a,50,seal,0.1\n,,,trip,0.2\n")
    for cells in ("A2:A3", "B2:B3", "C2:C3"):
        book.active.merge_cells(cells)
    assert failure(run, saved(book)) == close(0.28)


def test_a_mode_takes_its_own_ratio_label_and_lifetime(run):
    table = (
        "Tag,Stage,Capacity,Mode,Description,Remaining capacity (%),β,η (y),MTBF (y),MTTR (h)\n"
        "K,a,50,fouling,Dirt,80,,,1,24\nK,,,seal,Wear,,2,3,,96\n"
    )
    assert written(run, table)[0]["stations"]["K"]["modes"] == {
        "fouling": {"label": "Dirt", "capacity_ratio": "80%", "mtbf": "1 y", "mttr": "24 h"},
        "seal": {"label": "Wear", "weibull": {"shape": "2", "scale": "3 y"}, "mttr": "96 h"},
    }


def test_pipes_and_shared_variables_have_modes_too(run):
    table = "Tag,Stage,Capacity,Variable,Failure mode,Failure probability\n"
    table += "A,a,50,bus,trip,0.1\n,,,,fire,0.2\nB,b,50,bus,,\n"
    pipes = run.write(
        "p.csv", "From,To,Failure mode,Failure probability\nA,B,leak,0.3\n,,plug,0.4\n"
    )
    assert failure(run, table, pipes) == close(1 - 0.9 * 0.8 * 0.7 * 0.6)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (HEAD + "P1,a,50,seal,0.1\nP1,a,60,trip,0.2\n", "3:3: error [conflict] P1 has capacity 50"),
        (HEAD + "P1,a,50,seal,0.1\n,b,,trip,0.2\n", "3:2: error [conflict] P1 has stage a"),
        (HEAD + "P1,a,50,seal,0.1\nP1,,,Seal,0.2\n", "3:4: error [duplicate-id]"),
        (HEAD + "P1,a,50,,0.1\nP1,,,trip,0.2\n", "2:5: error [missing-key] P1 has several rows"),
        (HEAD + "P1,a,50,seal,0.1\n,,,,0.2\n", "3:5: error [missing-key] this row has no id"),
        (HEAD + "P1,a,50,seal,\n", "2:4: error [missing-key] the mode seal of P1 has no failure"),
        (HEAD + "P1,a,50,seal,0.1\n,,,trip,2\n", "3:5: error [out-of-range]"),
        (HEAD + "P1,a,50,seal,0.1\n#P2,a,50,seal,0.1\n,,,trip,0.2\n", "this row follows #P2"),
        ("Tag,Stage,Capacity\nP1,a,50\nP1,a,50\n", "a column headed Failure mode"),
        ("Tag,Stage,Capacity\nP1,a,50 x 3\n", "2:3: error [bad-number] cannot read '50 x 3'"),
        ("Tag,Stage,Capacity,Qty\nP1,a,3 x 50%,2\n", "2:4: error [conflict]"),
        ("Tag,Stage,Capacity,Qty\nP1,a,50,1.5\n", "2:4: error [out-of-range]"),
        ("Tag,Stage,Capacity,Config\nP1,a,60,3 x 50%\n", '--map "Config=count"'),
        ("Tag,Stage,Capacity,Redundancy\nP1,a,60,2oo3\n", "write it as 3 x 50%"),
        ("Tag,Stage,Capacity (total),Qty\nP1,a,60,3\n", "seems to include Qty"),
        ("Tag,Stage,Capacity,MTTF,Capacity ratio\nP1,a,60,3,0.5\n", "2:5: error [missing-key]"),
    ],
)
def test_rows_that_contradict_or_leave_a_doubt_are_refused(table, message, run):
    assert message in refusal(run, table)


def test_a_mode_without_the_repair_that_others_have_is_pointed_out(run):
    table = "Tag,Stage,Capacity,Mode,MTTF,MTTR\nP1,a,50,seal,900,8\n,,,trip,700,\n"
    assert "3:4: warning [doubtful-row]" in written(run, table, "--mission-time", 10)[1]


def test_types_are_joined_to_the_list(run):
    expected = 1 - 365 / 370 * 730 / 731 * 3650 / 3652
    assert failure(run, LIST, "--types", run.write("t.csv", TYPES)) == close(expected)
    assert list(written(run, LIST, "--types", "t.csv")[0]["types"]) == ["pump", "valve"]


def test_types_may_stand_on_a_sheet_and_give_the_capacity(run):
    book = workbook("Tag,Stage,Equipment type\nP1,a,pump\n")
    sheet = book.create_sheet("Data")
    for row in (["Equipment", "Capacity", "Failure probability"], ["pump", 50, 0.1]):
        sheet.append(row)
    run(
        "import",
        f"{saved(book)}:Sheet",
        "--types",
        "book.xlsx:Data",
        "--target",
        40,
        "-o",
        "p.yaml",
    )
    assert plantrel.reliability(plantrel.load("p.yaml")).failure_probability == close(0.1)


@pytest.mark.parametrize(
    ("listed", "types", "message"),
    [
        (LIST.replace("valve", "vlave"), TYPES, "e.csv:3:4: error [unknown-id]"),
        (LIST.replace("Type", "Kind"), TYPES, "found no column type"),
        (LIST, TYPES.replace("10", "-1"), "t.csv:4:3: error [out-of-range]"),
        (LIST, TYPES.replace(" (d)", ""), "t.csv:1:4: error [ambiguous]"),
        (LIST, TYPES + "valve,,3,1\n", "t.csv:5:1: error [duplicate-id]"),
    ],
)
def test_a_join_that_does_not_fit_is_refused(listed, types, message, run):
    assert message in refusal(run, listed, "--types", run.write("t.csv", types))


@pytest.mark.parametrize(
    ("listed", "types", "message"),
    [
        (LIST, TYPES + "fan,,1,1\n", "t.csv:5:1: warning [unused-type] nothing has the type fan"),
        (LIST + "T1,c,50,\n", TYPES, "e.csv:4:1: warning [never-fails]"),
        (LIST, TYPES.replace("10,2", ","), "e.csv:3:4: warning [never-fails]"),
        (
            LIST.replace("Type", "Type,MTTR (h)").replace("valve", "valve,3"),
            TYPES,
            "V1 has failure data of its own",
        ),
    ],
)
def test_what_the_join_leaves_over_is_pointed_out(listed, types, message, run):
    assert message in written(run, listed, "--types", run.write("t.csv", types))[1]
