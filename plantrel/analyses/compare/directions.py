"""What the data of two plants show by themselves, where no figure can be relied on."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from plantrel.analyses.compare.standby import worse_rules
from plantrel.analyses.compare.yardstick import JUST_UNDER, hours_of
from plantrel.analyses.simulate.idle import stock_out_chance, without_idle_operation, without_waits
from plantrel.errors import listing
from plantrel.model.failure.events import tails
from plantrel.model.failure.proof_tests import ProofTested
from plantrel.model.failure.variables import Variable
from plantrel.model.features import is_tested, restarting
from plantrel.model.operation.calendar import Shutdown
from plantrel.model.operation.resources import RepairCrew, SparePart, StandbyGroup
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Asset, Edge

_NEVER = 1e-20  # a chance of running out of stock that no figure can feel


class Reserve(NamedTuple):
    """A part of the operation of which more is better. The exact figures are blind to it."""

    cut: str
    """What less of it is called, before the ids that have less."""
    amounts: Callable[[Plant], Mapping[str, float]]
    """How much each item or tank has of it."""
    otherwise: float | None
    """How much one has that is not among those; None if the question does not arise for it."""


def _of_crews(amount: Callable[[RepairCrew, float], float]) -> Callable[[Plant], dict[str, float]]:
    return lambda plant: {
        v.id: amount(plant.crews[v.upkeep.crew], hours_of(plant))
        for v in plant.positions
        if v.upkeep.crew
    }


def _of_parts(amount: Callable[[SparePart, float], float]) -> Callable[[Plant], dict[str, float]]:
    return lambda plant: {
        v.id: amount(plant.spare_parts[v.upkeep.part], hours_of(plant))
        for v in plant.positions
        if v.upkeep.part
    }


def _of_members(
    amount: Callable[[StandbyGroup, float], float],
) -> Callable[[Plant], dict[str, float]]:
    return lambda plant: {
        member: amount(group, hours_of(plant))
        for group in plant.standby.values()
        for member in group.members
    }


def _volumes(plant: Plant) -> dict[str, float]:
    return {name: tank.volume * hours_of(plant) for name, tank in plant.tanks.items()}


def _first_contents(plant: Plant) -> dict[str, float]:
    tanks = plant.tanks if plant.life else {}  # the long run forgets them
    return {name: tank.initial * hours_of(plant) for name, tank in tanks.items()}


def _rests(plant: Plant) -> dict[str, float]:
    """Count the times at which each item ages less: when it has no flow, and when it stands by."""
    rests = Counter(v.id for v in plant.positions if v.upkeep.ages_only_running)
    members = (name for group in plant.standby.values() for name in group.members)
    held = {asset.variable for m in members if m in plant.assets for asset in plant.within(m)}
    rests.update(
        v.id
        for v in plant.positions
        if v.owner in held and not (v.upkeep.ages_while_idle or isinstance(v.unit_law, ProofTested))
    )
    return dict(rests)


RESERVES = (
    Reserve("a smaller crew for", _of_crews(lambda crew, _: crew.size), math.inf),
    Reserve("a longer mobilise for", _of_crews(lambda crew, h: -h * crew.mobilise.mean), 0),
    Reserve("a shorter shift for", _of_crews(lambda crew, _: crew.working_share), 1),
    Reserve("less stock for", _of_parts(lambda part, _: part.stock), math.inf),
    Reserve("a longer lead_time for", _of_parts(lambda part, h: -h * part.lead_time.mean), 0),
    Reserve("a smaller tank at", _volumes, 0),
    Reserve("less in the tank at first at", _first_contents, 0),
    Reserve("a higher fail_to_start for", _of_members(lambda g, _: -float(g.fail_to_start)), 0),
    Reserve("a longer switch_time for", _of_members(lambda g, h: -h * g.switch_time.mean), 0),
    Reserve("a higher dormancy for", _of_members(lambda g, _: -g.dormancy), None),
    Reserve("ageing while idle for", _rests, 0),
)
"""A key that only the simulation follows needs a row here, if one way of changing it is worse.

