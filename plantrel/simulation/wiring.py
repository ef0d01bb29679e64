"""The core's own tree, made from the model's, and the clocks that count its running hours."""

from collections import Counter
from collections.abc import Iterator, Sequence

from plantrel.model.plant import Plant
from plantrel.model.structure import capacity_tree as model
from plantrel.model.structure.folding import NO_VARIABLE
from plantrel.model.structure.graphs import reachable
from plantrel.simulation.core.clocks import AgeClock, RunningHours
from plantrel.simulation.core.history import History
from plantrel.simulation.core.tree import ParallelNode, SeriesNode, StateLeaf, StateNode, Watcher


class Wiring:
    """Blocks in series within a series become one, so that a change has few steps to go."""

    def __init__(self, plant: Plant, roots: Sequence[model.Node], history: History) -> None:
        self._history, tree = history, history.flows.tree
        self.leaves = [
            StateLeaf(tree, _dead(variable.ratios), index)
            for index, variable in enumerate(plant.variables)
        ]
        """One for each variable."""
        order = model.bottom_up(roots)
        blocks = [node for node in order if isinstance(node, model.Block)]
        self._uses = Counter([*roots, *(child for block in blocks for child in block.children)])
        absorbed = {c for block in blocks for c in block.children if self._is_absorbed(c, block)}
        self._tables: dict[tuple[int, ...], list[int]] = {}  # shared, to spare the cache
        self._nodes: dict[model.Node, StateNode] = {
            leaf: self.leaves[leaf.variable]
            for leaf in order
            if isinstance(leaf, model.Leaf) and leaf.variable != NO_VARIABLE
        }
        for block in (block for block in blocks if block not in absorbed):
            self._add(block)
        self.roots = [self._nodes[root] for root in roots]
        for root, node in zip(roots, self.roots, strict=True):
            history.flows.add(node, len(root.ratios))
        self._clocks: dict[StateNode, AgeClock] = {}

    def running_hours(self, node: StateNode) -> AgeClock:
        """Return the clock that counts while a flow passes a node, or something that needs it."""
        parent = self.only_block_above(node)
        if parent and not isinstance(node, SeriesNode):  # it runs whenever its parent does
            return self.running_hours(parent)
        if node not in self._clocks:
            outer, is_nested = self.running_hours(parent) if parent else None, parent is not None
            self._clocks[node] = clock = AgeClock(self._history.agenda, outer)
            keeper = RunningHours(self._history.alerted_clocks, node, clock, is_nested)
            watch(keeper, [node] if is_nested else above(node))
            self._history.clocks.append(clock)
            self._history.flow_watchers.append(keeper)
        return self._clocks[node]

    def only_block_above(self, node: StateNode) -> StateNode | None:
        """Return a node's parent, unless it has several or is a root."""
        parents = node.parents()
        return parents[0] if len(parents) == 1 and parents[0] is not self._history.flows else None

    def _is_absorbed(self, child: model.Node, parent: model.Block) -> bool:
        is_series = isinstance(child, model.Block) and not child.shape.is_parallel
        return is_series and not parent.shape.is_parallel and self._uses[child] == 1

    def _add(self, block: model.Block) -> None:
        shape, tree, dead = block.shape, self._history.flows.tree, _dead(block.ratios)
        node: StateNode
        if shape.is_parallel:
            lacking = {amount: state for amount, state in shape.state_of.items() if state}
            node = ParallelNode(tree, dead, sum(row[0] for row in shape.allowed), lacking)
            gives = [*zip(block.children, map(list, shape.allowed), strict=True)]
        else:
            node, gives = SeriesNode(tree, dead, len(shape.amounts)), [*self._in_series(block)]
        for child, table in gives:
            if child in self._nodes:
                self._nodes[child].join(node, self._tables.setdefault(tuple(table), table))
        self._nodes[block] = node

    def _in_series(self, block: model.Block) -> Iterator[tuple[model.Node, list[int]]]:
        """Yield all that is in series in a block, with the state that each state gives that."""
        shape = block.shape
        for child, allowed in zip(block.children, shape.allowed, strict=True):
            gives = [shape.state_of[min(amount, shape.amounts[0])] for amount in allowed]
            if isinstance(child, model.Block) and self._is_absorbed(child, block):
                yield from ((n, [gives[s] for s in inner]) for n, inner in self._in_series(child))
            else:
                yield child, gives


def above(node: StateNode) -> set[StateNode]:
    """Return a node, and all that depend on it."""
    return reachable([node], StateNode.parents)


def watch(watcher: Watcher, nodes: Sequence[StateNode] | set[StateNode]) -> None:
    for node in nodes:
        node.watchers.append(watcher)


def _dead(ratios: Sequence[object]) -> int:
    return sum(map(bool, ratios))
