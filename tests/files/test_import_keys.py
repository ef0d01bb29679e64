"""`import` takes every key of an asset or a mode, in the unit that the table states."""

import datetime

import pytest

from tests.files.importing import refusal, saved, workbook, written


def station(run, table, *options):
    return written(run, table, *options)[0]["stations"]["P"]


@pytest.mark.parametrize(
    ("table", "rate"),
    [
        (",,,per year,h\nTag,Stage,Capacity,Failure rate,MTTR\nP,a,40,0.02,24\n", "0.02/y"),
        ("Tag,Stage,Capacity,Failure rate x 10^-6 (1/h),MTTR (h)\nP,a,40,2,8\n", "2 per 1e6 h"),
    ],
)
def test_a_rate_keeps_its_unit_and_its_scale(table, rate, run):
    assert station(run, table)["failure_rate"] == rate


@pytest.mark.parametrize(
    ("heading", "cell", "key", "value"),
    [
        ("Test interval (months)", "6", "test_interval", "6 month"),
        ("Ageing", "running", "ageing", "running"),
        ("Priority", "2", "priority", "2"),
        ("Storage volume", "500", "storage", {"volume": "500"}),
        (
            "Fixed repair time",
            '"{uniform: [1 h, 3 h]}"',
            "repair_time",
            {"uniform": ["1 h", "3 h"]},
        ),
    ],
)
def test_any_key_may_head_a_column(heading, cell, key, value, run):
    table = f"Tag,Stage,Capacity,Failure rate (FIT),{heading}\nP,a,40,1400,{cell}\n"
    assert station(run, table)[key] == value


def test_crews_and_parts_are_declared_and_assumptions_are_noted(run):
    head = "Tag,Stage,Capacity,MTTF (h),MTTR (h),Crew,Crew size,Part,Priority"
    plant, said = written(run, f"{head}\nP,a,40,1000,12,mech,2,seal,high\n")
    assert (plant["stations"]["P"]["crew"], plant["stations"]["P"]["part"]) == ("mech", "seal")
    assert (plant["crews"], plant["spare_parts"]["seal"]["stock"]) == ({"mech": "2"}, "1")
    assert "the stock of seal is taken as 1" in said
    assert "'high' is no priority" in said


def test_a_crew_has_one_size(run):
    table = "Tag,Stage,Capacity,MTTF,MTTR,Crew,Crew size\nP,a,40,9,1,m,2\nQ,a,40,9,1,m,3\n"
    assert "3:7: error [conflict] m has crew_size 2 in row 2" in refusal(run, table)


def test_a_clock_format_does_not_shorten_a_long_duration(run):
    book = workbook("Tag,Stage,Capacity,MTTF (y),MTTR\nP,a,40,100,1")
    book.active["E2"] = datetime.timedelta(hours=2190)
    book.active["E2"].number_format = "h:mm"
    assert station(run, saved(book))["mttr"] == "2190 h"
