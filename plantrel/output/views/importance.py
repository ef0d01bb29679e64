"""The view of `birnbaum`."""

from dataclasses import replace

from plantrel.analyses.importance import Importance
from plantrel.model.plant import Plant
from plantrel.output.view import TABLE_ROWS, Bar, Cell, Ranking, Table, View, estimate, left_out
from plantrel.output.views.common import assets_text, conditions, few_of


def view(plant: Plant, result: Importance, top: int | None = None) -> View:
    shown = result.variables[: top or TABLE_ROWS]
    longest = max((row.birnbaum or 0.0 for row in shown), default=0.0) or 1.0
    sampled = result.method == "sampled"
    rows: list[list[Cell]] = []
    for row in shown:
        measures = row.criticality, row.fussell_vesely, row.raw, row.rrw, row.conditional
        cells = [
            row.id,
            assets_text(plant, row.id) if row.id in plant.ids else few_of(row.assets),
            row.birnbaum,
            Bar((row.birnbaum or 0) / longest),
        ]
        rest = [*(row.birnbaum_interval or ()), row.criticality, row.raw] if sampled else measures
        rows.append([*cells, *rest])
    columns = ["Variable", "Assets", "Birnbaum", ""]
    columns += (
        ["95% from", "to", "Crit.", "RAW"] if sampled else ["Crit.", "F-V", "RAW", "RRW", "Cond."]
    )
    footer = left_out(len(shown), len(result.variables), "variables")
    return View(
        result=replace(result, variables=shown) if top else result,
        title="importance",
        facts={"Failure probability": estimate(result.failure_probability, result.interval)}
        | conditions(plant, result.samples),
        headline={
            "Failure probability": result.failure_probability,
            "Most important": shown[0].id if shown else None,
        },
        tables=[Table("Most critical variables", columns, rows, footer, digits=3)],
        chart=Ranking(
            "Most critical variables",
            "Birnbaum importance (rise in failure probability)",
            {row.id: row.birnbaum or 0.0 for row in shown},
            [row.birnbaum_interval for row in shown if row.birnbaum_interval] or None,
        ),
        rows="variables",
    )
