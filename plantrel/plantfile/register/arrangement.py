"""Settle what is in series and what in parallel. What the table does not say goes into a note."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction

from plantrel.errors import Problem, listing
from plantrel.plantfile.equipment.failure_modes import IF_NO_EQUIPMENT
from plantrel.plantfile.equipment.keys import JOINTS, NO_STAGES
from plantrel.plantfile.register.banks import UnitBank, banks_of, counted, in_parallel
from plantrel.plantfile.register.nodes import Node, walk
from plantrel.plantfile.register.shares import (
    copies_of,
    flow_of,
    make_share,
    percentage,
    whole_number,
)

_BYPASS_OR_SPARE = re.compile(r"(?i)by-?pass|stand-?by|\bspare\b|[-_]BP$")
# Each note names all that it concerns, or else as many as will do for examples.
_ALL, _SOME = 200, 8
_NOTES = {
    "stage": (_ALL, "these have no Stage, so each is a stage of its own, in series: {}"),
    "whole": (_ALL, "these have no Capacity, and are taken as 100% of the target: {}"),
    "series": (
        _SOME,
        "the parts of {} are taken to be in series; give those that are not the same "
        "Parallel group, or give their assembly the Logic parallel",
    ),
    "letters": (
        _SOME,
        "tags that differ only in a last letter are taken to be side by side, and under a count "
        "A is _1: {}. If they are not, give their assembly the Logic series",
    ),
    "shared": (
        _ALL,
        "these units have no Capacity, so those that run share the duty equally, and none is "
        "spare unless it stands by: {}. Give each its own, such as 100%",
    ),
    "full": (_SOME, "these are in parallel without a Capacity, so each can do the whole duty: {}"),
    "alone": (_SOME, "nothing beside these is in their Parallel group, so they are in series: {}"),
    "spare": (
        _ALL,
        "these are named like bypasses or spares, but are in series: {}. Give each the same "
        "Parallel group as what it relieves",
    ),
    "twins": (
        _ALL,
        "these are alike, but are in series: {}. If they are side by side, give them the same "
        "Parallel group, and a Capacity",
    ),
    "share": (1, "a part's percentage is of what holds it, and not of the target: {}"),
}


class Arrangement:
    """Gives ``roots`` their stages and capacities, and joins the parts within them."""

    def __init__(self, roots: Sequence[Node], target: Fraction) -> None:
        self.problems: list[Problem] = []
        self._target = target
        self._assumed = defaultdict[str, dict[str, None]](dict)
        for root in roots:
            self._lift_stage(root)
        self._place([root for root in roots if _is_station(root)])
        for root in roots:
            self._arrange(root, flow_of(root, target, target))
        stages = defaultdict[str, list[Node]](list)
        for root in filter(_is_station, roots):
            stages[_stage(root)].append(root)
        self._doubt_series([same[0] for same in stages.values() if len(same) == 1])

    @property
    def notes(self) -> Iterator[str]:
        for kind, (most, text) in _NOTES.items():
            if names := self._assumed.get(kind):
                yield text.format(listing(names, most))

    def _note(self, kind: str, name: str) -> None:
        self._assumed[kind][name] = None

    def _lift_stage(self, root: Node) -> None:
        """Take a stage that parts give as that of the whole."""
        for part in walk(root.parts):
            if (cell := part.item.cells.pop("stage", None)) is None:
                continue
            if (first := root.item.cells.setdefault("stage", cell)).text != cell.text:
                message = (
                    f"{part.tag} is a part of {root.tag}, which has the stage {first.text} in row "
                    f"{first.place.line}; make them equal, or take it out of {root.tag}. If parts "
                    'with the same stage are side by side, add --map "Stage=parallel_group"'
                )
                self.problems.append(cell.problem("conflict", message))

    def _place(self, stations: Sequence[Node]) -> None:
        """Give each station a stage and a capacity. A bank of them is one stage."""
        self.problems += _misplaced(stations)
        staged = defaultdict[str, list[Node]](list)
        for station in filter(_stage, stations):
            staged[_stage(station)].append(station)
            station.item.cells.pop("parallel_group", None)
        unstaged = banks_of([each for each in stations if not each.cell("stage")], by_letter=True)
        for bank in unstaged:
            self._note("stage", bank.name)
            if len(bank.units) > 1 and not bank.is_stated:
                self._note("letters", bank.name)
            for unit in bank.units:
                unit.give("stage", bank.name + " stage" * (bank.name.lower() in NO_STAGES))
        for bank in (*(UnitBank(name, units) for name, units in staged.items()), *unstaged):
            self._fill_capacities(bank)
        for station in stations:
            if not station.cell("capacity"):
                station.give("capacity", "100%")
                self._note("whole", station.name)

    def _arrange(self, node: Node, flow: Fraction) -> None:
        logic = self._logic(node)
        if not node.parts:
            return
        node.joint = logic or "series"
        banks = banks_of(node.parts, by_letter=logic != "series")
        for part in node.parts:
            if (cell := part.cell("capacity")) and cell.text.endswith("%") and not cell.unit:
                self._note("share", f"{part.name} has {cell.text} of {node.name}")
        for bank in banks:
            self._fill_capacities(bank, is_stated=logic == "parallel")
            if len(bank.units) > 1 and not bank.is_stated and not logic:
                self._note("letters", bank.name)
            if len(bank.units) == 1 and bank.is_stated:
                self._note("alone", bank.units[0].name)
        flows = {part: flow_of(part, flow, self._target) for part in node.parts}
        if not logic:
            self._check_series(node, banks, {p: f * copies_of(p) < flow for p, f in flows.items()})
        for part, own in flows.items():
            make_share(part, own, flow)
            self._arrange(part, own)
        if not logic and len(banks) > 1:
            self._doubt_series([bank.units[0] for bank in banks if len(bank.units) == 1])
        node.parts = list(_joined(banks, node.joint))

    def _logic(self, node: Node) -> str | None:
        if (cell := node.item.cells.pop("logic", None)) is None:
            return None
        if cell.text.lower() not in JOINTS:
            message = f"{cell.text[:40]!r} is no logic; write series or parallel"
            self.problems.append(cell.problem("bad-id", message))
        elif node.parts:
            return cell.text.lower()
        elif cell.text.lower() == "parallel":
            message = (
                f"{node.tag} has no parts to be in parallel; say so in the row of its assembly, "
                "or give it the same Parallel group as what stands beside it"
            )
            self.problems.append(cell.problem("conflict", message))
        return None

    def _fill_capacities(self, bank: UnitBank, *, is_stated: bool = False) -> None:
        """Assume no spare capacity, unless the table says that units are in parallel."""
        lacking = [unit for unit in bank.units if not unit.cell("capacity")]
        if is_stated or (bank.is_stated and len(bank.units) > 1):
            for unit in lacking:
                if copies_of(unit) > 1:
                    self._share_duty(UnitBank(unit.name, [unit]))
                else:
                    self._note("full", unit.name)
        elif len(lacking) == len(bank.units):
            self._share_duty(bank)
        else:
            for unit in lacking:
                message = f"{unit.tag} has no capacity, unlike others of {bank.name}; give it one"
                self.problems.append(unit.item.name.problem("missing-key", message))

    def _share_duty(self, bank: UnitBank) -> None:
        if (number := sum(map(copies_of, bank.units))) == 1:
            return
        first = bank.units[0]
        stands_by = len(bank.units) == 1 or not (first.cell("count") or first.cell("logic"))
        running = (stands_by and whole_number(first, "standby_running")) or number
        share = percentage(Fraction(1, running), digits=len(str(running)) + 3)
        for unit in bank.units:
            unit.give("capacity", share)
        self._note("shared", f"{bank.name} ({number} x {share})")

    def _check_series(
        self, node: Node, banks: Sequence[UnitBank], is_short: dict[Node, bool]
    ) -> None:
        """Ask about parts that cannot carry their assembly's flow, but might do so together."""
        if len(banks) > 1:
            self._note("series", node.name)
        short = [b.units[0] for b in banks if len(b.units) == 1 and is_short[b.units[0]]]
        if len(short) > 1:
            message = (
                f"{listing(part.tag for part in short)} each have less capacity than {node.tag}; "
                "if they are side by side, give them the same Parallel group, "
                f"and if not, give {node.tag} the Logic series"
            )
            cell = short[0].cell("capacity") or short[0].item.name
            self.problems.append(cell.problem("ambiguous", message))

    def _doubt_series(self, nodes: Sequence[Node]) -> None:
        alike = defaultdict[Hashable, list[str]](list)
        for node in nodes:
            if _BYPASS_OR_SPARE.search(node.name):
                self._note("spare", node.name)
            if node.parts:
                alike[node.make_up].append(node.name)
        for names in alike.values():
            if len(names) > 1:
                self._note("twins", " and ".join(names))


