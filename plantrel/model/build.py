"""From a file to a plant."""

import os
from collections.abc import Mapping, Sequence
from fractions import Fraction
from pathlib import Path

from plantrel.errors import InputError, Problem
from plantrel.files.document import Document
from plantrel.files.shipped import find_plant
from plantrel.files.yaml_reader import parse_yaml, read_yaml
from plantrel.model.assets import Asset, Edge, FlowNetwork, OperatingUnit, ProcessGraph, Station
from plantrel.model.candidates import candidate_clashes, with_candidates
from plantrel.model.common_causes import split_common_causes
from plantrel.model.plant import Plant
from plantrel.model.variables import build_variable
from plantrel.schema.defaults import Entry, entries
from plantrel.schema.entries import AssetSpec, EdgeSpec, StationSpec, UnitSpec
from plantrel.schema.failure_rules import numbered
from plantrel.schema.findings import Findings
from plantrel.schema.plant import PlantSpec
from plantrel.schema.section_rules import check_sections
from plantrel.schema.structure_rules import check_structure
from plantrel.schema.validate import validate


def load(path: str | os.PathLike[str], overrides: Mapping[str, object] | None = None) -> Plant:
    """Read a plant file, or a shipped plant by its name.

    ``overrides`` replaces values by dotted key, as in ``{"types.pump.mttr": 12}``.
    Raises ``InputError``, with every problem found, if the plant is invalid.
    """
    return build_plant(overridden(read_yaml(find_plant(os.fspath(path))), overrides or {}))


def loads(text: str, name: str = "plant") -> Plant:
    """Read a plant from YAML or JSON text; ``name`` is what messages call it."""
    return build_plant(parse_yaml(text, name))


def overridden(document: Document, overrides: Mapping[str, object]) -> Document:
    """Return a document with some values replaced, by dotted key."""
    for dotted, value in overrides.items():
        document = document.with_value(document.resolve(dotted), value)
    return document


def build_plant(document: Document) -> Plant:
    """Check a document, with each of its candidates in turn, and return its plant."""
    plant, problems = _build(document), list[Problem]()
    for name in plant.spec.candidates:
        try:
            build_candidates(plant, [name])
        except InputError as error:
            problems += error.problems
    if problems := problems + candidate_clashes(plant):
        raise InputError(problems)
    return plant


def build_candidates(plant: Plant, chosen: Sequence[str]) -> Plant:
    """Return the plant of the same file with some candidates built, leaving the rest unchecked."""
    return _build(with_candidates(plant, chosen))


def _build(document: Document) -> Plant:
    valid = validate(document)
    spec, listed = valid.spec, entries(valid.spec)
    found = Findings(document, valid.dropped)
    check_structure(found, spec, listed)
    check_sections(found, spec, listed)
    if valid.problems or found.problems:
        raise InputError([*valid.problems, *found.problems])
    variables = [
        build_variable(entry.id, entry.spec, entry.path, spec.mission_time)
        for entry in listed
        if entry.is_variable
    ]
    return Plant(
        name=spec.name or Path(document.name).stem,
        target=Fraction(1) if spec.target is None else spec.target,
        system=_system(spec, listed),
        variables=tuple(v.with_units() for v in split_common_causes(variables, spec, document)),
        spec=spec,
        document=document,
    )


def _system(plant: PlantSpec, listed: Sequence[Entry]) -> FlowNetwork | ProcessGraph:
    causes: dict[str, list[str]] = {}
    for name, group in plant.common_causes.items():
        for member in group.members:
            causes.setdefault(member, []).append(name)
    stages = numbered(plant.stages or ())
    assets = [
        _asset(entry, entry.spec, stages, causes)
        for entry in listed
        if isinstance(entry.spec, AssetSpec)
    ]
    if plant.process is None:
        return FlowNetwork(plant.stages or (), (), (), None if plant.edges is None else ()).of(
            assets
        )
    at_least = tuple((name, m.at_least) for name, m in plant.process.materials.items())
    return ProcessGraph(plant.process.raw, plant.process.products, (), at_least).of(assets)


def _asset(
    entry: Entry, spec: AssetSpec, stages: Mapping[str, int], causes: Mapping[str, list[str]]
) -> Asset:
    own = entry.id if entry.is_variable else spec.variable
    named = [own, *spec.needs] if own is not None else [*spec.needs]
    shared = [cause for name in named for cause in causes.get(name, ())]
    variables = tuple(dict.fromkeys(named + shared))
    common = entry.id, getattr(spec, "capacity", None), variables, own, spec, entry.path
    if isinstance(spec, StationSpec):
        return Station(*common, stages[spec.stage or ""], parallel_to=spec.parallel_to)
    if isinstance(spec, EdgeSpec):
        carries = None if spec.carries is None else frozenset(stages[s] for s in spec.carries)
        return Edge(*common, spec.tail, spec.head, carries, spec.both_ways)
    if isinstance(spec, UnitSpec):
        return OperatingUnit(
            *common, tuple(dict.fromkeys(spec.inputs)), tuple(dict.fromkeys(spec.outputs))
        )
    return Asset(*common, parallel_to=getattr(spec, "parallel_to", None))
