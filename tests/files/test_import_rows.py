"""Rows that are no equipment, and quotes that swallow rows."""

import zipfile
from pathlib import Path

import pytest
from openpyxl.styles import Font

from tests.files.importing import refusal, saved, workbook, written

HEAD = "Tag,Stage,Capacity,Description\n"
TABLE = f"{HEAD}P1,pumping,50,Feed\nP2,pumping,50,Spare\n"


@pytest.mark.parametrize(
    "row",
    [
        "Total,pumping,100,",
        "SUB-TOTAL:,pumping,100,",
        "Total pumping,pumping,100,",
        ",pumping Total,100,",
        ",,100,Grand total",
        "#P3,pumping,50,",
        "// checked, signed, sealed, filed, done",
    ],
)
def test_totals_and_comments_are_left_out_with_a_warning(row, run):
    data, said = written(run, f"{TABLE}{row}\n")
    assert list(data["stations"]) == ["P1", "P2"]
    assert "e.csv:4:1: warning [ignored-row]" in said


@pytest.mark.parametrize("name", ["Total condenser", "#3 pump"])
def test_a_name_that_only_looks_like_one_is_kept_with_a_warning(name, run):
    data, said = written(run, f"{TABLE}{name},pumping,50,\n")
    assert list(data["stations"]) == ["P1", "P2", name]
    assert "e.csv:4:1: warning [doubtful-row]" in said


def test_a_repeated_header_and_a_mark_on_every_tag_mean_nothing(run):
    data, said = written(run, f"{HEAD}#A,pumping,50,\n{HEAD}#B,pumping,50,\n")
    assert (list(data["stations"]), "warning" in said) == (["#A", "#B"], False)


def test_hidden_and_struck_out_rows_are_left_out_with_a_warning(run):
    book = workbook(f"{TABLE}P3,pumping,50,\n")
    book.active.row_dimensions[3].hidden = True
    book.active.column_dimensions["D"].hidden = True
    book.active["A4"].font = book.active["C2"].font = Font(strike=True)
    data, said = written(run, saved(book))
    assert list(data["stations"]) == ["P1"]
    for warning in ("row is hidden", "it is struck out", "50 is struck out", "column is hidden"):
        assert warning in said


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (TABLE.replace("Feed", '"Feed'), "2:4: error [syntax] this quote is never closed"),
        (TABLE.replace("Spare\n", '"Spare'), "3:4: error [syntax] this quote is never closed"),
        (TABLE.replace("Feed", '"').replace("Spare", '"'), "2:4: error [syntax] this quote takes"),
        (TABLE.replace("Feed", '"Feed').replace("Spare", '6" bore'), "rows up to line 3"),
        (TABLE.replace("Feed", '"Feed').replace("Spare", '"Spare"'), "rows up to line 3"),
        (TABLE.replace("pumping", '"'), "2:2: error [syntax]"),
        (TABLE.replace("P2,pumping", 'P2,""""'), '3:2: error [bad-id] " stands for no stage'),
        (TABLE.replace("P2,pumping", "P2,ditto"), "3:2: error [bad-id]"),
        (TABLE.replace("P2", "#REF!"), "3:1: error [bad-id]"),
    ],
)
def test_stray_quotes_and_ditto_marks_are_errors(table, message, run):
    assert message in refusal(run, table)


@pytest.mark.parametrize("label", ["Feed\npump", "Feed pump\nwith seal, motor, skid, and base"])
def test_a_quoted_cell_may_hold_several_lines(label, run):
    data, _ = written(run, TABLE.replace("Feed", f'"{label}"'))
    assert (list(data["stations"]), data["stations"]["P1"]["label"]) == (["P1", "P2"], label)


def test_a_formula_is_empty_only_if_its_saved_result_is(run):
    book = workbook(TABLE)
    book.active["D2"] = '=IF(C2>0,T(C2),"")'
    assert "2:4: error [missing-value] this formula" in refusal(run, saved(book))
    book.active["D2"] = "=T(C2)"
    with (
        zipfile.ZipFile(Path(saved(book)).rename("new.xlsx")) as new,
        zipfile.ZipFile("book.xlsx", "w") as calculated,
    ):
        for name in new.namelist():
            calculated.writestr(name, new.read(name).replace(b'<c r="D2"', b'<c r="D2" t="str"'))
    assert "label" not in written(run, "book.xlsx")[0]["stations"]["P1"]
