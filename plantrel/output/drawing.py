"""The plant as a Graphviz graph. Colour never carries meaning alone: text repeats it."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

from plantrel.model.failure.variables import percentage
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import (
    Asset,
    Balance,
    Edge,
    FlowNetwork,
    OperatingUnit,
    ProcessGraph,
    System,
)
from plantrel.output.blocks.contents import Contents
from plantrel.output.blocks.marks import Condition, Marks, held_failed
from plantrel.output.blocks.pages import stages_dot, with_assemblies
from plantrel.output.graphviz import FONT, Attributes, digraph, statement
from plantrel.output.overlays import Overlay
from plantrel.output.palette import ALERT, FILLS, GREY, LINES, heat
from plantrel.output.quick_layout import in_layers
from plantrel.output.tree_drawing import tree_statements
from plantrel.output.view import number

MOST_RANKED = 800
"""Top assets, beyond which a layout in ranks takes too long and a quicker one is used."""

_BAR = "#222222"  # of an operating unit
_SPACING = 1.5  # inches between the two nearest of the nodes that have positions
_STACKED = 0.7  # inches between the assets of one `count`
_CELL = 230, 70  # points, for each node of the quick layout
_MOST_SPACINGS = 100  # across a whole drawing


def plant_dot(plant: Plant, overlay: Overlay, depth: int = 1) -> str:
    """Return the plant in the DOT language. Its top assets are the first of ``depth`` levels."""
    system = plant.system
    if (
        plant.parts
        and isinstance(system, FlowNetwork)
        and system.edges is None
        and not _places(plant)
    ):
        return stages_dot(plant, system, overlay, depth)
    dot = digraph(_Drawing(plant, overlay).lines(), overlay.notes)
    return with_assemblies(dot, plant, overlay, depth) if plant.parts and depth > 1 else dot


def is_in_plain_layers(plant: Plant) -> bool:
    """Whether it has too many top assets to be laid out in ranks, and gives them no places."""
    assets = plant.system.assets
    is_placed = plant.tree or any(a.position for a in assets if not isinstance(a, Edge))
    return len(assets) > MOST_RANKED and not is_placed


def _places(plant: Plant) -> dict[str, tuple[float, float]]:
    """Return the given positions in inches, spread so that the nearest two nodes have room."""
    nodes = (asset for asset in plant.system.assets if not isinstance(asset, Edge))
    given = {node.id: node.position for node in nodes if node.position}
    points = list(given.values())
    distances = [math.dist(*pair) for pair in combinations(points[:1000], 2)]
    nearest = max(
        min(filter(None, distances), default=1), max(distances, default=0) / _MOST_SPACINGS
    )
    left, bottom = (min((point[axis] for point in points), default=0) for axis in (0, 1))
    scale = _SPACING / nearest
    places = {name: ((x - left) * scale, (y - bottom) * scale) for name, (x, y) in given.items()}
    for ids in (ids for ids in plant.groups.values() if ids[0] in places):  # one above the other
        x, y = places[ids[0]]
        places |= {
            name: (x, y + _STACKED * (len(ids) - 1 - 2 * k) / 2) for k, name in enumerate(ids)
        }
    return places


def _with_condition(condition: Condition, figure: str) -> str:
    """Return the note on an asset that is out or reduced. Only the latter still has a figure."""
    return f"{condition.text}, {figure}" if figure and not condition.is_out else condition.text


class _Drawing:
    def __init__(self, plant: Plant, overlay: Overlay) -> None:
        self._plant, self._overlay = plant, overlay
        self._highest = max(overlay.values.values(), default=0) or 1
        self._nodes: dict[object, str] = {}
        self._links: list[tuple[str, str]] = []
        self._places = _places(plant)
        self._marks = Marks(plant) if plant.parts else None

    def lines(self) -> Iterator[str]:
        system = self._plant.system
        layout = "neato" if self._places else "nop" if is_in_plain_layers(self._plant) else "dot"
        product = f"for {self._plant.product} alone" if self._plant.product else ""
        held = held_failed(self._plant) if self._plant.parts else []
        title = self._plant.name, product, self._overlay.caption, *held, *self._overlay.remarks
        direction = "LR" if isinstance(system, FlowNetwork) else "TB"
        yield statement("graph", title, labelloc="t", fontname=FONT, fontsize=16, pad=0.2)
        yield statement("graph", layout=layout, rankdir=direction, nodesep=0.22, ranksep=0.25)
        yield statement(
            "node", fontname=FONT, fontsize=11, margin="0.1,0.04", height=0.3, width=0.3
        )
        yield statement("edge", fontname=FONT, fontsize=10, color=GREY, arrowsize=0.6)
        if self._plant.tree:
            yield from tree_statements(self._plant, self._plant.tree, self._overlay)
        elif isinstance(system, FlowNetwork):
            yield from self._network(system)
        else:
            yield from self._process(system)
        if self._plant.parts:
            yield from self._utilities()
        if layout == "nop":
            yield from self._layers(system)

    def _utilities(self) -> Iterator[str]:
        """Draw what assets need beside them. Each asset names its needs, as lines would tangle."""
        if not (blocks := Contents(self._plant, self._overlay).utilities(0)):
            return
        yield "  subgraph cluster_utilities {"
        yield statement("graph", ["Utilities"], fontsize=12, color=GREY)
        for block in blocks:
            fill = heat(min(block.reading.value / self._highest, 1) * self._overlay.heated)
            style: Attributes = {"shape": "box", "style": "filled,rounded", "fillcolor": fill}
            style |= {"color": ALERT, "penwidth": 2} if block.condition.text else {}
            label = [block.title, *block.details, block.condition.text, block.reading.text]
            yield statement(self._node(("utility", block.title, "")), label, **style)
        yield "  }"

    def _condition(self, asset: Asset) -> Condition:
        if self._marks:
            return self._marks.condition(asset)
        return Condition(held := self._plant.condition(asset), held == "failed")

    def _details(self, asset: Asset) -> list[str]:
        """Return what a nested plant's drawing adds to the name of an asset."""
        if not (marks := self._marks):
            return []
        capacity = "" if isinstance(asset, OperatingUnit) else marks.capacity(asset)
        return [*marks.contents(asset), capacity, *marks.role(asset), *marks.needs(asset)]

    def _node(self, key: object) -> str:
        return self._nodes.setdefault(key, f"n{len(self._nodes)}")

    def _link(self, tail: str, head: str) -> str:
        self._links.append((tail, head))
        return f"{tail} -> {head}"

    def _layers(self, system: System) -> Iterator[str]:
        if isinstance(system, FlowNetwork):
            starts = [self._node(each.id) for each in system.stations if each.stage == 0]
        else:
            starts = [self._node((material,)) for material in system.raw]
        for node, layer, place in in_layers(self._nodes.values(), self._links, starts):
            x, y = (layer, place) if isinstance(system, FlowNetwork) else (place, layer)
            yield statement(node, pos=f"{x * _CELL[0]},{-y * _CELL[1]}")

    def _network(self, network: FlowNetwork) -> Iterator[str]:
        for station in network.stations:
            fill = FILLS[station.stage % len(FILLS)]
            yield self._asset(
                station,
                network.stages[station.stage],
                "cylinder" if station.storage else "box",
                fill,
            )
        for junction in network.junctions:
            yield self._asset(junction, "", "ellipse", "white")
        if network.edges is None:
            yield from self._headers(network)
            return
        pipes: dict[object, list[Edge]] = {}
        for edge in network.edges:  # the two directions of one pipe are one line
            key = (
                frozenset((edge.tail, edge.head)),
                edge.variable or edge.id,
                self._condition(edge),
            )
            pipes.setdefault(key, []).append(edge)
        yield from map(self._pipe, pipes.values())
        for asset in (*network.stations, *network.junctions):
            if asset.site not in self._plant.assets:
                yield from self._manifolds(asset, network.edges)
            elif asset.parallel_to:
                link = self._link(self._node(asset.parallel_to), self._node(asset.id))
                yield statement(link, ["same pipes"], style="dotted", dir="none")

    def _end(self, site: str, side: str) -> str:
        """Return the node at which pipes meet a site: an asset, or a manifold of a ``count``."""
        return self._node(site if site in self._plant.assets else (site, side))

    def _manifolds(self, asset: Asset, edges: Sequence[Edge]) -> Iterator[str]:
        """Join one asset of a ``count`` to the points at which their pipes end."""
        node, inlet, outlet = (
            self._node(asset.id),
            *(self._end(asset.site, s) for s in ("in", "out")),
        )
        sides = (
            (any(edge.head == asset.site for edge in edges), inlet, (inlet, node)),
            (any(edge.tail == asset.site for edge in edges), outlet, (node, outlet)),
        )
        for is_piped, point, link in sides:
            if is_piped:
                yield statement(point, shape="point", width=0.1)
                yield statement(self._link(*link), dir="none")

    def _headers(self, network: FlowNetwork) -> Iterator[str]:
        last = len(network.stages) - 1
        for stage in range(last):
            yield statement(self._node(stage), shape="point", width=0.1)
        for station in sorted(network.stations, key=lambda station: station.stage):
            if station.stage > 0:
                yield statement(self._link(self._node(station.stage - 1), self._node(station.id)))
            if station.stage < last:
                link = self._link(self._node(station.id), self._node(station.stage))
                yield statement(link, dir="none")

    def _pipe(self, edges: Sequence[Edge]) -> str:
        first, overlay = edges[0], self._overlay
        two_way = any(edge.both_ways or edge.tail != first.tail for edge in edges)
        style: Attributes = {"dir": "both" if two_way else "forward"}
        figures = [overlay.texts[edge.id] for edge in edges if edge.id in overlay.texts]
        note = figures[0] if overlay.heated and figures else ", ".join(figures)
        if figures:
            share = max(overlay.values.get(edge.id, 0) for edge in edges) / self._highest
            style |= {
                "penwidth": round(1 + 3 * share, 2),
                "color": ALERT if overlay.heated else LINES[0],
            }
        if (held := self._condition(first)).text:
            style, note = style | {"style": "dashed", "color": ALERT}, _with_condition(held, note)
        link = self._link(self._end(first.tail, "out"), self._end(first.head, "in"))
        names = ", ".join(edge.id for edge in edges)
        clearance = " " if figures else ""  # keeps the label off a thick line
        return statement(
            link, [f"{names}: {note}" if note else names, *self._details(first), clearance], **style
        )

    def _process(self, graph: ProcessGraph | Balance) -> Iterator[str]:
        """Draw a P-graph: materials as discs, with a triangle if raw and a ring if a product."""
        notes = self._overlay.materials
        if isinstance(graph, ProcessGraph):
            notes = {material: f"at least {count}" for material, count in graph.at_least}
        used = (material for unit in graph.units for material in (*unit.inputs, *unit.outputs))
        for material in dict.fromkeys([*graph.raw, *used, *graph.products]):
            symbol = "▼" if material in graph.raw else "◉" if material in graph.products else "●"
            yield statement(
                self._node((material,)),
                [f"{symbol} {material}", notes.get(material, "")],
                shape="plain",
            )
        units = {unit.id for unit in graph.units}
        for ids in (ids for ids in self._plant.groups.values() if ids[0] in units):
            yield f"  {{rank=same; {' '.join(map(self._node, ids))}}}"
        for unit in graph.units:
            share = (
                percentage(unit.capacity)
                if unit.capacity and isinstance(graph, ProcessGraph)
                else ""
            )
            yield self._asset(unit, share, "box", _BAR, width=1.0)
            for material in unit.inputs:
                link = self._link(self._node((material,)), self._node(unit.id))
                yield statement(link, self._amount(unit, material, -1))
            for material in unit.outputs:
                link = self._link(self._node(unit.id), self._node((material,)))
                yield statement(link, self._amount(unit, material, 1))

    def _amount(self, unit: OperatingUnit, material: str, sign: int) -> list[str]:
        """Return the label of a stream: how much a unit makes (1) or takes (-1) on balance."""
        rate = self._overlay.values.get(unit.id, 0) if self._overlay.materials else 0
        amount = sign * rate * float(dict(unit.recipe).get(material, 0))
        return [f" {number(amount, 4)}"] if amount > 0 else []

    def _asset(self, asset: Asset, kind: str, shape: str, fill: str, **more: float) -> str:
        overlay = self._overlay
        note = overlay.texts.get(asset.id, "")
        if overlay.heated:
            fill = heat(overlay.values.get(asset.id, 0) / self._highest)
        style: Attributes = {"shape": shape, "style": "filled", "fillcolor": fill, **more}
        held = self._condition(asset)
        if asset.id in overlay.stopped and not held.text:
            held = Condition("stopped", is_out=True)
        if held.text:
            note = _with_condition(held, note)
            line = "filled,dashed" if held.is_out else "filled"
            style |= {"style": line, "fillcolor": "white", "color": ALERT, "penwidth": 2}
        elif fill == _BAR:
            style["fontcolor"] = "white"
        if asset.id in self._places:
            x, y = self._places[asset.id]
            style["pos"] = f"{x:.3f},{y:.3f}!"
        label = [asset.id, asset.label or "", kind, *self._details(asset), note]
        return statement(self._node(asset.id), label, **style)