Where the way depends on the rest of the data, as for `hand_back`, ``worse_rules`` decides.
"""


def cuts(before: Plant, after: Plant) -> Iterator[str]:
    """Yield each reserve of which the second plant gives something less, where that can matter."""
    acting = _with_what_can_act(before), _with_what_can_act(after)
    for reserve in RESERVES:
        stated = _with_less(reserve, before, after)
        if less := [name for name in _with_less(reserve, *acting) if name in stated]:
            yield f"{reserve.cut} {listing(less)}"
    yield from worse_rules(*acting)
    if slower := [name for name in restarting(after) if _restarts_slower(before, after, name)]:
        yield f"a slower restart for {listing(slower)}"


def _restarts_slower(before: Plant, after: Plant, name: str) -> bool:
    """Whether an asset of both plants waits longer, or loses more, after a stop of some length."""
    if name not in before.assets:
        return False
    old, new = (
        [
            (h * r.after * JUST_UNDER, h * r.wait, h * r.lost_time)
            for r in plant.assets[name].restarts
        ]
        for plant, h in ((before, hours_of(before)), (after, hours_of(after)))
    )

    def costs(steps: list[tuple[float, float, float]], stop: float) -> tuple[float, ...]:
        return max((step for step in steps if step[0] <= stop), default=(0.0, 0.0, 0.0))[1:]

    stops = (step[0] / JUST_UNDER for step in old + new)
    pairs = (pair for s in stops for pair in zip(costs(old, s), costs(new, s), strict=True))
    return any(now * JUST_UNDER > was for was, now in pairs)


def _with_less(reserve: Reserve, before: Plant, after: Plant) -> list[str]:
    gone, fresh = _names(before) - _names(after), _names(after) - _names(before)
    old, new = reserve.amounts(before), reserve.amounts(after)
    pairs = [
        (name, old.get(name, reserve.otherwise), new.get(name, reserve.otherwise))
        for name in {**old, **new}
        if name not in gone and name not in fresh
    ]
    # What has changed its name is matched by rank.
    was = sorted((old[name] for name in gone if name in old), reverse=True)
    now = sorted(((new[name], name) for name in fresh if name in new), reverse=True)
    pairs += [(name, amount, then) for amount, (then, name) in zip(was, now, strict=False)]
    known = ((name, a, b) for name, a, b in pairs if a is not None and b is not None)
    return [name for name, a, b in known if b < a and not _is_close(a, b)]


def _with_what_can_act(plant: Plant) -> Plant:
    ample = [name for name in plant.spare_parts if stock_out_chance(plant, name) < _NEVER]
    return without_waits(without_idle_operation(plant), (), ample)


def _names(plant: Plant) -> frozenset[str]:
    return plant.ids.union(plant.tanks)


def _is_close(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1 - JUST_UNDER)


def is_no_weaker(before: Plant, after: Plant) -> bool:
    """Whether all that the first plant has is in the second, as large and as reliable.

    More equipment cannot lower a flow. So such a plant is no worse, however noisy its samples are.
    """
    names = _renamings(before.assets, after.assets) | _renamings(before.index, after.index)

    def renamed(name: str) -> str:
        return names.get(name, name)

    return (
        _frame(before) == _frame(after)
        and all(
            _is_no_smaller(old, after.assets.get(renamed(name)), renamed)
            for name, old in before.assets.items()
        )
        and all(
            renamed(old.id) in after.index and _is_no_likelier(old, after.variable(renamed(old.id)))
            for old in before.variables
        )
        and _stops_no_more(before.shutdowns, after.shutdowns, renamed)
    )


def _renamings(old: Collection[str], new: Collection[str]) -> dict[str, str]:
    """Guess which id became which, by their order. A wrong guess only fails to prove anything."""
    gone, fresh = [n for n in old if n not in new], [n for n in new if n not in old]
    return dict(zip(gone, fresh, strict=False))


def _frame(plant: Plant) -> object:
    """Return all that decides a flow and its target, but for the assets."""
    return plant.system.of(()), plant.target, plant.demand, plant.failed


def _is_no_smaller(old: Asset, new: Asset | None, renamed: Callable[[str], str]) -> bool:
    if new is None or _wiring(old, renamed) != _wiring(new, str):
        return False
    return new.capacity is None or (old.capacity is not None and new.capacity >= old.capacity)


def _wiring(asset: Asset, renamed: Callable[[str], str]) -> Asset:
    """Return what an asset is connected to, and what it depends on."""
    if isinstance(asset, Edge):
        asset = replace(asset, tail=renamed(asset.tail), head=renamed(asset.head))
    variables = tuple(sorted(map(renamed, asset.variables)))
    site = renamed(asset.site) if asset.parallel_to else None
    return replace(
        asset, id="", capacity=None, variable=None, variables=variables, parallel_to=site
    )


def _is_no_likelier(old: Variable, new: Variable) -> bool:
    """Whether no state of a variable, or of its modes, is worse or likelier than before."""
    if len(old.ratios) != len(new.ratios) or len(old.modes) != len(new.modes):
        return False
    if (is_tested(old) or is_tested(new)) and old.unit_law != new.unit_law:  # the dates count too
        return False
    if old.modes:
        return all(map(_is_no_likelier, old.modes, new.modes))
    forms = (old, new), (old.by_its_law(), new.by_its_law())
    return all(b >= a for a, b in zip(old.ratios, new.ratios, strict=True)) and all(
        a.probabilities
        and b.probabilities
        and (tails(np.array(b.probabilities)) <= tails(np.array(a.probabilities))).all()
        for a, b in forms
    )


def _stops_no_more(
    old: Sequence[Shutdown], new: Sequence[Shutdown], renamed: Callable[[str], str]
) -> bool:
    """Whether the shutdowns are the same or shorter. One may be gone if it renewed nothing."""
    was = {(each.subjects and (*map(renamed, each.subjects),), *_dates(each)): each for each in old}
    now = [((each.subjects, *_dates(each)), each) for each in new]
    renewing = {key for key, each in was.items() if each.renews}
    return renewing <= dict(now).keys() and all(
        key in was and each.duration <= was[key].duration for key, each in now
    )


def _dates(shutdown: Shutdown) -> tuple[object, ...]:
    return shutdown.starts, shutdown.stagger, shutdown.renews
