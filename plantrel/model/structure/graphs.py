"""Searches in a directed graph: what a node reaches, and which nodes form loops."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import TypeVar

_Node = TypeVar("_Node", bound=Hashable)


def reachable(starts: Iterable[_Node], onward: Callable[[_Node], Iterable[_Node]]) -> set[_Node]:
    """Return the nodes that can be reached from ``starts``, these included."""
    stack = list(starts)
    seen = set(stack)
    while stack:
        for node in onward(stack.pop()):
            if node not in seen:
                seen.add(node)
                stack.append(node)
    return seen


def breadth_first_tree(graph: Mapping[_Node, Iterable[_Node]], root: _Node) -> dict[_Node, _Node]:
    """Return the parent of each node that ``root`` leads to, in order of distance."""
    parents, queue = {root: root}, [root]
    for node in queue:
        for other in graph[node]:
            if other not in parents:
                parents[other] = node
                queue.append(other)
    return parents


def shortest_route(graph: Mapping[_Node, Iterable[_Node]], start: _Node, end: _Node) -> list[_Node]:
    """Return the nodes of a route with the fewest steps; none, if there is no route."""
    parents, route = breadth_first_tree(graph, start), [end]
    if end not in parents:
        return []
    while route[-1] != start:
        route.append(parents[route[-1]])
    return route[::-1]


def strong_components(onward: Mapping[_Node, Iterable[_Node]]) -> list[set[_Node]]:
    """Return the largest sets of nodes that all reach each other, upstream sets first.

    This is Kosaraju's method. A depth-first search finishes the most upstream set last, and a
    search backwards from any of its nodes then finds that set and nothing else.
    """
    back: dict[_Node, list[_Node]] = {node: [] for node in onward}
    for node, heads in onward.items():
        for head in heads:
            back[head].append(node)
    assigned: set[_Node] = set()
    roots = reversed(_finishing_order(onward, onward, set()))
    return [set(_finishing_order(back, [root], assigned)) for root in roots if root not in assigned]


def _finishing_order(
    onward: Mapping[_Node, Iterable[_Node]], roots: Iterable[_Node], seen: set[_Node]
) -> list[_Node]:
    """Search depth first, adding to ``seen``, and list each new node after all that it leads to."""
    order: list[_Node] = []
    path: list[_Node] = []
    untried: list[Iterator[_Node]] = [iter(roots)]
    while untried:
        node = next((node for node in untried[-1] if node not in seen), None)
        if node is None:
            untried.pop()
            order += [path.pop()] if path else []
        else:
            seen.add(node)
            path.append(node)
            untried.append(iter(onward[node]))
    return order
