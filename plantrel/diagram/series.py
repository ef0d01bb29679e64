"""Join the diagrams of independent blocks in series into that of their least outcome."""

from collections.abc import Hashable, Sequence, Set

import numpy as np

from plantrel.arrays import Ints
from plantrel.diagram.budget import Budget
from plantrel.diagram.layered import Diagram

_BYTES_PER_CHILD = 16


def in_series(parts: Sequence[Diagram], budget: Budget) -> Diagram:
    """Stack the diagrams, each repeated for every value that the least so far can have."""
    outcomes = sorted({outcome for part in parts for outcome in part.outcomes})
    rank = {outcome: index for index, outcome in enumerate(outcomes)}
    least = np.array([min(rank[part.outcomes[-1]] for part in parts)])
    levels, size = list[Ints](), 0
    for part in (part for part in parts if part.children):
        size += len(least) * sum(level.size for level in part.children)
        budget.require(size * _BYTES_PER_CHILD)
        copies = np.arange(len(least), dtype=np.int32)[:, None]
        for level, _, width in part.levels():
            levels.append((copies * width + level[:, None]).reshape(len(level), -1))
        after = np.minimum(least[:, None], [rank[outcome] for outcome in part.outcomes])
        least, place = np.unique(after.ravel(), return_inverse=True)
        levels[-1] = place[levels[-1]]
    variables = [variable for part in parts for variable in part.variables]
    return Diagram.reduced(variables, levels, [outcomes[index] for index in least])


def are_apart(variables: Sequence[Set[Hashable]]) -> bool:
    """Return whether blocks, given by their variables, are independent."""
    return sum(map(len, variables)) == len(set[Hashable]().union(*variables))
