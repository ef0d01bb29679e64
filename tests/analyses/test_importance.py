import math

import pytest
from hypothesis import given

import plantrel
from tests.helpers import build, close, failing, parallel, series
from tests.oracles import Enumeration
from tests.strategies import plants


@given(plants(most=5))
def test_every_measure_matches_its_definition(data):
    truth, result = Enumeration(data), plantrel.importance(build(data))
    failure = truth.failure()
    assert {row.id for row in result.variables} == set(truth.variables)
    for row in result.variables:
        states = truth.variables[row.id]
        q = sum(chance for ratio, chance in states if ratio == states[-1][0])
        best, worst = truth.failure_given(row.id, 0), truth.failure_given(row.id, len(states) - 1)
        assert row.birnbaum == pytest.approx(float(worst - best))
        if failure:
            expected = (
                (worst - best) * q / failure,
                1 - best / failure,
                worst / failure,
                q * worst / failure,
            )
            found = row.criticality, row.fussell_vesely, row.raw, row.conditional
            assert found == pytest.approx([*map(float, expected)])
            assert row.rrw == pytest.approx(float(failure / best) if best else math.inf)


def test_a_plant_that_cannot_fail():
    (row,) = plantrel.importance(build(series(failing(0)))).variables
    assert (row.birnbaum, row.criticality, row.raw, row.rrw, row.conditional) == (
        1,
        0,
        math.inf,
        1,
        None,
    )


def test_a_plant_that_cannot_work():
    result = plantrel.importance(build(parallel(failing(0.2), target=5)))
    (row,) = result.variables
    assert result.failure_probability == 1
    assert (row.birnbaum, row.fussell_vesely, row.raw, row.rrw, row.conditional) == (
        0,
        0,
        1,
        1,
        0.2,
    )


def test_small_measures_keep_their_digits_when_the_plant_nearly_always_fails():
    result = plantrel.importance(build(series(*[failing(0.999999)] * 4)))
    assert [row.birnbaum for row in result.variables] == close([1e-18] * 4)


def test_a_common_cause_is_a_variable_of_its_own():
    causes = {"pumps": {"members": ["s0", "s1"], "beta": 0.1}}
    plant = build(parallel(failing(0.1), failing(0.1), common_causes=causes))
    result = plantrel.importance(plant)
    assert result.failure_probability == close(0.01 + 0.99 * 0.09**2)
    assert (result.variables[0].id, result.variables[0].assets) == ("pumps", ("s0", "s1"))
    assert [entry.variables for entry in plantrel.cut_sets(plant).sets] == [
        ("pumps",),
        ("s0", "s1"),
    ]
