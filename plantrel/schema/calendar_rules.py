"""The rules for shutdowns and the demand."""

from collections.abc import Sequence

from plantrel.schema.calendar import ALL, DemandTableSpec
from plantrel.schema.entries import Entry, candidate_entries
from plantrel.schema.findings import Findings
from plantrel.schema.plant import PlantSpec


def check_calendar(found: Findings, plant: PlantSpec, entries: Sequence[Entry]) -> None:
    """Check what the shutdowns name, and that the plant can have a demand."""
    listed = [*entries, *candidate_entries(plant, *plant.candidates)] if plant.maintenance else []
    known = {name for entry in listed for name in entry.names}
    for name, shutdown in plant.maintenance.items():
        path = ("maintenance", name)
        found.distinct((*path, "assets"), shutdown.assets)
        if not shutdown.assets:
            found.add((*path, "assets"), "missing-key", "name at least one asset, or write `all`")
        if shutdown.assets != ALL:
            for index, subject in enumerate(shutdown.assets):
                found.refers((*path, "assets", index), subject, known, "asset or variable")
        elif ALL[0] in known:
            message = "`all` means the whole plant here; rename the asset that has this id"
            found.add((*path, "assets"), "ambiguous", message)
        if shutdown.duration >= shutdown.every:
            message = f"{name} would never end; make its `duration` shorter than `every`"
            found.add((*path, "duration"), "out-of-range", message)
    _check_demand(found, plant)


def _check_demand(found: Findings, plant: PlantSpec) -> None:
    if plant.demand is None:
        return
    if plant.process and not plant.process.is_balance:
        message = "a process graph without amounts has no flow to demand; remove this"
        found.add(("demand",), "conflict", message)
    elif not plant.demand:
        found.add(("demand",), "missing-value", "`demand` is empty; list some steps, or remove it")
    elif isinstance(plant.demand, DemandTableSpec) and plant.demand.decimal:
        found.refers(("demand", "decimal"), plant.demand.decimal, ("point", "comma"), "mark")
