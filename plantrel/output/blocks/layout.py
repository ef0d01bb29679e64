"""Places for blocks and wires, in points from the top left. Long series wrap into rows.

Graphviz can wrap neither a series nor a bank, so it only paints what is placed here.
"""

import math
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from plantrel.output.blocks.contents import DrawnBank, DrawnBlock
from plantrel.output.blocks.marks import TIMES

Point: TypeAlias = tuple[float, float]

_GAP = 16.0  # along a wire, between two blocks
_RAIL = 10.0  # from a block to the rail of its bank
_BETWEEN = 8.0  # between blocks side by side
_PAD = 6.0
_ROWS = 24.0  # between two rows, with the wire that returns
_LEAST_WIDTH, _LEAST_HEIGHT = 64.0, 30.0
_CYLINDER = 16.0  # more height, for its ends
_LEADING = 1.25
_WIDE = f"MWmw%@&+<>=#{TIMES}"
_SWITCH = 14.0  # the length of its blade
_LINE = 24  # characters, after which a block's details wrap
_TALLEST = 8  # blocks, after which a bank is set in columns


class Text(NamedTuple):
    """One line, by its centre."""

    words: str
    size: float = 10
    is_bold: bool = False
    is_faint: bool = False

    @property
    def width(self) -> float:
        """An estimate that holds for the widest font that may stand in for Helvetica."""
        return sum(map(_ems, self.words)) * self.size * (1.13 if self.is_bold else 1)


class Box(NamedTuple):
    """The outline of a block, by its top left corner."""

    block: DrawnBlock
    width: float
    height: float


class Wire(NamedTuple):
    """A line through some points."""

    points: tuple[Point, ...]
    has_arrow: bool = False


Shape: TypeAlias = Text | Box | Wire


@dataclass
class Sketch:
    """Shapes and smaller figures. The flow enters on its left edge, and leaves on its right."""

    width: float = 0
    height: float = 0
    inlet: float = 0
    outlet: float = 0
    placed: list[tuple["Sketch | Shape", float, float]] = field(default_factory=list)

    def put(self, what: "Sketch | Shape", x: float = 0, y: float = 0) -> None:
        self.placed.append((what, x, y))

    def wire(self, *points: Point, has_arrow: bool = False) -> None:
        self.put(Wire(points, has_arrow))

    def shapes(self, x: float = 0, y: float = 0) -> Iterator[tuple[Shape, float, float]]:
        """Yield every shape with its place, those behind first."""
        for what, right, down in self.placed:
            if isinstance(what, Sketch):
                yield from what.shapes(x + right, y + down)
            else:
                yield what, x + right, y + down


def _ems(character: str) -> float:
    if character in _WIDE or unicodedata.east_asian_width(character) in "WF":
        return 1.0
    return 0.36 if character in " ijlftrI.,:;()/-" else 0.74 if character.isupper() else 0.63


def wrapped(text: Text, characters: int) -> list[Text]:
    """Return a text as lines. An id is broken only if it would spoil the page."""
    if len(text.words) <= characters:
        return [text]
    lines = textwrap.wrap(text.words, characters, break_long_words=False, break_on_hyphens=False)
    pieces = (piece for line in lines for piece in textwrap.wrap(line, 2 * characters))
    return [text._replace(words=piece) for piece in pieces]


def paragraph(lines: Iterable[Text]) -> Sketch:
    """Return centred lines, one below the other."""
    texts = [text for text in lines if text.words]
    figure = Sketch(max((text.width for text in texts), default=0))
    for text in texts:
        figure.put(text, figure.width / 2, figure.height + text.size * _LEADING / 2)
        figure.height += text.size * _LEADING
    return figure


def stacked(figures: Iterable[Sketch], gap: float) -> Sketch:
    """Return centred figures, one below the other."""
    shown = [figure for figure in figures if figure.height]
    whole = Sketch(max((figure.width for figure in shown), default=0), -gap if shown else 0)
    for figure in shown:
        whole.put(figure, (whole.width - figure.width) / 2, whole.height + gap)
        whole.height += gap + figure.height
    return whole


def abreast(figures: Sequence[Sketch]) -> Sketch:
    """Return figures next to each other, with their tops in line."""
    row = Sketch(-_GAP, max(figure.height for figure in figures))
    for figure in figures:
        row.put(figure, row.width + _GAP)
        row.width += _GAP + figure.width
    return row


