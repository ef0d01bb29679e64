"""Likely mistakes in shutdowns, tests and the demand."""

from collections.abc import Iterator

from plantrel.analyses.lint.doubt import Doubt
from plantrel.model.failure.proof_tests import ProofTested
from plantrel.model.operation.outages import subjects_of
from plantrel.model.plant import Plant
from plantrel.units import hours_in

_SHORTEST_TEST_HOURS = 12
_LARGE_TARGET = 20  # beside which a demand under 1 was probably meant as a share
_ONE_STEP_IN = 12


def calendar_doubts(plant: Plant) -> Iterator[Doubt]:
    """Yield what is legal, but was probably meant otherwise."""
    for shutdown in plant.shutdowns:
        if shutdown.stagger and len(subjects_of(plant, shutdown)) == 1 and not plant.candidates:
            message = (
                f"{shutdown.id} has just one asset, so its `stagger` does nothing; give the asset "
                "a `count` in place of `installed`, or remove `stagger`"
            )
            yield "unused-stagger", ("maintenance", shutdown.id, "stagger"), message
    levels = plant.demand.levels if plant.demand and plant.target >= _LARGE_TARGET else ()
    if levels and sum(0 < level < 1 for level in levels) * _ONE_STEP_IN >= len(levels):
        message = "some of the demand is under 1; write a share of the target as 70%, and not 0.7"
        yield "implausible", ("demand",), message
    if not (hours := hours_in(plant.time_unit)):
        return
    for variable in plant.positions:
        tests = variable.unit_law.tests if isinstance(variable.unit_law, ProofTested) else ()
        if any(test.every * hours < _SHORTEST_TEST_HOURS for test in tests):
            message = f"{variable.id} is tested several times a day; give `test_interval` its unit"
            yield "implausible", variable.path, message, variable.id
