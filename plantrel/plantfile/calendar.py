"""From a file's `maintenance` and `demand` to the model's."""

import re
from dataclasses import replace
from fractions import Fraction

from plantrel.errors import InputError
from plantrel.files.document import Document
from plantrel.model.operation.calendar import Demand, Shutdown
from plantrel.model.operation.dates import Recurrence
from plantrel.plantfile.includes import beside
from plantrel.plantfile.names import Names
from plantrel.schema.calendar import ALL, DemandTableSpec
from plantrel.schema.plant import PlantSpec
from plantrel.schema.scalars import Percentage


def resolve_shutdowns(plant: PlantSpec, names: Names) -> tuple[Shutdown, ...]:
    """Return the shutdowns, with every `count` spelt out."""
    return tuple(
        Shutdown(
            name,
            ("maintenance", name),
            None if spec.assets == ALL else names.each(spec.assets),
            Recurrence(spec.every if spec.first is None else spec.first, spec.every),
            spec.duration,
            spec.stagger,
            spec.renews,
        )
        for name, spec in plant.maintenance.items()
    )


def resolve_demand(
    document: Document, plant: PlantSpec, target: Fraction
) -> tuple[Demand | None, Document]:
    """Return the demand, and the document with a record of any table that was read."""
    if plant.demand is None:
        return None, document
    if isinstance(plant.demand, DemandTableSpec):
        demand, document = _from_table(document, plant, plant.demand, target)
    else:
        asked = (step.target for step in plant.demand)
        levels = (float(x.share * target if isinstance(x, Percentage) else x) for x in asked)
        demand = Demand(tuple(step.duration for step in plant.demand), tuple(levels))
    if not demand.peak:
        raise document.error(("demand",), "out-of-range", "nothing is ever demanded; raise a step")
    return demand, document


def _from_table(
    document: Document, plant: PlantSpec, spec: DemandTableSpec, target: Fraction
) -> tuple[Demand, Document]:
    from plantrel.files.series.profile import Profile
    from plantrel.files.tables.grid import read_grid, table_source

    path, sheet = table_source(str(beside(document, ("demand", "file"), spec.file)))
    if not path.is_file():
        message = f"there is no file {path}; check its name, which counts from the plant's folder"
        raise document.error(("demand", "file"), "unreadable", message)
    mark = {"point": ".", "comma": ","}.get(spec.decimal or "")
    try:
        profile = Profile(read_grid(path, sheet), spec.column, mark)
        levels = profile.flows(target, plant.units.flow)
        durations = profile.durations(spec.step, plant.units.time)
    except InputError as error:  # its remedies name options, which here are keys
        raise InputError(
            replace(each, message=re.sub(r"--decimal (\w+)", r"`decimal: \1`", each.message))
            for each in error.problems
        ) from error
    notes = profile.notes
    document = replace(
        document,
        tables=(str(path),),
        notes=tuple(dict.fromkeys([*document.notes, *(f"{path.name}: {n}" for n in notes)])),
    )
    return Demand(durations, levels), document
