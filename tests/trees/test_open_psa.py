"""Open-PSA files in and out, against SCRAM and against closed forms."""

import math
import re
import shutil
import subprocess

import pytest
from hypothesis import given

import plantrel
from plantrel.diagram.budget import Budget
from plantrel.files.xml_reader import _parse
from plantrel.output.open_psa import fault_tree
from plantrel.plantfile.from_open_psa import TreeImport
from tests.helpers import build, close, parallel
from tests.strategies import plants
from tests.trees.random_trees import probability, trees

TIME = "<system-mission-time/>"
needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")


def tag(name, /, *parts, **attributes):
    inside = "".join(p if isinstance(p, str) else f'<float value="{p}"/>' for p in parts)
    given = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{name}{given}>{inside}</{name}>\n"


def events(*names):
    return "".join(tag("event", name=name) for name in names)


def model(formula, *more, **expressions):
    data = [tag("define-basic-event", each, name=name) for name, each in expressions.items()]
    tree = tag("define-fault-tree", tag("define-gate", formula, name="top"), *data, *more, name="t")
    return tag("opsa-mef", tree)


def group(kind, expression, *factors, first=2):
    members = tag("members", *(tag("basic-event", name=name) for name in "abc"))
    levels = [tag("factor", value, level=level) for level, value in enumerate(factors, first)]
    parts = members, tag("distribution", expression), tag("factors", *levels)
    return tag("define-CCF-group", *parts, name="g", model=kind)


def imported(xml):
    return plantrel.loads(TreeImport([_parse(xml, "t.xml")], None, None, None).text())


def failure(plant):
    return plantrel.reliability(plant).failure_probability


def by_scram(run, xml):
    command = ["scram", "--probability", "true", "--ccf", "true", run.write("s.xml", xml)]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return float(re.search(r'<sum-of-products[^>]* probability="([^"]+)"', report)[1])


VOTE = tag("atleast", events("a", "b", "c"), min=2)
HOUSE = tag("define-house-event", '<constant value="true"/>', name="h")
PRIVATE = tag(
    "define-component", tag("define-basic-event", 0.3, name="a"), name="in", role="private"
)
MODELS = {
    "nested": model(tag("or", events("a"), tag("and", events("b", "h"))), HOUSE, a=0.1, b=0.2),
    "private": model(tag("and", events("a", "in.a")), PRIVATE, a=0.1),
    "exponential": model(events("a"), a=tag("exponential", 1e-4, TIME)),
    "own times": model(
        tag("or", events("a", "b")), a=tag("exponential", 1e-3, 24), b=tag("exponential", 1e-3, 99)
    ),
    "steady": model(events("a"), a=tag("GLM", 0, 1e-3, 0.1, TIME)),
    "on demand": model(events("a"), a=tag("GLM", 0.02, 1e-5, 1e-4, TIME)),
    "Weibull": model(events("a"), a=tag("Weibull", 2e4, 2, 0, TIME)),
    "late Weibull": model(events("a"), a=tag("Weibull", 2e4, 2, 3000, TIME)),
    "gamma": model(events("a"), a=tag("exponential", tag("gamma-deviate", 2, 1e-5), TIME)),
    "beta": model(events("a"), a=tag("beta-deviate", 2, 50)),
    "uniform": model(events("a"), a=tag("uniform-deviate", 0.1, 0.3)),
    "lognormal": model(events("a"), a=tag("lognormal-deviate", -7, 0.5)),
    "beta factor": model(VOTE, group("beta-factor", tag("exponential", 1e-4, TIME), 0.2, first=3)),
    "MGL": model(VOTE, group("MGL", 0.1, 0.2, 0.3)),
    "alpha": model(
        tag("and", events("a", "b")), group("alpha-factor", 0.1, 0.7, 0.2, 0.1, first=1)
    ),
}


@needs_scram
@pytest.mark.parametrize("name", MODELS)
def test_an_import_has_the_probability_that_scram_gives(name, run):
    plant = imported(MODELS[name])
    assert failure(plant) == close(by_scram(run, MODELS[name]), 1e-5)
    assert failure(plant) == close(by_scram(run, fault_tree(plant, Budget())), 1e-5)


@needs_scram
@pytest.mark.parametrize("numbers", [(1e-4, 720, 100), (1e-4, 0.05, 720, 720)])
def test_a_periodic_test_is_scrams_at_the_mission_time(numbers, run):
    xml = model(events("a"), a=tag("periodic-test", *numbers, TIME))
    down = plantrel.availability(imported(xml), time=8760).unavailability
    assert down == close(by_scram(run, xml), 1e-4)


@given(trees())
def test_a_tree_comes_back_with_its_own_gates(data):
    plant = build(data)
    again = imported(fault_tree(plant, Budget()))
    assert failure(again) == close(probability(data))
    reached = {*plant.tree.from_the_top()} & {*plant.tree.gates}
    assert {name: again.tree.gates[name] for name in reached} == {
        name: plant.tree.gates[name] for name in reached
    }


