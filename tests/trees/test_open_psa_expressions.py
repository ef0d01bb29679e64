"""The units, arithmetic and deviates of an Open-PSA import."""

import math

import pytest

import plantrel
from tests.helpers import close
from tests.trees.open_psa import (
    TIME,
    by_scram,
    events,
    failure,
    imported,
    model,
    needs_scram,
    notes,
    parameter,
    tag,
    tree_import,
    use,
)

YEARLY = parameter("yearly", 0.1, unit="years-1")
BY_RATE = tag("exponential", use("rate"), TIME)


def one(expression, *parameters):
    return model(events("a"), *parameters, a=expression)


@pytest.mark.parametrize(
    ("expression", "unit"),
    [
        (0.1, "years-1"),
        (0.1 / 365, "days-1"),
        (0.1 / 8760e-9, "fit"),
        (use("yearly"), "years-1"),
        (use("yearly"), "hours-1"),
        (use("yearly"), None),
        (use("alias"), "years-1"),
        (use("tenth"), "years-1"),
        (use("tenth", unit="years-1"), None),
        (tag("lognormal-deviate", use("yearly"), 3, 0.95), "years-1"),
        (tag("lognormal-deviate", use("yearly"), 3, 0.95), None),
        (tag("uniform-deviate", 0, tag("mul", 2, use("yearly"))), "years-1"),
        (tag("add", 0.05, tag("div", use("yearly"), 2)), "years-1"),
        (tag("div", 1, use("life")), None),
        (tag("div", 1, use("life")), "years-1"),
        (tag("div", 1, use("life")), "fit"),
        (tag("div", 0.1, TIME), "years-1"),
    ],
)
def test_a_unit_is_converted_once(expression, unit):
    rate = parameter("rate", expression, **({"unit": unit} if unit else {}))
    others = parameter("alias", use("yearly")), parameter("tenth", 0.1)
    xml = one(BY_RATE, rate, YEARLY, parameter("life", 10, unit="years"), *others)
    assert failure(imported(xml)) == close(-math.expm1(-0.1))


IN_YEARS = tag("system-mission-time", unit="years")


@pytest.mark.parametrize(
    ("xml", "words"),
    [
        (one(BY_RATE, parameter("rate", 1, unit="shifts-1")), "the unit shifts-1 is unknown"),
        (one(BY_RATE, parameter("rate", 1, unit="years")), "rate is a time by its unit"),
        (one(use("yearly"), YEARLY), "takes it as a pure number"),
        (one(tag("exponential", use("yearly", unit="fit"), 1), YEARLY), "defined in years-1"),
        (one(tag("exponential", 0.1, IN_YEARS)), "give its rate a unit too"),
        (
            one(BY_RATE, YEARLY, parameter("rate", tag("div", use("yearly"), 8760))),
            "8760 in rate seems to convert",
        ),
        (
            one(
                BY_RATE,
                parameter("rate", tag("mul", 2, use("share")), unit="years-1"),
                parameter("share", tag("mul", 1e-5, TIME)),
            ),
            "share mixes units",
        ),
        (one(tag("div", 1, 0)), "arguments of <div> in a do not fit"),
        (one(tag("pow", -1, 0.5)), "arguments of <pow>"),
        (one(tag("mul", *[1e99] * 4)), "arguments of <mul>"),
        (one(tag("log", 8, 2)), "arguments of <log>"),
        (one(tag("mod", 7.5, 2)), "arguments of <mod>"),
        (one(tag("exponential", -1, 2)), "arguments of <exponential>"),
        (one(tag("normal-deviate", 0.1, -1)), "arguments of <normal-deviate>"),
        (one(tag("extern-function", name="f")), "<extern-function> in a is no expression"),
        (one(use("p"), parameter("p", tag("add", 1, use("p")))), "p has no value of its own"),
        (
            one(use("p0"), *(parameter(f"p{k}", use(f"p{k + 1}")) for k in range(2000))),
            "nested too deeply",
        ),
    ],
    ids=lambda value: value[:30],
)
def test_a_doubtful_expression_is_refused(xml, words):
    with pytest.raises(plantrel.InputError, match=words):
        tree_import(xml).plant()


