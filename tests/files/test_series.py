"""Recorded series, as simulators, historians and spreadsheets save them."""

import datetime

import openpyxl
import pytest
from click.testing import CliRunner

from plantrel.cli.main import cli
from tests.helpers import close

POINTS = [(0, 116), (1.5, 122.25), (12, 117.5), (36, 116)]
RESILIENCE = 1 - (1.5 * 0.3125 + 10.5 * 0.3875 + 24 * 0.075) / 36
LIMITS = "--nominal", 116, "--max", 126
START = datetime.datetime(2024, 1, 31, 20)


def table(row="{t},{p}\n", head="time,pressure\n", points=POINTS):
    return head + "".join(
        row.format(t=t, p=p, at=START + datetime.timedelta(hours=t)) for t, p in points
    )


@pytest.mark.parametrize(
    "content",
    [
        table(),
        table(head=""),
        table(points=POINTS[::-1]),
        table(head="Zeit,Druck (°)\n").encode("cp1252"),
        table("{t}\t{p}\r\n", "time\tp\r\n").encode("utf-16"),
        table("{t};{p}\n", "Export, unit 4\n\nTime;P\nh;kPa\n").replace(".", ","),
        table("{t};{p}\n", "sep=;\ntime;p\n"),
        table('"{t}","{p}"\n').replace(".", ","),
        table("{t}, {p},\n,,\n"),
        table("{p}|{t}\n", "pressure|time [h]\n"),
        table("  {t}   {p}\n", "time pressure\n"),
        table("{t:.4e},{p},Good\n", "time,pressure,quality\n"),
        table(points=[*POINTS[:2], (5, ""), *POINTS[2:]]),
        table("{at},{p}\n"),
        table("{at:%Y-%m-%dT%H:%M:%S}+01:00,{p}\n"),
        table("{at:%d.%m.%Y %H:%M};{p}\n", "Zeit;Druck\n"),
        table("{at:%m/%d/%Y %I:%M:%S %p},{p}\n"),
        table("{at:%d-%b-%y %H:%M:%S},{p}\n"),
        table("{at:%Y-%m-%d},{at:%H:%M},{p}\n", "date,time,pressure\n"),
        table("{at:%m/%d/%Y} 0:00,{at:%H:%M},{p}\n", "Date,Time,P\n"),
        table("{at:%m/%d/%Y} 12:00:00 AM,{at:%I:%M %p},{p}\n", "Date,Time,P\n"),
        table("{at:%Y-%m-%d},{at:%H:%M},{p}\n", "Date,Time,P\n") + "End of report\n",
        table("{at:%H:%M},{at:%Y-%m-%d},{p}\n", "Time,Date,P\n"),
        table("{at:%Y-%m-%d},{p},{at:%H:%M}\n", "Date,P,Time\n"),
        table("{at:%Y-%m-%d},1899-12-30 {at:%H:%M},{p}\n", "Date,Time,P\n"),
        table("{at:%Y-%m-%d},{at},{p}\n", "Date,Timestamp,P\n"),
        table("{at:%Y-%m-%d},{at:%H:%M},{p}\n", "Date,Time,P\n").replace("2024-01-31,21", ",21"),
        table("{at:%Y%m%d},{at:%H%M%S},{p}\n", "Date,Time,P\n"),
        table("{at:%Y%m%d%H%M%S},{p}\n"),
        table("{at:%Y%m%d%H%M},{p}\n", ""),
        table("{at:%Y%m%dT%H%M%SZ},{p}\n"),
        table("{at:%Y%m%d_%H%M},{p}\n"),
        "t,p\n" + "".join(f'"{datetime.timedelta(hours=t)}",{p}\n' for t, p in POINTS),
        "t,p\n" + "".join(f"{20240101 + t},{p}\n" for t, p in POINTS),
        table("{p},{t}\n", "Pressure,Minutes\n"),
        table("{p},{t}\n", "Flow per hour,Age (d)\n"),
    ],
)
def test_every_way_of_saving_gives_the_same_result(content, run):
    result = run.json("resilience", "--series", run.write("p.csv", content), *LIMITS)
    assert (result["resilience"], result["recovery_time"]) == close((RESILIENCE, 36))


