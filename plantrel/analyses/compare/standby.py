"""Changes to a standby group's rules, whose direction depends on the data of its members."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from plantrel.analyses.compare.yardstick import JUST_UNDER, hours_of
from plantrel.errors import listing
from plantrel.model.failure.laws import TwoState
from plantrel.model.failure.proof_tests import ProofTested
from plantrel.model.failure.variables import Variable
from plantrel.model.operation.resources import StandbyGroup
from plantrel.model.operation.standby import hands_back, start_failures
from plantrel.model.plant import Plant


def worse_rules(before: Plant, after: Plant) -> Iterator[str]:
    """Yield each way in which the second plant's groups may be run less well."""
    if weaker := [*dict.fromkeys(_given_more_duty(before, after))]:
        yield f"more running time for {listing(weaker)} (see `hand_back` and the order of members)"
    if slower := [*_with_a_slower_start_mode(before, after)]:
        yield f"a slower start_mode for {listing(slower)}"


def _groups_of_members(plant: Plant) -> dict[str, StandbyGroup]:
    groups = plant.standby.values()
    return {name: group for group in groups for name in group.members if name in plant.assets}


def _given_more_duty(before: Plant, after: Plant) -> Iterator[str]:
    """Yield the members that take running time from another, and are not known to be as good.

    Both sets of rules are applied to the new plant's data, so that only a change of rule counts.
    """
    old, new = _groups_of_members(before), _groups_of_members(after)
    for group in after.standby.values():
        if not hands_back(after, replace(group, hand_back=None)):  # its members are alike
            continue
        kept = [name for name in group.members if name in old and name in new]
        for first, second in combinations(kept, 2):
            if old[first] is not old[second]:
                continue
            was = _precedence(old[first], first, second)
            if (now := _precedence(group, first, second)) != was:
                gainer, loser = (first, second) if now > was else (second, first)
                if not _runs_as_well(after, gainer, loser):
                    yield gainer


def _precedence(group: StandbyGroup, one: str, other: str) -> int:
    """Return 1 if one of two unlike members takes the other's place, -1 if it yields, else 0."""
    if group.hand_back is False:
        return 0
    return 1 if group.members.index(one) < group.members.index(other) else -1


class _Weakness(NamedTuple):
    """What tells against running a member. Less of each is better."""

    lack_of_capacity: float
    failure_rate: float
    repair_time: float


def _runs_as_well(plant: Plant, one: str, other: str) -> bool:
    ours, theirs = _weakness(plant, one), _weakness(plant, other)
    if ours is None or theirs is None:
        return False
    return all(a <= b or math.isclose(a, b) for a, b in zip(ours, theirs, strict=True))


def _weakness(plant: Plant, member: str) -> _Weakness | None:
    """Sum up a member, if its failures are plain enough for that."""
    asset = plant.assets[member]
    needed = (failure for name in asset.needs for failure in plant.failures_of(name))
    rate = share_down = 0.0
    for failure in [*plant.failures_within(member), *needed]:
        law = failure.unit_law
        if not failure.has_failure_data:
            continue
        if not isinstance(law, TwoState) or isinstance(law, ProofTested) or not law.downtime:
            return None
        rate += 1 / law.lifetime.mean
        share_down += law.downtime.mean / law.lifetime.mean
    capacity = math.inf if asset.capacity is None else float(asset.capacity)
    return _Weakness(-capacity, rate, share_down / rate if rate else 0.0)


def _with_a_slower_start_mode(before: Plant, after: Plant) -> Iterator[str]:
    """Yield the members whose failed starts go into another mode, which may last longer."""
    old_groups = _groups_of_members(before)
    for member, group in _groups_of_members(after).items():
        if member not in old_groups or not group.fail_to_start:
            continue
        old = _start_failure(before, old_groups[member], member)
        new = _start_failure(after, group, member)
        if old is None or new is None or old.id == new.id:
            continue
        is_longer = _hours_down(after, new) * JUST_UNDER > _hours_down(before, old)
        has_other_part = new.upkeep.part not in (None, old.upkeep.part)
        has_other_crew = new.upkeep.crew not in (None, old.upkeep.crew)
        if is_longer or has_other_part or has_other_crew:
            yield member


def _start_failure(plant: Plant, group: StandbyGroup, member: str) -> Variable | None:
    """Return the failure of a failed start: the first that stops the whole member, if any does."""
    failures = start_failures(plant, group, member)
    banks = (bank for asset in plant.within(member) for bank in asset.parts if len(bank) > 1)
    backed_up = {f.id for bank in banks for part in bank for f in plant.failures_within(part)}
    return min(failures, key=lambda failure: failure.id in backed_up, default=None)


def _hours_down(plant: Plant, failure: Variable) -> float:
    if failure.downtime:
        return failure.downtime.mean * hours_of(plant)
    return 0.0 if isinstance(failure.unit_law, ProofTested) else math.inf
