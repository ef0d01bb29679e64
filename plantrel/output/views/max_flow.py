"""The view of `maxflow`."""

from plantrel.analyses.max_flow import MaxFlow
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Balance, ProcessGraph
from plantrel.output.view import Bar, Table, View, amount, labelled
from plantrel.output.views import balance
from plantrel.output.views.common import conditions


def view(plant: Plant, result: MaxFlow) -> View:
    if isinstance(plant.system, Balance):
        return balance.view(plant, result)
    verdict, unit = "yes" if result.meets_target else "no", plant.flow_unit
    flow = labelled("Flow", unit)
    if isinstance(plant.system, ProcessGraph):
        facts = {"Avoids the top event" if plant.tree else "Makes every product": verdict}
    else:
        limiting = [
            f"{name} ({held})" if (held := plant.condition(plant.assets[name])) else name
            for name in result.bottleneck
        ]
        facts = {
            "Maximum flow": amount(result.max_flow, unit, 15),
            "Meets the target": verdict,
            "Bottleneck": ", ".join(limiting) or "no route leads through every stage",
        }
    stations = [
        (s.station, s.stage, s.flow, s.capacity, s.utilisation, Bar(s.utilisation or 0))
        for s in result.stations
    ]
    edges = [(f.edge or "-", f.from_, f.to, f.stage, f.flow) for f in result.flows]
    return View(
        result=result,
        title="maximum flow",
        facts=facts | conditions(plant),
        headline={labelled("Maximum flow", unit): result.max_flow, "Meets the target": verdict},
        tables=[
            Table("Stations", ("Station", "Stage", flow, "Capacity", "Utilisation", ""), stations),
            Table("Edges in use", ("Edge", "From", "To", "Output of", flow), edges),
        ],
        rows="flows",
    )
