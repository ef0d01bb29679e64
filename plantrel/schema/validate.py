"""Validate a document against the schema, and word each error for the file's author."""

import typing
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from plantrel.errors import BadValueError, InputError, KeyPath, Problem, listing
from plantrel.files.document import REMOVED, Document
from plantrel.quantities import parse_number
from plantrel.schema.base import Later, Spec
from plantrel.schema.calendar import DEMAND_FORMS
from plantrel.schema.plant import PlantSpec
from plantrel.schema.scalars import FORMAT, is_empty
from plantrel.schema.times import TimeScale
from plantrel.schema.type_users import with_user
from plantrel.suggestions import likely_key
from plantrel.units import HOURS, hours_in, symbol_of

MAX_PROBLEMS = 200

_SHAPES = {
    "dict_type": "should be a mapping; write `key: value` entries",
    "model_type": "should be a mapping; write it as {key: value, ...}",
    "tuple_type": "should be a list; write it as [a, b, ...]",
    "too_short": "has too few entries; complete it",
    "too_long": "has too many entries; remove some, and write decimals with a point",
}


@dataclass(frozen=True)
class Validated:
    """The valid part of a document, so that its references can be checked in the same run."""

    spec: PlantSpec
    problems: tuple[Problem, ...]
    dropped: frozenset[KeyPath]
    """The entries left out of ``spec``."""


def validate(document: Document) -> Validated:
    """Validate a document, dropping invalid entries until the rest passes."""
    _check_outline(document)
    scale = TimeScale(_time_unit(document))
    valid = _valid_with_includes(document, scale)
    if scale.unit or not scale.has_units:
        return valid
    if scale.has_bare:  # nothing says that those are hours too
        return _valid_with_includes(document, TimeScale("", refuses_bare=True))
    units = valid.spec.units.model_copy(update={"time": "h"})
    return replace(valid, spec=valid.spec.model_copy(update={"units": units}))


def _time_unit(document: Document) -> str:
    unit = document.get(("units", "time"))
    return unit if isinstance(unit, str) and not is_empty(unit) else ""


def _valid_with_includes(document: Document, scale: TimeScale) -> Validated:
    """Read the entries from each file in that file's unit of time."""
    own, by_file = document, defaultdict[str, dict[str, dict[str, Any]]](lambda: defaultdict(dict))
    for path, file in document.included.items():
        by_file[file.name][str(path[0])][str(path[1])] = document.get(path)
        own = own.with_value(path, REMOVED)
    valid = _valid_part(document, own, scale)
    for file in {file.name: file for file in document.included.values()}.values():
        if (unit := _time_unit(file)) and not hours_in(unit) and unit != scale.unit:
            message = f"{unit!r} converts to no other unit; use one of {', '.join(HOURS)}"
            raise file.error(("units", "time"), "conflict", message)
        is_doubtful = not unit and hours_in(scale.unit) not in (None, 1)
        refuses_bare = scale.refuses_bare or is_doubtful
        theirs = TimeScale(scale.unit, refuses_bare, symbol_of(unit) or "", plant=scale)
        part = replace(document, data=dict(by_file[file.name]), problems=())
        more = _valid_part(document, part, theirs)
        scale.has_bare |= theirs.has_bare
        scale.has_units |= theirs.has_units
        merged = {key: getattr(more.spec, key) | getattr(valid.spec, key) for key in part.data}
        spec = valid.spec.model_copy(update=merged)
        valid = Validated(spec, (*valid.problems, *more.problems), valid.dropped | more.dropped)
    return valid


def _valid_part(whole: Document, document: Document, scale: TimeScale) -> Validated:
    """Validate a ``document`` that holds some or all of the ``whole``."""
    problems = list(document.problems)
    dropped: set[KeyPath] = set()
    while True:
        try:
            spec = PlantSpec.model_validate(document.data, context=scale)
        except ValidationError as failure:
            errors = failure.errors(include_url=False, include_input=False)
        else:
            return Validated(spec, tuple(problems), frozenset(dropped))
        if not dropped:
            problems += [_located(whole, error) for error in errors[:MAX_PROBLEMS]]
        culprits = {_culprit(document.data, error["loc"]) for error in errors[:MAX_PROBLEMS]}
        if len(errors) > MAX_PROBLEMS:
            message = f"{len(errors) - MAX_PROBLEMS:,} more problems; fix these, and check again"
            raise InputError([*problems, document.problem((), "limit", message)])
        if () in culprits or culprits <= dropped:
            raise InputError(problems)
        for path in sorted(culprits, key=len, reverse=True):
            document = document.with_value(path, REMOVED)
        dropped |= culprits


