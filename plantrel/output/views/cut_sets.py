"""The view of `cutsets`."""

from plantrel.analyses.cut_sets import CutSets, MinimalSet
from plantrel.errors import listing
from plantrel.model.plant import Plant
from plantrel.output.view import Ranking, Table, View, left_out, number
from plantrel.output.views.common import conditions

_ORDERS_SHOWN = 8


def view(plant: Plant, result: CutSets, max_order: int | None = None) -> View:
    kind = "path" if result.paths else "cut"
    count = number(result.count)
    if [entry.order for entry in result.orders] == [0]:
        count += f" (the empty set: the plant {'cannot fail' if result.paths else 'always fails'})"
    elif not result.count:
        count += f" (the plant {'always fails' if result.paths else 'cannot fail'})"
    eligible = sum(e.count for e in result.orders if max_order is None or e.order <= max_order)
    rows = [(e.probability, e.order, _members(plant, e, paths=result.paths)) for e in result.sets]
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
            "Single points of failure": listing(result.single_points, 40) or "none",
        }
        | conditions(plant),
        headline={f"Minimal {kind} sets": result.count, "Single points": len(result.single_points)},
        tables=[
            Table(
                f"Most probable {kind} sets",
                ("Probability", "Order", "Working" if result.paths else "Failed"),
                rows,
                left_out(len(rows), eligible, "sets"),
            ),
            Table("Sets by order", ("Order", "Sets"), orders[:_ORDERS_SHOWN], more),
        ],
        chart=Ranking(
            f"Most probable {kind} sets", "Probability", {members: p for p, _, members in rows[:40]}
        ),
        rows="sets",
    )


def _members(plant: Plant, entry: MinimalSet, *, paths: bool) -> str:
    names = []
    for variable, state in zip(map(plant.variable, entry.variables), entry.states, strict=True):
        name = variable.id if len(variable.states) == 2 else f"{variable.id}={state}"
        units = variable.unit_count
        names.append(name if units == 1 else f"{name} ({'1' if paths else units} of {units})")
    return ", ".join(names) or "(nothing)"
