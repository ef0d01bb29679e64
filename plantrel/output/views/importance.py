"""The view of `birnbaum`."""

from dataclasses import replace

from plantrel.analyses.importance import GROUPINGS, Importance, VariableImportance
from plantrel.analyses.loss_rows import Breakdown, Grouping
from plantrel.model.plant import Plant
from plantrel.output.view import TABLE_ROWS, Bar, Cell, Ranking, Table, View, estimate, left_out
from plantrel.output.views.common import about, conditions, heading, titled
from plantrel.output.views.ties import ties


def view(
    plant: Plant,
    result: Importance,
    top: int | None = None,
    by: Grouping = "variable",
    only: str | None = None,
) -> View:
    breakdown = Breakdown.of(plant, by, only, GROUPINGS)
    every = ties(plant, result.variables, lambda row: row.id, _figures)
    shown = {tie.label: tie.first for tie in every[: top or TABLE_ROWS]}
    longest = max((row.birnbaum or 0.0 for row in shown.values()), default=0.0) or 1.0
    sampled = result.method == "sampled"
    rows: list[list[Cell]] = []
    for label, row in shown.items():
        measures = row.criticality, row.fussell_vesely, row.raw, row.rrw, row.conditional
        cells = [
            label,
            about(plant, row.id, row.assets, is_variable=not breakdown.level),
            row.birnbaum,
            Bar((row.birnbaum or 0) / longest),
        ]
        rest = [*(row.birnbaum_interval or ()), row.criticality, row.raw] if sampled else measures
        rows.append([*cells, *rest])
    kind = heading(breakdown) if breakdown.level else "Variable"
    title = titled(f"Most critical {kind.lower()}s", breakdown)
    columns = [kind, "Assets", "Birnbaum", ""]
    columns += (
        ["95% from", "to", "Crit.", "RAW"] if sampled else ["Crit.", "F-V", "RAW", "RRW", "Cond."]
    )
    footer = left_out(len(shown), len(every), f"{kind.lower()}s")
    return View(
        result=replace(result, variables=result.variables[:top]) if top else result,
        title="importance",
        facts={"Failure probability": estimate(result.failure_probability, result.interval)}
        | conditions(plant, result.samples),
        headline={
            "Failure probability": result.failure_probability,
            "Most important": result.variables[0].id if shown else None,
        },
        tables=[Table(title, columns, rows, footer, digits=3)],
        chart=Ranking(
            title,
            "Birnbaum importance (rise in failure probability)",
            {label: row.birnbaum or 0.0 for label, row in shown.items()},
            [row.birnbaum_interval for row in shown.values() if row.birnbaum_interval] or None,
        ),
        rows="variables",
    )


def _figures(row: VariableImportance) -> tuple[float | None, ...]:
    return row.birnbaum, row.criticality, row.fussell_vesely, row.raw, row.rrw, row.conditional
