"""What a layout does, or leaves undone, that its reader might not expect."""

from collections.abc import Iterator, Sequence

from plantrel.errors import listing
from plantrel.model.assets import Balance, FlowNetwork
from plantrel.model.plant import Plant


def layout_notes(plant: Plant, improved: Plant, built: Sequence[str]) -> Iterator[str]:
    """Yield the notes on a layout, given the candidates that it builds."""
    yield from _outside_causes(plant, built)
    yield from _knock_on(plant, improved, built)
    yield from _shut_down_together(plant, improved)
    if plant.product and isinstance(plant.system, FlowNetwork):
        yield (
            f"{plant.product} itself is not copied, since a copy would be another consumer; "
            "`redundancy` can give it a spare."
        )


def _shut_down_together(plant: Plant, improved: Plant) -> Iterator[str]:
    earlier = {name for shutdown in plant.shutdowns for name in shutdown.subjects or ()}
    for shutdown in improved.shutdowns:
        joined = [name for name in shutdown.subjects or () if name not in earlier]
        if joined and shutdown.duration and not shutdown.stagger:
            yield (
                f"In the written file, {shutdown.id} stops {listing(joined)} along with the "
                "original; give it a `stagger` if they take turns."
            )


def _outside_causes(plant: Plant, built: Sequence[str]) -> Iterator[str]:
    """Point out new equipment that is like the members of a common cause, but is not one."""
    for cause in plant.common_causes:
        types = {member.type for member in plant.members(cause)} - {None}
        new = [variable for name in built for variable in plant.candidates[name].variables]
        inside = {variable.owner for variable in new if variable.id in cause.members}
        for name in sorted({v.owner for v in new if v.type in types} - inside):
            yield (
                f"{name} is of the same type as members of {cause.id}, but counts as "
                "independent of them; if it is not, add it to `members`."
            )


def _knock_on(plant: Plant, improved: Plant, built: Sequence[str]) -> Iterator[str]:
    """Name what the improved plant has lost along with the equipment that was removed."""
    left = {cause.id for cause in improved.common_causes}
    lost = [f"the common cause {c.id}" for c in plant.common_causes if c.id not in left]
    lost += [f"the scenario {name}" for name in plant.scenarios if name not in improved.scenarios]
    lost += [
        f"the candidate {n}" for n in plant.candidates if n not in {*built, *improved.candidates}
    ]
    if isinstance(plant.system, Balance) and isinstance(improved.system, Balance):
        lost += [
            f"the product {n}" for n in plant.system.products if n not in improved.system.products
        ]
    if count := len(plant.joint_failures) - len(improved.joint_failures):
        lost.append(f"{count} of the `joint_failures`")
    if lost:
        yield f"These go with what is removed: {listing(lost)}."
