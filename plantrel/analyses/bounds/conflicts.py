"""Find statements that no distribution can meet together."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np

from plantrel.analyses.bounds.columns import ColumnGeneration
from plantrel.analyses.bounds.statements import Statement, joints, marginals
from plantrel.diagram.layered import Diagram
from plantrel.errors import InputError, listing
from plantrel.model.plant import Plant


def check_consistency(plant: Plant, deadline: float) -> None:
    """Raise an error that names statements in conflict, none of which could be left out."""
    stated = joints(plant)
    involved = {variable for statement in stated for variable, _ in statement.members}
    statements = stated + [s for s in marginals(plant) if s.members[0][0] in involved]
    conflict = _conflict(plant, statements, range(len(statements)), deadline)
    with suppress(TimeoutError):
        for suspect in conflict:
            rest = [index for index in conflict if index != suspect]
            conflict = (
                suspect in conflict and _conflict(plant, statements, rest, deadline)
            ) or conflict
    if not conflict:
        return
    names = {
        index: _describe(plant, statements[index], index if index < len(stated) else None)
        for index in conflict
    }
    raise InputError(
        plant.source.problem(
            ("joint_failures", index),
            "contradiction",
            f"{names[index]} cannot hold together with "
            f"{listing((n for i, n in names.items() if i != index), 20) or 'its variables'}; "
            "correct one of them, or widen it to an interval",
        )
        for index in conflict
        if index < len(stated)
    )


def _conflict(
    plant: Plant, statements: Sequence[Statement], chosen: Sequence[int], deadline: float
) -> list[int]:
    """Return the chosen statements that a proof of their conflict uses, if there is one."""
    if not chosen:
        return []
    subset = [statements[index] for index in chosen]
    variables = sorted({variable for statement in subset for variable, _ in statement.members})
    levels = [np.zeros((len(plant.variables[v].states), 1), np.int32) for v in variables]
    search = ColumnGeneration(
        Diagram(tuple(variables), tuple(levels), (Fraction(0),)), subset, 0, deadline
    )
    if search.is_consistent():
        return []
    return [index for index, price in zip(chosen, search.prices, strict=True) if abs(price) > 1e-9]


def _describe(plant: Plant, statement: Statement, joint: int | None) -> str:
    low, high = (f"{float(end):.10g}" for end in (statement.low, statement.high))
    value = f"= {low}" if low == high else f"in [{low}, {high}]"
    if joint is not None:
        return f"P({' and '.join(plant.joint_failures[joint].variables)} failed) {value}"
    index, state = statement.members[0]
    variable = plant.variables[index]
    worse = "" if state == len(variable.states) - 1 else " or worse"
    return f"P({variable.id} {variable.states[state]}{worse}) {value}"
