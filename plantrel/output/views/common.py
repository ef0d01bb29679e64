"""Wording that several views share."""

from collections.abc import Sequence

from plantrel.analyses.loss_rows import Breakdown
from plantrel.errors import listing
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import ProcessGraph
from plantrel.model.structure.process import outage
from plantrel.output.view import Cell, Table, amount, duration, number
from plantrel.output.views.ties import shortened

_CURVE_ROWS = 11


def flow_text(plant: Plant, flow: float | None) -> str:
    """Format a flow in the plant's unit."""
    return amount(flow, plant.flow_unit)


def time_text(plant: Plant, time: float | None, digits: int = 6) -> str:
    """Format a duration that is in the plant's unit."""
    return duration(time, plant.time_unit, digits)


def conditions(
    plant: Plant, samples: int | None = None, *, over_time: bool = False
) -> dict[str, str]:
    """Return what was asked: the target, what was held failed, and what that stops."""
    facts = {}
    if plant.tree:
        facts["Top event"] = plant.tree.top
    elif isinstance(plant.system, ProcessGraph):
        facts["Must make"] = listing(plant.system.products)
    elif plant.demand and over_time:
        low, high = number(min(plant.demand.levels)), flow_text(plant, float(plant.demand.peak))
        varying = f"{low} to {high}, repeating every {time_text(plant, plant.demand.cycle)}"
        facts["Demand"] = varying if len(set(plant.demand.levels)) > 1 else high
    else:
        facts["Target"] = amount(float(plant.target), plant.flow_unit, 15)
    if plant.product and not isinstance(plant.system, ProcessGraph):
        facts["Product"] = plant.product
    if plant.failed:
        facts["Held failed"] = ", ".join(shortened(plant, sorted(plant.failed)))
    if isinstance(plant.system, ProcessGraph):
        stopped, lost = outage(plant)
        names = (
            {"Have happened": lost}
            if plant.tree
            else {"Stopped units": stopped, "Lost materials": lost}
        )
        facts |= {label: ", ".join(each) for label, each in names.items() if each}
    if samples:
        facts["Samples"] = number(samples)
    return facts


def assets_text(plant: Plant, variable: str) -> str:
    """Name the assets that a variable governs; an asset's own shows just its label, if any."""
    assets = (
        [asset.id for asset in plant.dependants(variable)]
        if plant.failures_of(variable)
        else [variable]
    )
    for failure in plant.failures_of(variable):
        if failure.id == variable and assets == [failure.mode_of]:
            return failure.label or plant.assets[failure.owner].label or ""
    if assets == [variable]:
        return plant.assets[variable].label or ""
    return few_of(assets)


def about(plant: Plant, name: str, assets: Sequence[str], *, is_variable: bool) -> str:
    """Say which assets a row is about, where its name does not. Paths are too long to list."""
    if plant.parts and len(assets) > 1:
        return "" if "/common_cause" in name else f"{len(assets)} items"
    if is_variable and name in plant.ids:
        return assets_text(plant, name)
    return "" if [*assets] == [name] or name.startswith(f"{few_of(assets)}/") else few_of(assets)


def heading(breakdown: Breakdown) -> str:
    """Return what each row of a breakdown stands for."""
    if breakdown.level:
        return "System" if breakdown.level == 1 else "Part"
    return breakdown.by.capitalize()


def titled(title: str, breakdown: Breakdown) -> str:
    """Return a title that says if the rows are only some of the plant's."""
    return f"{title} under {breakdown.only.path}" if breakdown.only else title


def few_of(names: Sequence[str]) -> str:
    """Return the first two names, and count the rest."""
    return " ".join(names[:2]) + (f" +{len(names) - 2}" if len(names) > 2 else "")


def thinned(
    title: str, columns: Sequence[str], rows: Sequence[Sequence[Cell]], digits: int = 6
) -> Table:
    """Return a table of a few evenly spread rows of a curve."""
    count = min(len(rows), _CURVE_ROWS)
    shown = [rows[round(k * (len(rows) - 1) / max(count - 1, 1))] for k in range(count)]
    footer = (
        f"{count} of {len(rows)} points; --format csv has them all." if count < len(rows) else ""
    )
    return Table(title, columns, shown, footer, digits)
