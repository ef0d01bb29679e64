"""The view of `compare`."""

from plantrel.analyses.compare.analysis import Comparison
from plantrel.errors import listing
from plantrel.model.plant import Plant
from plantrel.output.view import Cell, Table, View, labelled
from plantrel.output.views.ties import shortened

_NEW_SINGLE_POINTS = "there are new single points of failure"


def view(result: Comparison, before: Plant, after: Plant) -> View:
    flow_unit = after.flow_unit
    old, new = result.before, result.on_old_yardstick or result.after
    figures: list[tuple[str, float | None, float | None]] = [
        ("Failure probability", old.failure_probability, new.failure_probability),
        (labelled("Intact flow", flow_unit), old.max_flow, new.max_flow),
        (labelled("Expected flow", flow_unit), old.expected_flow, new.expected_flow),
        (labelled("Target", flow_unit), old.target, new.target),
        ("Single points of failure", len(old.single_points), len(new.single_points)),
    ]
    if old.production_availability is not None or new.production_availability is not None:
        made = old.production_availability, new.production_availability
        figures.insert(1, ("Production availability", *made))
    if old.availability is not None or new.availability is not None:
        figures.insert(1, ("Availability", old.availability, new.availability))
    if old.upper_bound is not None or new.upper_bound is not None:
        figures.insert(1, ("Its upper bound", old.upper_bound, new.upper_bound))
    figures += [
        (f"Failures a year by {name}", old.annual_rates.get(name), new.annual_rates.get(name))
        for name in {**old.annual_rates, **new.annual_rates}
    ]
    if old.interval or new.interval:
        ends = [side.interval or (None, None) for side in (old, new)]
        figures[1:1] = zip(("95% interval from", "95% interval to"), *ends, strict=True)
    rows: list[tuple[Cell, ...]] = [
        (name, a, b, None if a is None or b is None else b - a) for name, a, b in figures
    ]
    groups: dict[tuple[str, str], list[str]] = {}
    for change in result.changes:
        keys = f" ({', '.join(change.keys)})" if change.keys else ""
        groups.setdefault((change.change, change.section), []).append(change.id + keys)
    changes = [(*group, listing(names, 40)) for group, names in groups.items()]
    facts = {"Verdict": _verdict(result, after)}
    if result.difference_interval and new.production_availability and old.production_availability:
        low, high = result.difference_interval
        gain = new.production_availability - old.production_availability
        facts["Change in production"] = f"{gain:+.3g} (95% interval {low:+.3g} to {high:+.3g})"
    sides = ("Single points gone", before, old, new), ("New single points", after, new, old)
    for label, plant, ours, theirs in sides:
        names = (name for name in ours.single_points if name not in theirs.single_points)
        facts[label] = listing(shortened(plant, names), 20) or "none"
    return View(
        result=result,
        title="comparison",
        facts={
            label: side.file if old.plant == new.plant else side.plant
            for label, side in (("Before", old), ("After", new))
        }
        | facts,
        headline={"Failure probability": result.after.failure_probability},
        tables=[
            Table(
                "Effect, on the old yardstick" if result.on_old_yardstick else "Effect",
                ("Figure", "Before", "After", "Change"),
                rows,
            ),
            Table("Changes", ("Change", "Section", "Ids"), changes),
        ],
    )


def _verdict(result: Comparison, after: Plant) -> str:
    """A nested plant leaves its new single points to their own row, which names copies once."""
    reasons = (
        _NEW_SINGLE_POINTS if after.parts and reason.startswith(_NEW_SINGLE_POINTS) else reason
        for reason in result.regressions
    )
    return "; ".join(reasons) or "no worse"
