"""From a file to a plant: read it, check it, and resolve it."""

import os
from collections.abc import Mapping
from dataclasses import replace

from plantrel.errors import InputError, Problem
from plantrel.files.document import Document
from plantrel.files.input_log import input_log
from plantrel.files.shipped import find_plant
from plantrel.files.text import decode_roughly
from plantrel.files.yaml_reader import parse_yaml, read_yaml
from plantrel.model.plant import Plant
from plantrel.plantfile.candidates import candidate_clashes, with_candidates
from plantrel.plantfile.includes import with_includes
from plantrel.plantfile.overrides import overridden
from plantrel.plantfile.resolve import resolve
from plantrel.schema.assembly_rules import expanded
from plantrel.schema.calendar_rules import check_calendar
from plantrel.schema.entries import Entry
from plantrel.schema.findings import Findings
from plantrel.schema.operation_rules import check_operation
from plantrel.schema.plant import PlantSpec
from plantrel.schema.section_rules import check_sections
from plantrel.schema.structure_rules import check_structure
from plantrel.schema.validate import validate


def load(
    path: str | os.PathLike[str],
    overrides: Mapping[str, object] | None = None,
    *,
    encoding: str | None = None,
) -> Plant:
    """Read a plant file.

    Parameters
    ----------
    path : str or path
        A YAML or JSON file, or the name of a shipped plant.
    overrides : mapping, optional
        Values to use in place of the file's, by their dotted path, as with ``--set``.
    encoding : str, optional
        The code page of a file that is not Unicode, such as ``cp1250``. By default, Windows-1252.

    Returns
    -------
    Plant

    Raises
    ------
    InputError
        If the file is unreadable or invalid, with every problem found. ``check`` gives warnings.

    Examples
    --------
    >>> import plantrel
    >>> plantrel.load("starter", {"types.pump.mttr": 12}).name
    'Send-out line'
    """
    file = find_plant(os.fspath(path))
    try:
        return build_plant(overridden(read_yaml(file, encoding), overrides or {}))
    except InputError:
        log = input_log()  # `check` writes its findings all the same
        log.add_mentioned(file, decode_roughly(log.contents.get(file, b""), encoding))
        raise


def loads(text: str, name: str = "plant") -> Plant:
    """Read a plant from text.

    Parameters
    ----------
    text : str
        What a plant file would hold, in YAML or JSON.
    name : str
        What messages call it.

    Returns
    -------
    Plant

    Raises
    ------
    InputError
        If the plant is invalid, with every problem found.

    Examples
    --------
    >>> import plantrel
    >>> text = "{stages: [a], target: 1, stations: {P: {stage: a, capacity: 2}}}"
    >>> plantrel.max_flow(plantrel.loads(text)).max_flow
    2.0
    """
    return build_plant(parse_yaml(text, name))


def build_plant(document: Document) -> Plant:
    """Check a document, with each of its candidates in turn, and return its plant."""
    document = with_includes(document)
    (spec, listed), problems = _checked(document), list[Problem]()
    for name in spec.candidates:
        try:
            _checked(with_candidates(document, [name]))
        except InputError as error:
            problems += error.problems
    if problems := problems + candidate_clashes(document, spec, listed):
        raise InputError(problems)
    plant = resolve(document, spec, listed)
    if not spec.uncertainty:
        return plant
    from plantrel.plantfile.uncertainty import uncertain_values

    return replace(plant, uncertainty=uncertain_values(document, spec, listed, plant))


def _checked(document: Document) -> tuple[PlantSpec, list[Entry]]:
    valid = validate(document)
    listed, found = expanded(document, valid.spec), Findings(document, valid.dropped)
    check_structure(found, valid.spec, listed)
    check_sections(found, valid.spec, listed)
    check_calendar(found, valid.spec, listed)
    check_operation(found, valid.spec, listed)
    if valid.problems or found.problems:
        raise InputError([*valid.problems, *found.problems])
    return valid.spec, listed