@given(plants())
def test_any_export_comes_back_with_the_same_probability(data):
    plant = build(data)
    assert failure(imported(fault_tree(plant, Budget()))) == close(failure(plant))


def test_so_do_tested_items_common_causes_and_held_failures():
    tested = build(parallel({"failure_rate": 1e-5, "test_interval": 999, "mttr": 8, "count": 2}))
    water = plantrel.load("cooling_water")
    for plant in (tested, water, water.with_failed("P_1"), water.with_failed("power")):
        assert failure(imported(fault_tree(plant, Budget()))) == close(failure(plant), 1e-7)


@pytest.mark.parametrize(
    ("xml", "words"),
    [
        (
            model(tag("and", events("a"), tag("not", events("b"))), a=0.1, b=0.1),
            ":2:1: error [unsupported] <not> in top",
        ),
        (model(tag("xor", events("a", "b")), a=0.1, b=0.1), "<xor> in top"),
        (model(events("a"), a=tag("normal-deviate", 0.1, 0.01)), "<normal-deviate> in a"),
        (model(events("a"), a=tag("exponential", 1e-3, tag("uniform-deviate", 1, 2))), "no rate"),
        (model(events("a"), a=tag("exponential", 1e-3)), "give it 2"),
        (
            model(events("a"), a=tag("GLM", 0.1, tag("gamma-deviate", 2, 1e-5), 0, TIME)),
            "is uncertain",
        ),
        (model(events("a"), a=1.5), ":3:1: error [out-of-range]"),
        (model(events("a"), a=""), "a has no probability"),
        (model(events("z"), a=0.1), "defines the event z"),
        (model(tag("or", events("a", "top")), a=0.1), "cycle through top"),
        (model(VOTE, group("phi-factor", 0.1, 0.5, 0.5)), "phi-factor"),
        (model(events("a"), tag("define-gate", events("a"), name="two"), a=0.1), "add --top"),
        (tag("opsa-mef", tag("define-event-tree", name="E")), "<define-event-tree> E"),
        (tag("opsa-mef", '<xi:include href="other.xml"/>'), "<xi:include>"),
        ('<!DOCTYPE a [<!ENTITY e "1">]><opsa-mef/>', "entities are not expanded"),
        ('<!DOCTYPE a SYSTEM "a.dtd"><opsa-mef name="&e;"/>', "entities are not expanded"),
        ("<opsa-mef>\n<or></opsa-mef>", ":2:7: error [syntax]"),
    ],
)
def test_what_cannot_be_carried_is_refused_by_name_and_line(xml, words, run):
    assert words in run("import", run.write("t.xml", xml), "-o", "p.yaml", status=2).stderr
    assert not (run.folder / "p.yaml").exists()


def test_several_files_a_top_and_a_mission_time(run):
    run.write("a.xml", model(events("a"), tag("define-gate", events("b"), name="two")))
    rate = tag("define-parameter", 2, name="r", unit="years-1")
    event = tag("exponential", tag("parameter", name="r"), TIME)
    data = tag("define-basic-event", 0.1, name="a"), tag("define-basic-event", event, name="b")
    run.write("b.xml", tag("opsa-mef", tag("model-data", rate, *data)))
    options = "--top", "two", "--mission-time", "1y", "-o", "p.yaml"
    assert "does not depend on top, a" in run("import", "a.xml", "b.xml", *options).stderr
    assert run.json("reliability", "p.yaml")["failure_probability"] == close(-math.expm1(-2))


def test_a_shared_deviate_stays_one_draw():
    shared = tag("define-parameter", tag("uniform-deviate", 0, 0.6), name="q")
    alias = tag("define-parameter", tag("parameter", name="q"), name="same")
    uses = {"a": tag("parameter", name="q"), "b": tag("parameter", name="same")}
    result = plantrel.uncertainty(
        imported(model(tag("and", events("a", "b")), shared, alias, **uses))
    )
    assert (result.point, result.mean) == close((0.09, 0.12), 1e-3)


@pytest.mark.parametrize("law", ["exponential", "Weibull"])
def test_an_event_with_a_time_of_its_own_keeps_its_deviate(law):
    drawn = (
        tag("uniform-deviate", 0.01, 0.03)
        if law == "exponential"
        else tag("uniform-deviate", 20, 80)
    )
    own = tag(law, drawn, *([] if law == "exponential" else [1, 0]), 24)
    xml = model(tag("or", events("a", "b")), a=own, b=tag("exponential", 0, TIME))
    result = plantrel.uncertainty(imported(xml))
    worst = 0.029 if law == "exponential" else 1 / 23
    assert (result.point, result.percentiles["95"]) == close(
        (-math.expm1(-24 * 0.02), -math.expm1(-24 * worst)), 2e-3
    )
