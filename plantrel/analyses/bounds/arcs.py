"""Bounds from statements about single variables, as one LP over the arcs of the diagram.

Each state of the plant is a path down the diagram. A joint distribution puts a probability on every
path, which makes a flow of 1 from the top to the bottom; and any such flow splits into paths, and
so is a distribution. No path skips a level, so the probability of a variable's state is the flow
on that state's arcs at its level. The LP therefore needs a column only for each arc, where that of
Song and Der Kiureghian (see ``columns.py``) has one for each state of the plant.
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

    Each node has a row for its flow out less its flow in; these start at ``first_row``, with the
    top node. ``rows`` maps a variable and a state to the rows that sum the flow in that state or a
    worse one. Arcs above the last level have outcome 0.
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
                enters = [] if last else [(below + child, -1.0)]
                columns.append([*counted, (node, 1.0), *enters])
                outcomes.append(values[child] if last else 0.0)
        first_row = below
    return columns, outcomes


def extreme_by_arcs(
    diagram: Diagram, statements: Sequence[Statement], sign: int, deadline: float
) -> tuple[Fraction, Floats]:
    """Minimise ``sign`` times the failure probability: 1 for the lower bound, -1 for the upper.

    Also return each statement's price, which is the dual value of its row.
    """
    rows = defaultdict(list)
    for row, statement in enumerate(statements):
        rows[statement.members[0]].append(row)
    inner_nodes = diagram.size - len(diagram.outcomes) - 1
    # A flow of 1 leaves the top node, and every other node passes on what it receives.
    balances = [(Fraction(1), Fraction(1))] + [(Fraction(0), Fraction(0))] * inner_nodes
    program = RefinedProgram([*ranges(statements, sign), *balances], tolerance(statements))
    columns, outcomes = arc_columns(diagram, rows, len(statements))
    program.add_columns(columns, [sign * outcome for outcome in outcomes])
    return program.minimise(deadline), program.duals[: len(statements)]