def test_a_workbook_is_read_too(run):
    book = openpyxl.Workbook()
    for row in [("When", "P"), *((START + datetime.timedelta(hours=t), p) for t, p in POINTS)]:
        book.active.append(row)
    book.save("p.xlsx")
    assert run.json("resilience", "--series", "p.xlsx", *LIMITS)["resilience"] == close(RESILIENCE)


@pytest.mark.parametrize(
    ("content", "message", "options"),
    [
        (
            table("{t},5,{p}\n", "time,Level,Pressure (kPa)\n"),
            "add --column",
            ("--column", "pressure"),
        ),
        (
            table("{at:%y/%m/%d %H:%M},{p}\n", points=POINTS)
            .replace("01/31", "02/13")
            .replace("02/01", "02/14")
            .replace("02/02", "02/15"),
            "--dates",
            ("--dates", "year-first"),
        ),
        (
            table("7,{t},{p}\n", "Step,Age,P\n"),
            "--time-column",
            ("--time-column", "age", "--column", "p"),
        ),
        (table("{t},5,{p}\n", "Time,101,102\n"), "(101, 102)", ("--column", 102)),
        (table("{t},5,{p}\n", ""), "add --column", ("--column", 3)),
        (
            "t;p\n0;116\n1,500;122,250\n12;117,500\n36;116\n",
            "3:2: error [ambiguous] in 122,250",
            ("--decimal", "comma"),
        ),
        (
            "t,p\n1/2/2024 0:00,116\n1/2/2024 1:30,122.25\n"
            "1/2/2024 12:00,117.5\n1/3/2024 12:00,116\n",
            "--dates",
            ("--dates", "month-first"),
        ),
    ],
)
def test_ambiguity_is_named_and_an_option_resolves_it(content, message, options, run):
    command = "resilience", "--series", run.write("p.csv", content), *LIMITS
    assert message in run(*command, status=2).stderr
    assert run.json(*command, *options)["resilience"] == close(RESILIENCE)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (table().replace("117.5", "1l7.5"), "4:2: error [bad-number] '1l7.5'"),
        (table().replace("117.5", "Over Range"), "4:2: error [bad-number] 'Over Range'"),
        (table().replace("117.5", "####"), "4:2: error [bad-number] '####'"),
        (table().replace("122.25", '"122.25'), "3:2: error [syntax] this quote is never closed"),
        ("t,p\n11:00,116\n12:00,120\n1:00,116\n", "4:1: error [out-of-range] time runs back"),
        ("t,p\n1:00,116\n3:00,120\n2:00,116\n", "add the dates if a new day starts"),
        ("t,p\n20240313200000,116\n20240313206100,120\n", "3:1: error [bad-number]"),
        ("t\tp\n0\t116\n1.500\t120\n", "add --decimal"),
        (table().replace("0,116", "0,NaN", 1), "2:2: error [bad-number] 'NaN'"),
        (table().replace("0,116", "#N/A,116", 1), "2:1: error [bad-number] '#N/A'"),
        (table().replace("12,", "1,"), "4:1: error [out-of-range] time runs backwards"),
        (table().replace(".", ","), "decimal comma"),
        (table("{t};{p}\n", "t;p\n").replace("117.5", "117,5"), "use one throughout"),
        (table("A,{t},{p}\nB,{t},20\n", "Item,Time,Value\n"), "several signals (A, B)"),
        (table("A,{t},{p}\n", "Tag,Time,Value\n") + "B,99,20\n", "several signals (A, B)"),
        ("", "no rows"),
        ("time,p\n0,116\n", "fewer than two"),
    ],
)
def test_bad_data_is_an_error_at_its_cell(content, message, run):
    assert (
        message
        in run("resilience", "--series", run.write("p.csv", content), *LIMITS, status=2).stderr
    )


