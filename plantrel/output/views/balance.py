"""The view of `maxflow` for a material balance."""

from plantrel.analyses.balance_state import Limit
from plantrel.analyses.max_flow import MaxFlow
from plantrel.model.plant import Plant
from plantrel.output.view import Bar, Table, View, amount, labelled, number
from plantrel.output.views.common import conditions


def view(plant: Plant, result: MaxFlow) -> View:
    verdict, unit = "yes" if result.meets_target else "no", plant.flow_unit
    facts = {"Maximum flow": amount(result.max_flow, unit, 10), "Meets the target": verdict}
    if dumped := [f"{m.id} {number(m.surplus)}" for m in result.materials if m.surplus]:
        facts["Flared or dumped"] = ", ".join(dumped)
    products = [
        (p.id, p.delivered, p.demand, Bar(p.delivered / (p.demand or 1))) for p in result.products
    ]
    limits = [(_limit(limit), limit.amount, limit.gain) for limit in result.limits]
    tied = any(not limit.gain for limit in result.limits)
    units = [
        (u.id, u.rate, u.capacity, u.utilisation, Bar(u.utilisation or 0)) for u in result.units
    ]
    materials = [
        (m.id, m.supplied, m.made, m.used, m.delivered, m.surplus) for m in result.materials
    ]
    return View(
        result=result,
        title="maximum flow",
        facts=facts | conditions(plant),
        headline={labelled("Maximum flow", unit): result.max_flow, "Meets the target": verdict},
        tables=[
            Table("Products", ("Product", "Delivered", "Demand", ""), products),
            Table(
                "What limits the plant",
                ("Limit", "Now", "Gain from one more"),
                limits,
                "A gain of 0 means that another limit is just as tight." if tied else "",
            ),
            Table("Units", ("Unit", "Rate", "Capacity", "Utilisation", ""), units),
            Table(
                "Materials",
                ("Material", "Supplied", "Made", "Used", "Delivered", "Surplus"),
                materials,
            ),
        ],
        rows="units",
    )


def _limit(limit: Limit) -> str:
    kind = "outlet for" if limit.kind == "surplus" else f"{limit.kind} of"
    return f"{kind} {', '.join(limit.ids)}"
