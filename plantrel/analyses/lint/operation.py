"""Likely mistakes in tanks, crews and standby."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from plantrel.analyses.lint.doubt import Doubt
from plantrel.errors import KeyPath
from plantrel.model.failure.laws import TwoState
from plantrel.model.operation.outages import outages
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Asset, Balance, Edge, OperatingUnit, Station
from plantrel.model.structure.folding import core_of
from plantrel.model.structure.graphs import reachable
from plantrel.solver.flow import intact_flow


def operation_doubts(plant: Plant) -> Iterator[Doubt]:
    """Yield what is legal, but cannot work as it was probably meant to."""
    yield from _unused(plant)
    yield from _crew_doubts(plant)
    yield from _tank_doubts(core_of(plant)) if plant.tanks and not plant.product else ()
    if plant.standby and intact_flow(plant.as_started()) < plant.target <= intact_flow(plant):
        message = "the members that run cannot meet the target, so it always fails; raise `running`"
        yield "target-above-flow", ("standby",), message


def _unused(plant: Plant) -> Iterator[Doubt]:
    planned = (variable for each in plant.candidates.values() for variable in each.variables)
    upkeeps = [variable.upkeep for variable in (*plant.positions, *planned)]
    for section, key, names in (
        ("crews", "crew", plant.crews),
        ("spare_parts", "part", plant.spare_parts),
    ):
        used = {getattr(upkeep, key) for upkeep in upkeeps}
        own = (name for name in names if plant.source.is_own((section, name)))
        for name in (name for name in own if name not in used):
            message = (
                f"no repair uses {name}; check its spelling, name it in a `{key}`, or remove it"
            )
            yield f"unused-{key}", (section, name), message


def _crew_doubts(plant: Plant) -> Iterator[Doubt]:
    """Yield each crew that would get more work than it can do, if nothing had to wait."""
    duty = defaultdict[str, float](lambda: 1.0)
    for group in plant.standby.values():
        for failure in (each for name in group.members for each in plant.failures_within(name)):
            duty[failure.id] *= group.running / len(group.members)
    loads = defaultdict[str, float](float)
    for failure in plant.failures:
        law, crew = failure.unit_law, failure.upkeep.crew
        if crew and isinstance(law, TwoState) and law.downtime:
            down = (
                law.downtime.repair.mean / (law.lifetime.mean / law.share + law.downtime.mean)
                if law.share
                else 0
            )
            loads[crew] += failure.unit_count * duty[failure.id] * down
    for name, each in plant.crews.items():
        if loads[name] > (size := each.size * each.working_share):
            message = (
                f"the crew {name} cannot keep up: its repairs need {loads[name]:.3g} at work on "
                f"average, and it has {size:.3g}; enlarge it, or check the units of repair times"
            )
            yield "overloaded-crew", ("crews", name), message


def _tank_doubts(plant: Plant) -> Iterator[Doubt]:
    """Yield each tank that the intact plant cannot fill, even at its lowest offtake."""
    from plantrel.simulation.dispatch.base import Situation
    from plantrel.simulation.dispatch.choice import dispatch_of

    # A balance is given the benefit of the doubt: its lowest offtake may be of any of its products.
    is_balance = isinstance(plant.system, Balance)
    dispatch = dispatch_of(replace(plant, demand=None) if is_balance else plant)
    intact = (0,) * len(dispatch.roots)
    lowest = Fraction(min(plant.demand.levels)) if plant.demand else plant.target
    for place, name in enumerate(dispatch.tanks):
        if isinstance(station := plant.assets.get(name), Station) and station.stage == 0:
            message = f"nothing comes before {name}, so its storage never helps; add its supply"
            yield "tank-never-refills", station.path, message
            continue
        offtake = Fraction(0) if _offtake_may_stop(plant, name) else lowest
        # Other tanks may compete with it, or give room for what is made together with its contents.
        every = (True,) * len(dispatch.tanks)
        cases = tuple(other != name for other in dispatch.tanks), (False,) * len(every)
        flows = (dispatch.operate(Situation(intact, offtake, every, full)) for full in cases)
        if max(each.inflows[place] for each in flows) <= 0:
            path: KeyPath = ("process", "materials", name)
            message = (
                f"nothing can refill {name}, so it helps only until it is first empty; "
                "give it, and what feeds it, more capacity than is taken from it"
            )
            is_station = isinstance(plant.assets.get(name), Station)
            yield "tank-never-refills", plant.assets[name].path if is_station else path, message


def _offtake_may_stop(plant: Plant, tank: str) -> bool:
    """Whether anything downstream of a tank can fail or be shut down, while its feed runs on."""
    stops = (o.assets for o in outages(plant) if len(o.assets) < len(plant.assets))
    shut = {name for assets in stops for name in assets}
    return any(asset.variables or asset.id in shut for asset in _downstream(plant, tank))


def _downstream(plant: Plant, tank: str) -> list[Asset]:
    assets = list(plant.assets.values())
    if isinstance(own := plant.assets.get(tank), Station):
        later = {a.site for a in assets if isinstance(a, Station) and a.stage > own.stage}
        return [
            asset
            for asset in assets
            if asset.site in later
            or (isinstance(asset, Edge) and (asset.tail == own.site or asset.head in later))
        ]
    units = [asset for asset in assets if isinstance(asset, OperatingUnit)]
    fed = reachable([tank], lambda name: (m for u in units if name in u.inputs for m in u.outputs))
    return [unit for unit in units if not fed.isdisjoint(unit.inputs)]
