"""Capacities in a register, where that of a part is a share of what holds it."""

from dataclasses import replace
from decimal import ROUND_CEILING, Context
from fractions import Fraction

from plantrel.files.tables.cells import Cell
from plantrel.plantfile.equipment.amounts import OF_TARGET
from plantrel.plantfile.register.nodes import Node


def percentage(share: Fraction, digits: int) -> str:
    """Write a share, rounded up, so that units which just suffice still do."""
    percent = Context(digits, ROUND_CEILING).divide(100 * share.numerator, share.denominator)
    return f"{percent.normalize():f}%"


def flow_of(node: Node, whole: Fraction, target: Fraction) -> Fraction:
    """Return a node's capacity as a flow, given that of what holds it."""
    cell = node.cell("capacity")
    number = Cell(cell.text.removesuffix("%").strip(), cell.place).number if cell else None
    if cell is None or number is None:  # the schema names a mistake
        return whole
    if not cell.text.endswith("%"):
        return number
    return number / 100 * (target if cell.unit == OF_TARGET else whole)


def make_share(part: Node, flow: Fraction, whole: Fraction) -> None:
    """Rewrite a capacity that is a flow, or a share of the target, as a share of the holder's."""
    cell = part.cell("capacity")
    if cell and whole > 0 and (cell.number is not None or cell.unit == OF_TARGET):
        part.item.cells["capacity"] = replace(cell, text=percentage(flow / whole, 15), unit="")


def copies_of(node: Node) -> int:
    """Return how many units stand side by side in a node."""
    return whole_number(node, "count") or 1


def whole_number(node: Node, key: str) -> int | None:
    cell = node.cell(key)
    return max(int(cell.number), 1) if cell and cell.number else None
