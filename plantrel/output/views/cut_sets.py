"""The view of `cutsets`."""

import math
from collections.abc import Hashable, Iterator, Sequence
from functools import cache

from plantrel.analyses.cut_sets import CutSets, MinimalSet
from plantrel.analyses.result import tie_rounded
from plantrel.errors import listing
from plantrel.model.paths import CopyNumbers, lineage
from plantrel.model.plant import Plant
from plantrel.output.view import Ranking, Table, View, left_out, number
from plantrel.output.views.common import conditions
from plantrel.output.views.ties import shortened

_ORDERS_SHOWN, _POINTS_SHOWN = 8, 40


def view(plant: Plant, result: CutSets, max_order: int | None = None) -> View:
    kind = "path" if result.paths else "cut"
    count = number(result.count)
    if [entry.order for entry in result.orders] == [0]:
        count += f" (the empty set: the plant {'cannot fail' if result.paths else 'always fails'})"
    elif not result.count:
        count += f" (the plant {'always fails' if result.paths else 'cannot fail'})"
    eligible = sum(e.count for e in result.orders if max_order is None or e.order <= max_order)
    cut_at = result.sets[-1].probability if 0 < len(result.sets) < eligible else None
    rows = [
        (first.probability, first.order, _members(plant, first, paths=result.paths) + others)
        for first, others in _alike(plant, result.sets, cut_at)
    ]
    footer = left_out(len(result.sets), eligible, "sets")
    if len(rows) < len(result.sets):
        footer = (
            f"Sets that are alike hold other copies, and each is as probable. {footer}".rstrip()
        )
    orders = [(entry.order, entry.count) for entry in result.orders]
    more = (
        f"Orders go up to {orders[-1][0]}; --format json has them all."
        if len(orders) > _ORDERS_SHOWN
        else ""
    )
    return View(
        result=result,
        title=f"minimal {kind} sets",
        facts={
            f"Minimal {kind} sets": count,
            "Single points of failure": _single_points(plant, result.single_points) or "none",
        }
        | conditions(plant),
        headline={f"Minimal {kind} sets": result.count, "Single points": len(result.single_points)},
        tables=[
            Table(
                f"Most probable {kind} sets",
                ("Probability", "Order", "Working" if result.paths else "Failed"),
                rows,
                footer,
            ),
            Table("Sets by order", ("Order", "Sets"), orders[:_ORDERS_SHOWN], more),
        ],
        chart=Ranking(
            f"Most probable {kind} sets", "Probability", {members: p for p, _, members in rows[:40]}
        ),
        rows="sets",
    )


def _alike(
    plant: Plant, sets: Sequence[MinimalSet], cut_at: float | None
) -> Iterator[tuple[MinimalSet, str]]:
    """Yield one of the sets that differ only in the numbers of copies, with a note of the rest.

    The list was cut at some probability, so of the sets that have that one, more may follow.
    """
    numbers, found = CopyNumbers(plant), dict[Hashable, list[MinimalSet]]()
    for each in sets:
        members = sorted(zip(map(numbers.left_out, each.variables), each.states, strict=True))
        key = (*members, tie_rounded(each.probability)) if plant.parts else each
        found.setdefault(key, []).append(each)
    for first, *like in found.values():
        has_copies = plant.parts and any(numbers.left_out(n) != n for n in first.variables)
        if has_copies and cut_at is not None and math.isclose(first.probability, cut_at):
            yield first, f" (+{len(like)} or more alike)" if like else " (more may be alike)"
        else:
            yield first, f" (+{len(like)} alike)" * bool(like)


def _single_points(plant: Plant, names: Sequence[str]) -> str:
    """List them. In a nested plant, the largest part that holds nothing else stands for several."""
    if not plant.parts or not names:
        return listing(names, _POINTS_SHOWN)
    points = set(names)

    @cache
    def holds_only_points(name: str) -> bool:
        return points.issuperset(map(plant.variable_id, plant.failures_within(name)))

    wholes = (next(filter(holds_only_points, lineage(plant, name)), name) for name in names)
    listed = listing(shortened(plant, dict.fromkeys(wholes)), _POINTS_SHOWN)
    return f"{number(len(names))}, which are the failures of {listed}"


def _members(plant: Plant, entry: MinimalSet, *, paths: bool) -> str:
    names = []
    for variable, state in zip(map(plant.variable, entry.variables), entry.states, strict=True):
        name = variable.id if len(variable.states) == 2 else f"{variable.id}={state}"
        units = variable.unit_count
        names.append(name if units == 1 else f"{name} ({'1' if paths else units} of {units})")
    return ", ".join(names) or "(nothing)"
