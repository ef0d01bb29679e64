"""Registers, which levels or parents nest into assemblies."""

import itertools
import math
import random
from fractions import Fraction
from pathlib import Path

import pytest

import plantrel
from tests.files.importing import refusal, written
from tests.helpers import close

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
LEVELS = ("--levels", "Area,System")
BY_LEVELS = "Tag,Area,System,PoF\n"
BY_PARENT = "Tag,Parent,PoF\n"


def failure(run, table, *options):
    """Return the chance that the imported plant misses its target, and what was said."""
    options = (*options, "--target", 40, "-o", "p.yaml", "--force")
    said = run("import", run.write("e.csv", table), *options).stderr
    return plantrel.reliability(plantrel.load("p.yaml")).failure_probability, said


def test_the_example_is_short_and_agrees_with_a_hand_calculation(run):
    register, types, assemblies = (
        (EXAMPLES / f"register{end}.csv").read_text() for end in ("", "-types", "-assemblies")
    )
    options = (*LEVELS, "--types", run.write("t.csv", types))
    pump, motor, compressor, strainer, valve = (
        1 / (1 + rate * 1e-6 * hours)
        for rate, hours in ((110, 20), (18, 30), (150, 40), (40, 6), (5, 8))
    )
    bare, said = failure(run, register, *options)
    assert bare == close(1 - (pump**2 * motor**3 * compressor) ** 2 * strainer * valve**2)
    assert "P101 (2 x 50%)" in said
    assert "alike, but are in series: T1 and T2" in said
    assert "warning" not in said

    data, _ = written(run, register, *options, "--assemblies", run.write("a.csv", assemblies))
    assert data["stations"]["T2"] == {"stage": "trains", "type": "T_set", "capacity": "60%"}
    pumps = {"type": "pump", "count": "2", "capacity": "100%", "standby": {"running": "1"}}
    feed = {"series": {"P101": pumps | {"series": {"M": "motor"}}}}
    assert data["types"]["T_set"]["series"]["Feed"] == feed

    all_running = run.write("a.csv", assemblies.replace(",,1\n", ",,\n"))
    train = (1 - (1 - pump * motor) ** 2) * compressor * motor
    export = (1 - (1 - strainer) * (1 - valve)) * valve
    described, _ = failure(run, register, *options, "--assemblies", all_running)
    assert described == close(1 - train**2 * export)


def random_tree(draw, depth):
    """Return a probability, or a joint with pairs of a share and a tree. Many are alike."""
    if not depth or draw.random() < 0.25:
        return draw.choice([0.1, 0.2])
    joint, first = draw.choice(["series", "parallel"]), random_tree(draw, depth - 1)
    second = first if draw.random() < 0.6 else random_tree(draw, depth - 1)
    shares = [100] if joint == "series" else [50, 50, 100]
    return joint, [(draw.choice(shares), first), (draw.choice(shares), second)]


def ratios(tree):
    """Enumerate a tree's states, each as a capacity ratio and its chance."""
    if isinstance(tree, float):
        return [(0, tree), (1, 1 - tree)]
    joint, parts = tree
    outcomes = [[(r * Fraction(share, 100), p) for r, p in ratios(each)] for share, each in parts]
    join = min if joint == "series" else sum
    return [
        (min(1, join(r for r, _ in state)), math.prod(p for _, p in state))
        for state in itertools.product(*outcomes)
    ]


def rows_of(tree, tag, parent="", share=100):
    if isinstance(tree, float):
        return [f"{tag},{parent},{share}%,,{tree}"]
    rows = [f"{tag},{parent},{share}%,{tree[0]},"]
    for letter, (own, part) in zip("AB", tree[1], strict=True):
        rows += rows_of(part, f"{tag}-U1{letter}", tag, own)
    return rows


@pytest.mark.parametrize("seed", range(25))
def test_counts_and_types_change_no_figure(seed, run):
    draw = random.Random(seed)
    tree = ("parallel", [(100, random_tree(draw, 2)), (50, random_tree(draw, 2))])
    rows = rows_of(tree, "S")
    draw.shuffle(rows)
    found, _ = failure(run, "\n".join(["Tag,Parent,Capacity,Arrangement,PoF", *rows]))
    assert found == close(sum(p for ratio, p in ratios(tree) if ratio < 1))


