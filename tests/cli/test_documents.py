"""Drawings, charts, reports and fault trees; and users' text in all of them."""

import base64
import csv
import hashlib
import io
import math
import re
import shutil
import subprocess
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from hypothesis import given

from plantrel.diagram.budget import Budget
from plantrel.files.shipped import find_plant
from plantrel.output.open_psa import fault_tree
from tests.helpers import build, close, failing, parallel, series
from tests.oracles import Enumeration
from tests.strategies import plants

HOSTILE = ["=1+1", "[/bold]", "<img src=x>", 'a"b', "$x$", "back\\N", "&amp;", "_under", ":smile:"]


def hostile(run):
    data = parallel(name="<script>\x1b[31m</title>")
    data["stations"] = {name: {"stage": "only", "capacity": 1, **failing(0.5)} for name in HOSTILE}
    return run.write("plant.json", data)


def svg_texts(content):
    return {
        "".join(text.itertext()) for text in ElementTree.fromstring(content).iterfind(".//{*}text")
    }


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.sources = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.sources += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.texts += [data.strip()] if data.strip() else []


def test_text_stays_text_in_tables_and_data(run):
    table = run("birnbaum", hostile(run)).stdout
    assert "\x1b" not in table
    assert all(name in table for name in HOSTILE)
    assert [row["id"] for row in run.json("birnbaum", "plant.json")["variables"]] == HOSTILE
    rows = csv.DictReader(io.StringIO(run("birnbaum", "plant.json", "--format", "csv").stdout))
    assert [row["id"] for row in rows] == ["'=1+1", *HOSTILE[1:]]


@pytest.mark.parametrize(
    "command",
    ["draw {} -o out.svg", "draw {} --show importance -o out.svg", "birnbaum {} --plot out.svg"],
)
def test_text_stays_text_in_pictures(command, run):
    run(*command.format(hostile(run)).split())
    assert set(HOSTILE) <= svg_texts(run.read("out.svg"))


def test_text_stays_text_in_the_report_and_the_fault_tree(run):
    run("report", hostile(run), "-o", "report.html")
    page = Page(run.read("report.html"))
    assert "script" not in page.tags
    assert set(HOSTILE) <= set(page.texts)
    assert all(source.startswith("data:image/svg+xml;base64,") for source in page.sources)
    events = ElementTree.fromstring(run("export", "plant.json").stdout).findall(
        ".//define-basic-event"
    )
    assert [event.findtext("label") for event in events] == HOSTILE
    names = {event.get("name") for event in events}
    assert len(names) == len(HOSTILE)
    assert all(re.fullmatch(r"[A-Za-z]\w*(-\w+)*", name) for name in names)


def test_an_annotation_cannot_start_another_command(run):
    text = 'stages: [a]\ntarget: 1\n"x\\n::error::y": 1\n'
    lines = run(
        "check", run.write("p.yaml", text), "--format", "github", status=1
    ).stdout.splitlines()
    assert all(line.startswith(("::error file=p.yaml,", "Failed")) for line in lines)


@pytest.mark.parametrize(
    ("command", "label"),
    [
        ("reliability pressure_regulation", "Maximum flow (t/h)"),
        ("reliability starter --sweep target=40,90", "target (t/h)"),
        ("mc didactic --samples 5000", "Samples"),
        ("cutsets gas_supply", "X30"),
        ("redundancy reforming --sweep units=8,9,12", "Reliability"),
        ("availability starter --until 100", "Time (h)"),
        ("availability starter", "Loss (% of the demanded volume)"),
        ("hazard gas_supply_earthquake --points 9", "PGA (g)"),
        ("resilience lng_boil_off --scenario three_compressors", "Limit: 24.16"),
        ("resilience lng_boil_off", "three_compressors"),
        ("birnbaum didactic --method sampled --samples 999", "n14"),
    ],
)
def test_charts_are_labelled(command, label, run):
    run(*command.split(), "--plot", "chart.svg")
    texts = svg_texts(run.read("chart.svg"))
    assert label in texts
    assert not any("mathdefault" in text for text in texts)


