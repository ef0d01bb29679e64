"""Carry a batch of samples up the capacity tree, from the variables to the roots."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from plantrel.model.failure.events import Events
from plantrel.model.structure.capacity_tree import Leaf, Node, Shape, bottom_up
from plantrel.sampling.bits import ONES, Bits


class TreeBits:
    """Turns the events of a plant's variables into those of some roots."""

    def __init__(self, events: Events, roots: Sequence[Node]) -> None:
        self.events = Events([len(root.ratios) for root in roots])
        """Those of the roots."""
        self._spans, self._roots = events.spans(), roots
        self._is_flat = len(roots) == len(self._spans) and all(
            isinstance(root, Leaf) and root.variable == place for place, root in enumerate(roots)
        )
        self._nodes = [] if self._is_flat else bottom_up(roots)

    def __call__(self, bits: Bits) -> Bits:
        if self._is_flat:
            return bits
        rows: dict[Node, Bits] = {}
        for node in self._nodes:
            if isinstance(node, Leaf):
                rows[node] = bits[self._spans[node.variable]]
            else:
                join = _in_parallel if node.shape.is_parallel else _in_series
                rows[node] = np.zeros((len(node.ratios) - 1, bits.shape[1]), np.uint64)
                join(rows[node], node.shape, [rows[child] for child in node.children])
                np.bitwise_or.accumulate(rows[node][::-1], out=rows[node][::-1])
        return np.concatenate([bits[:0], *(rows[root] for root in self._roots)])


def _in_series(marks: Bits, shape: Shape, children: Sequence[Bits]) -> None:
    """Mark each sample in the states to which its children bring it down."""
    for allowed, events in zip(shape.allowed, children, strict=True):
        for amount, samples in zip(allowed[1:], events, strict=True):
            if amount < shape.amounts[0]:
                marks[shape.state_of[amount] - 1] |= samples


def _in_parallel(marks: Bits, shape: Shape, children: Sequence[Bits]) -> None:
    """Mark each sample in its own state, by keeping the samples of each sum apart."""
    nothing = np.zeros(marks.shape[1], np.uint64)
    sums = {0: nothing | ONES}
    for allowed, events in zip(shape.allowed, children, strict=True):
        this_or_worse = np.vstack([nothing | ONES, events, nothing])
        after = defaultdict[int, Bits](nothing.copy)
        for amount, samples in zip(allowed, this_or_worse[:-1] & ~this_or_worse[1:], strict=True):
            for so_far, having in sums.items():
                after[min(so_far + amount, shape.full)] |= having & samples
        sums = after
    for amount, samples in sums.items():
        if state := shape.state_of[amount]:
            marks[state - 1] = samples
