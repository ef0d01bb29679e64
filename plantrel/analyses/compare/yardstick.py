"""The ways in which a change can ask less of a plant, so that its figures flatter it."""

from collections.abc import Iterator

from plantrel.analyses.hazard.exposure import HazardCurve
from plantrel.errors import listing
from plantrel.model.assets import ProcessGraph
from plantrel.model.plant import Plant
from plantrel.model.process import producers
from plantrel.model.study import ExternalEvent
from plantrel.units import hours_in

_JUST_UNDER = 1 - 1e-9


def easings(before: Plant, after: Plant) -> Iterator[str]:
    """Yield each way in which the second plant is held to an easier standard."""
    if after.target < before.target:
        yield "the target is lower"
    if isinstance(before.system, ProcessGraph):
        graph = after.system if isinstance(after.system, ProcessGraph) else ProcessGraph((), ())
        yield from _of_process(before.system, graph)
    for name, old in before.requirements.items():
        if (new := after.requirements.get(name)) is None:
            yield f"the requirement {name} is gone"
        elif new > old if name.startswith("max_") else new < old:
            yield f"the requirement {name} is eased"
    if before.mission_time is not None and after.mission_time is not None:
        was, now = hours_in(before.time_unit), hours_in(after.time_unit)
        if (
            after.mission_time * (now / was if was and now else 1)
            < before.mission_time * _JUST_UNDER
        ):
            yield "the mission_time is shorter"
    for name, hazard in before.hazards.items():
        if name not in after.hazards:
            yield f"the hazard {name} is gone"
        elif _is_milder(hazard, after.hazards[name]):
            yield f"the curve of the hazard {name} is milder"


def _of_process(old: ProcessGraph, new: ProcessGraph) -> Iterator[str]:
    if dropped := set(old.products) - set(new.products):
        yield f"these products are no longer required: {listing(sorted(dropped))}"
    needed, made = dict(new.at_least), producers(new)
    if fewer := [m for m, count in old.at_least if m in made and needed.get(m, 1) < count]:
        yield f"at_least is lower for {listing(fewer)}"
    if given := producers(old).keys() & set(new.raw):
        yield f"these materials are now raw, so they cannot be lost: {listing(sorted(given))}"


def _is_milder(old: ExternalEvent, new: ExternalEvent) -> bool:
    """Return whether any intensity of the old curve is exceeded less often on the new one."""
    if not old.curve or not new.curve:
        return bool(old.curve)
    was, now = HazardCurve.of(old.curve), HazardCurve.of(new.curve)
    if now.intensities[-1] < was.intensities[-1]:
        return True
    knots = now.intensities.clip(was.intensities[0], was.intensities[-1])
    return any((now.rates(x) < was.rates(x) * _JUST_UNDER).any() for x in (was.intensities, knots))
