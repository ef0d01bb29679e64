"""What a layout does, or leaves undone, that its reader might not expect."""

from collections.abc import Iterator, Sequence

from plantrel.analyses.design.last_stage import may_be_consumers, taken_as_consumers
from plantrel.errors import listing
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Balance, FlowNetwork
from plantrel.model.structure.equipment import Equipment, contents, freed_with
from plantrel.model.structure.products import consumers
from plantrel.solver.flow import intact_flow

_MOST_CHECKED = 100  # consumers, each of which takes a linear program


def layout_notes(
    plant: Plant,
    improved: Plant,
    built: Sequence[str],
    copied: Sequence[Equipment],
    removed: Sequence[Equipment],
) -> Iterator[str]:
    """Yield the notes on a layout, given the candidates that it builds and what else it changes."""
    yield from _outside_causes(plant, built)
    yield from _knock_on(plant, improved, built)
    yield from _given_up(plant, improved) if removed else ()
    yield from _in_the_last_stage(plant, built, [*copied, *removed])
    yield from _shared_drivers(plant, copied)
    yield from _shut_down_together(plant, improved)
    if plant.standby and intact_flow(improved.as_started()) < plant.target <= intact_flow(improved):
        yield (
            "This counts every member of a standby group as running. In the written file, those "
            "that do run cannot meet the target; raise `running`."
        )


def _given_up(plant: Plant, improved: Plant) -> Iterator[str]:
    """Name the products and consumers that a removal leaves with nothing at all."""
    names = sorted(taken_as_consumers(plant))
    if isinstance(plant.system, Balance):
        names = list(plant.system.products)
    if len(names) > _MOST_CHECKED:
        yield "A removal may cut some consumer off for good; `maxflow --product` shows it for one."
        return
    cut_off = (name for name in names if not intact_flow(improved.with_product(name)))
    if lost := [name for name in cut_off if intact_flow(plant.with_product(name))]:
        yield f"This gives up {listing(lost)} altogether. The written file keeps the demand."


def _in_the_last_stage(
    plant: Plant, built: Sequence[str], changed: Sequence[Equipment]
) -> Iterator[str]:
    """Point out a change that is real only if the stations of the last stage are equipment."""
    doubtful = may_be_consumers(plant) & {asset.id for piece in changed for asset in piece.assets}
    if taken_as_consumers(plant) and isinstance(plant.system, FlowNetwork):
        new = plant.system.of([asset for name in built for asset in plant.candidates[name].assets])
        doubtful |= {station.id for station in consumers(new) if station.capacity}
    if doubtful:
        yield (
            f"This takes {listing(sorted(doubtful))} as equipment, whose flow can stand in for "
            "that of any other station of the last stage. If those are consumers, each with a "
            "demand of its own, the figure flatters the design; leave them out with --only."
        )


def _shared_drivers(plant: Plant, copied: Sequence[Equipment]) -> Iterator[str]:
    """Point out a need that looks like a part of the original, since nothing else has it."""
    for piece in {piece.id: piece for piece in copied if not piece.bank}.values():
        own = {asset.variable for asset in contents(plant, piece)}
        if shared := [each.id for each in freed_with(plant, piece) if each.id not in own]:
            yield (
                f"The copy of {piece.id} shares {listing(shared)} with it. If a copy would have "
                f"its own, make {piece.id} an assembly, with both in its `series`."
            )


def _shut_down_together(plant: Plant, improved: Plant) -> Iterator[str]:
    earlier = {name for shutdown in plant.shutdowns for name in shutdown.subjects or ()}
    earlier |= {improved.groups[n][0] for n in earlier if n in improved.groups}  # now numbered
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
    if count := len(plant.joint_failures) - len(improved.joint_failures):
        lost.append(f"{count} of the `joint_failures`")
    if lost:
        yield f"These go with what is removed: {listing(lost)}."
