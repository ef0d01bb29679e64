"""Ways to walk an undirected graph while keeping few nodes half finished.

A node is *half finished* from its own visit until that of its last neighbour. Those nodes make up
the frontier of a compilation. No one walk suits every plant, so ``ordering.py`` tries them all.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from heapq import heappop, heappush
from itertools import count
from typing import TypeAlias

from plantrel.model.structure.graphs import breadth_first_tree

Graph: TypeAlias = Mapping[str, Sequence[str]]
Traversal: TypeAlias = Callable[[Graph, str], list[str]]


def breadth_first(graph: Graph, root: str) -> list[str]:
    """Sweep outwards: good for meshes and ladders."""
    return list(breadth_first_tree(graph, root))


def along_breadth_first_tree(graph: Graph, root: str) -> list[str]:
    """Finish the small branches of the shortest-route tree first: good for branching headers."""
    return _small_branches_first(breadth_first_tree(graph, root), root)


def along_depth_first_tree(graph: Graph, root: str) -> list[str]:
    """Finish the small branches of a deep tree first: good for rings and parallel trains."""
    parents = {root: root}
    stack: list[tuple[str, Iterator[str]]] = [(root, iter(graph[root]))]
    while stack:
        node, neighbours = stack[-1]
        fresh = next((other for other in neighbours if other not in parents), None)
        if fresh is None:
            stack.pop()
        else:
            parents[fresh] = node
            stack.append((fresh, iter(graph[fresh])))
    return _small_branches_first(parents, root)


def greedy(graph: Graph, root: str, *, newest_first: bool) -> list[str]:
    """Always take the neighbour that leaves the fewest nodes half finished.

    Ties go to the node that was seen first, or with ``newest_first`` to the one seen last.
    """
    unvisited = {root: len(graph[root])}  # for each node seen, its neighbours still to visit
    closes = {root: 0}  # how many half-finished nodes wait for this one alone
    ages = {root: 0}
    clock = count(-1, -1) if newest_first else count(1)
    order: dict[str, None] = {}
    queue = [(0, 0, root)]

    def offer(node: str) -> None:
        growth = (unvisited[node] > 0) - closes[node]  # in half-finished nodes, were it visited
        heappush(queue, (growth, ages[node], node))

    while queue:
        node = heappop(queue)[2]
        if node in order:  # a node is offered again whenever its growth changes
            continue
        order[node] = None
        for other in graph[node]:
            if other not in ages:
                unvisited[other], closes[other], ages[other] = len(graph[other]), 0, next(clock)
            unvisited[other] -= 1
            if other not in order:
                offer(other)
        for done in (node, *graph[node]):
            if done in order and unvisited[done] == 1:
                last = next(other for other in graph[done] if other not in order)
                closes[last] += 1
                offer(last)
    return list(order)


TRAVERSALS: tuple[Traversal, ...] = (
    along_depth_first_tree,
    along_breadth_first_tree,
    breadth_first,
    partial(greedy, newest_first=False),
    partial(greedy, newest_first=True),
)


def _small_branches_first(parents: dict[str, str], root: str) -> list[str]:
    """Walk a tree depth first, taking the smaller branches of each node first.

    A fork stays half finished until its last branch begins, so the largest one should come last.
    """
    sizes = dict.fromkeys(parents, 1)
    branches: dict[str, list[str]] = {node: [] for node in parents}
    for node in reversed(parents):
        if node != root:
            sizes[parents[node]] += sizes[node]
            branches[parents[node]].append(node)
    order, stack = [], [root]
    while stack:
        order.append(stack.pop())
        stack += sorted(branches[order[-1]], key=sizes.__getitem__, reverse=True)
    return order
