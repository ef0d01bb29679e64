"""The parts of a production study: losses, years, volumes and frequencies."""

from collections.abc import Mapping, Sequence

from plantrel.analyses.availability.products import ProductAvailability
from plantrel.analyses.availability.result import Year
from plantrel.analyses.loss_rows import Breakdown, Loss
from plantrel.analyses.result import tie_rounded
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import ProcessGraph
from plantrel.output.view import (
    TABLE_ROWS,
    Bar,
    Cell,
    Curves,
    Ranking,
    Series,
    Table,
    amount,
    estimate,
    labelled,
    left_out,
    number,
)
from plantrel.output.views.common import about, heading, titled
from plantrel.output.views.ties import Tie, ties
from plantrel.units import HOURS, hours_in, symbol_of, volume_unit

_MOST_YEARS = 50


def loss_table(
    plant: Plant,
    losses: Sequence[Loss],
    breakdown: Breakdown,
    top: int | None,
    more: Mapping[str, Sequence[Cell]],
    whole: float = 0.0,
) -> Table:
    """Return the largest losses, with ``more`` columns that hold a cell for each loss.

    ``whole`` is the loss of the plant, which rows under one path do not add up to.
    """
    shown, rest = _largest(plant, losses, top)
    total = (whole if breakdown.only else sum(row.loss for row in losses)) or 1.0
    longest = max((losses[tie.first].loss for tie in shown), default=0) or 1.0
    rows = []
    for tie in shown:
        row = losses[tie.first]
        if row.kind == "unplanned":
            text = about(plant, row.id, row.assets, is_variable=breakdown.by == "variable")
        else:
            text = (
                "with what is held failed" if row.kind == "shortfall" and plant.failed else row.kind
            )
        figures = row.loss, Bar(row.loss / longest), 100 * row.loss / total
        rows.append((tie.label, text, *figures, *(cells[tie.first] for cells in more.values())))
    share = "% of plant" if breakdown.only else "% of all"
    columns = heading(breakdown), "Assets", "Loss", "", share, *more
    footer = left_out(len(shown), len(shown) + len(rest), "rows")
    return Table(titled("Lost production", breakdown), columns, rows, footer, 3)


def loss_chart(
    plant: Plant, losses: Sequence[Loss], top: int | None, breakdown: Breakdown
) -> Ranking:
    """Return the largest losses as bars, and one more for all the rest."""
    (shown, rest), bars = _largest(plant, losses, top), dict[str, float]()
    for tie in shown:
        row = losses[tie.first]
        bars[tie.label + ("" if row.kind == "unplanned" else f" ({row.kind})")] = 100 * row.loss
    if rest:
        bars[f"{len(rest)} more"] = 100 * sum(losses[p].loss for tie in rest for p in tie.rows)
    title = titled("Lost production", breakdown)
    return Ranking(title, "Loss (% of the demanded volume)", bars)


def _largest(
    plant: Plant, losses: Sequence[Loss], top: int | None
) -> tuple[list[Tie[int]], list[Tie[int]]]:
    """Return the places of the rows to show, and of the rest. All that is foreseen is shown."""
    ranked = sorted(range(len(losses)), key=lambda place: -tie_rounded(losses[place].loss))
    foreseen = [Tie(losses[p].id, [p]) for p in ranked if losses[p].kind != "unplanned"]
    unplanned = [p for p in ranked if losses[p].kind == "unplanned" and losses[p].loss]
    others = ties(plant, unplanned, lambda p: losses[p].id, lambda p: [losses[p].loss])
    return foreseen + others[: top or TABLE_ROWS], others[top or TABLE_ROWS :]


def products_table(products: Sequence[ProductAvailability]) -> Table:
    rows = [
        (
            product.id,
            product.demand,
            estimate(product.availability, product.interval).replace("95% interval ", ""),
            estimate(product.production_availability, product.production_interval).replace(
                "95% interval ", ""
            ),
        )
        for product in products
    ]
    columns = "Product", "Demand", "Availability", "Production availability"
    footer = "The ranges are 95% intervals." * any(product.interval for product in products)
    return Table("Each product, if it has first call", columns, rows, footer)


def years_table(plant: Plant, years: Sequence[Year]) -> Table:
    factor, unit = volume_unit(plant.flow_unit, plant.time_unit)
    rows = [
        (y.year, y.availability, y.production_availability, y.downtime, _times(y, factor))
        for y in years[:_MOST_YEARS]
    ]
    downtime = labelled("Downtime", symbol_of(plant.time_unit) or "")
    columns = "Year", "Availability", "Production", downtime, labelled("Lost", unit)
    rest = len(years) - len(rows)
    return Table(
        "Each year", columns, rows, f"{rest} more; --rows years has them all." * bool(rest)
    )


def _times(year: Year, factor: float) -> float | None:
    return year.lost_production and year.lost_production * factor


def years_chart(years: Sequence[Year]) -> Curves:
    numbers = [year.year for year in years]
    series = [Series("Availability", numbers, [year.availability for year in years], "points")]
    if made := [y.production_availability for y in years if y.production_availability is not None]:
        series.insert(0, Series("Production availability", numbers, made, "points"))
    return Curves("Production by year", "Year", "Share of volume, or of time", series)


def volume_text(plant: Plant, volume: float | None) -> dict[str, str]:
    """Return the lost volume as a fact, for a plant that has flows."""
    if volume is None or isinstance(plant.system, ProcessGraph):
        return {}
    factor, unit = volume_unit(plant.flow_unit, plant.time_unit)
    return {"Expected lost volume": amount(volume * factor, unit)}


def frequency_text(
    plant: Plant, value: float | None, ends: tuple[float, float] | None, digits: int = 6
) -> str:
    """Format a frequency: by the year, if the plant's unit of time is a known one."""
    if value is None:
        return "-"
    unit, hours = plant.time_unit, hours_in(plant.time_unit)
    factor, per = (float(HOURS["y"] / hours), " a year") if hours else (1, unit and f" per {unit}")
    if ends is None:
        return number(factor * value, digits) + per
    return estimate(factor * value, (factor * ends[0], factor * ends[1])) + per
