"""Layout improvement: which assets to copy or remove, and which candidates to build."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from plantrel.analyses.design import resources
from plantrel.analyses.design.last_stage import taken_as_consumers
from plantrel.analyses.design.layout_notes import layout_notes
from plantrel.analyses.design.objectives import (
    Objective,
    as_scored,
    objective_diagram,
    production,
    score,
)
from plantrel.analyses.design.positions import BY_FACTORS, BY_MODES, needed_by_mode
from plantrel.analyses.design.problem import Clock, DesignProblem, Position, Uses
from plantrel.analyses.design.result import Design, search_notes
from plantrel.analyses.design.solve import any_design, most_reliable, no_design
from plantrel.analyses.design.superstructure import Superstructure
from plantrel.analyses.result import with_caveats
from plantrel.arrays import Floats
from plantrel.diagram.budget import DEFAULT_MEMORY_MB, Budget
from plantrel.errors import NoDesignError, PlantrelError, SolverError, listing
from plantrel.model.failure.common_causes import level_setters
from plantrel.model.plant import Plant
from plantrel.model.structure.equipment import Equipment, pieces_of_equipment
from plantrel.plantfile.designs import file_with_layout
from plantrel.plantfile.load import loads
from plantrel.sampling.settings import Progress

DEFAULT_SECONDS = 15.0
_ADDED, _REMOVED = "\0added", "\0removed"
_CONSUMERS = (
    "a copy of a consumer would only add demand (if these are equipment, add a last stage for what "
    "they feed)"
)


@dataclass(frozen=True, kw_only=True)
class Layout(Design):
    """The best layout."""

    added: tuple[str, ...]
    """Each asset that is copied, once for every copy, and each candidate that is built."""
    removed: tuple[str, ...]


@dataclass(frozen=True)
class _Decision:
    """What to do with one piece of equipment, or without a ``piece`` with one candidate."""

    id: str
    piece: Equipment | None
    switch: str
    probabilities: Floats
    """Those of the switch's states, for each option."""
    options: Mapping[int, Uses]
    """What each option takes, by how many it adds; -1 is a removal."""