def gallery(blocks: Sequence[DrawnBlock], room: float) -> Sketch:
    """Return blocks that are not wired to each other, in rows."""
    rows = _rows([block_figure(block, room) for block in blocks], room)
    return stacked(map(abreast, rows), _GAP)


def block_figure(block: DrawnBlock, room: float) -> Sketch:
    """Return a block that is no wider than ``room``, if its parts allow."""
    return _frame(block, room) if block.inside else _box(block)


def _box(block: DrawnBlock) -> Sketch:
    lines = (
        Text(block.title, 11, is_bold=True),
        *(Text(detail, 9, is_faint=True) for detail in block.details),
        Text(block.condition.text, 9, is_bold=True),
        Text(block.reading.text),
    )
    words = paragraph(each for line in lines for each in wrapped(line, _LINE))
    ends = _CYLINDER * (block.kind == "tank")
    width = max(words.width + 2 * _PAD, _LEAST_WIDTH)
    height = max(words.height + 2 * _PAD, _LEAST_HEIGHT) + ends
    figure = Sketch(width, height, height / 2, height / 2)
    figure.put(Box(block, width, height))
    figure.put(words, (width - words.width) / 2, (height - words.height + ends / 2) / 2)
    return figure


def _frame(block: DrawnBlock, room: float) -> Sketch:
    body = series(block.inside, room - 2 * _RAIL)
    characters = max(int(body.width / 6), 2 * _LINE)
    title = ", ".join(filter(None, (block.title, block.condition.text, block.reading.text)))
    lines = Text(title, 11, is_bold=True), Text(", ".join(block.details), 9, is_faint=True)
    heading = paragraph(each for line in lines for each in wrapped(line, characters))
    width, top = max(body.width, heading.width) + 2 * _RAIL, heading.height + 2 * _PAD
    left = (width - body.width) / 2
    figure = Sketch(width, top + body.height + _RAIL, top + body.inlet, top + body.outlet)
    figure.put(Box(block, width, figure.height))
    figure.put(heading, (width - heading.width) / 2, _PAD)
    figure.put(body, left, top)
    figure.wire((0, figure.inlet), (left, figure.inlet))
    figure.wire((left + body.width, figure.outlet), (width, figure.outlet))
    return figure


def series(banks: Sequence[DrawnBank], room: float) -> Sketch:
    """Return banks in series, in rows that are each read from the left."""
    figures = [_bank(bank, room - 2 * _GAP) for bank in banks]
    if len(_rows(figures, room)) == 1:
        return _row(figures)
    rows = [_row(row) for row in _rows(figures, room - 2 * _GAP - _RAIL)]
    left = _RAIL + _GAP
    whole, top = Sketch(left + max(row.width for row in rows) + _GAP, inlet=rows[0].inlet), 0.0
    whole.wire((0, whole.inlet), (left, whole.inlet))
    for row, following in zip(rows, [*rows[1:], None], strict=True):
        whole.put(row, left, top)
        end, whole.outlet, whole.height = left + row.width, top + row.outlet, top + row.height
        if following:
            turn, back, top = end + _RAIL, whole.height + _ROWS / 2, whole.height + _ROWS
            across = (turn, whole.outlet), (turn, back), (_RAIL, back)
            entry = top + following.inlet
            whole.wire((end, whole.outlet), *across, (_RAIL, entry), (left, entry), has_arrow=True)
        else:
            whole.wire((end, whole.outlet), (whole.width, whole.outlet))
    return whole


def _rows(figures: Sequence[Sketch], room: float) -> list[list[Sketch]]:
    """Return the fewest rows that fit, filled about equally."""

    def filled(limit: float) -> list[list[Sketch]]:
        rows, used = list[list[Sketch]](), math.inf
        for figure in figures:
            if (used := used + _GAP + figure.width) > limit:
                rows.append([])
                used = figure.width
            rows[-1].append(figure)
        return rows

    fewest = len(filled(room))
    tighter = (filled(room * twentieths / 20) for twentieths in range(10, 21))
    return next(rows for rows in tighter if len(rows) <= fewest)


