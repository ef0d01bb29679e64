"""Views as one self-contained HTML page."""

import base64
from collections.abc import Mapping
from importlib.resources import files
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from plantrel.output.markup import add
from plantrel.output.plots import render_chart
from plantrel.output.view import Bar, Table, View, number

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


class Page:
    """A page that needs no script and no other file."""

    def __init__(self, title: str) -> None:
        self._root = Element("html", lang="en")
        head = add(self._root, "head")
        add(head, "meta", charset="utf-8")
        add(head, "meta", name="viewport", content="width=device-width, initial-scale=1")
        add(head, "meta", content=_POLICY).set("http-equiv", "Content-Security-Policy")
        add(head, "title", title)
        add(head, "style").text = files("plantrel.output").joinpath("report.css").read_text("utf-8")
        self.body = add(self._root, "body")
        add(self.body, "h1", title)

    def section(self, heading: str, introduction: str = "") -> Element:
        """Start a section."""
        section = add(self.body, "section")
        add(section, "h2", heading)
        if introduction:
            add(section, "p", introduction)
        return section

    def text(self) -> str:
        """Return the whole page."""
        ElementTree.indent(self._root)
        return f"<!DOCTYPE html>\n{ElementTree.tostring(self._root, 'unicode', method='html')}\n"


def add_view(parent: Element, view: View, *, chart: bool = True) -> None:
    """Add a result's facts, chart, tables and caveats."""
    add_facts(parent, {**view.facts, "Method": view.result.method})
    if chart and view.chart:
        add_picture(parent, render_chart(view.chart, "", "svg"), view.chart.title).set(
            "class", "chart"
        )
    for table in view.tables:
        if table.rows:
            _add_table(parent, table)
    for note in view.result.notes:
        add(parent, "p", note, class_="note")


def add_facts(parent: Element, facts: Mapping[str, str]) -> None:
    """Add labelled facts."""
    entries = add(parent, "dl")
    for label, text in facts.items():
        add(entries, "dt", label)
        add(entries, "dd", text)


def add_picture(parent: Element, svg: bytes, description: str) -> Element:
    """Embed an SVG picture."""
    return add(
        parent,
        "img",
        src=f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}",
        alt=description,
    )


def _add_table(parent: Element, table: Table) -> None:
    element = add(parent, "table")
    add(element, "caption", table.title)
    shown = [
        i
        for i, title in enumerate(table.columns)
        if title and any(row[i] != "" for row in table.rows)
    ]
    kinds = {index: "text" if table.is_text(index) else "number" for index in shown}
    heading, body = add(add(element, "thead"), "tr"), add(element, "tbody")
    for index in shown:
        add(heading, "th", table.columns[index], class_=kinds[index])
    for row in table.rows:
        line = add(body, "tr")
        for index, cell in enumerate(row):
            if index in kinds and not isinstance(cell, Bar):
                text = cell if isinstance(cell, str) else number(cell, table.digits)
                add(line, "td", text, class_=kinds[index])
    if table.footer:  # its advice on options is for the terminal
        add(parent, "p", table.footer.partition("; --")[0].rstrip(".") + ".", class_="note")