def layout(
    plant: Plant,
    *,
    add: int | None = None,
    remove: int = 0,
    limits: Mapping[str, float | str] | None = None,
    only: Sequence[str] = (),
    objective: Objective = "reliability",
    time_limit: float = DEFAULT_SECONDS,
    memory_mb: float = DEFAULT_MEMORY_MB,
    progress: Progress | None = None,
) -> Layout:
    """Choose the assets to copy or remove, and the candidates to build.

    A copy fails by itself and adds capacity. The best layout is found by branch and bound on one
    decision diagram, and is then checked on the rebuilt plant.

    Parameters
    ----------
    plant : Plant
    add : int, optional
        The most copies and candidates. Without it, nothing is copied, and only ``limits``
        restrict the candidates.
    remove : int
        Exactly how many assets to remove.
    limits : mapping, optional
        The most that the whole plant may use of each resource, or of ``units``.
    only : sequence of str
        The ids or types that may change; all, if empty.
    objective : "reliability" or "production"
        Whether to make failure least likely, or to lose least production in the steady state.
    time_limit : float
        Seconds after which to return the best layout found, with ``optimal`` false.
    memory_mb : float
        The budget of the decision diagram.
    progress : callable, optional
        Called now and then with the share of the time that is gone.

    Returns
    -------
    Layout

    Raises
    ------
    NoDesignError
        If no layout fits the limits.

    Examples
    --------
    >>> import plantrel
    >>> best = plantrel.layout(plantrel.load("starter"), add=1)
    >>> len(best.added), round(best.failure_probability, 5), best.optimal
    (1, 0.00202, True)
    """
    clock, budget = Clock(time_limit, progress), Budget(memory_mb)
    if add is None and not remove and not plant.candidates:
        raise PlantrelError(
            "there is nothing to choose; give --add or --remove, or list `candidates`"
        )
    if resources.RISK in (limits or ()):
        raise PlantrelError(
            "risk is defined for standby units; use `plantrel redundancy` to limit it"
        )
    if remove and plant.product is not None:
        raise PlantrelError(
            "with --product, all that serves the other products would seem free to remove; "
            "leave out one of --product and --remove"
        )
    if remove and plant.tree:
        raise PlantrelError(
            "a fault tree has no equipment to remove; edit its gates, or use --fail"
        )
    before = score(plant, "reliability", budget)
    problem, decisions, notes = _pose(
        as_scored(plant, objective), add, remove, only, objective, budget
    )
    names = {*problem.fixed, *(n for p in problem.positions for uses in p.uses for n in uses)}
    stated = resources.read_limits(limits or {}, (names | {resources.UNITS}) - {_ADDED, _REMOVED})

    def limited(limits: Uses) -> DesignProblem:
        return replace(problem, limits={**problem.limits, **limits})

    start = any_design(limited(stated))
    if start is None:
        raise no_design(stated, limited)
    outcome = most_reliable(limited(stated), start, clock)
    if remove and outcome.failure == 1:
        if not outcome.proven:
            raise PlantrelError(
                "time ran out before any layout that works was found; raise --time-limit"
            )
        raise NoDesignError(f"no layout works with {remove} removed; remove fewer")
    changes = [(d, list(d.options)[pick]) for d, pick in zip(decisions, outcome.picks, strict=True)]
    added = [decision for decision, change in changes for _ in range(change)]
    removed = [decision.piece for decision, change in changes if decision.piece and change < 0]
    built, copied = [d.id for d in added if not d.piece], [d.piece for d in added if d.piece]
    text = file_with_layout(plant, built, copied, removed)
    improved = _asked_alike(loads(text, plant.source.name), plant)
    if not math.isclose(
        scored := score(improved, objective, budget), outcome.failure, rel_tol=1e-9
    ):
        raise SolverError(
            "the layout failed its check against the rebuilt plant, so there is no result"
        )
    used = dict.fromkeys(stated, 0.0) | problem.used(outcome.picks)
    notes += tuple(layout_notes(plant, improved, built, copied, removed))
    result = Layout(
        notes=notes + search_notes(outcome.proven),
        failure_probability=score(improved, "reliability", budget),
        before=before,
        optimal=outcome.proven,
        bound=min(outcome.bound, scored),
        added=tuple(decision.id for decision in added),
        removed=tuple(piece.id for piece in removed),
        used={name: amount for name, amount in used.items() if name not in (_ADDED, _REMOVED)},
        limits={name: float(limit) for name, limit in stated.items()},
        plant_file=text,
        objective=objective,
        production_availability=production(improved, objective, budget),
        production_before=production(plant, objective, budget),
    )
    return with_caveats(plant, "layout", result)


def _asked_alike(improved: Plant, plant: Plant) -> Plant:
    """Return a plant that was read from a design's file, with the same question put to it."""
    if plant.product is not None:
        improved = improved.with_product(plant.product)
    return replace(improved, target=plant.target).with_failed(*plant.failed & improved.ids)


def _pose(
    plant: Plant,
    add: int | None,
    remove: int,
    only: Sequence[str],
    objective: Objective,
    budget: Budget,
) -> tuple[DesignProblem, list[_Decision], tuple[str, ...]]:
    """Return the problem, what each of its positions decides, and notes on what cannot change."""
    pieces = pieces_of_equipment(plant)
    names = {piece.id: piece.names for piece in pieces}
    wanted = resources.selection(plant, only, names | {name: [name] for name in plant.candidates})
    candidates = [name for name in plant.candidates if name in wanted]
    largest = as_scored(plant.with_candidates(candidates), objective)
    largest.probabilities()  # raises if a candidate lacks any
    pieces = [piece for piece in pieces if piece.id in wanted and (add or remove)]
    fixed = _left_alone(plant, largest, pieces)
    barred = {name for names in fixed.values() for name in names}
    pieces = [piece for piece in pieces if piece.id not in barred]
    setters = _setters_of_causes(plant, largest)
    kept = [p.id for p in pieces if remove and p.variable and p.variable.id in setters]
    # A node whose edges another shares must stay, or the other would lose them.
    anchors = {a.parallel_to for a in plant.with_candidates(plant.candidates).assets.values()}
    anchors |= _last_at_shared_sites(plant)
    removable = {piece.id for piece in pieces if remove} - anchors - set(kept)
    if remove > len(removable):
        raise NoDesignError(f"cannot remove {remove} assets; only {len(removable)} can be")
    superstructure = Superstructure(largest)
    decisions = [
        *(_on_piece(largest, superstructure, p, add or 0, removable) for p in pieces),
        *(_on_candidate(plant, superstructure, name) for name in candidates),
    ]
    whole = superstructure.build()
    problem = DesignProblem(
        objective_diagram(whole, objective, budget),
        whole.probabilities(),
        [
            Position(whole.index[d.switch], d.probabilities, [*d.options.values()])
            for d in decisions
        ],
        {_ADDED: Fraction(len(candidates) if add is None else add), _REMOVED: Fraction(remove)},
        resources.plant_uses(plant),
        exact=frozenset([_REMOVED]),
    )
    reasons = {
        "Never removed, since each sets the rate of a common cause": kept,
        **{f"Left as they are, since {reason}": names for reason, names in fixed.items()},
    }
    return problem, decisions, tuple(f"{r}: {listing(ids)}." for r, ids in reasons.items() if ids)


