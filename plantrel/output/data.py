"""Results as JSON and CSV, at full precision."""

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass
from fractions import Fraction
from pathlib import PurePath
from typing import Any

from plantrel.analyses.result import Result
from plantrel.errors import PlantrelError
from plantrel.output.escape import spreadsheet_text

_Release = tuple[int, ...]


@dataclass(frozen=True)
class _Added:
    """The value of a field that earlier releases did not have."""

    value: Any
    release: _Release


def record(value: Any) -> dict[str, Any]:
    """Return the public fields of a dataclass for ``to_json`` or ``to_csv``, under their names."""
    entries = {}
    for field in fields(value):
        if not field.metadata.get("internal"):
            item, release = getattr(value, field.name), field.metadata.get("added_in")
            entries[field.name.removesuffix("_")] = _Added(item, release) if release else item
    return entries


def to_json(value: Any) -> str:
    """Return strict JSON, in which what is infinite or undefined is ``null``."""
    text = json.dumps(_plain(value), indent=2, allow_nan=False)
    return text.replace("##[", "#\\u0023[") + "\n"  # the same text, but no command to GitHub


def _plain(value: Any) -> Any:
    if isinstance(value, _Added):
        return _plain(value.value)
    if isinstance(value, float | Fraction):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, str | int | None):
        return value
    if isinstance(value, PurePath):
        return str(value)
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    entries = value if isinstance(value, Mapping) else record(value)
    return {str(key): _plain(item) for key, item in entries.items()}


def result_rows(result: Result, rows: str) -> list[dict[str, Any]]:
    """Return a row for each entry of one of a result's lists, beside its single values."""
    values = record(result)
    lists = [field.name for field in fields(result) if field.metadata.get("rows")]
    if rows not in ("summary", *lists):
        raise PlantrelError(f"there are no rows {rows!r}; choose from summary, {', '.join(lists)}")
    single = {name: value for name, value in values.items() if name not in lists}
    if any(field.name == rows and field.metadata.get("alone") for field in fields(result)):
        single = {"method": result.method, "notes": result.notes}
    single["notes"] = single.pop("notes")
    entries = [record(entry) for entry in getattr(result, rows, None) or ()] or [{}]
    return [entry | {k: v for k, v in single.items() if k not in entry} for entry in entries]


def to_csv(rows: Iterable[Mapping[str, Any]], columns: Sequence[str] = ()) -> str:
    """Return CSV with every column that any row has. Those of later releases come later."""
    cells = [list(_cells(row, ())) for row in rows]
    releases = dict.fromkeys(columns, _Release())
    releases |= {name: release for row in cells for name, _, release in row}
    names = sorted(releases, key=releases.__getitem__)
    flat = [{name: text for name, text, _ in row} for row in cells]
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(spreadsheet_text, names))
    writer.writerows([row.get(name, "") for name in names] for row in flat)
    return stream.getvalue()


def _cells(row: Mapping[str, Any], release: _Release) -> Iterable[tuple[str, str, _Release]]:
    """Yield each column's name and text, and the release that added it."""
    for name, value in row.items():
        if isinstance(value, _Added):
            yield from _cells({name: value.value}, max(release, value.release))
        elif name.endswith("interval"):
            for end, item in zip(("low", "high"), value or (None, None), strict=True):
                yield f"{name}_{end}", _cell(item), release
        elif isinstance(value, Mapping) or is_dataclass(value):
            inner = value if isinstance(value, Mapping) else record(value)
            yield from _cells({f"{name}.{key}": item for key, item in inner.items()}, release)
        else:
            yield name, _cell(value), release


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return spreadsheet_text(value)
    if isinstance(value, list | tuple):
        return ";".join(map(_cell, value))  # each item guarded: some spreadsheets split on ;
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float | Fraction):
        return repr(float(value))
    return "" if value is None else str(value)
