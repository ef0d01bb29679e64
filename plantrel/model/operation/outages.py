"""What a plant's shutdowns do: which assets are out when, and what comes back as new.

A shutdown that names a variable takes out all that depends on it. Renewing an asset renews its own
or shared variable, and the common causes of that, but not what the asset only `needs`.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from plantrel.arrays import Bools, Floats
from plantrel.model.operation.calendar import Shutdown
from plantrel.model.operation.dates import ROUNDING, Recurrence
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Asset, Part
from plantrel.model.structure.process import is_gate


@dataclass(frozen=True)
class Outage:
    """One turn of a shutdown: the assets that are out together, again and again."""

    shutdown: Shutdown
    starts: Recurrence
    assets: tuple[str, ...]
    renewed: tuple[str, ...]
    """The ids of the failures that come out as new."""

    @property
    def ends(self) -> Recurrence:
        return self.starts.later_by(self.shutdown.duration)

    def is_on(self, times: Floats) -> Bools:
        return self.starts.since(times) < self.shutdown.duration - ROUNDING * times


def outages(plant: Plant) -> list[Outage]:
    """Return the turns of every shutdown, the longest first."""
    found = []
    for shutdown in sorted(plant.shutdowns, key=lambda each: (-each.duration, each.id)):
        built = subjects_of(plant, shutdown)
        turns = [[name] for name in built] if shutdown.stagger else [built]
        for number, turn in enumerate(turns):
            starts = shutdown.starts.later_by(number * shutdown.stagger)
            assets = tuple(dict.fromkeys(_taken_out(plant, shutdown, turn)))
            renewed = _renewed(plant, shutdown, turn) if shutdown.renews else ()
            found.append(Outage(shutdown, starts, assets, renewed))
    return found


def subjects_of(plant: Plant, shutdown: Shutdown) -> list[str]:
    """Return the assets and variables that a shutdown names, as far as they are built."""
    if shutdown.subjects is None:
        return [name for name, asset in plant.assets.items() if _is_outermost(asset)]
    return [name for name in shutdown.subjects if name in plant.ids]


def _is_outermost(asset: Asset) -> bool:
    return not is_gate(asset) and not (isinstance(asset, Part) and asset.holder)


def renewals(plant: Plant) -> dict[str, tuple[Recurrence, ...]]:
    """Return the dates at which each failure is renewed, by its id."""
    dates = defaultdict(set)
    for outage in outages(plant):
        for name in outage.renewed:
            dates[name].add(outage.ends)
    return {name: tuple(sorted(each)) for name, each in dates.items()}


def _taken_out(plant: Plant, shutdown: Shutdown, turn: list[str]) -> Iterator[str]:
    if not shutdown.duration:
        return
    for name in turn:
        yield from [name] if name in plant.assets else (a.id for a in plant.dependants(name))


def _renewed(plant: Plant, shutdown: Shutdown, turn: list[str]) -> tuple[str, ...]:
    own = {failure.id for name in turn for failure in plant.failures_within(name)}
    if shutdown.subjects is None:
        parts = (part for name in turn for part in plant.within(name))
        own |= {f.id for part in parts for name in part.needs for f in plant.failures_of(name)}
    causes = {cause.id for cause in plant.common_causes if not own.isdisjoint(cause.members)}
    return tuple(sorted(own | causes))
