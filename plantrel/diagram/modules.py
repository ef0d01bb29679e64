"""Independent parts of a plant, each compiled by itself and then put in the place of one variable.

A *module* is a part whose variables matter nowhere else. The rest of the plant sees only its state,
so a single variable can stand in for it while the hard part is compiled. A module's diagram has
that variable's state numbers as its outcomes.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

from plantrel.arrays import Ints
from plantrel.diagram.budget import Budget
from plantrel.diagram.distinct import distinct
from plantrel.diagram.layered import Diagram

_BYTES_PER_CHILD = 16
_Choice = Callable[[int, int], int]


def folded(members: Iterable[tuple[int, Sequence[int]]], choose: _Choice) -> Diagram:
    """Return the module in the ``max`` or ``min`` of the states that some variables give it."""
    variables, levels, so_far = list[int](), list[Ints](), tuple[int, ...]()
    for variable, states in members:
        level, so_far = _one_more(so_far, tuple(states), choose)
        variables.append(variable)
        levels.append(level)
    return Diagram(tuple(variables), tuple(levels), tuple(map(Fraction, so_far)))


@lru_cache(maxsize=1024)
def _one_more(
    so_far: tuple[int, ...], states: tuple[int, ...], choose: _Choice
) -> tuple[Ints, tuple[int, ...]]:
    results = [[choose(state, earlier) for earlier in so_far or [state]] for state in states]
    after = sorted({result for row in results for result in row})
    return np.searchsorted(after, results).astype(np.int32), tuple(after)


def with_modules(diagram: Diagram, modules: Mapping[int, Diagram], budget: Budget) -> Diagram:
    """Return a reduced diagram with the levels of each module in place of its variable's."""
    variables, levels, size = list[int](), list[Ints](), 0
    for level, variable in zip(diagram.children, diagram.variables, strict=True):
        module = modules.get(variable)
        most = level.shape[1] * sum(map(np.size, module.children)) if module else 0
        budget.require((size + most) * _BYTES_PER_CHILD)
        own = _copies(module, level) if module else [level]
        size += sum(map(np.size, own))
        variables += module.variables if module else [variable]
        levels += own
    return Diagram(tuple(variables), tuple(levels), diagram.outcomes)


def _copies(module: Diagram, level: Ints) -> list[Ints]:
    """Give each node of a level a copy of the module, whose outcomes lead on to its children.

    From the bottom up, ``below`` holds what each ``[node of the module, copy]`` has become.
    """
    below, levels = level[[int(outcome) for outcome in module.outcomes]], []
    for own in module.children[:0:-1]:
        children = below[own].reshape(len(own), -1)
        kept, place = distinct(children)
        levels.append(children.take(kept, axis=1))
        below = place.reshape(-1, level.shape[1])
    return [below[module.children[0][:, 0]], *levels[::-1]]
