"""A figure as statements of DOT, with every place fixed."""

from collections.abc import Iterator
from itertools import pairwise

from plantrel.output.blocks.contents import DrawnBlock
from plantrel.output.blocks.layout import Box, Point, Sketch, Text, Wire
from plantrel.output.graphviz import FONT, Attributes, statement
from plantrel.output.palette import ALERT, FILLS, GREY, heat

_INK, _FAINT_INK = "#222222", "#333333"
_ITEM, _FRAME = "#e4f1fa", "#00000008"  # frames darken as they nest
_BOLD = "Helvetica-Bold"
_ARROW = 7.0
_INCH = 72


def blocks_of(figure: Sketch) -> list[DrawnBlock]:
    """Return all the blocks and frames of a figure."""
    return [shape.block for shape, _, _ in figure.shapes() if isinstance(shape, Box)]


def _is_grey(block: DrawnBlock) -> bool:
    """Whether it is open, or a copy of one that is. Its total would outshine every part."""
    return bool(block.inside) or block.kind == "copy"


def painted(figure: Sketch, corner: Point, *, is_heated: bool) -> Iterator[str]:
    """Yield a figure whose top left is at ``corner``. Heat is relative to its hottest block."""
    values = (block.reading.value for block in blocks_of(figure) if not _is_grey(block))
    hottest = max(values, default=0) if is_heated else None
    yield statement("graph", layout="nop2", outputorder="nodesfirst", pad=0.2, bb="")
    yield "  subgraph blocks {"
    yield statement("node", [""], shape="plain", fontname=FONT, width=0, height=0, margin=0)
    yield statement("edge", color=_INK, arrowsize=0.7)
    for place, (shape, right, down) in enumerate(figure.shapes()):
        name, x, y = f"b{place}", corner[0] + right, corner[1] - down
        if isinstance(shape, Text):
            yield _text(name, shape, x, y)
        elif isinstance(shape, Box):
            yield _box(name, shape, x, y, hottest)
        else:
            yield from _wire(name, shape, x, y)
    yield "  }"


def _at(x: float, y: float) -> str:
    return f"{x:.1f},{y:.1f}"


def _text(name: str, text: Text, x: float, y: float) -> str:
    font: Attributes = {"fontsize": text.size} | ({"fontname": _BOLD} if text.is_bold else {})
    ink = _FAINT_INK if text.is_faint else "black"
    return statement(name, [text.words], pos=_at(x, y), fontcolor=ink, **font)


def _box(name: str, box: Box, x: float, y: float, hottest: float | None) -> str:
    block = box.block
    styles = [
        "filled",
        *["rounded"] * (block.kind == "utility"),
        *["dashed"] * block.condition.is_out,
    ]
    is_closed = block.kind == "assembly" and not block.inside
    return statement(
        name,
        shape="cylinder" if block.kind == "tank" and not block.inside else "box",
        pos=_at(x + box.width / 2, y - box.height / 2),
        width=round(box.width / _INCH, 3),
        height=round(box.height / _INCH, 3),
        fixedsize="true",
        style=",".join(styles),
        fillcolor=_fill(block, hottest),
        color=ALERT if block.condition.text else GREY if _is_grey(block) else _INK,
        penwidth=2 if block.condition.text or is_closed else 0.8,
    )


def _fill(block: DrawnBlock, hottest: float | None) -> str:
    if _is_grey(block):
        return _FRAME
    if hottest is not None:
        return heat(block.reading.value / (hottest or 1))
    if block.condition.is_out or block.is_idle or block.kind == "utility":
        return "white"
    return _ITEM if block.stage is None else FILLS[block.stage % len(FILLS)]


def _wire(name: str, wire: Wire, x: float, y: float) -> Iterator[str]:
    """Yield a wire as a spline whose pieces are straight. Every arrow points to the right."""
    points = [(x + right, y - down) for right, down in wire.points]
    if len(set(points)) == 1:
        return
    tip = []
    if wire.has_arrow:
        end = points.pop()
        points.append((end[0] - _ARROW, end[1]))
        tip = [f"e,{_at(*end)}"]
    controls = [points[0], *(p for start, stop in pairwise(points) for p in (start, stop, stop))]
    yield statement(name, pos=_at(*points[0]))
    yield statement(
        f"{name} -> {name}",
        pos=" ".join([*tip, *(_at(*p) for p in controls)]),
        dir="forward" if tip else "none",
    )
