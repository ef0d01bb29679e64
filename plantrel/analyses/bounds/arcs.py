"""Bounds from single-variable statements, as one LP over the arcs of the diagram.

Any joint distribution is a unit flow from the top of the diagram to the bottom, and any such flow
is a distribution. No path skips a level, so each marginal is a sum of arc flows.
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from plantrel.analyses.bounds.statements import Statement, ranges, tolerance
from plantrel.arrays import Floats
from plantrel.diagram.layered import Diagram
from plantrel.solver.highs import Column
from plantrel.solver.refined import RefinedProgram


def arc_columns(
    diagram: Diagram, rows: dict[tuple[int, int], list[int]], first_row: int
) -> tuple[list[Column], list[float]]:
    """Return a column for each arc, and the outcome that it ends in, if any.

    A flow must balance at each node, whose rows start at ``first_row`` with the root. ``rows``
    lists further rows that count the flow with a variable in a given state or worse.
    """
    columns: list[Column] = []
    outcomes: list[float] = []
    values = diagram.values.tolist()
    for depth, (variable, level) in enumerate(
        zip(diagram.variables, diagram.children, strict=True)
    ):
        below, last = first_row + level.shape[1], depth == len(diagram.variables) - 1
        counted: list[tuple[int, float]] = []
        for state, children in enumerate(level.tolist()):
            counted += [(row, 1.0) for row in rows.get((variable, state), ())]
            for node, child in enumerate(children, first_row):
                columns.append([*counted, (node, 1.0), *([] if last else [(below + child, -1.0)])])
                outcomes.append(values[child] if last else 0.0)
        first_row = below
    return columns, outcomes


def extreme_by_arcs(
    diagram: Diagram, statements: Sequence[Statement], sign: int, deadline: float
) -> tuple[Fraction, Floats]:
    """Return the least ``sign`` times the failure probability, and each statement's price."""
    rows = defaultdict(list)
    for row, statement in enumerate(statements):
        rows[statement.members[0]].append(row)
    inner_nodes = diagram.size - len(diagram.outcomes) - 1
    balances = [(Fraction(1), Fraction(1))] + [(Fraction(0), Fraction(0))] * inner_nodes
    program = RefinedProgram([*ranges(statements, sign), *balances], tolerance(statements))
    columns, outcomes = arc_columns(diagram, rows, len(statements))
    program.add_columns(columns, [sign * outcome for outcome in outcomes])
    return program.minimise(deadline), program.duals[: len(statements)]
