"""Block diagrams, read back from what `draw` prints."""

import base64
import itertools
import random
import re
from collections import defaultdict
from xml.etree import ElementTree

import pygraphviz
import pytest

import plantrel
from plantrel.output.drawing import plant_dot
from plantrel.output.graphviz import render_dot
from plantrel.output.overlays import Overlay
from tests.assemblies.nested import nested_plant
from tests.helpers import build, close, failing

X = "\N{MULTIPLICATION SIGN}"
ITEM = failing(0.1)


def texts(svg):
    return ["".join(text.itertext()) for text in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def drawn(run, plant, *options):
    run(
        "draw",
        plant if isinstance(plant, str) else run.write("p.json", plant),
        *options,
        "-o",
        "p.svg",
    )
    return texts(run.read("p.svg"))


def after(words, title, number=1):
    return words[words.index(title) + 1 :][:number]


def station(assembly, **rest):
    return {
        "stages": ["s"],
        "target": 1,
        "stations": {"S": {"stage": "s", "capacity": 1, **assembly}},
        **rest,
    }


class Circuit:
    """The named boxes and the wires of a drawing, joined wherever they touch."""

    def __init__(self, dot, names):
        graph = pygraphviz.AGraph(string=dot)
        nodes = [dict(node.attr) for node in graph.nodes()]
        self.boxes = {}  # a box comes just before its title
        for box, title in itertools.pairwise(nodes):
            if title.get("label") in names:
                x, y = self._point(box["pos"])
                across, up = (36 * float(box[side]) for side in ("width", "height"))
                self.boxes[title["label"]] = x - across, x + across, y - up, y + up
        wires = [[*map(self._point, edge.attr["pos"].split())] for edge in graph.edges()]
        tips = [edge.attr["pos"].startswith("e") for edge in graph.edges()]
        wires = [[*w[1:], w[0]] if tip else w for w, tip in zip(wires, tips, strict=True)]
        pieces = {pair for wire in wires for pair in itertools.pairwise(wire) if pair[0] != pair[1]}
        self.wires = [(*sorted((a[0], b[0])), *sorted((a[1], b[1]))) for a, b in pieces]
        self._touching = defaultdict(list)
        for one, other in itertools.combinations([*self.wires, *self.boxes.values()], 2):
            if self.touch(one, other):
                self._touching[one].append(other)
                self._touching[other].append(one)

    @staticmethod
    def _point(text):
        return tuple(map(float, text.split(",")[-2:]))

    @staticmethod
    def touch(a, b):
        return all(a[k] - 0.3 <= b[k + 1] and b[k] - 0.3 <= a[k + 1] for k in (0, 2))

    def conducts(self, failed):
        seen = {self.boxes[name] for name in failed}
        stack = [min(self.wires)]
        while stack:
            if (piece := stack.pop()) not in seen:
                seen.add(piece)
                stack += self._touching[piece]
        return max(self.wires, key=lambda wire: wire[1]) in seen


def random_assembly(rng, levels, names):
    if not levels or (names and rng.random() < 0.5):
        return ITEM
    parts = {}
    for _ in range(rng.choice([2, 3, 4, 11])):
        names.append(name := f"p{len(names)}")
        parts[name] = random_assembly(rng, levels - 1 if len(names) < 40 else 0, names)
    return {rng.choice(["series", "parallel"]): parts}


def items(name, entry):
    parts = entry.get("series") or entry.get("parallel")
    return [item for pair in parts.items() for item in items(*pair)] if parts else [name]


def works(name, entry, failed):
    for joint, rule in (("series", all), ("parallel", any)):
        if joint in entry:
            return rule(works(*pair, failed) for pair in entry[joint].items())
    return name not in failed


@pytest.mark.parametrize("seed", range(12))
def test_the_wires_conduct_just_when_the_assembly_works(seed, run):
    rng = random.Random(seed)
    assembly = random_assembly(rng, 3, [])
    names = items("S", assembly)
    dot = run("draw", run.write("p.json", station(assembly)), "--only", "S", "--depth", "3").stdout
    circuit = Circuit(dot, names)
    assert sorted(circuit.boxes) == sorted(names)
    assert not any(Circuit.touch(*two) for two in itertools.combinations(circuit.boxes.values(), 2))
    for share in [0.02, 0.1, 0.3, 0.6, 0.9] * 20:
        failed = {name for name in names if rng.random() < share}
        assert circuit.conducts(failed) == works("S", assembly, failed)


def size(svg):
    root = ElementTree.fromstring(svg)
    return sorted(float(root.get(side).removesuffix("pt")) for side in ("width", "height"))


@pytest.mark.parametrize("joint", ["series", "parallel"])
def test_sixty_parts_fit_a_page(joint, run):
    drawn(run, station({joint: {f"p{k}": ITEM for k in range(60)}}), "--only", "S")
    short, long = size(run.read("p.svg"))
    assert short <= 595
    assert long <= 842


def test_a_nested_plant_shows_its_top_assets_and_utilities(run):
    words = drawn(run, "lng_plant")
    assert {"inlet", "train_1", "train_2", "TK", "loading", "utilities", f"2 {X} 53%"} <= {*words}
    assert after(words, "train_2", 3) == ["lng_train, 141 items", "530 t/h", "needs utilities"]
    assert "acid_gas" not in words
    assert size(run.read("p.svg"))[1] <= 595


def test_depth_opens_one_of_alike_copies_unless_they_differ(run):
    words = drawn(run, "lng_plant", "--depth", "2")
    assert (words.count("acid_gas"), after(words, "train_2")) == (1, ["like train_1"])
    assert {"fuel", f"4 {X} 34%", "+ bypass 70%"} <= {*words}
    assert "lean_1" not in words
    words = drawn(run, "lng_plant", "--depth", "2", "--fail", "train_2/propane/string_1/GT")
    assert words.count("acid_gas") == 2
    assert "train_2, reduced to 50%" in words


def test_only_draws_one_copy_and_says_which(run):
    said = run("draw", "lng_plant", "--only", "train/drying", "-o", "p.svg").stderr
    assert "names train_1/drying, train_2/drying; this is train_1/drying" in said
    words = texts(run.read("p.svg"))
    assert {f"3 {X} 50%", "It is within train_1, which needs utilities."} <= {*words}
    assert after(words, f"2 {X} 100%") == ["1 on standby"]
    assert [after(words, f"dust_{k}", 2)[1] == "standby" for k in (1, 2)] == [False, True]
    assert "inlet" not in words
    assert "train_2, failed" in drawn(
        run, "lng_plant", "--only", "train", "--fail", "train_2/cold_end/MCHE"
    )


@pytest.mark.parametrize(
    ("plant", "path", "remedy"),
    [
        ("lng_plant", "train/acidgas", "no assembly train/acidgas; did you mean train/acid_gas?"),
        ("lng_plant", "inlet/XV", "inlet/XV has no parts; draw inlet, which holds it"),
        ("lng_plant", "TK", "TK has no parts; choose from inlet, train_1"),
        ("didactic", "n9", "has no assemblies; leave out --only"),
    ],
)
def test_a_path_that_is_no_assembly_is_refused(plant, path, remedy, run):
    assert remedy in run("draw", plant, "--only", path, status=2).stderr


@pytest.mark.parametrize(
    ("failed", "title"),
    [
        ("S/P_1", "S, tolerates a failure"),
        ("S/P", "S, failed"),
        ("S/by/K", "S, reduced to 70%"),
        ("air", "S, failed"),
    ],
)
def test_a_failed_part_marks_what_it_leaves_of_its_assembly(failed, title, run):
    bypassed = {"parallel": {"K": ITEM, "V": {"in_series": 2, "capacity": "70%", **ITEM}}}
    parts = {"P": {"count": 2, **ITEM}, "by": bypassed}
    plant = station({"series": parts, "needs": ["air"]}, variables={"air": ITEM})
    assert {title, "needs air", "V_2"} <= {*drawn(run, plant, "--depth", "3", "--fail", failed)}


def test_many_copies_are_one_block_but_for_those_that_differ(run):
    plant = station({"series": {"F": {"count": 40, "capacity": "3%", **ITEM}}})
    words = drawn(run, plant, "--only", "S", "--fail", "S/F_7")
    assert [w for w in words if w.startswith("F_")] == [
        "F_1",
        "F_2 to F_6",
        "F_7",
        "F_8",
        "F_9 to F_40",
    ]
    assert after(words, "F_7") == ["failed"]
    assert f"40 {X} 3%" in words


def test_losses_add_up_by_path(run):
    # Either half costs 50% whatever the other does, and so loses half of its 10%.
    halves = {"series": {"H": {"count": 2, "capacity": "50%", "series": {"a": ITEM}}}}
    words = drawn(run, station(halves), "--only", "S", "--show", "losses")
    assert "S, loss 10%" in words
    assert words.count("loss 5%") == 2


@pytest.mark.parametrize("seed", range(6))
def test_each_assembly_bears_the_rows_under_its_path(seed):
    plant = build(nested_plant(random.Random(seed), "network"))
    result = plantrel.availability(plant, by="variable")
    values = Overlay.of_losses(plant, result).values
    for name, asset in plant.assets.items():
        if all(part.startswith(f"{name}/") for bank in asset.parts for part in bank):
            under = (row.loss for row in result.losses if f"{row.id}/".startswith(f"{name}/"))
            assert values.get(name, 0) == close(sum(under))


def test_a_drawing_of_losses_says_what_is_on_no_block(run):
    outage = {"assets": ["S"], "first": 50, "every": 100, "duration": 10}
    pair = {
        "count": 2,
        "common_cause": {"beta": 0.5},
        "standby": {"running": 1},
        "mttf": 90,
        "mttr": 10,
    }
    plant = station({"series": {"P": pair}}, maintenance={"S": outage})
    words = drawn(run, plant, "--depth", "2", "--show", "losses")
    assert any(re.search(r"on no asset: S \(planned\) \d", word) for word in words)
    assert after(words, "common cause")[0].startswith("loss ")
    assert any("leave out the effects of" in word for word in words)


def test_an_assembly_shows_the_highest_importance_within_it(run):
    plant = station({"series": {"a": failing(0.1), "b": failing(0.4)}})
    words = drawn(run, plant, "--depth", "2", "--show", "importance")
    assert (after(words, "a"), after(words, "b"), "S, 0.9" in words) == (["0.6"], ["0.9"], True)


@pytest.mark.parametrize("show", ["flows", "importance", "losses"])
@pytest.mark.parametrize("kind", ["network", "edges", "placed", "balance", "graph"])
def test_every_kind_of_plant_opens_with_every_overlay(kind, show, run):
    step = {"capacity": 1, "needs": ["power"], "series": {"pump": {"count": 2, **ITEM}, "v": ITEM}}
    plant = {"variables": {"power": {"series": {"gen": ITEM, "board": ITEM}}}}
    if kind in ("balance", "graph"):
        unit = step | {"inputs": ["feed"], "outputs": ["made"]}
        plant["process"] = {"raw": ["feed"], "products": ["made"], "units": {"A": unit}}
        if kind == "balance":
            plant["process"]["materials"] = {"made": {"demand": 1}}
        else:
            del unit["capacity"]
    else:
        stations = {"A": step | {"stage": "a"}, "B": {"stage": "b", "capacity": 1}}
        plant |= {"stages": ["a", "b"], "target": 1, "stations": stations}
        if kind == "edges":
            plant["edges"] = {"e": {"from": "A", "to": "B", "series": {"pipe": ITEM}}}
        for x, each in enumerate(stations.values() if kind == "placed" else ()):
            each |= {"x": x, "y": 0}
    words = drawn(run, plant, "--show", show)
    assert {"A", "3 items", "needs power", "power"} <= {*words}
    assert "pump_1" not in words
    words = drawn(run, plant, "--show", show, "--depth", "2", "--fail", "A/pump_1")
    assert after(words, "pump_1") == ["failed"]
    assert {"gen", f"2 {X} 100%", "Held failed: A/pump_1."} <= {*words}


@pytest.mark.parametrize(("form", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_block_diagrams_come_in_every_format(form, start):
    dot = plant_dot(build(station({"series": {"a": ITEM}})), Overlay(), 2)
    assert render_dot(dot, form).startswith(start)


@pytest.mark.parametrize("edges", [{}, {"edges": {}}])
def test_text_stays_text(edges, run):
    names = ["<img src=x>", 'a"b', "back\\N", "&amp;", "{a|b}"]
    plant = station({"series": dict.fromkeys(names, ITEM)}, name='x"]; y [label="\\', **edges)
    assert {*names, plant["name"]} <= {*drawn(run, plant, "--depth", "2")}


def test_parts_do_not_count_against_the_report_s_drawing(run, monkeypatch):
    monkeypatch.setattr("plantrel.output.report.MOST_RANKED", 2)
    plant = station({"series": {"v": {"in_series": 3, **ITEM}}})
    run("report", run.write("p.json", plant), "-o", "r.html")
    picture = re.search(r'base64,([^"]+)" alt="Drawing', run.read("r.html"))[1]
    assert after(texts(base64.b64decode(picture)), "S") == ["3 items"]
