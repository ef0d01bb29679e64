"""Views as text for a terminal or a pipe.

Tables are laid out here, and not by rich, which would take a tenth of a command's whole time on a
small plant and seconds on a large one.
"""

import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
from rich.cells import cell_len

from plantrel.output.escape import log_line
from plantrel.output.view import Bar, Cell, Series, Table, View, number

_GAP, _GLUE = "  ", "\0"  # which no printable text holds
_BAR_WIDTH = 8
_SKETCH_ROWS, _SKETCH_COLUMNS = 6, 60
_SPACES, _STEPS = re.compile(" "), re.compile(" |(?<=/)")
_BOLD, _DIM, _YELLOW = 1, 2, 33


@dataclass(frozen=True)
class Screen:
    """What the destination can show."""

    width: int = 80
    colour: bool = False
    unicode: bool = True

    def styled(self, line: str, style: int) -> str:
        return f"\x1b[{style}m{line}\x1b[0m" if self.colour else line

    def paragraph(self, text: str, style: int) -> list[str]:
        return [self.styled(line, style) for line in _wrapped(log_line(text), self.width)]


def render_view(view: View, subject: str, screen: Screen) -> str:
    """Return a view as text, under a heading that names its subject and its method."""
    facts = [[log_line(label), log_line(text)] for label, text in view.facts.items()]
    labels = max((cell_len(label) for label, _ in facts), default=0)
    widths = labels, max(screen.width - labels - len(_GAP), 20)
    blocks = [
        screen.paragraph(f"{subject}: {view.title} ({view.result.method})", _BOLD),
        [line for fact in facts for line in _row(fact, widths, (True, True))],
        list(_sketch(view.sketch, screen)) if view.sketch else [],
        *(_table(table, screen) for table in view.tables if table.rows),
        [line for note in view.result.notes for line in screen.paragraph(note, _YELLOW)],
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def _table(table: Table, screen: Screen) -> list[str]:
    texts = [[_text(cell, table.digits, screen) for cell in row] for row in table.rows]
    filled = [column for column in range(len(table.columns)) if any(row[column] for row in texts)]
    headed = [column for column in filled if table.columns[column]]
    for shown, breaks in ((filled, _SPACES), (headed, _SPACES), (headed, _STEPS)):
        headings = [log_line(table.columns[column]) for column in shown]
        rows = [[row[column] for column in shown] for row in texts]
        widths = _widths(headings, rows, screen.width, breaks)
        if sum(widths) + len(_GAP) * (len(widths) - 1) <= screen.width:
            break  # or else do without the bars, and then break paths between their steps
    to_the_left = [table.is_text(column) for column in shown]
    rule = ("─" if screen.unicode else "-") * (sum(widths) + len(_GAP) * (len(widths) - 1))
    return [
        *screen.paragraph(table.title, _BOLD),
        *_row(headings, widths, to_the_left),
        screen.styled(rule, _DIM),
        *(line for row in rows for line in _row(row, widths, to_the_left)),
        *(screen.paragraph(table.footer, _DIM) if table.footer else ()),
    ]


def _widths(
    headings: Sequence[str], rows: Sequence[Sequence[str]], total: int, breaks: re.Pattern[str]
) -> list[int]:
    """Give every column its longest word, even past the screen; then share out what is left."""
    columns = list(zip(headings, *rows, strict=True))
    widths = [max(map(cell_len, _words(c, breaks))) for c in columns]
    spare = max(total - sum(widths) - len(_GAP) * (len(widths) - 1), 0)
    for first_row in (1, 0):  # cells before headings, and narrow columns before wide ones
        wanted = [max(map(cell_len, column[first_row:])) for column in columns]
        for index in sorted(range(len(widths)), key=wanted.__getitem__):
            extra = min(spare, max(wanted[index] - widths[index], 0))
            widths[index], spare = widths[index] + extra, spare - extra
    return widths


def _words(cells: Sequence[str], breaks: re.Pattern[str]) -> list[str]:
    return [word.replace(_GLUE, " ") for word in breaks.split(" ".join(map(_glued, cells)))]


def _row(cells: Sequence[str], widths: Sequence[int], to_the_left: Sequence[bool]) -> Iterator[str]:
    for parts in zip_longest(*map(_wrapped, cells, widths), fillvalue=""):
        padded = []
        for part, width, left in zip(parts, widths, to_the_left, strict=True):
            padding = " " * (width - cell_len(part))
            padded.append(part + padding if left else padding + part)
        yield _GAP.join(padded).rstrip()


def _wrapped(text: str, width: int) -> list[str]:
    if cell_len(text) <= width:
        return [text]
    characters = max(width * len(text) // cell_len(text), 1)
    lines = textwrap.wrap(_glued(text), characters, break_long_words=False, break_on_hyphens=False)
    parts = (part for line in lines for part in _broken_at_steps(line, width))
    return [log_line(part.replace(_GLUE, " ")) for part in parts]  # any word may now start a line


def _glued(text: str) -> str:
    """Make a short bracket, such as (each of 4), one word."""
    return re.sub(r"\([^()]{,12}\)", lambda bracket: bracket[0].replace(" ", _GLUE), text)


def _broken_at_steps(word: str, width: int) -> list[str]:
    """Return a path that is too long as several lines, each of which ends with a slash."""
    lines = [""]
    for step in re.split("(?<=/)(?=.)", word):
        if lines[-1] and cell_len(lines[-1] + step) > width:
            lines.append("")
        lines[-1] += step
    return lines


def _text(cell: Cell, digits: int, screen: Screen) -> str:
    if isinstance(cell, str):
        return log_line(cell)
    if not isinstance(cell, Bar):
        return number(cell, digits)
    full, eighths = divmod(round(8 * _BAR_WIDTH * min(max(cell.share, 0), 1)), 8)
    return "█" * full + " ▏▎▍▌▋▊▉"[eighths].strip() if screen.unicode else "#" * full


def _sketch(series: Series, screen: Screen) -> Iterator[str]:
    yield from screen.paragraph(series.label, _BOLD)
    columns = min(_SKETCH_COLUMNS, screen.width - 3)
    times = np.linspace(series.x[0], series.x[-1], columns)
    heights = np.rint(8 * _SKETCH_ROWS * np.interp(times, series.x, series.y)).astype(int)
    glyphs = " ▁▂▃▄▅▆▇█" if screen.unicode else "    ..###"
    for row in reversed(range(_SKETCH_ROWS)):
        label = {_SKETCH_ROWS - 1: "1", 0: "0"}.get(row, " ")
        levels = (heights - 8 * row).clip(0, 8)
        yield f"{label} |{''.join(glyphs[level] for level in levels)}".rstrip()
    start, end = number(series.x[0], 4), number(series.x[-1], 4)
    yield f"   {start}{end:>{columns - len(start)}}"
