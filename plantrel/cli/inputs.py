"""From command-line arguments to plants."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from plantrel.analyses.lint.warnings import lint
from plantrel.cli.console import warn
from plantrel.cli.options import split_ids
from plantrel.errors import InputError, PlantrelError, Problem
from plantrel.files.document import Document
from plantrel.files.input_log import input_log
from plantrel.files.shipped import find_plant
from plantrel.files.yaml_reader import parse_yaml, read_yaml
from plantrel.model.plant import Plant
from plantrel.plantfile.load import build_plant
from plantrel.plantfile.overrides import overridden, overruled


@dataclass(frozen=True)
class Adjustments:
    """What ``--target``, ``--product``, ``--fail`` and ``--set`` change in a plant."""

    target: str | None = None
    fail: Sequence[str] = ()
    overrides: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = field(default=None, compare=False)
    """How to read the file in the first place."""
    product: str | None = None

    @classmethod
    def taken_from(cls, options: dict[str, Any]) -> "Adjustments":
        """Take the adjustments out of a command's options."""
        return cls(*map(options.pop, ("target", "fail", "overrides", "encoding", "product")))

    def apply(self, document: Document) -> tuple[Plant, list[Problem]]:
        """Return the adjusted plant, and its warnings."""
        if isinstance(table := document.get(("demand", "file")), str):
            input_log().add_named(Path(document.name).parent, table)  # even if --set replaces it
        values = {key: _value(key, text) for key, text in self.overrides.items()}
        try:
            plant = build_plant(overridden(document, values))
        except InputError as error:
            if not values:
                raise
            build_plant(document)  # the file's own errors come first
            given = ", ".join(f"{key}={text}" for key, text in self.overrides.items())
            reasons = "; ".join(
                problem.message if problem.file == document.name else str(problem)
                for problem in error.problems[:3]
            )
            raise PlantrelError(f"with {given}, {document.name} is invalid: {reasons}") from error
        if self.product is not None:
            plant = plant.with_product(self.product)
        if self.target is not None:
            plant = plant.with_target(self.target)
        ids = split_ids(self.fail, lambda name: name in plant.ids or name in plant.groups)
        # Whatever needs a mission time reports its lack as an error.
        warnings = [problem for problem in lint(plant) if problem.code != "no-mission-time"]
        return plant.with_failed(*ids), [*overruled(plant, self.overrides), *warnings]


def _value(key: str, text: str) -> object:
    return parse_yaml(text, f"--set {key}").data if text.startswith(("[", "{")) else text


def read_all(names: Sequence[str], encoding: str | None) -> list[Document]:
    """Read files or shipped plants, and report all that cannot be read together."""
    documents, problems = [], list[Problem]()
    for name in names:
        try:
            documents.append(read_yaml(find_plant(name), encoding))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return documents


def open_plant(name: str, adjustments: Adjustments) -> Plant:
    """Return one plant, having shown its warnings."""
    plant, warnings = adjustments.apply(read_all([name], adjustments.encoding)[0])
    warn(warnings)
    return plant
