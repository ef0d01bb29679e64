"""The DOT language, and Graphviz to turn it into pictures."""

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from plantrel.errors import PlantrelError, import_extra
from plantrel.output.escape import printable

FONT = "Helvetica,Arial,sans-serif"

Attributes: TypeAlias = dict[str, str | float]


def render_dot(dot: str, form: str) -> bytes:
    """Lay a graph out, and return it as ``svg``, ``png``, ``pdf`` or ``dot``."""
    graph = import_extra("pygraphviz", "plot").AGraph(string=dot)
    if form == "png":
        graph.graph_attr.update(dpi="110", size="100,100")
    try:
        with _without_native_warnings():
            picture: bytes = graph.draw(format=form, prog=graph.graph_attr["layout"])
    except (OSError, ValueError) as error:
        raise PlantrelError(f"Graphviz could not draw this ({error}); write a .dot file") from error
    return picture


def laid_out(dot: str) -> tuple[list[str], float, float]:
    """Return the statements of a graph with all its places filled in, its width and its height."""
    placed = render_dot(dot, "dot").decode()
    graph = import_extra("pygraphviz", "plot").AGraph(string=placed)
    width, height = map(float, graph.graph_attr["bb"].split(",")[2:])
    return placed.strip().split("\n")[1:-1], width, height


@contextmanager
def _without_native_warnings() -> Iterator[None]:
    """Drop what the font library in Graphviz writes to standard error of the system's settings."""
    standard_error = os.dup(2)
    try:
        with Path(os.devnull).open("wb") as nowhere, warnings.catch_warnings(action="ignore"):
            os.dup2(nowhere.fileno(), 2)
            yield
    finally:
        os.dup2(standard_error, 2)
        os.close(standard_error)


def _quoted(*lines: str | float) -> str:
    texts = (printable(str(line)) for line in lines if line != "")
    escaped = (t.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for t in texts)
    return '"' + "\\n".join(escaped) + '"'


def digraph(statements: Iterable[str], notes: Sequence[str] = ()) -> str:
    """Return a whole graph, with some notes as its comment."""
    comment = [statement("graph", comment=" ".join(notes).replace("*/", "* /"))] if notes else []
    return "\n".join(["digraph plant {", *comment, *statements, "}", ""])


def statement(subject: str, label: Sequence[str] = (), **attributes: str | float) -> str:
    """Return one line of DOT, whose label has these lines of plain text."""
    pairs = [f"{name}={_quoted(value)}" for name, value in attributes.items()]
    return f"  {subject} [{', '.join([f'label={_quoted(*label)}'] * bool(label) + pairs)}];"
