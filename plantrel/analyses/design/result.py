"""What both kinds of design return, the improved plant's file included."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePath

from plantrel.analyses.design.problem import Outcome
from plantrel.analyses.result import INTERNAL, Result
from plantrel.files.document import Document
from plantrel.files.yaml_writer import dump_yaml
from plantrel.model.plant import Plant


@dataclass(frozen=True, kw_only=True)
class Design(Result):
    """An improved plant. Its failure probability is exact, whether or not it is optimal."""

    failure_probability: float
    before: float
    """The failure probability of the plant as it was."""
    optimal: bool
    """Whether it is proven that no design within the limits is better."""
    bound: float
    """No design does better than this on what was minimised."""
    used: Mapping[str, float]
    limits: Mapping[str, float]
    plant_file: str = field(repr=False, metadata=INTERNAL)
    """The improved plant, as the text of a plant file."""


def caveats(outcome: Outcome) -> tuple[str, ...]:
    """Return what the reader must know of a search that stopped short."""
    if outcome.proven:
        return ()
    return ("This is the best design found, not a proven optimum; a longer --time-limit may help.",)


def plant_file(plant: Plant, document: Document, command: str) -> str:
    """Return the text of a plant's edited document, with the target that it was designed for."""
    if plant.spec.target not in (None, plant.target):
        document = document.with_value(("target",), repr(float(plant.target)))
    comment = f"{PurePath(plant.document.name).name}, as improved by `plantrel {command}`."
    if plant.failed:
        comment += f"\nIt was designed with --fail {','.join(sorted(plant.failed))}."
    return dump_yaml(document.data, comment)
