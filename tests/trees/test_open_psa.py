"""Open-PSA files in and out, against SCRAM and against closed forms."""

import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import plantrel
from plantrel.diagram.budget import Budget
from plantrel.output.open_psa import fault_tree
from tests.helpers import build, close, parallel
from tests.strategies import plants
from tests.trees.open_psa import (
    TIME,
    by_scram,
    events,
    failure,
    group,
    imported,
    model,
    needs_scram,
    notes,
    tag,
    tree_import,
)
from tests.trees.random_trees import probability, trees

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
    "repaired beside an own time": model(
        tag("or", events("a", "b")),
        a=tag("GLM", 0, 1e-4, 2e-3, TIME),
        b=tag("exponential", 1e-6, 24),
    ),
    "arithmetic beside an own time": model(
        tag("or", events("a", "b")), a=tag("mul", 1e-5, TIME), b=tag("exponential", 1e-3, 24)
    ),
    "tested until its own time": model(events("a"), a=tag("periodic-test", 1e-5, 720, 720, 700)),
    "beta factor": model(VOTE, group("beta-factor", tag("exponential", 1e-4, TIME), 0.2, first=3)),
    "MGL": model(VOTE, group("MGL", 0.1, 0.2, 0.3)),
    "alpha": model(
        tag("and", events("a", "b")), group("alpha-factor", 0.1, 0.7, 0.2, 0.1, first=1)
    ),
}


@needs_scram
@pytest.mark.parametrize("name", MODELS)
def test_an_import_has_the_probability_that_scram_gives(name):
    plant = imported(MODELS[name])
    assert failure(plant) == close(by_scram(MODELS[name]), 1e-5)
    assert failure(plant) == close(by_scram(fault_tree(plant, Budget())), 1e-5)


def _law(rng):
    time = rng.choice([TIME, TIME, TIME, 24, 5000, 8760, tag("mul", 3, TIME)])
    rate = rng.choice([1e-5, 2e-4, tag("gamma-deviate", 3, 1e-5), tag("div", 1, 4e4)])
    dates = rng.choice([720, 4380, 8760]), rng.choice([0, 360, 4380])
    return rng.choice(
        [
            tag("exponential", rate, time),
            tag("mul", 0.5, tag("exponential", rate, time)),
            tag("GLM", rng.choice([0, 0.02]), rate, rng.choice([0, 1e-4, 0.1]), time),
            tag("Weibull", 3e4, 2, rng.choice([0, 10]), time),
            tag("periodic-test", rate, *dates, time),
            tag("periodic-test", rate, rng.choice([2e-4, 0.05]), *dates, time),
        ]
    )


@pytest.mark.slow
@needs_scram
@given(st.randoms(use_true_random=True))
@settings(max_examples=max(40, settings().max_examples // 2))
def test_any_laws_give_scrams_figure_where_the_notes_say_that_they_do(rng):
    xml = model(VOTE, a=_law(rng), b=_law(rng), c=_law(rng))
    plant, advised = imported(xml), re.search(r"--time ([\d.]+)", notes(xml))
    if advised:
        found = plantrel.availability(plant, time=float(advised[1])).unavailability
    else:
        found = failure(plant)
    assert found == close(by_scram(xml), 1e-5)


def test_a_tested_group_says_that_its_rate_is_split():
    xml = model(VOTE, group("beta-factor", tag("periodic-test", 1e-4, 5000, 5000, TIME), 0.1))
    assert "but for the split of the common causes" in notes(xml)
    assert "rates of a, b, c are followed, common causes split the rate" in notes(xml)


def test_an_event_tree_is_passed_over_and_a_tree_is_chosen_by_its_name():
    def tree(name, chance):
        top = tag("define-gate", events(name.lower()), name="TOP", role="private")
        event = tag("define-basic-event", chance, name=name.lower())
        return tag("define-fault-tree", top, event, name=name)

    sequences = tag("define-event-tree", tag("define-sequence", name="S"), name="E")
    start = tag("define-initiating-event", name="I")
    chosen = tree_import(tag("opsa-mef", start, sequences, tree("A", 0.1), tree("B", 0.2)), "B")
    assert failure(chosen.plant()) == close(0.2)
    assert "<define-initiating-event> I, <define-event-tree> E" in next(chosen.notes())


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
        (model(events("a"), a=tag("exponential", 1e-3)), "give it 2"),
        (model(events("a"), a=1.5), ":3:1: error [out-of-range]"),
        (model(events("a"), a=""), "a has no probability"),
        (model(events("z"), a=0.1), "defines the event z"),
        (model(tag("or", events("a", "top")), a=0.1), "cycle through top"),
        (model(VOTE, group("phi-factor", 0.1, 0.5, 0.5)), "phi-factor"),
        (model(events("a"), tag("define-gate", events("a"), name="two"), a=0.1), "add --top"),
        (tag("opsa-mef", tag("define-alignment", name="E")), "<define-alignment> E"),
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
