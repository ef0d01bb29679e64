"""Place the nodes of a large drawing in linear time, where Graphviz would take minutes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence


def in_layers(
    nodes: Iterable[str], links: Iterable[tuple[str, str]], starts: Sequence[str]
) -> Iterator[tuple[str, int, float]]:
    """Yield each node with its distance from the starts, and its place across that layer.

    A layer lists its nodes in the order of their neighbours in the one before, so few links cross.
    """
    neighbours = defaultdict(list)
    for one, other in links:
        neighbours[one].append(other)
        neighbours[other].append(one)
    seen, depth = set[str](), 0
    for roots in (starts, *([node] for node in nodes)):
        layer = [node for node in dict.fromkeys(roots) if node not in seen]
        while layer:
            seen.update(layer)
            yield from ((node, depth, k - len(layer) / 2) for k, node in enumerate(layer))
            onward = (other for node in layer for other in neighbours[node] if other not in seen)
            layer, depth = list(dict.fromkeys(onward)), depth + 1
