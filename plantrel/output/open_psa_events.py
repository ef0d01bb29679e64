"""The names and the basic events of an exported fault tree."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import count
from typing import TypeAlias
from xml.etree.ElementTree import Element

from plantrel.model.failure.durations import Exponential
from plantrel.model.failure.events import tails
from plantrel.model.failure.proof_tests import ProofTested
from plantrel.model.failure.variables import Variable
from plantrel.model.features import is_tested
from plantrel.model.plant import Plant
from plantrel.output.markup import add
from plantrel.units import hours_in

Formula: TypeAlias = bool | tuple[str, str]
"""A constant, or the tag and name of an event."""


class XmlNames:
    """Gives out names that the format allows, and that differ in more than their case."""

    def __init__(self, reserved: Sequence[str]) -> None:
        self._taken = {name.casefold() for name in reserved}

    def new(self, text: str) -> str:
        """Return a new name: a letter, then letters, digits, underscores and lone hyphens."""
        plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
        stem = re.sub(r"[^\w-]|-(?!\w)", "_", plain)
        stem = stem if stem[:1].isalpha() else f"E_{stem}"
        names = (stem if n == 1 else f"{stem}_{n}" for n in count(1))
        name = next(name for name in names if name.casefold() not in self._taken)
        self._taken.add(name.casefold())
        return name


def define_events(plant: Plant, names: XmlNames, data: Element) -> list[list[Formula]]:
    """Define each variable as a chain of independent events, each given the one before."""
    found = []
    for variable, states in zip(plant.variables, plant.probabilities(), strict=True):
        chances, events = tails(states).tolist(), list[Formula]()
        for state, chance, given in zip(variable.states[1:], chances, [1, *chances], strict=False):
            name, label = variable.id, (plant.tree and variable.label) or variable.id
            if len(chances) > 1:
                name = f"{variable.id}_{state}"
                condition = ", given the event before" if events else ""
                label = f"{variable.id} is {state} or worse{condition}"
            event = add(data, "define-basic-event", name=names.new(name))
            add(event, "label", label)
            if numbers := periodic_test(variable, float(hours_in(plant.time_unit) or 1)):
                test = add(event, "periodic-test")
                for number in numbers:
                    add(test, "float", value=repr(number))
                add(test, "system-mission-time")
            else:
                add(event, "float", value=repr(min(chance / given, 1.0) if given else 0.0))
            events.append(("basic-event", event.attrib["name"]))
        found.append(events)
    return found


def periodic_test(variable: Variable, hours: float = 1) -> list[float]:
    """Return the rates and dates of a tested variable, if the format can hold them.

    They are in hours, of which the plant's unit of time has so many.
    """
    law = variable.law
    if not (is_tested(variable) and isinstance(law, ProofTested) and len(law.tests) == 1):
        return []
    if not isinstance(law.lifetime, Exponential) or (
        law.downtime and not law.downtime.is_exponential
    ):
        return []
    repair = [1 / law.downtime.mean] if law.downtime else []
    rates, dates = (
        [law.share * law.lifetime.rate, *repair],
        [law.tests[0].every, law.tests[0].first],
    )
    return [*(rate / hours for rate in rates), *(date * hours for date in dates)]
