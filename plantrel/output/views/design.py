"""The views of `redundancy` and `layout`."""

from collections import Counter
from collections.abc import Iterable, Sequence

from plantrel.analyses.design.layout import Layout
from plantrel.analyses.design.redundancy import Allocation, Redundancy
from plantrel.analyses.design.result import Design
from plantrel.model.plant import Plant
from plantrel.output.view import Cell, Ranking, Table, View, number
from plantrel.output.views.common import assets_text, conditions

_ALL_ROWS = 20  # up to which unchanged positions are shown too


def redundancy_view(plant: Plant, result: Redundancy) -> View:
    changed = [
        row
        for row in result.allocation
        if (row.units, row.failure) != (row.units_before, row.failure_before)
    ]
    shown = result.allocation if len(result.allocation) <= _ALL_ROWS else changed
    rows = [
        (r.id, _equipment(plant, r), r.units_before, r.units, r.failure_before, r.failure)
        for r in shown
    ]
    rest = len(result.allocation) - len(shown)
    columns = "Position", "Equipment", "Units before", "after", "Failure before", "after"
    tables = [Table("Units", columns, rows, f"{rest} more are unchanged." if rest else "", 4)]
    tables.append(_resources(result))
    if "risk" in result.used:
        risks = [
            (r.maintenance, r.lost_production, r.maintenance + r.lost_production)
            for r in (result.risk_before, result.risk)
        ]
        parts = zip(("Maintenance", "Lost production", "Total"), *risks, strict=True)
        tables.append(Table("Risk", ("Part", "Before", "After"), list(parts)))
    facts = {"Reliability": _change(1 - result.before, result.reliability)}
    added = {"Add": _additions(plant, result.added)} if result.added else {}
    goal = result.minimised
    return View(
        result=result,
        title="redundancy",
        facts=facts | _outcome(result, goal) | added | conditions(plant),
        headline=({goal: result.used.get(goal, 0.0)} if goal else {})
        | _production(result)
        | {"Reliability": result.reliability}
        | _headline(result),
        tables=tables,
        chart=_before_and_after(result),
    )


def layout_view(plant: Plant, result: Layout) -> View:
    changes = {
        "Add": _additions(plant, result.added),
        "Remove": ", ".join(result.removed) or "nothing",
    }
    return View(
        result=result,
        title="layout",
        facts=_outcome(result, None) | changes | conditions(plant),
        headline=_production(result) | _headline(result),
        tables=[_resources(result)] if result.limits else [],
        chart=_before_and_after(result),
    )


def _production(result: Design) -> dict[str, Cell]:
    made = result.production_availability
    return {} if made is None else {"Production": made}


def _outcome(result: Design, resource: str | None) -> dict[str, str]:
    facts, goal = {}, resource or "failure probability"
    if result.production_availability is not None:
        made = _change(result.production_before, result.production_availability)
        facts, goal = {"Production availability": made}, "loss of production"
    unproven = f"the best found; no design has a {goal} below {number(result.bound)}"
    return facts | {
        "Failure probability": _change(result.before, result.failure_probability),
        "Design": f"proven optimal (least {goal})" if result.optimal else unproven,
    }


def _change(before: float | None, after: float) -> str:
    return f"{number(before)} before, {number(after)} after"


def _headline(result: Design) -> dict[str, Cell]:
    used: dict[str, Cell] = {f"{name} used": result.used[name] for name in result.limits}
    proven = "yes" if result.optimal else "no"
    return {"Failure probability": result.failure_probability, **used, "Proven": proven}


def _resources(result: Design) -> Table:
    rows = [(name, used, result.limits.get(name)) for name, used in result.used.items()]
    return Table("Resources", ("Resource", "Used", "Limit"), rows, digits=8)


def _before_and_after(result: Design) -> Ranking:
    if result.production_before is not None and result.production_availability is not None:
        lost = {"Before": 1 - result.production_before, "After": 1 - result.production_availability}
        return Ranking("Effect of the design", "Share of production that is lost", lost)
    values = {"Before": result.before, "After": result.failure_probability}
    return Ranking("Effect of the design", "Failure probability", values)


def _equipment(plant: Plant, row: Allocation) -> str:
    variable = plant.equipment[row.id]
    if not row.choices:
        return variable.label or assets_text(plant, row.id)

    def mix(counts: Iterable[int]) -> str:
        models = zip(variable.models, counts, strict=True)
        return ", ".join(f"{count} x {model.name}" for model, count in models if count)

    replaced = [max(old - new, 0) for old, new in zip(variable.installed, row.choices, strict=True)]
    return mix(row.choices) + (f", in place of {mix(replaced)}" if any(replaced) else "")


def _additions(plant: Plant, added: Sequence[str]) -> str:
    parts = [name for name in added if name in plant.candidates]
    copied = Counter(name for name in added if name not in plant.candidates)
    if copied:
        names = ", ".join(name if n == 1 else f"{name} x {n}" for name, n in copied.items())
        parts.append(f"{'a copy' if copied.total() == 1 else 'copies'} of {names}")
    return ", ".join(parts) or "nothing"
