"""Printouts, flags and interrupted records, against figures that are worked by hand."""

import pytest

from tests.helpers import close

LIMITS = "--nominal", 100, "--max", 110
TWO_SIGNALS = "0      100   100\n3600   109   101\n7200   109   102\n10800  100   100\n"
FLAGGED = "Time,Value,{}\n0,100,{good}\n1,104,{good}\n2,{}\n3,104,{good}\n4,100,{good}\n"
NIGHT = [
    f"2024-03-{at}:00,{p}\n"
    for at, p in [("13 22", 100), ("13 23", 109), ("14 00", 100), ("14 01", 102), ("14 02", 100)]
]


def measured(run, content, *options):
    result = run.json("resilience", "--series", run.write("p.csv", content), *LIMITS, *options)
    return result | {"notes": " ".join(result["notes"])}


def refusal(run, content, *options):
    name = run.write("p.csv", content)
    return run("resilience", "--series", name, *LIMITS, *options, status=2).stderr


@pytest.mark.parametrize(
    "head",
    [
        "Time (s)    PT1 (kPa)   PT2 (kPa)",
        "Time (s) PT1 (kPa g) PT2 (kPa g)",
        "  TIME [S]  PT1 [BARA]  PT 'BARA'",
        "Elapsed time (s)   PT1   Tank pressure",
        '"Time (s)" "PT1" "Tank pressure"',
        "# Time (s) PT1 PT2",
        "Trip of the second compressor\nTime PT1 PT2\n(s) (kPa) (kPa)\n----  ----  ----",
    ],
)
def test_headings_between_spaces_keep_their_columns_and_units(head, run):
    result = measured(run, f"{head}\n{TWO_SIGNALS}", "--column", "PT1", "--horizon", "3 h")
    assert (result["resilience"], result["min_performance"]) == close((0.4, 0.1))


@pytest.mark.parametrize("head", ["Timestamp  PT0  PT1  Tank level", "Date Time PT0 PT1 Level"])
def test_a_timestamp_between_spaces_may_have_one_heading_or_two(head, run):
    rows = "".join(f"2024-03-13 0{h}:00  101  {p}  7\n" for h, p in enumerate([100, 109, 109, 100]))
    assert measured(run, f"{head}\n{rows}", "--column", "PT1")["resilience"] == close(0.4)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"Elapsed time PT1 PT2\n{TWO_SIGNALS}", "1:1: error [ambiguous] cannot match"),
        (f"PT1   PT2\n{TWO_SIGNALS}", "1:1: error [ambiguous] cannot match"),
        (f"t PT1 PT2\n{TWO_SIGNALS}".replace("109   101", "      101"), "3:1: error [ambiguous]"),
    ],
)
def test_cells_that_cannot_be_matched_to_columns_are_refused(content, message, run):
    assert message in refusal(run, content, "--column", "PT1")


@pytest.mark.parametrize("heading", ["Status", "Quality", "Remark"])
@pytest.mark.parametrize("good", ["Good", ""])
@pytest.mark.parametrize("flag", ["Comm Fail", "I/O Timeout", "Sensor Failure", "NO_DATA"])
def test_a_reading_from_a_failed_instrument_is_skipped(heading, good, flag, run):
    result = measured(run, FLAGGED.format(heading, f"0,{flag}", good=good))
    assert result["resilience"] == close(0.7)
    assert f"1 row was skipped, as marked {flag}" in result["notes"]


@pytest.mark.parametrize(
    ("heading", "good", "flag"),
    [
        ("Status", "Good", "Frozen"),
        ("Status", "Good", "High"),
        ("Status", "Good", "Good - Local Override"),
        ("Flag", "", "X"),
        ("Status", "0", "8"),
        ("Quality", "Held", "Held"),
        ("Questionable", "False", "True"),
    ],
)
def test_any_other_flag_is_used_with_a_note(heading, good, flag, run):
    result = measured(run, FLAGGED.format(heading, f"104,{flag}", good=good), "--column", "Value")
    assert result["resilience"] == close(0.7)
    assert f"used, though marked {flag}" in result["notes"]


def test_a_status_of_the_process_leaves_the_quality_to_every_signal(run):
    content = "t,P,L,Quality,Pump status\n0,100,1,Good,On\n1,0,1,Bad,On\n2,106,1,Good,Off\n"
    assert measured(run, content, "--column", "P")["resilience"] == close(0.7)


