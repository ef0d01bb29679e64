"""The beta-factor model: each member keeps (1 - beta) q, and one shared variable gets beta q."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from plantrel.errors import InputError
from plantrel.files.document import Document
from plantrel.model.variables import Variable
from plantrel.schema.entries import VariableSpec
from plantrel.schema.plant import PlantSpec


def split_common_causes(
    variables: Sequence[Variable], plant: PlantSpec, document: Document
) -> tuple[Variable, ...]:
    """Return the variables with their common causes split off as variables of their own."""
    by_id = {variable.id: variable for variable in variables}
    kept: dict[str, Fraction] = {}
    causes, problems = [], []
    for name, group in plant.common_causes.items():
        members = [by_id[member] for member in group.members]
        objections = [_objection(member, members[0]) for member in members]
        if any(objections):
            index, message = next(pair for pair in enumerate(objections) if pair[1])
            path = ("common_causes", name, "members", index)
            problems.append(document.problem(path, "common-cause", message))
            continue
        for member in group.members:
            kept[member] = kept.get(member, Fraction(1)) - group.beta
        same_law = all(member.law == members[0].law for member in members)
        cause = replace(
            members[0],
            id=name,
            spec=VariableSpec(),
            path=("common_causes", name),
            law=members[0].law if same_law else None,
        )
        causes.append(cause.share(group.beta))
    if problems:
        raise InputError(problems)
    return (*(v.share(kept[v.id]) if v.id in kept else v for v in variables), *causes)


def _objection(member: Variable, first: Variable) -> str:
    if member.ratios != (Fraction(1), Fraction(0)):
        return f"{member.id} is not simply working or failed; model the cause with `needs`"
    if member.probabilities and first.probabilities:
        alike = math.isclose(member.probabilities[-1], first.probabilities[-1], rel_tol=1e-12)
    else:
        alike = (member.interval, member.law) == (first.interval, first.law)
        alike &= member.probabilities == first.probabilities
    if alike:
        return ""
    return (
        f"{member.id} and {first.id} differ in failure probability, so their beta q is undefined; "
        "make them equal, or model the cause as a variable with `needs`"
    )