def measured(run, content, *options):
    result = run.json("resilience", "--series", run.write("p.csv", content), *LIMITS, *options)
    return result | {"notes": " ".join(result["notes"])}


@pytest.mark.parametrize(
    ("head", "cells", "formats"),
    [
        (("Date", "Time"), lambda at: (at.date(), at.time()), ()),
        (("Time",), lambda at: (at - START,), ()),
        (("Time",), lambda at: ((at - START) / datetime.timedelta(days=1),), ("h:mm",)),
        (("Time",), lambda at: ((at - START) / datetime.timedelta(hours=1),), ('0 "h"', '0 "kPa"')),
    ],
)
def test_a_workbook_may_hold_dates_clock_times_and_lengths_of_time(head, cells, formats, run):
    book = openpyxl.Workbook()
    book.active.append((*head, "P"))
    for t, p in POINTS:
        book.active.append((*cells(START + datetime.timedelta(hours=t)), p))
        for cell, number_format in zip(book.active[book.active.max_row], formats, strict=False):
            cell.number_format = number_format
    book.active.row_dimensions[3].hidden = True
    book.save("p.xlsx")
    result = run.json("resilience", "--series", "p.xlsx", *LIMITS)
    assert (result["resilience"], result["recovery_time"]) == close((RESILIENCE, 36))
    assert result["notes"] == ["1 row is hidden, but was read."]


@pytest.mark.parametrize(
    ("head", "good", "bad", "note"),
    [
        ("t,p", "", "Bad", "1 row was skipped, with Bad in place"),
        ("t,p", "", "I/O Timeout", "I/O Timeout"),
        ("t,p", "", "[-11059] No Good Data For Calculation", "skipped"),
        ("t,p,Quality", ",Good", "0,Bad", "1 row was skipped, as marked Bad in Quality"),
        ("t,p,Quality", ",Good", "NaN,BadCommunicationError", "skipped"),
        ("t,p,Flag", ",", "0,bad", "skipped"),
        ("t,p,OPC quality", ",192", "0,24", "skipped, as marked 24"),
    ],
)
def test_a_historians_bad_rows_are_skipped_and_counted(head, good, bad, note, run):
    content = table(f"{{t}},{{p}}{good}\n", f"{head}\n").replace("\n12,", f"\n5,{bad}\n12,")
    result = measured(run, content, "--min", 100)
    assert result["resilience"] == close(RESILIENCE)
    assert note in result["notes"]


@pytest.mark.parametrize("head", ["t,P,Quality,L,Quality", "t,P,P status,L,L status"])
def test_each_signal_goes_by_its_own_quality(head, run):
    content = table("{t},{p},Good,3,Bad\n", f"{head}\n").replace("\n12,", "\n5,0,Bad,3,Good\n12,")
    assert measured(run, content, "--column", "P", "--min", 100)["resilience"] == close(RESILIENCE)


