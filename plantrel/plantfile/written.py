"""A plant as its file has it, for the few modules that edit or compare the keys themselves."""

from plantrel.files.document import Document
from plantrel.model.plant import Plant
from plantrel.schema.plant import PlantSpec
from plantrel.schema.validate import validate


def document_of(plant: Plant) -> Document:
    """Return the content of a plant's file, with any overrides."""
    assert isinstance(plant.source, Document)
    return plant.source


def spec_of(plant: Plant) -> PlantSpec:
    """Return that content as the schema reads it."""
    return validate(document_of(plant)).spec
