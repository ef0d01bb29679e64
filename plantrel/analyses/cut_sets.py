"""Minimal cut sets and path sets at the target flow."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import compress, islice

import numpy as np

from plantrel.analyses.result import ROWS, Result, tie_rounded
from plantrel.arrays import Probabilities
from plantrel.diagram.budget import DEFAULT_MEMORY_MB, Budget
from plantrel.diagram.compile import failure_diagram
from plantrel.diagram.minimal_sets import Member, MinimalSets
from plantrel.errors import TooLargeError
from plantrel.model.plant import Plant
from plantrel.sampling.bits import pack, unpack
from plantrel.sampling.judge import Judge

DEFAULT_TOP = 20
_IMPOSSIBLE = 1e4  # stands for -log(0), so that sets which cannot occur still come, but last


@dataclass(frozen=True)
class MinimalSet:
    """Each variable is in its state or worse (in a cut set), or better (in a path set)."""

    variables: tuple[str, ...]
    states: tuple[str, ...]
    order: int
    probability: float


@dataclass(frozen=True)
class OrderCount:
    """How many minimal sets have this many variables."""

    order: int
    count: int


@dataclass(frozen=True, kw_only=True)
class CutSets(Result):
    """The count of all minimal sets, and the most probable of them."""

    count: int
    paths: bool
    sets: tuple[MinimalSet, ...] = field(metadata=ROWS)
    orders: tuple[OrderCount, ...] = field(metadata=ROWS)
    single_points: tuple[str, ...]
    """The variables whose failure alone stops the plant."""


def cut_sets(
    plant: Plant,
    *,
    top: int = DEFAULT_TOP,
    max_order: int | None = None,
    paths: bool = False,
    memory_mb: float = DEFAULT_MEMORY_MB,
) -> CutSets:
    """Count the minimal cut sets, or path sets, and list the ``top`` up to ``max_order``."""
    budget, probabilities = Budget(memory_mb), plant.probabilities()
    family = MinimalSets(failure_diagram(plant, budget), budget, paths=paths)
    orders = family.counts_by_order()
    binding = max_order if max_order is not None and max_order < max(orders, default=0) else None
    found = islice(likeliest_sets(family, probabilities, paths, binding), max(top, 0))

    def chance(variable: int, state: int) -> float:
        return float(
            probabilities[variable][slice(state + 1) if paths else slice(state, None)].sum()
        )

    sets = [
        MinimalSet(
            tuple(plant.variables[variable].id for variable, _ in members),
            tuple(plant.variables[variable].states[state] for variable, state in members),
            len(members),
            math.prod((chance(*member) for member in members), start=1.0),
        )
        for members, _ in found
    ]
    sets.sort(
        key=lambda s: (-tie_rounded(s.probability), s.order, [*map(plant.index.get, s.variables)])
    )
    return CutSets(
        count=family.count,
        paths=paths,
        sets=tuple(sets),
        orders=tuple(OrderCount(*pair) for pair in orders.items()),
        single_points=single_points(plant, budget),
    )


def likeliest_sets(
    family: MinimalSets, probabilities: Probabilities, paths: bool, max_order: int | None = None
) -> Iterator[tuple[list[Member], float]]:
    """Yield each set with the logarithm of its probability, the most probable first."""
    logs = []
    for states in probabilities:
        worse = np.cumsum(states[::-1])[::-1]
        with np.errstate(divide="ignore"):
            within = np.log1p(-np.append(worse[1:], 0).clip(max=1)) if paths else np.log(worse)
        logs.append(within.tolist())
    costs = [[min(-log, _IMPOSSIBLE) for log in each] for each in logs]
    for members in family.cheapest(costs, max_order):
        yield members, math.fsum(logs[variable][state] for variable, state in members)


def single_points(plant: Plant, budget: Budget) -> tuple[str, ...]:
    """Return the variables that, in their worst state, stop an otherwise intact plant."""
    try:
        diagram = failure_diagram(plant, budget)
    except TooLargeError:  # then try each in turn, which is exact too
        judge = Judge(plant)
        spans = judge.events.spans()
        cases = np.zeros((judge.events.count, len(spans) + 1), bool)
        for index, span in enumerate(spans):
            cases[span, index] = True
        *stops, always = unpack(judge.failures(pack(cases), len(spans) + 1), len(spans) + 1)
        fatal = [bool(stop and not always) for stop in stops]
    else:
        intact = [np.eye(len(variable.states))[0] for variable in plant.variables]
        fatal = [bool(step.any()) for step in diagram.steps(intact, diagram.values)[1]]
    return tuple(variable.id for variable in compress(plant.variables, fatal))