def _check_outline(document: Document) -> None:
    if not isinstance(document.data, dict):
        message = "this is not a plant, which is a mapping of keys; `plantrel init` writes one"
        raise document.error((), "wrong-type", message)
    try:
        version = parse_number(str(document.data.get("format", FORMAT)))
    except ValueError:
        return  # the schema reports it
    if version > FORMAT:
        message = f"format {version} is later than this plantrel reads ({FORMAT}); upgrade plantrel"
        raise document.error(("format",), "format", message)


def _culprit(node: Any, location: KeyPath) -> KeyPath:
    """Return the innermost mapping entry that holds an error; lists go as a whole."""
    path: list[str | int] = []
    for step in location[:1] if location[:1] == ("demand",) else location:
        if not isinstance(node, dict) or step not in node:
            break
        path.append(step)
        node = node[step]
    return tuple(path)


def _located(document: Document, error: ErrorDetails) -> Problem:
    problem = _problem(document, error)
    return replace(problem, message=with_user(document, error["loc"], problem.message))


def _problem(document: Document, error: ErrorDetails) -> Problem:
    path, kind = error["loc"], error["type"]
    if "fragilities" in path[2:3] and isinstance(document.get(path[:4]), dict):
        path = path[:4] + path[5:]  # a lone fragility was validated as a list of one
    if path[-1:] == ("fixed",) and not isinstance(document.get(path[:-1]), dict):
        path = path[:-1]  # and a plain duration as {fixed: ...}
    if path[:1] == ("demand",):
        path = path[:1] + path[2:]  # the second step says which of its two forms it took
    names = [step for step in path if isinstance(step, str) and step != "[key]"]
    where = ".".join(names[-2:])
    if isinstance(cause := error.get("ctx", {}).get("error"), BadValueError):
        return document.problem(path, cause.code, f"{where}: {cause}")
    if kind == "extra_forbidden":
        remedy = _remedy_for_key(names[-1], _known_keys(error["loc"][:-1]), document.get(path))
        return document.problem(path, "unknown-key", f"unknown key {names[-1]!r}; {remedy}")
    if kind == "dict_type" and isinstance(listed := document.get(path), list):
        message = (
            f"{where} is a list; write each entry under its id, as in {_by_id_example(listed)}"
        )
        return document.problem(path, "wrong-type", message)
    if kind == "missing" and isinstance(path[-1], str):
        return document.problem(path, "missing-key", f"{names[-2]} lacks `{path[-1]}`; add it")
    shape = _SHAPES["too_short"] if kind == "missing" else _SHAPES.get(kind, error["msg"])
    return document.problem(path, "wrong-type", f"{where} {shape}")


def _remedy_for_key(name: str, known: list[str], value: object) -> str:
    if ":" in name:
        return "put a space after the colon"
    if "\xa0" in name:
        return "replace its non-breaking spaces with ordinary ones"
    if likely := likely_key(name, known):
        return f"did you mean {likely}?"
    choices = f"choose from {listing(known, 12)}"
    return (
        f"quote any text before it that holds a comma, or {choices}" if value is None else choices
    )


def _by_id_example(listed: list[Any]) -> str:
    """Show the first entry of a list as it would stand in a mapping."""
    entry = dict(listed[0]) if listed and isinstance(listed[0], dict) else {}
    name = next((entry.pop(key) for key in ("id", "tag", "name") if key in entry), "P1")
    return f"`{name}: {{{next(iter(entry), 'key')}: ...}}`"


def keys_of(spec: type[Spec]) -> list[str]:
    """Return the keys that a kind of entry takes, as files spell them."""
    return [field.alias or name for name, field in spec.model_fields.items()]


def _known_keys(location: KeyPath) -> list[str]:
    if location[:1] == ("demand",):
        return keys_of(DEMAND_FORMS[str(location[1])])
    spec: type[Spec] = PlantSpec
    is_id = False
    for step in location:
        if is_id or isinstance(step, int):
            is_id = False
            continue
        parts = list(_parts(spec.model_fields[step].annotation))
        spec = next(part for part in parts if isinstance(part, type) and issubclass(part, Spec))
        is_id = dict in parts
    return keys_of(spec)


def _parts(annotation: Any) -> Iterator[Any]:
    if isinstance(annotation, Later):
        yield annotation.spec()
    yield typing.get_origin(annotation) or annotation
    for argument in typing.get_args(annotation):
        yield from _parts(argument)
