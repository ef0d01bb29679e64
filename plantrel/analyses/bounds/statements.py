"""What a plant file says about probabilities, as linear constraints on a joint distribution."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from plantrel.diagram.minimal_sets import Member
from plantrel.errors import InputError
from plantrel.model.plant import Plant
from plantrel.solver.refined import Range

_PRECISION = Fraction(1, 10**13)


class Statement(NamedTuple):
    """The probability that every member is in its state or worse lies in a range."""

    members: tuple[Member, ...]
    low: Fraction
    high: Fraction


def marginals(plant: Plant) -> list[Statement]:
    """Return a statement for each state of each variable, but its best."""
    statements = []
    for index, variable in enumerate(plant.variables):
        if variable.interval is not None:
            statements.append(Statement(((index, 1),), *variable.interval))
        elif variable.probabilities is None:
            raise InputError([plant.lack_of_probability(variable)])
        else:
            exact = [Fraction(repr(probability)) for probability in variable.probabilities]
            for state in range(1, len(exact)):
                tail = min(sum(exact[state:], Fraction(0)), Fraction(1))
                statements.append(Statement(((index, state),), tail, tail))
    return statements


def joints(plant: Plant) -> list[Statement]:
    """Return the plant's ``joint_failures``. A variable that is always failed drops out of them."""
    statements = []
    for joint in plant.spec.joint_failures:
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
