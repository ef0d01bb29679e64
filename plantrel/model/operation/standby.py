"""What a standby group does where its file does not say."""

from plantrel.model.failure.laws import TwoState
from plantrel.model.failure.variables import Variable
from plantrel.model.operation.resources import StandbyGroup
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import OperatingUnit


def hands_back(plant: Plant, group: StandbyGroup) -> bool:
    """Whether an earlier member takes its place back. By default it does, unless all are alike."""
    if group.hand_back is not None:
        return group.hand_back
    return len({_kind(plant, name) for name in group.members if name in plant.assets}) > 1


def _kind(plant: Plant, member: str) -> object:
    """Return all that tells a member from another, but for names and the dates of tests."""
    plant, asset = plant.without_held_failures(), plant.assets[member]
    needed = (failure for name in asset.needs for failure in plant.failures_of(name))
    laws = tuple(
        (f.ratios, f.downtime, getattr(f.unit_law, "lifetime", f.unit_law))
        for f in [*plant.failures_within(member), *needed]
    )
    recipe = asset.recipe if isinstance(asset, OperatingUnit) else ()
    return laws, recipe, tuple(part.capacity for part in plant.within(member))


def start_failures(plant: Plant, group: StandbyGroup, member: str) -> list[Variable]:
    """Return the failures into which a failed start may go: its `start_mode`, or any that stops."""
    own = (f for f in plant.failures_within(member) if isinstance(f.unit_law, TwoState))
    stopping = [failure for failure in own if not failure.ratios[-1]]
    if group.start_mode is None:
        return stopping
    return [failure for failure in stopping if f"/{failure.id}".endswith(f"/{group.start_mode}")]
