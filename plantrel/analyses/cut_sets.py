"""Minimal cut sets and path sets at the target flow."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, takewhile

import numpy as np

from plantrel.analyses.fewest_failures import single_points
from plantrel.analyses.result import ROWS, Result, tie_rounded, with_caveats
from plantrel.arrays import Probabilities
from plantrel.diagram.budget import DEFAULT_MEMORY_MB, Budget
from plantrel.diagram.certain_events import certain_states, with_states_folded
from plantrel.diagram.compile import failure_diagram
from plantrel.diagram.minimal_sets import Member, MinimalSets
from plantrel.errors import TooLargeError, listing
from plantrel.model.plant import Plant

DEFAULT_TOP = 20
_MOST_TIES = 200
_IMPOSSIBLE = 1e4  # stands for -log(0), so that sets which cannot occur still come, but last


@dataclass(frozen=True)
class MinimalSet:
    """Each variable is in its state or worse (in a cut set), or better (in a path set)."""

    variables: tuple[str, ...]
    states: tuple[str, ...]
    order: int
    """Its number of units: a cut set takes all of a variable's units, and a path set one."""
    probability: float


@dataclass(frozen=True)
class OrderCount:
    """How many minimal sets have this many units."""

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
    """Count the combinations of failures that stop the plant, and list the most probable.

    A cut set is minimal if the plant would run with any one of its failures mended. The sets are
    counted on a shared graph, so there may be billions of them.

    Parameters
    ----------
    plant : Plant
    top : int
        How many sets to list.
    max_order : int, optional
        List only sets of at most this many units. The counts still cover all.
    paths : bool
        Give the minimal path sets: those whose working alone keeps the plant running.
    memory_mb : float
        The budget of the decision diagram and of the sets.

    Returns
    -------
    CutSets

    Examples
    --------
    >>> import plantrel
    >>> [each.variables for each in plantrel.cut_sets(plantrel.load("block_diagram")).sets]
    [('1',), ('2',), ('3',), ('4', '5', '6')]
    """
    budget, probabilities = Budget(memory_mb), plant.probabilities()
    units = [1 if paths else variable.unit_count for variable in plant.variables]
    family, notes = _family(plant, budget, units, paths=paths)
    orders = family.counts_by_order()
    binding = max_order if max_order is not None and max_order < max(orders, default=0) else None
    found = _with_ties(likeliest_sets(family, probabilities, paths, binding), max(top, 0))

    def chance(variable: int, state: int) -> float:
        return float(
            probabilities[variable][slice(state + 1) if paths else slice(state, None)].sum()
        )

    sets = [
        MinimalSet(
            tuple(plant.variables[variable].id for variable, _ in members),
            tuple(plant.variables[variable].states[state] for variable, state in members),
            sum(units[variable] for variable, _ in members),
            math.prod((chance(*member) for member in members), start=1.0),
        )
        for members, _ in found
    ]
    sets.sort(
        key=lambda s: (-tie_rounded(s.probability), s.order, [*map(plant.index.get, s.variables)])
    )
    if certain := listing(variable.id for variable in plant.variables if variable.best_possible):
        notes += (
            f"The single points allow for the certain failure of {certain}; the sets do not.",
        )
    result = CutSets(
        notes=notes,
        count=family.count,
        paths=paths,
        sets=tuple(sets[: max(top, 0)]),
        orders=tuple(OrderCount(*pair) for pair in orders.items()),
        single_points=single_points(plant, budget),
    )
    return with_caveats(plant, "cutsets", result)


def _family(
    plant: Plant, budget: Budget, units: Sequence[int], *, paths: bool
) -> tuple[MinimalSets, tuple[str, ...]]:
    """Return all the sets. If they are too many, return the cut sets that can occur, and a note."""
    try:
        return MinimalSets(failure_diagram(plant, budget), budget, paths=paths, sizes=units), ()
    except TooLargeError:
        never = {name: state for name, state in certain_states(plant).items() if state == 0}
        if paths or not never:
            raise
    diagram = failure_diagram(with_states_folded(plant, never), budget)
    note = (
        "To fit the memory budget (--memory), the counts and the list leave out every set that "
        f"cannot occur, because it holds an event of probability 0: {listing(never)}."
    )
    return MinimalSets(diagram, budget, sizes=units), (note,)


def _with_ties(
    found: Iterator[tuple[list[Member], float]], top: int
) -> list[tuple[list[Member], float]]:
    """Return the first sets and some that tie with the last. The file's order then chooses."""
    first = list(islice(found, top))
    more = islice(found, _MOST_TIES if first else 0)
    return [*first, *takewhile(lambda each: math.isclose(each[1], first[-1][1]), more)]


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