def test_a_drawing_shows_flows_and_failures(run):
    run("draw", "didactic", "--show", "flows", "--fail", "n9,e4", "-o", "plant.svg")
    assert {"failed", "0.5", "storage", "Flow, 0.5 in all"} <= svg_texts(run.read("plant.svg"))
    run("draw", "lng_terminal", "-o", "plant.png")
    assert (run.folder / "plant.png").read_bytes().startswith(b"\x89PNG")


def test_a_drawing_keeps_given_positions(run):
    run("draw", run.write("p.json", series({"x": 900, "y": 0}, {"x": 0, "y": 300})), "-o", "p.svg")
    places = {
        t.text: (float(t.get("x")), float(t.get("y")))
        for t in ElementTree.parse("p.svg").iterfind(".//{*}text")
    }
    right, down = (a - b for a, b in zip(places["s0"], places["s1"], strict=True))
    assert (right > 0, right / down) == (True, close(3, 0.01))


def test_the_report_has_every_section_in_order(run):
    run("report", "gas_supply_earthquake", "-o", "report.html")
    page = Page(run.read("report.html"))
    verdict = next(text for text in page.texts if text.startswith("Verdict"))
    sections = [
        verdict,
        "The plant",
        "Flow distribution",
        "Importance",
        "Cut sets",
        "Bounds",
        "Availability",
    ]
    sections += [
        "Hazard: earthquake",
        "Scenario: corridor_and_vaporiser",
        "Assumptions and provenance",
    ]
    assert sorted(sections, key=page.texts.index) == sections
    assert "0.183856 (exact)" in verdict
    assert (
        hashlib.sha256(find_plant("gas_supply_earthquake").read_bytes()).hexdigest() in page.texts
    )
    assert "n57" in svg_texts(base64.b64decode(page.sources[0].partition(",")[2]))


def test_the_report_says_what_is_not_met_and_what_cannot_run(run):
    data = series(failing([0.1, 0.2]), requirements={"min_cut_order": 2})
    run("report", run.write("p.json", data), "-o", "report.html")
    text = " ".join(Page(run.read("report.html")).texts)
    assert all(
        part in text
        for part in ("at most 0.2", "NOT MET: min_cut_order", "Not available: s0 has an interval")
    )


def top_probability(xml):
    """Evaluate a fault tree by splitting on each basic event in turn."""
    root = ElementTree.fromstring(xml)
    chances = {
        e.get("name"): float(e.find("float").get("value")) for e in root.iter("define-basic-event")
    }
    gates = {gate.get("name"): gate[-1] for gate in root.iter("define-gate")}

    def holds(node, occurred):
        if node.tag in ("and", "or"):
            return {"and": all, "or": any}[node.tag](holds(child, occurred) for child in node)
        if node.tag == "house-event":
            return root.find(".//constant").get("value") == "true"
        return (
            holds(gates[node.get("name")], occurred)
            if node.tag == "gate"
            else node.get("name") in occurred
        )

    cases = [set()]
    for name in chances:
        cases += [case | {name} for case in cases]
    failing_cases = (case for case in cases if holds(gates["plant-fails"], case))
    return sum(
        math.prod(q if name in case else 1 - q for name, q in chances.items())
        for case in failing_cases
    )


@given(plants(most=5))
def test_the_fault_tree_has_the_plants_failure_probability(data):
    assert top_probability(fault_tree(build(data), Budget())) == pytest.approx(
        float(Enumeration(data).failure())
    )


@pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed (Debian: scram)")
def test_scram_reads_the_export(run):
    worn = {
        "states": [
            {"capacity_ratio": r, "probability": p} for r, p in ((1, 0.7), (0.5, 0.2), (0, 0.1))
        ]
    }
    cases = {
        "gas_supply": 0.183856,
        hostile(run): 0.00195312,
        run.write("worn.json", parallel(worn, worn)): 0.05,
        run.write("one.json", series(failing(0.25))): 0.25,
        run.write("always.json", parallel({}, target=2)): 1,
        run.write("never.json", parallel({})): 0,
    }
    for plant, expected in cases.items():
        run("export", plant, "-o", "tree.xml")
        command = [
            "scram",
            "--probability",
            "true",
            "--limit-order",
            "9" if plant != "gas_supply" else "2",
            "tree.xml",
        ]
        found = ElementTree.fromstring(subprocess.check_output(command)).find(".//sum-of-products")
        assert float(found.get("probability")) == close(expected, 1e-5)
