"""Values that replace those of a plant file, as ``--set`` gives them."""

from collections.abc import Iterable, Iterator, Mapping

from plantrel.errors import Problem
from plantrel.files.document import Document
from plantrel.model.plant import Plant
from plantrel.plantfile.written import document_of
from plantrel.schema.failure_data import LIFETIME_KEYS, REPAIR_KEYS


def overridden(document: Document, overrides: Mapping[str, object]) -> Document:
    """Return a document with some values replaced, by dotted key."""
    for dotted, value in overrides.items():
        document = document.with_value(document.resolve(dotted), value)
    return document


def overruled(plant: Plant, keys: Iterable[str]) -> Iterator[Problem]:
    """Warn of an override that some commands will not see, since other data beside it win."""
    for key in keys:
        *entry, name = document_of(plant).resolve(key)
        for variable in plant.positions:
            mode = ("modes", variable.id.removeprefix(f"{variable.owner}/")) * bool(
                variable.mode_of
            )
            if tuple(entry) not in ((*variable.path, *mode), ("types", variable.type, *mode)):
                continue
            if variable.is_stated and name in (*LIFETIME_KEYS, *REPAIR_KEYS, "delay"):
                message = (
                    f"{variable.id} has a probability, so {key} affects only analyses over time"
                )
            elif variable.unit_law and name in ("failure_probability", "reliability"):
                message = f"{variable.id} has rates, so {key} does not affect `availability`"
            else:
                continue
            yield plant.source.problem(variable.path, "overruled", message, "warning")
            break