def _misplaced(stations: Sequence[Node]) -> Iterator[Problem]:
    """Refuse an item that may have lost its parent, and a parallel group that spans stages."""
    has_stages, first_of_group = any(map(_stage, stations)), dict[str, Node]()
    for station in stations:
        is_bare = not (station.item.cells or station.item.modes)  # as a footnote is
        if (has_stages or is_bare) and not (_stage(station) or station.parts):
            message = f"{station.tag[:40]} has no stage and no parent; give it one, "
            yield station.item.name.problem("missing-key", message + IF_NO_EQUIPMENT)
        elif group := station.item.cells.get("parallel_group"):
            first = first_of_group.setdefault(group.text, station)
            if _stage(first) != _stage(station):
                message = f"{first.tag} and {station.tag} are in parallel; give them the same stage"
                yield group.problem("conflict", message)


def _joined(banks: Sequence[UnitBank], joint: str) -> Iterator[Node]:
    """Yield the parts of an assembly, with one node for a bank where that needs or saves one."""
    taken = {unit.name for bank in banks for unit in bank.units}
    for bank in banks:
        if len(bank.units) == 1:
            yield bank.units[0]
            continue
        taken -= {unit.name for unit in bank.units}
        parts = [one] if (one := counted(bank, taken)) else bank.units
        if not one and (joint == "series" or bank.is_stated):
            parts = [in_parallel(bank, taken)]
        taken |= {part.name for part in parts}
        yield from parts


def _stage(root: Node) -> str:
    return cell.text if (cell := root.cell("stage")) else ""


def _is_station(root: Node) -> bool:
    return _stage(root).lower() not in NO_STAGES