@pytest.mark.parametrize(
    ("table", "expected", "note"),
    [
        ("Tag,Area,PoF\nP1,A,0.1\nP2,A,0.2\n", 0.28, "parts of A are taken to be in series"),
        ("Tag,Area,PoF\nP1A,A,0.1\nP1B,A,0.2\n", 0.28, "P1 (2 x 50%)"),
        ("Tag,Area,PoF,Qty\nP1,A,0.1,3E+00\n", 0.271, "P1 (3 x 33.34%)"),
        ("Tag,Area,PoF,In series\nV,A,0.1,3\n", 0.271, "taken as 100% of the target: A"),
        ("Tag,Area,PoF,Capacity\nP1,A,0.1,3 x 50%\n", 0.028, "P1 has 50% of A"),
        ("Tag,Area,PoF,Capacity (%)\nP1A,A,0.1,100\nP1B,A,0.2,100\n", 0.02, "side by side"),
        ("Tag,Area,PoF,Capacity\nA,,,60\nP1,A,0.1,3 x 20 t/h\n", 0.028, "stages are A"),
        ("Tag,Area,PoF,Capacity (% of target)\nA,A,,200\nP1,A,0.1,75\n", 1, "stages are A"),
        ("Tag,Area,PoF,Parallel group\nF,A,0.1,g\nB,A,0.2,g\nK,A,0.5,\n", 0.51, "whole duty: F, B"),
        ("Tag,Area,PoF,Parallel group\nF,A,0.1,g\nB,C,0.2,g\n", 0.28, "Parallel group, so"),
        ("Tag,Area,PoF\nF1,A,0.1\nF1 bypass,A,0.2\n", 0.28, "in series: F1 bypass"),
        ("Tag,Area,PoF\nM,A,0.1\nM,B,0.2\n", 0.28, "a separate item in each: M"),
        ("Tag,Area,PoF,Variable\nM,A,0.1,v\nM,B,0.1,v\n", 0.1, "stages are A, B"),
        ("Tag,Area,PoF,Stage,Capacity\nP,A,0.1,s,\nQ,B,0.2,s,\n", 0.28, "s (2 x 50%)"),
        ("Tag,Area,PoF,Stage,Needs\nG,U,0.1,variable,\nP,A,0.2,,U\n", 0.28, "stages are A;"),
        ("Tag,Area,Failure mode,PoF\nP,A,x,0.1\n,,y,0.2\nP,,z,0.5\n", 0.64, "stages are A"),
    ],
)
def test_each_rule_gives_its_figure_and_its_note(table, expected, note, run):
    found, said = failure(run, table, "--levels", "Area")
    assert found == close(expected)
    assert note in said


def test_units_whose_parts_and_labels_share_their_letter_are_counted(run):
    table = (
        "Tag,Parent,Description,Capacity,PoF\nS,,,,\n"
        "P-1A,S,Pump A,100%,0.1\nM-1A,P-1A,,,0.2\nP-1B,S,Pump B,100%,0.1\nM-1B,P-1B,,,0.2\n"
    )
    pumps = written(run, table)[0]["stations"]["S"]["series"]["P-1"]
    assert (pumps["count"], pumps["label"], list(pumps["series"])) == ("2", "Pump", ["M-1"])
    assert failure(run, table)[0] == close(0.28**2)


def test_unlike_units_keep_their_tags_and_share_their_standby(run):
    table = "Tag,Area,MTTF,MTTR,Standby running\nP1A,A,100,1,1\nP1B,A,200,1,1\n"
    bank = written(run, table, "--levels", "Area")[0]["stations"]["A"]["series"]["P1"]
    assert bank["standby"] == {"running": "1"}
    assert {tag: unit["capacity"] for tag, unit in bank["parallel"].items()} == {
        "P1A": "100%",
        "P1B": "100%",
    }


def test_a_row_whose_last_level_is_blank_belongs_to_the_one_before(run):
    data, said = written(run, BY_LEVELS + "P,A,S,0.1\nV,A,,0.1\n", *LEVELS)
    assert list(data["stations"]["A"]["series"]) == ["S", "V"]
    assert "the last that it names: V in A" in said


DEEP = BY_PARENT + "N0,,\n" + "".join(f"N{n + 1},N{n},0.1\n" for n in range(2000))


