"""Recorded series, as simulators, historians and spreadsheets save them."""

import datetime

import openpyxl
import pytest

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
        (table().replace("117.5", "Bad"), "4:2: error [bad-number] 'Bad'"),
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