_SINGLE = "abs acos asin atan cos exp sin sinh tan tanh sqrt ceil cosh"
_COMPARED = "eq df lt gt leq geq and or"
ARITHMETIC = [
    *(tag(name, 0.6) for name in _SINGLE.split()),
    *(tag(name, 7, 2, 1.5) for name in ("add", "sub", "mul", "div", "min", "max", "mean")),
    *(tag(name, 7, 2) for name in ("mod", "pow")),
    *(tag(name, 7.5) for name in ("floor", "log", "log10")),
    *(
        tag("add", tag(name, 2, 2), tag("mul", 2, tag(name, 0, 2)), tag("mul", 4, tag(name, 2, 0)))
        for name in _COMPARED.split()
    ),
    tag("neg", tag("mod", -7, 2)),
    tag("pi"),
    tag("ite", tag("not", tag("bool", value="false")), 2, 3),
    tag("switch", tag("case", 0, 1), tag("case", tag("gt", TIME, 10), 2), 3),
    tag("histogram", 1, tag("bin", 2, 0.25), tag("bin", 5, 0.75)),
    tag("mul", tag("gamma-deviate", 2, 3), tag("normal-deviate", 2, 0.1)),
]


@needs_scram
@pytest.mark.parametrize("expression", ARITHMETIC, ids=lambda text: text[:12])
def test_arithmetic_is_scrams(expression):
    # SCRAM checks a function's whole range, which for a sine goes below 0.
    xml = one(tag("div", tag("add", expression, 2), 1000))
    assert failure(tree_import(xml).plant()) == close(by_scram(xml), 1e-5)


def test_a_parameter_that_is_used_twice_over_is_worked_out_once():
    halves = (parameter(f"p{k}", tag("mean", *[use(f"p{k + 1}")] * 2)) for k in range(60))
    assert failure(imported(one(use("p0"), *halves, parameter("p60", 0.1)))) == close(0.1)


def test_a_multiple_of_the_mission_time_keeps_its_rate():
    plant = imported(one(tag("exponential", 1e-6, tag("mul", 20, TIME))))
    assert plantrel.availability(plant, time=100).unavailability == close(-math.expm1(-2e-3))


def test_multiples_of_a_deviate_share_its_draws():
    shared = parameter("q", tag("uniform-deviate", 0, 0.6))
    uses = {"a": tag("div", use("q"), 2), "b": tag("mul", 1.5, use("q"))}
    xml = model(tag("and", events("a", "b")), shared, **uses)
    assert plantrel.uncertainty(imported(xml)).mean == close(0.75 * 0.12, 1e-3)
    assert notes(xml) == ""


def test_a_normal_deviate_keeps_its_mean_and_its_standard_deviation():
    xml = one(tag("normal-deviate", 0.01, 0.001))
    result = plantrel.uncertainty(imported(xml))
    width = result.percentiles["95"] - result.percentiles["5"]
    assert (result.mean, width) == close((0.01, 2 * 1.645 * 0.001), 3e-3)
    assert "became a gamma" in notes(xml)


DRAWN = tag("uniform-deviate", 0.1, 0.3)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (tag("histogram", 0, tag("bin", 0.4, 1)), 0.2),
        (tag("normal-deviate", 0.2, 0.15), 0.2),
        (tag("add", DRAWN, 0.1), 0.3),
        (tag("div", 0.1, DRAWN), 0.5),
        (tag("mul", use("q"), use("q")), 0.04),
        (tag("ite", tag("gt", use("q"), 0.15), use("q"), 0), 0.2),
        (tag("mul", 0.5, tag("beta-deviate", 2, 8)), 0.1),
        (tag("exponential", tag("beta-deviate", 2, 8), 1), -math.expm1(-0.2)),
        (tag("exponential", 1, DRAWN), -math.expm1(-0.2)),
        (tag("GLM", 0.5, DRAWN, 0, 1), 1 - 0.5 * math.exp(-0.2)),
        (tag("GLM", 0, DRAWN, 0.2, 1), -0.5 * math.expm1(-0.4)),
    ],
)
def test_a_deviate_that_cannot_be_held_counts_by_its_mean_with_a_note(expression, expected):
    xml = one(expression, parameter("q", DRAWN))
    assert (failure(imported(xml)), imported(xml).uncertainty) == (close(expected), ())
    assert "cannot hold the deviates of a" in notes(xml)
