"""Durations and rates, in the spellings of data books."""

from fractions import Fraction

import pytest

from plantrel.errors import BadValueError
from plantrel.suggestions import likely_key
from plantrel.units import parse_as, readable_unit


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        *(("24 h", 24), ("24h", 24), ("24 Hours", 24), ("1.5 hrs", 1.5), ("2\xa0d", 48), ("7", 7)),
        *(("90 s", 0.025), ("30 min", 0.5), ("8 weeks", 1344), ("1 month", 730), ("3 y", 26280)),
        *(("1e3 h", 1000), ("1e3h", 1000), ("1e3", 1000), ("2 a", 17520), ("1E-2 yr", 87.6)),
    ],
)
def test_durations(text, hours):
    assert parse_as("duration", text).expressed_in("h") == Fraction(str(hours))


@pytest.mark.parametrize(
    "text",
    [
        *("12 per 1e6 h", "12 per 10^6 h", "12/10⁶ h", "12 per million hours", "12 FPMH"),
        *("12000 FIT", "1.2e-5/h", "1.2e-5 1/h", "1.2e-5 h^-1", "1.2e-5 h⁻¹", "0.10512 per year"),
        *("12 failures per 1,000,000 hrs", "12 / 1E+06 h", "0.288 per 1000 d", "1.2e-5"),
    ],
)
def test_rates(text):
    assert parse_as("rate", text).expressed_in("") == Fraction(12, 10**6)


def test_a_plants_own_unit():
    assert parse_as("duration", "36 h").expressed_in("days") == 1.5
    assert parse_as("rate", "1/d").expressed_in("y") == 365
    with pytest.raises(BadValueError, match="cycles"):
        parse_as("duration", "1 h").expressed_in("cycles")


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("duration", "6/y", "is a rate"),
        ("rate", "5 y", "is a duration"),
        ("duration", "3 m", "minutes or months"),
        ("duration", "3 ms", "no unit"),
        ("duration", "1,5 h", "comma"),
        ("duration", "1 h 30 min", "no unit"),
        *(("rate", f"12 per {n} h", "no unit") for n in ("106", "10e6", "0", "1,5")),
    ],
)
def test_what_could_be_misread_is_refused(kind, text, message):
    with pytest.raises(BadValueError, match=message):
        parse_as(kind, text)


@pytest.mark.parametrize(
    ("length", "unit", "shown"),
    [
        *((95, "h", "95 h"), (8760, "h", "1 y"), (2400, "hours", "100 d"), (0.5, "h", "30 min")),
        *((0.002, "y", "17.52 h"), (5000, "", "5000 "), (5000, "cycles", "5000 cycles")),
    ],
)
def test_the_unit_that_a_person_would_choose(length, unit, shown):
    factor, symbol = readable_unit(length, unit)
    assert f"{length * factor:g} {symbol}" == shown


KEYS = "label reliability failure_probability failure_rate repair_rate mttf mttr min_availability"


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *(("unavailability", "failure_probability"), ("unreliability", "failure_probability")),
        *(("lambda", "failure_rate"), ("MDT", "mttr"), ("Failure Rate", "failure_rate")),
        *(("reliabilty", "reliability"), ("mtr", "mttr"), ("success_probability", "reliability")),
        *(("unreliabilty", None), ("repair_hours", None), ("max_availability", None)),
        *(("max_unavailability", None), ("survival_probability", None), ("failure_mode", None)),
    ],
)
def test_a_suggestion_never_inverts_the_meaning(typed, meant):
    assert likely_key(typed, KEYS.split()) == meant
