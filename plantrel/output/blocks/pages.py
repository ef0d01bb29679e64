"""Whole pages of block diagrams: of one assembly, of a plant's stages, or with another drawing."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from plantrel.errors import listing
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import FlowNetwork
from plantrel.output.blocks.contents import Contents, DrawnBlock
from plantrel.output.blocks.layout import (
    Sketch,
    Text,
    abreast,
    block_figure,
    gallery,
    paragraph,
    series,
    stacked,
    with_ends,
    wrapped,
)
from plantrel.output.blocks.marks import held_failed
from plantrel.output.blocks.painting import blocks_of, painted
from plantrel.output.graphviz import digraph, laid_out
from plantrel.output.overlays import Overlay
from plantrel.output.view import amount

_LONG, _SHORT = 760.0, 540.0  # points, within the margins of a page
_WIDER = 1.06  # from one width that is tried to the next
_SECTIONS = 16.0  # points between the sections of a page
_SMALL = 9.0  # the size of the small print
_CHARACTER = 0.58  # its mean width, as a share of the size


def assembly_dot(plant: Plant, name: str, overlay: Overlay, depth: int = 1) -> str:
    """Return the block diagram of the assembly with this id, down to ``depth`` levels of parts."""
    block = replace(Contents(plant, overlay).block(plant.assets[name], depth), title=name)
    _, *holders = plant.holders(name)
    needs = ((each.id, [*each.utilities, *each.needs]) for each in holders)
    remarks = (
        f"It is within {holder}, which needs {listing(names)}." for holder, names in needs if names
    )
    return _page(plant, overlay, lambda room: with_ends(block_figure(block, room)), *remarks)


def stages_dot(plant: Plant, network: FlowNetwork, overlay: Overlay, depth: int) -> str:
    """Return the block diagram of a network without edges, above its utilities."""
    contents = Contents(plant, overlay)
    stages, utilities = contents.stages(network, depth - 1), contents.utilities(depth - 1)

    def body(room: float) -> Sketch:
        return stacked(
            [with_ends(series(stages, room)), _section("Utilities", utilities, room)], _SECTIONS
        )

    target = amount(float(plant.target), plant.flow_unit)
    return _page(plant, overlay, body, f"A stage's percentages are of the target, {target}.")


def with_assemblies(dot: str, plant: Plant, overlay: Overlay, depth: int) -> str:
    """Return a drawing of a plant's top assets, joined by the block diagram of each assembly."""
    contents = Contents(plant, overlay)
    utilities = [block for block in contents.utilities(depth - 1) if block.kind != "utility"]
    assemblies = contents.assemblies(depth - 1)
    statements, width, height = laid_out(dot)

    def diagrams(room: float) -> Sketch:
        sections = _section("Assemblies", assemblies, room), _section("Utilities", utilities, room)
        figure = stacked(sections, _SECTIONS)
        return stacked([figure, _prose(_legend(figure), _SMALL, figure.width)], _SECTIONS)

    blank = Sketch(width, height)
    below = _best_fit(lambda room: stacked([blank, diagrams(room)], _SECTIONS))
    beside = _best_fit(lambda room: abreast([blank, diagrams(room)]))
    page = min(below, beside, key=_shrinking)
    _, left, _ = page.placed[0]
    return digraph([*statements, *painted(page, (-left, height), is_heated=overlay.heated)])


def _page(plant: Plant, overlay: Overlay, body: Callable[[float], Sketch], *remarks: str) -> str:
    product = f"for {plant.product} alone" if plant.product else ""

    def page(room: float) -> Sketch:
        figure = body(room)
        title = _prose([plant.name], 16, figure.width)
        heading = stacked([title, _prose([product, overlay.caption], 11, figure.width)], 0)
        notes = *held_failed(plant), *overlay.remarks, *remarks, *_legend(figure)
        return stacked([heading, figure, _prose(notes, _SMALL, figure.width)], _SECTIONS)

    best = _best_fit(page)
    return digraph(painted(best, (0, best.height), is_heated=overlay.heated), overlay.notes)


def _best_fit(figure_in: Callable[[float], Sketch]) -> Sketch:
    """Return the figure that fits a page best, of those that can be set in each width."""
    best = figure = figure_in(room := _SHORT)
    while room < _LONG or figure.height / _SHORT > room / _LONG / _WIDER:
        best = min(best, figure := figure_in(room := room * _WIDER), key=_shrinking)
    return best


def _shrinking(figure: Sketch) -> tuple[float, float]:
    """Return by what factor it is too large for a page, upright or on its side; then its height."""
    long, short = sorted((figure.width, figure.height), reverse=True)
    return max(long / _LONG, short / _SHORT, 1), figure.height


def _section(heading: str, blocks: Sequence[DrawnBlock], room: float) -> Sketch:
    if not blocks:
        return Sketch()
    return stacked([paragraph([Text(heading, 12)]), gallery(blocks, room)], 6)


def _prose(texts: Iterable[str], size: float, width: float) -> Sketch:
    characters = int(max(width, _SHORT) / (_CHARACTER * size))
    return paragraph(line for text in texts for line in wrapped(Text(text, size), characters))


def _legend(figure: Sketch) -> Iterator[str]:
    """Yield the meaning of each sign that is used."""
    blocks = blocks_of(figure)
    if any(block.inside for block in blocks):
        yield "A part's capacity is a percentage of the frame around it, and 100% if not given."
    if any(block.kind == "assembly" and not block.inside for block in blocks):
        yield "A block with a heavy outline has parts of its own."
    if any(block.is_idle for block in blocks):
        yield "A block behind an open switch is on standby."
