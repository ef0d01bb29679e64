"""From the capacity tree to diagrams: one for each module, and one for the core above them.

A *module* is a block whose variables matter nowhere else. The rest of the plant sees only its
state, so it is compiled by itself. Blocks that do share something are compiled together, level by
level. A node of that diagram holds the amounts of the blocks that are begun and not yet finished.
Shared nodes are decided first, and each block is finished as soon as it has all of those. So two
trains with common causes are gone through side by side, and few blocks are ever open at once.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

from plantrel.arrays import Array, Ints
from plantrel.diagram.budget import Budget
from plantrel.diagram.distinct import distinct
from plantrel.diagram.folded import FoldedDiagram, Module
from plantrel.diagram.layered import Diagram
from plantrel.model.structure.capacity_tree import Block, Leaf, Node, Shape, bottom_up

_BYTES_PER_CELL = 24


def unfolded(core: Diagram, roots: Sequence[Node], count: int, budget: Budget) -> FoldedDiagram:
    """Return the diagram of a plant's ``count`` variables, from that of its core's ``roots``."""
    tops = [roots[variable] for variable in core.variables]
    nodes = bottom_up(tops)
    whole, modules = _modules(nodes, tops), list[Module]()
    index: dict[Node, int] = {node: node.variable for node in nodes if isinstance(node, Leaf)}

    def module(diagram: Diagram, inputs: Sequence[Node]) -> Module:
        return Module(diagram, tuple(index[node] for node in inputs))

    for block in (node for node in nodes if isinstance(node, Block) and node in whole):
        varying = [child for child in block.children if len(child.ratios) > 1]
        if len(block.ratios) == 1:
            continue
        if block.shape.allowed == (block.shape.amounts,) and block.children[0] in whole:
            index[block] = index[block.children[0]]
            continue
        if whole.issuperset(varying) and len(set(varying)) == len(varying):
            modules.append(module(_of_independent_children(block.shape, budget), varying))
        else:
            modules.append(module(*_Unfolding([block], whole - {block}, budget).states_of(block)))
        index[block] = count + len(modules) - 1
    top = module(*_Unfolding(tops, whole, budget).under(core, tops))
    return FoldedDiagram(count, tuple(modules), top)


def _modules(nodes: Sequence[Node], tops: Collection[Node]) -> set[Node]:
    """Return the leaves, and the blocks under which no node has a parent outside."""
    place = {node: number for number, node in enumerate(nodes)}
    parents = defaultdict[Node, list[int]](list, {top: [len(nodes)] for top in tops})
    for block in (node for node in nodes if isinstance(node, Block)):
        for child in block.children:
            parents[child].append(place[block])
    found, under, outside = set[Node](), dict[Node, int](), dict[Node, int]()
    for node in nodes:
        below = node.children if isinstance(node, Block) else ()
        inside = users = 0  # as sets of places, in the bits of an integer
        for child in below:
            inside |= under[child]
            users |= outside[child] | sum(1 << each for each in set(parents[child]))
        under[node] = inside | 1 << place[node]
        outside[node] = users & ~under[node]
        if not outside[node]:
            found.add(node)
    return found


@lru_cache(maxsize=1024)
def _of_independent_children(shape: Shape, budget: Budget) -> Diagram:
    leaves = tuple(Leaf(k, (Fraction(),) * len(row)) for k, row in enumerate(shape.allowed))
    block = Block(leaves, shape)
    return _Unfolding([block], set(leaves), budget).states_of(block)[0]


class _Unfolding:
    """A diagram that grows downwards. Its levels decide the ``whole`` nodes under some tops."""

    def __init__(self, tops: Sequence[Node], whole: Collection[Node], budget: Budget) -> None:
        self._tops, self._whole, self._budget = set(tops), whole, budget
        self._parents = defaultdict[Node, list[tuple[Block, int]]](list)
        for block in bottom_up(tops, whole):
            if isinstance(block, Block) and block not in whole:
                for place, child in enumerate(block.children):
                    self._parents[child].append((block, place))
        self._awaited = Counter(
            block
            for child, parents in self._parents.items()
            if not self._is_private(child)
            for block, _ in parents
        )
        self._done, self._inputs, self._levels = set[Node](), list[Node](), list[Ints]()
        self._amounts, self._states = dict[Block, Array](), dict[Node | None, Array]()
        """What each node of the last level holds: of open blocks, and of tops that are done."""
        self._width, self._cells = 1, 0

    def states_of(self, block: Block) -> tuple[Diagram, list[Node]]:
        """Return the diagram whose outcomes are a block's states, with the node of each level."""
        self._reach(block)
        self._merge()
        reduced = Diagram.reduced(
            range(len(self._inputs)), self._levels, self._states[block].tolist()
        )
        last = np.array(reduced.outcomes, np.int32)[reduced.children[-1]]
        states = tuple(map(Fraction, range(len(block.ratios))))
        return Diagram(reduced.variables, (*reduced.children[:-1], last), states), self._inputs

    def under(self, core: Diagram, tops: Sequence[Node]) -> tuple[Diagram, Sequence[Node]]:
        """Return the same for a core, each of whose levels decides one of the ``tops``."""
        if all(top in self._whole and len(top.ratios) > 1 for top in tops) and not self._parents:
            return Diagram(tuple(range(len(tops))), core.children, core.outcomes), tops
        self._states[None] = np.zeros(1, np.intp)  # the node of the core
        for level, top in zip(core.children, tops, strict=True):
            self._reach(top)
            self._states[None] = level[self._states.pop(top), self._states[None]]
        self._merge()
        outcomes = [core.outcomes[node] for node in self._states[None]]
        return Diagram.reduced(range(len(self._inputs)), self._levels, outcomes), self._inputs

    def _is_private(self, node: Node) -> bool:
        return node in self._whole and node not in self._tops and len(self._parents[node]) == 1

    def _reach(self, top: Node) -> None:
        """Add levels until a top is done."""
        for node in bottom_up([top], self._whole):
            if node not in self._done and not self._is_private(node):
                ready = [node]
                while ready:
                    ready += self._finish(ready.pop())

    def _finish(self, node: Node) -> list[Block]:
        """Decide a node, and return the parents that now wait for nothing shared."""
        if isinstance(node, Leaf) or node in self._whole:
            states = self._branch(node)
        else:
            for place, child in enumerate(node.children):
                if self._is_private(child):
                    self._count_in(node, place, self._branch(child))
            amounts = self._amounts.pop(node, np.full(self._width, node.shape.start))
            states = node.shape.states(amounts)
        self._done.add(node)
        if node in self._tops:
            self._states[node] = states
        for parent, place in self._parents[node]:
            self._count_in(parent, place, states)
            self._awaited[parent] -= 1
        return [parent for parent in dict(self._parents[node]) if not self._awaited[parent]]

    def _count_in(self, block: Block, place: int, states: Ints) -> None:
        so_far = self._amounts.get(block, block.shape.start)
        self._amounts[block] = block.shape.joined(so_far, block.shape.given(place, states))

    def _branch(self, node: Node) -> Ints:
        """Give each node of the diagram a child for every state, and return those states."""
        if (count := len(node.ratios)) == 1:
            return np.zeros(self._width, np.intp)
        self._merge()
        self._cells += count * self._width * (1 + len(self._amounts) + len(self._states))
        self._budget.require(self._cells * _BYTES_PER_CELL)
        self._inputs.append(node)
        self._levels.append(np.arange(count * self._width).reshape(count, -1))
        states = np.repeat(np.arange(count), self._width)
        self._keep(np.tile(np.arange(self._width), count))
        return states

    def _merge(self) -> None:
        """Make one of the nodes that hold the same."""
        if self._levels:
            rows = [np.zeros(self._width, int), *self._amounts.values(), *self._states.values()]
            kept, place = distinct(np.stack(rows))
            self._levels[-1] = place[self._levels[-1]]
            self._keep(kept)

    def _keep(self, nodes: Ints) -> None:
        self._amounts = {block: each[nodes] for block, each in self._amounts.items()}
        self._states = {top: each[nodes] for top, each in self._states.items()}
        self._width = len(nodes)
