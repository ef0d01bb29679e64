"""How few failures stop the plant. Each installed unit is one failure.

What has failed for certain needs no further failure: beside a pump with failure probability 1, its
twin is a single point.
"""

from collections.abc import Sequence

import numpy as np

from plantrel.diagram.budget import Budget
from plantrel.diagram.compile import failure_diagram
from plantrel.errors import TooLargeError
from plantrel.model.plant import Plant
from plantrel.sampling.bits import pack, unpack
from plantrel.sampling.judge import Judge


def single_points(plant: Plant, budget: Budget) -> tuple[str, ...]:
    """Return the variables of which one unit's failure stops the plant."""
    variables = plant.variables
    intact, at_best = [0] * len(variables), [variable.best_possible for variable in variables]
    as_built = _try_each(plant, intact, budget)[1]
    as_it_is = _try_each(plant, at_best, budget)[1] if any(at_best) else as_built
    return tuple(
        variable.id
        for variable, built, now in zip(variables, as_built, as_it_is, strict=True)
        if (built and variable.unit_count == 1) or (now and variable.failures_to_stop == 1)
    )


def is_down_for_certain(plant: Plant, budget: Budget) -> bool:
    """Return whether the plant misses its target even in the best state that it is ever in."""
    return _try_each(plant, [variable.best_possible for variable in plant.variables], budget)[0]


def smallest_cut(plant: Plant, budget: Budget) -> tuple[str, ...]:
    """Return a cut set of the fewest failures, as a shortest path to failure in the diagram."""
    diagram = failure_diagram(plant, budget)
    variables = [plant.variables[index] for index in diagram.variables]
    fewest = [np.where(diagram.values == 1, 0.0, np.inf)]  # from each node, level by level
    for level, variable in zip(diagram.children[::-1], variables[::-1], strict=True):
        if_sound, if_failed = fewest[-1][level[variable.best_possible]], fewest[-1][level[-1]]
        fewest.append(np.minimum(if_sound, if_failed + variable.failures_to_stop))
    fewest.reverse()
    cut, node = [], 0
    for depth, (level, variable) in enumerate(zip(diagram.children, variables, strict=True)):
        sound = level[variable.best_possible, node]
        needed = fewest[depth][node] < fewest[depth + 1][sound]
        cut += [variable.id] if needed else []
        node = level[-1, node] if needed else sound
    return tuple(cut)


def _try_each(plant: Plant, states: Sequence[int], budget: Budget) -> tuple[bool, list[bool]]:
    """Return whether the plant is down in these states, and whose failure would bring it down."""
    try:
        diagram = failure_diagram(plant, budget)
    except TooLargeError:
        return _try_each_without_diagram(plant, states)
    certain = [np.eye(1, len(v.states), s)[0] for v, s in zip(plant.variables, states, strict=True)]
    steps = diagram.steps(certain, diagram.values)[1]
    fatal = [bool(step[state:].any()) for step, state in zip(steps, states, strict=True)]
    return bool(diagram.outcome(states)), fatal


def _try_each_without_diagram(plant: Plant, states: Sequence[int]) -> tuple[bool, list[bool]]:
    judge = Judge(plant)
    spans = judge.events.spans()
    cases = np.zeros((judge.events.count, len(spans) + 1), bool)  # the last adds no failure
    for index, (span, state) in enumerate(zip(spans, states, strict=True)):
        cases[span.start : span.start + state] = cases[span, index] = True
    *stops, down = unpack(judge.failures(pack(cases), len(spans) + 1), len(spans) + 1)
    return bool(down), [bool(stop and not down) for stop in stops]