@pytest.mark.parametrize(
    ("cells", "column"),
    [
        *((f"{word},Good", 2) for word in ("Over Range", "O/R", "IOP+", "IOP-", "Saturated")),
        ("Over Range,Bad", 2),
        ("115,Bad - Over Range", 3),
        (",Bad - Over Range", 3),
        ("0,BadOutOfRange", 3),
        ("109,Saturated", 3),
    ],
)
def test_a_reading_off_the_scale_is_an_error(cells, column, run):
    said = refusal(run, FLAGGED.format("Quality", cells, good="Good"))
    assert f"4:{column}: error [bad-number]" in said
    assert "deleting the row would hide an excursion" in said


@pytest.mark.parametrize("words", ["Time,PT1", "Shift change,Operator note", "Page two"])
@pytest.mark.parametrize("after", [1, 2, 3, 4])
def test_a_row_of_words_drops_no_reading(words, after, run):
    result = measured(run, "".join(["Time,PT1\n", *NIGHT[:after], f"{words}\n", *NIGHT[after:]]))
    assert (result["resilience"], result["horizon"]) == close((0.725, 4))
    assert "skipped" in result["notes"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0,100\n1,109\nShift,note\n2,100\n3,102\n", "1:1: error [ambiguous] this row looks"),
        ("Rows,Columns\n2,2\nTime,P\n3,100\n4,102\n", "2:1: error [ambiguous] this row looks"),
        ("Time (h),P\n0,100\n1,109\n2,100\nTime (min),P\n180,102\n", "5:1: error [ambiguous]"),
        ("t,P\n13h00,100\n14h00,104\n", "2:1: error [bad-number] '13h00'"),
        ("t,P\n0,100 kPa\n1,1.04 bar\n", "3:2: error [conflict] this is in bar"),
        ("t,P\n2024-03-13 01:00 CET,100\n2024-03-13 02:00 EST,104\n", "3:1: error [ambiguous]"),
        ("t,P\n2024-03-13 01:00,100\n2024-03-13 02:00 EST,104\n", "3:1: error [ambiguous]"),
        ("t,P\n10:00.0,100\n10:01.0,104\n05:00.0,100\n", "export the times with their hours"),
    ],
)
def test_what_cannot_be_read_is_named_at_its_cell(content, message, run):
    assert message in refusal(run, content)


def test_units_may_stand_in_the_cells_and_a_total_is_left_out(run):
    result = measured(run, "t,P\n01:00 CET,100 kPa\n02:00 CET,104 kPa\nTotal,204 kPa\n")
    assert result["resilience"] == close(0.8)
    assert "from line 4 on sum up the others" in result["notes"]


@pytest.mark.parametrize(
    ("head", "times", "hours"),
    [
        ("Time (mm:ss)", ["59:58.0", "59:59.5", "00:01.0"], 3 / 3600),
        ("Time (mm:ss)", ["59:58", "59:59", "00:00"], 2 / 3600),
        ("Time", ["59:58", "59:59.5", "60:01"], 3 / 3600),
        ("Time", [f"2024-10-27 {t}" for t in ("02:00 CEST", "02:00 CET", "03:00 CET")], 2),
        ("Time", [f"3/10/2024 {t}" for t in ("1:00 AM EST", "3:00 AM EDT", "4:00 AM EDT")], 2),
        ("Time", [f"2024-10-27 0{h}:00:00 SGT" for h in (1, 2, 3)], 2),
        ("Time", ["23:00 EST", "00:00 EST", "01:00 EST"], 2),
    ],
)
def test_minutes_with_seconds_and_named_zones_are_read(head, times, hours, run):
    rows = "".join(f"{t},{p}\n" for t, p in zip(times, (100, 106, 100), strict=True))
    result = measured(run, f"{head},P\n{rows}")
    assert (result["resilience"], result["recovery_time"]) == close((0.7, hours))


@pytest.mark.parametrize("start", ["2024-03-13 23:00", "23:00", "13.03.2024"])
def test_start_is_no_timestamp(start, run):
    assert "how long after the first reading" in refusal(run, "".join(NIGHT), "--start", start)


def test_a_record_that_ends_short_of_recovery_says_how_near_it_came(run):
    result = measured(run, "t,P\n0,100\n1,108\n2,100.05\n")
    assert result["recovery_time"] is None
    assert "ends at 100.05, a performance of 0.995" in result["notes"]
    assert "within 0.01 of the nominal 100" in result["notes"]