def _left_alone(plant: Plant, largest: Plant, pieces: Sequence[Equipment]) -> dict[str, list[str]]:
    """Return the pieces that can be neither copied nor removed, by the reason."""
    consumers = taken_as_consumers(plant)
    by_position = {BY_FACTORS: _in_combinations(plant, largest)}
    if plant.tree:  # the copy of an event is a spare unit
        by_position[BY_MODES] = needed_by_mode(plant)
        by_position["a member of a standby group has no spare units"] = {
            name for group in plant.standby.values() for name in group.members
        }
    return {_CONSUMERS: [piece.id for piece in pieces if piece.id in consumers]} | {
        reason: [piece.id for piece in pieces if piece.variable and piece.variable.id in positions]
        for reason, positions in by_position.items()
    }


def _in_combinations(plant: Plant, largest: Plant) -> set[str]:
    """Return the positions in groups with alpha or MGL factors, which no candidate may join."""
    causes = [cause for cause in plant.common_causes if cause.group]
    for cause in (cause for cause in causes if not plant.ids.issuperset(cause.members)):
        message = "alpha and MGL factors hold for a group of one size; take the candidate out of it"
        raise plant.source.error((*cause.path, "members"), "common-cause", message)
    return {member.owner for cause in causes for member in largest.members(cause)}


def _last_at_shared_sites(plant: Plant) -> set[str]:
    """Return one asset of each ``count`` whose edges some other entry shares."""
    assets = plant.with_candidates(plant.candidates).assets.values()
    sites = {asset.site for asset in assets if asset.site != asset.path[-1]}
    return {plant.groups[site][0] for site in sites & plant.groups.keys()}


def _setters_of_causes(plant: Plant, largest: Plant) -> set[str]:
    """Return the variables whose removal would change a common cause. No candidate may do so."""
    found = set()
    for cause in largest.common_causes:
        setters = level_setters(cause, largest.members(cause))
        new = [variable.id for variable in setters if variable.id not in plant.ids]
        if new and (len(new) == len(setters) or len({v.is_stated for v in setters}) > 1):
            message = (
                f"building {listing(new)} would change {cause.id} for its other members, which "
                "`layout` cannot weigh; give the members equal data, or build it and `compare`"
            )
            raise plant.source.error((*cause.path, "members"), "common-cause", message)
        found |= {variable.owner for variable in setters}
    return found


def _on_piece(
    largest: Plant,
    superstructure: Superstructure,
    piece: Equipment,
    add: int,
    removable: set[str],
) -> _Decision:
    # The copy of an event goes into its `installed`, so there each of its units counts.
    size = piece.variable.unit_count if largest.tree and piece.variable else 1
    copies = min([add, *(most // size - 1 for most in piece.max_units)])
    switch, probabilities = superstructure.add_piece(piece, copies)
    each = {**resources.copy_uses(piece), _ADDED: Fraction(1)}
    options = {count: resources.times(count, each) for count in range(copies + 1)}
    if piece.id in removable:
        freed = resources.times(-1, resources.freed_uses(largest, piece))
        options[-1] = {**freed, _REMOVED: Fraction(1)}
    return _Decision(piece.id, piece, switch, probabilities[list(options)], options)


def _on_candidate(plant: Plant, superstructure: Superstructure, name: str) -> _Decision:
    candidate = plant.candidates[name]
    with_it, without = (
        resources.plant_uses(plant.with_candidates([name])),
        resources.plant_uses(plant),
    )
    parts = with_it, resources.times(-1, without), candidate.uses, {_ADDED: Fraction(1)}
    switch = superstructure.add_candidate(name, [asset.id for asset in candidate.assets])
    return _Decision(name, None, *switch, {0: {}, 1: resources.total(parts)})