def _row(figures: Sequence[Sketch]) -> Sketch:
    axis = max(figure.inlet for figure in figures)
    row = Sketch(inlet=axis)
    for figure in figures:
        if row.placed:
            bend = row.width + _GAP / 2
            row.wire(
                (row.width, row.outlet), (bend, row.outlet), (bend, axis), (bend + _GAP / 2, axis)
            )
            row.width += _GAP
        top = axis - figure.inlet
        row.put(figure, row.width, top)
        row.width += figure.width
        row.height, row.outlet = max(row.height, top + figure.height), top + figure.outlet
    return row


def _bank(bank: DrawnBank, room: float) -> Sketch:
    """Return a bank below its caption."""
    if len(bank.blocks) == 1:
        body = block_figure(bank.blocks[0], room)
    else:
        tall = max(_TALLEST, math.ceil(math.sqrt(2 * len(bank.blocks))))
        tall = math.ceil(len(bank.blocks) / math.ceil(len(bank.blocks) / tall))
        starts = range(0, len(bank.blocks), tall)
        body = _columns(
            [_column(bank.blocks[k : k + tall], room - 2 * _RAIL - _SWITCH) for k in starts]
        )
    caption = paragraph(each for line in bank.caption for each in wrapped(Text(line), _LINE))
    if not caption.height:
        return body
    figure = stacked([caption, body], 3)
    left, top = (figure.width - body.width) / 2, figure.height - body.height
    figure.inlet, figure.outlet = top + body.inlet, top + body.outlet
    figure.wire((0, figure.inlet), (left, figure.inlet))
    figure.wire((left + body.width, figure.outlet), (figure.width, figure.outlet))
    return figure


def _column(blocks: Sequence[DrawnBlock], room: float) -> Sketch:
    """Return blocks between two rails. One on standby is behind an open switch."""
    figures = [block_figure(block, room) for block in blocks]
    widest = max(figure.width for figure in figures)
    lead = _RAIL + _SWITCH * any(block.is_idle for block in blocks)
    column = Sketch(lead + widest + _RAIL, -_BETWEEN)
    inlets, outlets = [], []
    for block, figure in zip(blocks, figures, strict=True):
        left, top = lead + (widest - figure.width) / 2, column.height + _BETWEEN
        inlets.append(inlet := top + figure.inlet)
        outlets.append(outlet := top + figure.outlet)
        column.put(figure, left, top)
        if block.is_idle:
            column.wire((0, inlet), (_RAIL / 2, inlet), (_SWITCH + 2, inlet - _SWITCH / 2))
        column.wire((block.is_idle * (_RAIL / 2 + _SWITCH - 2), inlet), (left, inlet))
        column.wire((left + figure.width, outlet), (column.width, outlet))
        column.height = top + figure.height
    is_open = any(block.inside for block in blocks)
    column.inlet = inlets[0] if is_open else (inlets[0] + inlets[-1]) / 2
    column.outlet = outlets[0] if is_open else column.inlet
    column.wire((0, inlets[0]), (0, inlets[-1]))
    column.wire((column.width, outlets[0]), (column.width, outlets[-1]))
    return column


def _columns(columns: Sequence[Sketch]) -> Sketch:
    """Return columns that are all fed from a header above, and all feed one below."""
    if len(columns) == 1:
        return columns[0]
    bottom = max(column.height for column in columns) + 2 * _RAIL
    whole = Sketch(-_GAP, bottom, 0, bottom)
    for column in columns:
        left = whole.width + _GAP
        whole.width = left + column.width
        whole.put(column, left, _RAIL)
        whole.wire((0, 0), (left, 0), (left, _RAIL + column.inlet))
        whole.wire((whole.width, _RAIL + column.outlet), (whole.width, bottom))
    whole.wire((columns[0].width, bottom), (whole.width, bottom))
    return whole


def with_ends(figure: Sketch) -> Sketch:
    """Return a figure with an arrow into it, and one out of it."""
    lead = 1.5 * _GAP
    whole = Sketch(figure.width + 2 * lead, figure.height)
    whole.put(figure, lead)
    whole.wire((0, figure.inlet), (lead, figure.inlet), has_arrow=True)
    whole.wire((whole.width - lead, figure.outlet), (whole.width, figure.outlet), has_arrow=True)
    return whole
