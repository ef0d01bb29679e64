"""Results as JSON and CSV, at full precision."""

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from fractions import Fraction
from pathlib import PurePath
from typing import Any

from plantrel.analyses.result import Result
from plantrel.errors import PlantrelError
from plantrel.output.escape import spreadsheet_text


def record(value: Any) -> dict[str, Any]:
    """Return the public fields of a dataclass, under the names that JSON and CSV use."""
    public = (field.name for field in fields(value) if not field.metadata.get("internal"))
    return {name.removesuffix("_"): getattr(value, name) for name in public}


def to_json(value: Any) -> str:
    """Return strict JSON, in which what is infinite or undefined is ``null``."""
    text = json.dumps(_plain(value), indent=2, allow_nan=False)
    return text.replace("##[", "#\\u0023[") + "\n"  # the same text, but no command to GitHub


def _plain(value: Any) -> Any:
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
    entries = [record(entry) for entry in values.get(rows) or ()] or [{}]
    return [entry | {k: v for k, v in single.items() if k not in entry} for entry in entries]


def to_csv(rows: Iterable[Mapping[str, Any]], columns: Sequence[str] = ()) -> str:
    """Return CSV with every column that any row has."""
    flat = [dict(_cells(row)) for row in rows]
    names = list(dict.fromkeys([*columns, *(name for row in flat for name in row)]))
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(spreadsheet_text, names))
    writer.writerows([row.get(name, "") for name in names] for row in flat)
    return stream.getvalue()


def _cells(row: Mapping[str, Any]) -> Iterable[tuple[str, str]]:
    for name, value in row.items():
        if name.endswith("interval"):
            yield from zip(
                (f"{name}_low", f"{name}_high"), map(_cell, value or (None, None)), strict=True
            )
        elif isinstance(value, Mapping) or is_dataclass(value):
            inner = value if isinstance(value, Mapping) else record(value)
            yield from _cells({f"{name}.{key}": item for key, item in inner.items()})
        else:
            yield name, _cell(value)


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
