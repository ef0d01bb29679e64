"""What a plant file says about probabilities, as linear constraints on a joint distribution."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from plantrel.diagram.minimal_sets import Member
from plantrel.errors import InputError
from plantrel.model.failure.variables import Variable
from plantrel.model.plant import Plant
from plantrel.quantities import as_decimal
from plantrel.solver.refined import Range

_PRECISION = Fraction(1, 10**13)


class Statement(NamedTuple):
    """The probability that every member is in its state or worse lies in a range."""

    members: tuple[Member, ...]
    low: Fraction
    high: Fraction


def marginals(plant: Plant) -> list[Statement]:
    """Return a statement for each state of each variable, but its best.

    The units of one position may depend on each other too, so the chance that all of them have
    failed is known only within Fréchet's bounds.
    """
    statements = []
    for index, variable in enumerate(plant.variables):
        for mode in variable.modes or [variable]:
            if mode.interval is None and mode.probabilities is None:
                raise InputError([plant.lack_of_probability(mode)])
        for state, units in enumerate(_unit_ranges(variable), 1):
            low = 1 - sum((1 - low for low, _ in units), Fraction(0))
            high = min(high for _, high in units)
            statements.append(Statement(((index, state),), max(low, Fraction(0)), high))
    return statements


def _unit_ranges(variable: Variable) -> list[list[tuple[Fraction, Fraction]]]:
    """Return the range of each unit's chance to be in a state or worse, as ``[event][unit]``."""
    if variable.modes:  # a unit's modes may all strike together, or never do
        modes = [(variable.state_after(m), _unit_ranges(m)) for m in variable.modes]
        bounds = []
        for state in range(1, len(variable.states)):
            lows, highs = zip(*(each[0][0] for reach, each in modes if reach >= state), strict=True)
            bounds.append(
                [(max(lows), min(sum(highs, Fraction(0)), Fraction(1)))] * variable.unit_count
            )
        return bounds
    if variable.unit_interval is not None:
        return [[variable.unit_interval] * variable.unit_count]
    units = (accumulate(map(as_decimal, unit[:0:-1])) for unit in variable.unit_probabilities)
    events = list(zip(*units, strict=True))[::-1]
    return [[(min(tail, Fraction(1)),) * 2 for tail in event] for event in events]


def joints(plant: Plant) -> list[Statement]:
    """Return the plant's ``joint_failures``. A variable that is always failed drops out of them."""
    statements = []
    for joint in plant.joint_failures:
        members = (
            (i, plant.variables[i].worst) for i in map(plant.index.__getitem__, joint.variables)
        )
        statements.append(Statement(tuple(m for m in members if m[1]), *joint.probability))
    return statements


def ranges(statements: Sequence[Statement], sign: int) -> list[Range]:
    """Return the range of each statement when ``sign`` times the failure probability is minimised.

    More failures never help a plant, so a variable in no joint statement needs only one side.
    """
    seen: set[Member] = set()
    tied: set[int] = set()
    for statement in statements:
        if len(statement.members) > 1 or not seen.isdisjoint(statement.members):
            tied.update(variable for variable, _ in statement.members)
        seen.update(statement.members)
    return [
        (low, high)
        if not sign or not members or members[0][0] in tied
        else (low, None)
        if sign > 0
        else (None, high)
        for members, low, high in statements
    ]


def tolerance(statements: Sequence[Statement]) -> Fraction:
    """Return an error that is negligible beside every stated probability and its complement."""
    ends = {end for statement in statements for end in (statement.low, statement.high)}
    return _PRECISION * min((min(end, 1 - end) for end in ends if 0 < end < 1), default=1)
