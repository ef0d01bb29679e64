"""Gather the rows of one tag, each of which gives one way in which it fails."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from plantrel.errors import Problem
from plantrel.files.tables.cells import Cell, TableRow
from plantrel.files.tables.headings import heading_key
from plantrel.plantfile.equipment.keys import FAILURE_DATA, OF_A_MODE, TIMED, within
from plantrel.plantfile.equipment.reader import EquipmentTable
from plantrel.schema.failure_data import REPAIR_KEYS

IF_NO_EQUIPMENT = "or start the row with # if it is a heading or a note"
_TOTALS = ("all_modes", "all_failure_modes", "all", "total", "sum", "subtotal", "overall")
_REPAIR = within({*REPAIR_KEYS, "test_interval"})
_HOW_IT_FAILS = {*FAILURE_DATA} - {"capacity_ratio"}


@dataclass
class ListedItem:
    """An asset, variable or type, as its rows describe it."""

    name: Cell
    cells: TableRow = field(default_factory=dict)
    modes: list[tuple[Cell, TableRow]] = field(default_factory=list)
    has_parts: bool = False

    @property
    def has_failure_data(self) -> bool:
        return bool(self.modes) or not self.cells.keys().isdisjoint(FAILURE_DATA)


def items_of(table: EquipmentTable, problems: list[Problem]) -> list[ListedItem]:
    """Return what a table lists, and add to ``problems``."""
    items = []
    for rows in _rows_by_name(table, problems):
        item = ListedItem(rows[0][table.name_key])
        labels = {row["label"].text for row in rows if "label" in row}
        of_mode = (*OF_A_MODE, "label") if len(labels) > 1 else OF_A_MODE
        for row in rows:
            own = {k: cell for k, cell in row.items() if k not in (table.name_key, "mode")}
            if "mode" in row:
                item.modes.append((row["mode"], {k: own.pop(k) for k in of_mode if k in own}))
            elif len(rows) > 1 and (data := [own[key] for key in FAILURE_DATA if key in own]):
                message = (
                    f"{item.name.text} has several rows, so each with failure data needs a mode"
                )
                problems.append(data[0].problem("missing-key", f"{message}; name this one"))
            problems += _merge(item, own)
        problems += _check_modes(item)
        items.append(item)
    return items


def _rows_by_name(table: EquipmentTable, problems: list[Problem]) -> list[list[TableRow]]:
    """Gather the rows of each name. In a register, a name may recur in other assemblies."""
    key, last = table.name_key, list[TableRow]()
    groups, latest = dict[tuple[str, ...], list[TableRow]](), dict[str, list[TableRow]]()
    ends_with_modes = set[tuple[str, str]]()
    for number, row in enumerate(table.rows, 1):
        first = next(iter(row.values()))
        ends = tuple(row[end].text if end in row else "" for end in ("from", "to"))
        if key not in row and "mode" in row and last and not any(ends):
            last.append(row)
            continue
        if key not in row and "from" not in table.headings:
            message = f"this row has no {key}; add one, {IF_NO_EQUIPMENT}"
            problems.append(first.problem("missing-key", message))
            continue
        if key not in row and "mode" in row and ends in ends_with_modes:
            message = "this may be another pipe, or another mode of an earlier one; give each an id"
            problems.append(first.problem("ambiguous", message))
        if "mode" in row:
            ends_with_modes.add((ends[0], ends[1]))
        name = row.get(key) or replace(first, text=f"pipe{number}")
        place = [row[each].text if each in row else "" for each in table.nesting_keys]
        if "mode" in row and not any(place) and name.text in latest:
            last = latest[name.text]
        else:
            last = latest[name.text] = groups.setdefault((name.text, *place), [])
        if last and "mode" not in row and "mode" not in last[-1]:
            message = (
                f"{name.text} is listed twice; rename or remove one, or if the rows are its "
                "failure modes, name each in a column headed Failure mode"
            )
            problems.append(name.problem("duplicate-id", message))
        else:
            last.append({key: name} | row)
    return list(groups.values())


def _merge(item: ListedItem, cells: TableRow) -> Iterator[Problem]:
    for key, cell in cells.items():
        first = item.cells.setdefault(key, cell)
        if key != "source" and not first.equals(cell):
            message = (
                f"{item.name.text} has {key} {first.text} in row {first.place.line}, but "
                f"{cell.text} here; make them equal, or leave this one blank"
            )
            yield cell.problem("conflict", message)


def _check_modes(item: ListedItem) -> Iterator[Problem]:
    """Check an item's modes, and drop a row that sums the others."""
    if ratio := item.cells.get("capacity_ratio"):
        message = "a capacity ratio belongs to a failure mode; name one in a column Failure mode"
        yield ratio.problem("missing-key", message)
    totals = [mode for mode in item.modes if heading_key(mode[0].text) in _TOTALS]
    for total in totals if len(totals) < len(item.modes) else ():
        item.modes.remove(total)
        message = f"{total[0].text} is not imported, since it is the total of the other modes"
        yield total[0].warning("ignored-row", message)
    seen = set[str]()
    is_repaired = any(key in cells for _, cells in item.modes for key in _REPAIR)
    for name, cells in item.modes:
        subject = f"the mode {name.text} of {item.name.text}"
        if name.text.casefold() in seen:
            yield name.problem("duplicate-id", f"{subject} is listed twice; rename or remove one")
        seen.add(name.text.casefold())
        if _HOW_IT_FAILS.isdisjoint(cells):
            message = f"{subject} has no failure data; add some, or leave the mode blank"
            yield name.problem("missing-key", message)
        elif (
            is_repaired and cells.keys().isdisjoint(_REPAIR) and not cells.keys().isdisjoint(TIMED)
        ):
            message = (
                f"{subject} is never repaired, unlike others; each row needs its own repair time"
            )
            yield name.warning("doubtful-row", message)