@pytest.mark.parametrize(
    ("table", "options", "place", "words"),
    [
        (BY_PARENT + "Skid,,\nP,Skit,0.1\n", (), "3:2", "did you mean Skid?"),
        (BY_PARENT + "A,B,0.1\nB,A,0.1\nC,A,0.1\n", (), "2:2", "A is a part of itself, through B"),
        (BY_PARENT + "A,A,0.1\n", (), "2:2", "A is a part of itself;"),
        (BY_PARENT + "A,,\nP,A,0.1\nP,A,0.2\n", (), "4:1", "P is listed twice"),
        (BY_PARENT + "A,,\nB,,\nP,A,\nP,B,\nM,P,0.1\n", (), "6:2", "P is the tag of rows 4, 5"),
        (BY_PARENT + "A,,\nP,#N/A,0.1\n", (), "3:2", "stands for no parent"),
        pytest.param(DEEP, (), "22:1", "over 20 levels deep", id="deep"),
        ("Tag,Parent,Stage,PoF\nA,,s,\nP,A,,0.1\nM,,,0.1\n", (), "4:1", "no stage and no parent"),
        (BY_PARENT + "A,,\nP,A,0.1\nChecked by JS,,\n", (), "4:1", "start the row with #"),
        (BY_LEVELS + "P,A,S,0.1\nQ,,S,0.1\n", LEVELS, "3:2", "Q has no Area"),
        (BY_LEVELS + "P,A,S,0.1\nQ,,,0.1\n", LEVELS, "3:2", "Q has no Area"),
        (BY_LEVELS + "P,A,Feed,0.1\nQ,A,feed,0.1\n", LEVELS, "3:3", "did you mean Feed?"),
        (BY_LEVELS + "P,A,S,0.1\n", ("--levels", "Aera"), "1:1", "did you mean Area?"),
        (BY_LEVELS + "P,A,S,1.5\n", LEVELS, "2:4", "1.5"),
        ("Tag,Parent,Capacity\nA,,\nP,A,50%\nQ,A,50%\n", (), "3:3", "if they are side by side"),
        ("Tag,Parent,Capacity\nA,,\nP1A,A,50%\nP1B,A,\n", (), "4:1", "P1B has no capacity"),
        ("Tag,Parent,Stage\nA,,s\nP,A,t\n", (), "3:3", "which has the stage s"),
        ("Tag,Parent,Logic\nA,,\nP,A,parallel\n", (), "3:3", "no parts to be in parallel"),
        ("Tag,Parent,Logic\nA,,voting\nP,A,\n", (), "2:3", "write series or parallel"),
    ],
)
def test_a_faulty_register_is_refused_at_its_cell(table, options, place, words, run):
    lines = refusal(run, table, *options).splitlines()
    assert any(f"e.csv:{place}: error" in line and words in line for line in lines), lines


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("Fed,50%", "did you mean Feed?"),
        ("P1,3 x 50%", "the register has 2 units of P1"),
        ("Feed,2 x 100%", "name P1 here"),
        ("P1,50%\nFeed/P1B,60%", "P1B has capacity 50% in row 2"),
    ],
)
def test_a_table_of_assemblies_must_agree_with_the_register(row, words, run):
    assemblies = run.write("a.csv", f"Name,Capacity\n{row}\n")
    table = BY_LEVELS + "P1A,A,Feed,0.1\nP1B,A,Feed,0.1\n"
    assert words in refusal(run, table, *LEVELS, "--assemblies", assemblies)


@pytest.mark.parametrize(
    "heading",
    ["Standby", "Series", "Parallel", "In series", "Common cause", "Source", "Parent", "Logic"],
)
@pytest.mark.parametrize("words", [("yes", "no", "P"), ("#N/A", "[1]", "ditto")])
def test_a_flat_list_may_hold_words_under_the_headings_of_assemblies(heading, words, run):
    table = (
        "Tag,Stage,Capacity,{0},PoF,{0}\nP,a,40,{1},0.1,x\nQ,a,40,{2},0.2,\nK,b,40,{3},0.5,\n"
        ",,,a footnote,,\n"
    )
    assert failure(run, table.format(heading, *words))[0] == close(0.51)


def test_parents_nest_a_list_of_stations_only_on_request(run):
    table = "Tag,Parent,Stage,Capacity,PoF\nP,,a,40,0.1\nM,P,a,40,0.2\n"
    flat, said = failure(run, table)
    assert flat == close(0.02)
    assert '--map "Parent=parent"' in said
    assert failure(run, table, "--map", "Parent=parent")[0] == close(0.28)


def test_a_flat_list_gives_sources_standby_and_common_causes(run):
    table = (
        "Tag,Stage,Capacity,MTTF,MTTR,Source,Standby running,Common cause beta (%)\n"
        "P,a,2 x 100%,100,1,OREDA,1,5\n"
    )
    pumps = written(run, table)[0]["stations"]["P"]
    assert pumps["source"] == "OREDA"
    assert (pumps["standby"], pumps["common_cause"]) == ({"running": "1"}, {"beta": "5%"})


def test_every_cell_that_is_no_number_is_reported_in_one_run(run):
    table = "Tag,Stage,Capacity,MTBF (h),MTTR (h)\nP,a,#REF!,#DIV/0!,24\nK,b,100,#N/A,soon\n"
    places = [line.split(": ")[0].partition(":")[2] for line in refusal(run, table).splitlines()]
    assert places == ["2:3", "2:4", "3:4", "3:5"]
