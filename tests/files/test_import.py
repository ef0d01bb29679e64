"""Equipment and pipe tables, as people save them."""

import openpyxl
import pytest

import plantrel
from tests.helpers import close

EQUIPMENT = "id,stage,capacity,failure_probability\n010,in,1200.5,0.03\nSüd,out,2000,0.001\n"
PIPES = "id,from,to,failure_probability\na,010,j,0.1\nb,j,Süd,\n"
FAILURE = 1 - 0.97 * 0.999 * 0.9


def imported(run, *tables):
    run("import", *tables, "--target", 1000, "-o", "plant.yaml")
    result = plantrel.reliability(plantrel.load("plant.yaml"))
    return result.intact_flow, result.failure_probability


@pytest.mark.parametrize(
    "equipment",
    [
        EQUIPMENT,
        EQUIPMENT.encode("cp1252"),
        EQUIPMENT.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        EQUIPMENT.replace(",", ";").replace(".", ","),
        "Equipment list;;;\n;;;\n Tag ;STAGE;Capacity (t/h);Failure Probability\n"
        "010;in;1.200,5;3%\n\nSüd;out;2.000;0,1 %\n",
        "id,stage,capacity,Failure probability (%),Vendor\n"
        '010,in,"1,200.5",3,Acme\nSüd,out,"2,000",0.1,\n',
        "name,stage,capacity,reliability\n,,t/h,%\nSüd,2,2000,99.9\n010,1,1200.5,97\n",
    ],
)
def test_every_way_of_saving_gives_the_same_plant(equipment, run):
    assert imported(run, run.write("e.csv", equipment), run.write("p.csv", PIPES)) == close(
        (1200.5, FAILURE)
    )


def test_sheets_of_a_workbook_with_percent_cells(run):
    book = openpyxl.Workbook()
    book.active.title = "Equipment"
    for row in (
        ["Title"],
        [],
        ["ID", "Stage", "Capacity", "Failure probability (%)"],
        ["010", "in", 1200.5, 0.03],
        ["Süd", "out", 2000.0, 0.1],
    ):
        book.active.append(row)
    book.active["D4"].number_format = "0.0%"
    pipes = book.create_sheet("Pipes")
    for line in PIPES.splitlines():
        pipes.append(line.split(","))
    book.save("book.xlsx")
    assert "book.xlsx:Equipment" in run("import", "book.xlsx", "--target", 1, status=2).stderr
    assert imported(run, "book.xlsx:Equipment", "book.xlsx:pipes") == close((1200.5, FAILURE))
    book.active["C4"] = "=1+1"
    book.save("book.xlsx")
    assert (
        "[Equipment]:4:3: error"
        in run("import", "book.xlsx:Equipment", "--target", 1, status=2).stderr
    )


def test_rows_that_share_a_variable_fail_together(run):
    pipes = "from,to,variable,failure_probability\n010,j,rack,0.1\nj,Süd,rack,0.1\n"
    assert imported(run, run.write("e.csv", EQUIPMENT), run.write("p.csv", pipes)) == close(
        (1200.5, FAILURE)
    )


@pytest.mark.parametrize(
    ("equipment", "pipes", "message"),
    [
        (EQUIPMENT.replace("0.001", "7"), PIPES, "e.csv:3:4: error [out-of-range]"),
        (EQUIPMENT.replace("2000", ""), PIPES, "e.csv:3:1: error [missing-key]"),
        (EQUIPMENT.replace("Süd", "010"), PIPES, "e.csv:3:1: error [duplicate-id]"),
        (EQUIPMENT, PIPES.replace("0.1", "lots"), "p.csv:2:4: error [bad-number]"),
        (
            EQUIPMENT,
            PIPES.replace("Süd", "süd"),
            "p.csv:3:3: error [unknown-id] there is no süd; did you mean Süd?",
        ),
        (EQUIPMENT.replace("probability", "probabilty"), PIPES, "e.csv:1:4: error [unknown-key]"),
        (EQUIPMENT + "x,OUT.,1,\n", PIPES, "e.csv:4:2: error [unknown-id] there is no OUT."),
        (EQUIPMENT.encode() + b"\xe9,out,1,\n", PIPES, "e.csv:4:1: error [encoding]"),
        (EQUIPMENT.replace("probability", "probability (ppm)"), PIPES, "cannot be in ppm"),
        (EQUIPMENT.replace("probability", "rate (per cycle)"), PIPES, "cannot be in per cycle"),
        (EQUIPMENT.replace("stage", "step"), PIPES, "found no column stage"),
        (
            "id,stage,capacity,MTTF (years),MTTR\n010,in,5,2,8\n",
            "from,to\n",
            "e.csv:1:5: error [ambiguous] MTTR has no unit",
        ),
        ("id,stage,capacity\n", "from,to\n", "no rows"),
        (b"PK\x03\x04 broken", PIPES, "not a readable workbook"),
    ],
)
def test_errors_give_the_row_and_column_and_write_nothing(equipment, pipes, message, run):
    tables = run.write("e.csv", equipment), run.write("p.csv", pipes)
    assert message in run("import", *tables, "--target", 1, "-o", "plant.yaml", status=2).stderr
    assert not (run.folder / "plant.yaml").exists()


def test_merged_cells_and_literal_percent_signs_mean_what_they_show(run):
    book = openpyxl.Workbook()
    for row in (
        ["id", "stage", "capacity", "failure_probability"],
        ["a", "in", 1000, 0.5],
        ["b", None, 1000],
    ):
        book.active.append(row)
    book.active["D2"].number_format = '0.0"%"'
    for cells in ("B2:B3", "D2:D3"):
        book.active.merge_cells(cells)
    book.save("book.xlsx")
    assert imported(run, "book.xlsx") == close((2000, 0.005**2))
