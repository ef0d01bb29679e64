"""Views as text for a terminal or a pipe. Users' text is never read as markup."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from rich import box
from rich.cells import cell_len
from rich.console import Console, JustifyMethod, RenderableType
from rich.table import Table as RichTable
from rich.text import Text

from plantrel.output.escape import printable
from plantrel.output.view import Bar, Cell, Series, Table, View, number

_BAR_WIDTH = 8
_SKETCH_ROWS, _SKETCH_COLUMNS = 6, 60


@dataclass(frozen=True)
class Screen:
    """What the destination can show."""

    width: int = 80
    colour: bool = False
    unicode: bool = True


def render_view(view: View, subject: str, screen: Screen) -> str:
    """Return a view as text, under a heading that names its subject and its method."""
    parts: list[RenderableType] = [_heading(f"{subject}: {view.title} ({view.result.method})")]
    facts = RichTable.grid(padding=(0, 2))
    facts.add_column(no_wrap=True)
    facts.add_column(overflow="fold")
    for label, text in view.facts.items():
        facts.add_row(Text(printable(label)), Text(printable(text)))
    parts += ["", facts] if view.facts else []
    if view.sketch:
        parts += ["", _heading(view.sketch.label), *map(Text, _sketch(view.sketch, screen))]
    blocks = [_render(parts, screen, screen.width)]
    blocks += [render_table(table, screen) for table in view.tables if table.rows]
    if view.result.notes:
        notes = [Text(printable(note), "yellow") for note in view.result.notes]
        blocks.append(_render(notes, screen, screen.width))
    return "\n".join(blocks)


def render_table(table: Table, screen: Screen) -> str:
    """Return a table as text. It grows past the screen sooner than split an id or a number."""
    rule = box.SIMPLE_HEAD if screen.unicode else None
    grid = RichTable(box=rule, show_edge=False, pad_edge=False, collapse_padding=True)
    cells = [[_text(cell, table.digits, screen) for cell in row] for row in table.rows]
    needed = 0
    for index, heading in enumerate(map(printable, table.columns)):
        texts = [heading, *(row[index] for row in cells)]
        longest = max((cell_len(word) for text in texts for word in text.split()), default=1)
        needed += longest + 2
        justify: JustifyMethod = "left" if table.is_text(index) else "right"
        grid.add_column(Text(heading), justify=justify, min_width=longest, overflow="fold")
    for row in cells:
        grid.add_row(*map(Text, row))
    _share_width(grid, cells, max(screen.width, needed - 2))
    parts: list[RenderableType] = [_heading(table.title), grid]
    parts += [Text(printable(table.footer), "dim")] if table.footer else []
    return _render(parts, screen, max(screen.width, needed - 2))


def _share_width(grid: RichTable, cells: Sequence[Sequence[str]], width: int) -> None:
    """Give every column its longest word, and what is left to the cells that have more."""
    spare = width - sum((column.min_width or 0) + 2 for column in grid.columns) + 2
    wanted = [max(cell_len(row[index]) for row in cells) for index in range(len(grid.columns))]
    headed = [max(w, cell_len(str(c.header))) for w, c in zip(wanted, grid.columns, strict=True)]
    for column in grid.columns:
        column.width = column.min_width
    for widths in (wanted, headed):
        for size, column in sorted(zip(widths, grid.columns, strict=True), key=lambda p: p[0]):
            extra = min(spare, max(0, size - (column.width or 0)))
            column.width, spare = (column.width or 0) + extra, spare - extra


def _heading(text: str) -> Text:
    return Text(printable(text), "bold")


def _text(cell: Cell, digits: int, screen: Screen) -> str:
    if isinstance(cell, str):
        return printable(cell)
    if not isinstance(cell, Bar):
        return number(cell, digits)
    full, eighths = divmod(round(8 * _BAR_WIDTH * min(max(cell.share, 0), 1)), 8)
    return "█" * full + " ▏▎▍▌▋▊▉"[eighths].strip() if screen.unicode else "#" * full


def _sketch(series: Series, screen: Screen) -> Iterator[str]:
    times = np.linspace(series.x[0], series.x[-1], _SKETCH_COLUMNS)
    heights = np.rint(8 * _SKETCH_ROWS * np.interp(times, series.x, series.y)).astype(int)
    glyphs = " ▁▂▃▄▅▆▇█" if screen.unicode else "    ..###"
    for row in reversed(range(_SKETCH_ROWS)):
        label = {_SKETCH_ROWS - 1: "1", 0: "0"}.get(row, " ")
        yield f"{label} |" + "".join(glyphs[level] for level in (heights - 8 * row).clip(0, 8))
    start, end = number(series.x[0], 4), number(series.x[-1], 4)
    yield f"   {start}{end:>{_SKETCH_COLUMNS - len(start)}}"


def _render(parts: Sequence[RenderableType], screen: Screen, width: int) -> str:
    stream = io.StringIO()
    console = Console(
        file=stream,
        width=width,
        height=25,
        color_system="standard" if screen.colour else None,
        force_terminal=screen.colour,
        legacy_windows=False,
    )
    for part in parts:
        console.print(part)
    return "".join(line.rstrip() + "\n" for line in stream.getvalue().splitlines())
