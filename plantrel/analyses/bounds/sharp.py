"""Sharp bounds, beside what independence would give."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from plantrel.analyses.bounds.arcs import extreme_by_arcs
from plantrel.analyses.bounds.columns import ColumnGeneration
from plantrel.analyses.bounds.conflicts import check_consistency
from plantrel.analyses.bounds.statements import Statement, joints, marginals, tolerance
from plantrel.analyses.cut_sets import likeliest_sets
from plantrel.analyses.result import Result, with_caveats
from plantrel.arrays import Probabilities
from plantrel.diagram.budget import DEFAULT_MEMORY_MB, Budget
from plantrel.diagram.compile import failure_diagram
from plantrel.diagram.layered import Diagram
from plantrel.diagram.minimal_sets import MinimalSets
from plantrel.errors import TooLargeError
from plantrel.model.plant import Plant

DEFAULT_SECONDS = 60.0
_MOST_SETS = 5000
_SETS_BUDGET = Budget(40)
_NODES_PER_LEVEL = 40  # up to which the LP over arcs beats generating columns


@dataclass(frozen=True, kw_only=True)
class Bounds(Result):
    """Bounds on the failure probability."""

    lower: float
    upper: float
    sharp: bool
    """Whether both are attained by some distribution. If not, they are still valid, but wider."""
    independent: float | tuple[float, float]
    """The failure probability of independent variables; a range where any has an interval."""
    path_bound: float | None
    """A lower bound that assumes independence, if the minimal path sets are few (Süle's Eq. 1)."""
    cut_bound: float | None
    """An upper bound that assumes independence, if the minimal cut sets are few (Süle's Eq. 2)."""


def bounds(
    plant: Plant, *, time_limit: float = DEFAULT_SECONDS, memory_mb: float = DEFAULT_MEMORY_MB
) -> Bounds:
    """Return the least and the greatest failure probability that the plant's data allow.

    Nothing is assumed to be independent, not even the units of one position. The bounds are the
    optima of a linear program over all joint distributions that fit the file's probabilities,
    intervals and ``joint_failures``.

    Parameters
    ----------
    plant : Plant
    time_limit : float
        Seconds after which to return bounds that are valid but wider, with ``sharp`` false.
    memory_mb : float
        The budget of the decision diagram.

    Returns
    -------
    Bounds

    Raises
    ------
    InputError
        If the file's statements contradict each other.

    References
    ----------
    Hein and Farel, "Estimating Reliability Bounds on Industrial Plants".

    Examples
    --------
    >>> import plantrel
    >>> result = plantrel.bounds(plantrel.load("gas_supply"))
    >>> round(result.lower, 3), round(result.upper, 3)
    (0.03, 0.432)
    """
    start = time.monotonic()
    diagram = failure_diagram(plant, Budget(memory_mb))
    least, most = (plant.at_interval_end(end).probabilities() for end in (0, 1))
    independent = diagram.probability(least), diagram.probability(most)
    notes = []
    stated = plant.without_held_failures() if plant.joint_failures else plant
    try:
        check_consistency(stated, start + time_limit / 2)
    except TimeoutError:
        notes.append("Time ran out before the joint statements were shown to be consistent.")
    single, joint = marginals(stated), [] if notes else joints(stated)
    whole = _with_states_of(stated, diagram)
    halfway = (time.monotonic() + start + time_limit) / 2
    lower, lower_sharp = _minimum(whole, single, joint, 1, halfway)
    upper, upper_sharp = _minimum(whole, single, joint, -1, start + time_limit)
    sharp = lower_sharp and upper_sharp and not notes
    if not sharp:
        notes.append("These bounds are valid but may not be the narrowest; raise --time-limit.")
    result = Bounds(
        notes=tuple(notes),
        lower=min(max(0.0, lower), max(0.0, -upper), 1.0),
        upper=min(max(0.0, -upper), 1.0),
        sharp=sharp,
        independent=independent if any(v.interval for v in plant.failures) else independent[0],
        path_bound=_set_bound(diagram, least, paths=True),
        cut_bound=_set_bound(diagram, most, paths=False),
    )
    return with_caveats(plant, "bounds", result)


def _with_states_of(plant: Plant, diagram: Diagram) -> Diagram:
    """Give variables that are held failed their states back, since statements speak of them."""
    children = tuple(
        np.broadcast_to(level, (len(plant.variables[variable].states), level.shape[1]))
        for variable, level in zip(diagram.variables, diagram.children, strict=True)
    )
    return replace(diagram, children=children)


def _minimum(
    diagram: Diagram,
    single: Sequence[Statement],
    joint: Sequence[Statement],
    sign: int,
    deadline: float,
) -> tuple[float, bool]:
    """Return the least ``sign`` times the failure probability, or a bound on it, and which."""
    if len(diagram.outcomes) == 1:
        return sign * float(diagram.outcomes[0]), True
    statements, proven = [*single, *joint], _boole_bound(diagram, single, sign)
    prices = np.zeros(len(statements))

    def cleaned(value: Fraction) -> float:
        return float(value) if abs(value) > 100 * tolerance(statements) else 0.0

    if diagram.size <= _NODES_PER_LEVEL * len(diagram.variables):
        with suppress(TimeoutError):
            value, prices[: len(single)] = extreme_by_arcs(diagram, single, sign, deadline)
            proven = cleaned(value)
            if not joint:
                return proven, True
    search = ColumnGeneration(diagram, statements, sign, deadline)
    with suppress(TimeoutError):
        return cleaned(search.minimum(prices, proven)), True
    return max(proven, search.proven), False


def _boole_bound(diagram: Diagram, single: Sequence[Statement], sign: int) -> float:
    """Return a quick outer bound, from Boole's inequality on the best path set or cut set."""
    chances = {s.members[0]: float(1 - s.low if sign > 0 else s.high) for s in single}
    below = np.where(diagram.values == (sign > 0), 0.0, np.inf)
    for variable, level in zip(diagram.variables[::-1], diagram.children[::-1], strict=True):
        # The chance that the variable is on the wrong side of each state.
        leaving = [chances.get((variable, state + (sign < 0)), 0.0) for state in range(len(level))]
        below = (below[level] + np.array(leaving)[:, None]).min(axis=0)
    return max(1 - float(below[0]) - 1e-15, 0.0) if sign > 0 else -float(below[0])


def _set_bound(diagram: Diagram, probabilities: Probabilities, *, paths: bool) -> float | None:
    """Treat the minimal sets as independent of each other, as Esary and Proschan do."""
    try:
        family = MinimalSets(diagram, _SETS_BUDGET, paths=paths)
        if family.count > _MOST_SETS:
            return None
        logs = np.array([log for _, log in likeliest_sets(family, probabilities, paths)])
    except TooLargeError:
        return None
    with np.errstate(divide="ignore"):
        if paths:
            return float(np.exp(np.log(-np.expm1(logs)).sum()))
        return abs(float(-np.expm1(np.log1p(-np.exp(logs).clip(max=1)).sum())))