@pytest.mark.parametrize(
    ("content", "recovery", "note"),
    [
        ("t,p,Status\n0,116,OK\n1,120,Failed\n2,116,OK\n", 2, "though marked Failed"),
        ("t,p,Quality\n0,116,Good\n1,120,Uncertain\n2,116,Good\n", 2, "though marked Uncertain"),
        ("t,p\n0,Bad\n1,120\n3,116\n", 2, "Time counts from row 3"),
        ("t,p\n22:00:00,116\n00:00:00,120\n02:00:00,116\n", 4, "past midnight"),
        ("t,p\n02:00:00,116\n00:00:00,120\n22:00:00,116\n", 4, "past midnight"),
        ("t,p\n00:00,116\n00:20,120\n02:00,116\n", 2, "hours and minutes (h:mm)"),
        ("Time (hh:mm),p\n00:00,116\n00:20,120\n02:00,116\n", 2, ""),
        ("Time (mm:ss),p\n00:00,116\n00:20,120\n02:00,116\n", 2 / 60, ""),
        ("Time (hhmm),p\n830,116\n900,120\n1030,116\n", 2, ""),
        ("t,p\n0830,116\n0900,120\n1030,116\n", 200, "read as plain numbers"),
        ("t,p\n20240131,116\n20240201,120\n20240202,116\n", 48, ""),
        (
            "t,p\n" + "".join(f"2024-03-31 0{h}:00,{116 + h % 5}\n" for h in (0, 1, 3, 4, 5)),
            5,
            "An hour is missing before 2024-03-31 03:00",
        ),
        ("a,b\n0,116\n1,118\n2,120\n", None, "Column a was taken as the time"),
        ("t,p\n0,116\n1,9999\n2,116\n", None, "9999 leaps far beyond the limit"),
        ("t,°\n0,116\n1,120\n2,116\n".encode("cp1252"), 2, "Windows-1252"),
    ],
)
def test_what_was_assumed_is_noted(content, recovery, note, run):
    result = measured(run, content)
    assert result["recovery_time"] == (recovery and close(recovery))
    assert note in result["notes"]
    assert note or not result["notes"]


@pytest.mark.parametrize("values", [(124, 120, 118), (120, 124, 118), (118, 120, 124)])
@pytest.mark.parametrize("last", ["10,116", "5,116"])
def test_every_reading_at_a_repeated_time_counts(values, last, run):
    result = measured(run, "t,p\n0,116\n" + "".join(f"5,{p}\n" for p in values) + last)
    assert result["min_performance"] == close(0.2)
    assert min(point["performance"] for point in result["curve"]) == close(0.2)
    assert "a repeated time (first in row 4)" in result["notes"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Date,Hour,P\n2024-03-13,22,116\n2024-03-13,23,120\n", "3:1: error [ambiguous] this time"),
        ("Date,Time,P\n45364,20:00,116\n45365,22:00,120\n", "2:1: error [bad-number] Date holds"),
        ("Date,Time,P\n2024-03-13,20:00,116\n2024-O3-14,22:00,120\n", "3:1: error [bad-number]"),
    ],
)
def test_half_of_a_time_is_not_used_without_the_other(content, message, run):
    command = "resilience", "--series", run.write("p.csv", content), *LIMITS, "--column", "P"
    assert message in run(*command, status=2).stderr


def test_standard_input_is_read_in_a_named_code_page(run):
    content = table(head="Время,Давление\n").encode("cp1251")
    options = "--encoding", "cp1251", "--column", "Давление", *map(str, LIMITS)
    result = CliRunner().invoke(cli, ["resilience", "--series", "-", *options], input=content)
    assert "Давление against Время" in result.stdout
    assert "Windows-1252" not in result.output


@pytest.mark.parametrize(
    ("content", "start", "horizon"),
    [
        (table("{at},{p}\n"), "90 min", "1 d"),
        (table(head="Time (min),p\n"), "90 s", "0.4 h"),
        (table(head="Time,p\nd,kPa\n"), "36 h", "24 d"),
    ],
)
def test_options_convert_to_the_unit_of_the_series(content, start, horizon, run):
    plain = measured(run, content, "--start", 1.5, "--horizon", 24)
    converted = measured(run, content, "--start", start, "--horizon", horizon)
    assert (converted["resilience"], converted["horizon"]) == close((plain["resilience"], 24))


@pytest.mark.parametrize("heading", ["Time", "Time (ms)", "Time (10 s)", "Time of day"])
def test_an_option_with_a_unit_needs_a_series_with_one(heading, run):
    command = "resilience", "--series", run.write("p.csv", table(head=f"{heading},p\n")), *LIMITS
    assert "does not say what its times" in run(*command, "--horizon", "2 d", status=2).stderr
