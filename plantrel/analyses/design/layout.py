"""Layout improvement: which assets to copy or remove, and which candidates to build."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from plantrel.analyses.design import resources
from plantrel.analyses.design.decisions import (
    BY_FACTORS,
    Decision,
    left_alone,
    notes_on_ties,
    on_piece,
    with_exclusions,
)
from plantrel.analyses.design.design_diagram import DesignDiagram
from plantrel.analyses.design.layout_notes import layout_notes
from plantrel.analyses.design.objectives import (
    Objective,
    as_scored,
    production,
    score,
)
from plantrel.analyses.design.positions import BY_MODES, needed_by_mode
from plantrel.analyses.design.problem import TIE, Clock, DesignProblem, Picks, Uses
from plantrel.analyses.design.result import Design, as_written, search_notes
from plantrel.analyses.design.solve import any_design, most_reliable, no_design
from plantrel.analyses.design.superstructure import Superstructure
from plantrel.analyses.result import with_caveats
from plantrel.diagram.budget import DEFAULT_MEMORY_MB, Budget
from plantrel.errors import NoDesignError, PlantrelError, SolverError, listing
from plantrel.model.failure.common_causes import CommonCause, level_setters
from plantrel.model.plant import Plant
from plantrel.model.source import hidden_id
from plantrel.model.structure.equipment import (
    Bank,
    Equipment,
    contents,
    freed_with,
    most_copies,
    needed_elsewhere,
    pieces_of_equipment,
)
from plantrel.plantfile.banks import banks_of
from plantrel.plantfile.designs import file_with_layout
from plantrel.sampling.settings import Progress

DEFAULT_SECONDS = 15.0
_ADDED, _REMOVED = hidden_id("added"), hidden_id("removed")
_ONE_OF_SEVERAL = "their variable is one of several copies that stay alike"


@dataclass(frozen=True, kw_only=True)
class Layout(Design):
    """The best layout."""

    added: tuple[str, ...]
    """Each asset or part that is copied, once for every copy, and each candidate that is built."""
    removed: tuple[str, ...]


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

    A copy fails by itself, has all the original's parts, and adds capacity. The best layout is
    found by branch and bound on one decision diagram, and is then checked on the rebuilt plant.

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
        The ids, paths or types that may change; all, if empty.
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
        as_scored(plant, objective), add, remove, limits or {}, only, objective, budget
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
    picks = _without_wasted(problem, decisions, outcome.picks)
    changes = [(d, d.change(pick)) for d, pick in zip(decisions, picks, strict=True)]
    added = [decision for decision, change in changes for _ in range(change)]
    removed = [decision.piece for decision, change in changes if decision.piece and change < 0]
    built, copied = [d.id for d in added if not d.piece], [d.piece for d in added if d.piece]
    text = file_with_layout(plant, built, copied, removed)
    improved = as_written(text, plant)
    if not math.isclose(
        scored := score(improved, objective, budget), outcome.failure, rel_tol=1e-9
    ):
        raise SolverError(
            "the layout failed its check against the rebuilt plant, so there is no result"
        )
    used = dict.fromkeys(stated, 0.0) | problem.used(picks)
    notes += tuple(layout_notes(plant, improved, built, copied, removed))
    result = Layout(
        notes=notes + search_notes(outcome.proven),
        failure_probability=score(improved, "reliability", budget),
        before=before,
        optimal=outcome.proven,
        bound=min(outcome.bound, scored),
        added=tuple(name for d in added for name in (d.piece.copied if d.piece else [d.id])),
        removed=tuple(piece.id for piece in removed),
        used={name: amount for name, amount in used.items() if name not in (_ADDED, _REMOVED)},
        limits={name: float(limit) for name, limit in stated.items()},
        plant_file=text,
        objective=objective,
        production_availability=production(improved, objective, budget),
        production_before=production(plant, objective, budget),
    )
    return with_caveats(plant, "layout", result)


def _without_wasted(problem: DesignProblem, decisions: Sequence[Decision], picks: Picks) -> Picks:
    """Return a design without the parts that it adds in vain, as in an assembly that it removes."""
    failure = problem.failure(picks)
    for index, decision in enumerate(decisions):
        if picks[index] and decision.piece and decision.piece.bank:
            fewer = (*picks[:index], 0, *picks[index + 1 :])
            picks = fewer if problem.failure(fewer) <= failure * (1 + TIE) else picks
    return picks


def _pose(
    plant: Plant,
    add: int | None,
    remove: int,
    limits: Mapping[str, float | str],
    only: Sequence[str],
    objective: Objective,
    budget: Budget,
) -> tuple[DesignProblem, list[Decision], tuple[str, ...]]:
    """Return the problem, what each of its positions decides, and notes on what cannot change."""
    banks = banks_of(plant)
    pieces = pieces_of_equipment(plant, banks)
    names = {piece.id: piece.names for piece in pieces}
    wanted = resources.selection(plant, only, names | {name: [name] for name in plant.candidates})
    candidates = [name for name in plant.candidates if name in wanted]
    largest = as_scored(plant.with_candidates(candidates), objective)
    largest.probabilities()  # raises if a candidate lacks any
    _refuse_larger_groups(plant)
    pieces = [piece for piece in pieces if piece.id in wanted and (add or remove)]
    fixed = _left_alone(plant, pieces, banks)
    barred = {name for names in fixed.values() for name in names}
    pieces = [piece for piece in pieces if piece.id not in barred]
    kept = _never_removed(plant, largest, pieces if remove else (), banks)
    # A node whose edges another shares must stay, or the other would lose them.
    anchors = {a.parallel_to for a in plant.with_candidates(plant.candidates).assets.values()}
    anchors |= _last_at_shared_sites(plant)
    removable = {piece.id for piece in pieces if remove}.difference(anchors, *kept.values())
    if remove > len(removable):
        raise NoDesignError(f"cannot remove {remove} assets; only {len(removable)} can be")
    # Copies that cannot be paid for would only swell the diagram. A removal may pay for any.
    room = {} if remove else resources.left_of(plant, resources.read_limits(limits, limits))
    superstructure, decisions = Superstructure(largest), list[Decision]()
    for piece in pieces:
        most = (add or 0) // len(piece.copied)
        copies = most_copies(largest, piece, resources.affordable(largest, piece, room, most))
        removal = {_REMOVED: Fraction(1)} if piece.id in removable else None
        if copies or not piece.bank:
            decisions.append(on_piece(largest, superstructure, piece, copies, _ADDED, removal))
    decisions += [_on_candidate(plant, superstructure, name) for name in candidates]
    whole = superstructure.build()
    scorer = DesignDiagram(whole, [decision.switch for decision in decisions], objective, budget)
    problem = DesignProblem(
        scorer.diagram,
        scorer.probabilities(whole),
        with_exclusions(
            plant,
            [decision.position(scorer.index) for decision in decisions],
            [d.piece.assets[0].id if d.piece else d.id for d in decisions],
            [d.piece.bank if d.piece else None for d in decisions],
        ),
        {_ADDED: Fraction(len(candidates) if add is None else add), _REMOVED: Fraction(remove)},
        resources.plant_uses(plant),
        exact=frozenset([_REMOVED]),
    )
    reasons = {
        **{f"Never removed, since {reason}": names for reason, names in kept.items()},
        **{f"Left as they are, since {reason}": names for reason, names in fixed.items()},
    }
    notes = [f"{reason}: {listing(ids)}." for reason, ids in reasons.items() if ids]
    notes += notes_on_ties([piece.id for piece in pieces if add and len(piece.copied) > 1])
    return problem, decisions, tuple(notes)


def _left_alone(
    plant: Plant, pieces: Sequence[Equipment], banks: Sequence[Bank]
) -> dict[str, list[str]]:
    """Return the pieces that can be neither copied nor removed, by the reason."""
    by_position = {_ONE_OF_SEVERAL: {name for bank in banks for name in bank.members}}
    if plant.tree:  # the copy of an event is a spare unit
        by_position[BY_MODES] = needed_by_mode(plant)
        by_position["a member of a standby group has no spare units"] = {
            name for group in plant.standby.values() for name in group.members
        }
    return left_alone(plant, pieces) | {
        reason: [piece.id for piece in pieces if piece.variable and piece.variable.id in positions]
        for reason, positions in by_position.items()
    }


def _never_removed(
    plant: Plant, largest: Plant, pieces: Sequence[Equipment], banks: Sequence[Bank]
) -> dict[str, list[str]]:
    """Return the pieces that may be copied but must stay, by the reason."""
    setters, needed = _setters_of_causes(plant, largest), needed_elsewhere(plant)
    outer = {name for bank in banks for name in bank.members if name not in plant.assets}
    found = defaultdict[str, list[str]](list)
    for piece in pieces:
        parts = contents(plant, piece)
        if piece.bank:
            reason = "they are parts, or have a `standby` or `common_cause` of their own"
        elif any(part.variable in setters for part in parts):
            reason = "each sets the rate of a common cause"
        elif any(_is_matched(plant, piece, cause) for cause in plant.common_causes):
            reason = "a common cause matches their parts with those of another assembly"
        elif any(part.id in needed for part in parts) and piece.assets[0].parts:
            reason = "other entries name them or their parts"
        elif outer and any(variable.id in outer for variable in freed_with(plant, piece)):
            reason = _ONE_OF_SEVERAL
        else:
            continue
        found[reason].append(piece.id)
    return found


def _is_matched(plant: Plant, piece: Equipment, cause: CommonCause) -> bool:
    """Whether a cause strikes a part of an assembly because its `members` name the whole."""
    member = piece.id + (cause.group or cause.id).removeprefix(cause.name)
    return member in cause.members and plant.position(member).owner != piece.id


def _refuse_larger_groups(plant: Plant) -> None:
    """Raise an error if a candidate would join a group that has alpha or MGL factors."""
    for cause in (c for c in plant.common_causes if c.group and c.path[0] == "common_causes"):
        if not plant.ids.issuperset(cause.members):
            message = f"{BY_FACTORS}; take the candidate out of it"
            raise plant.source.error((*cause.path, "members"), "common-cause", message)


def _last_at_shared_sites(plant: Plant) -> set[str]:
    """Return one asset of each ``count`` whose edges some other entry shares."""
    assets = plant.with_candidates(plant.candidates).assets.values()
    sites = {asset.site for asset in assets if asset.site != asset.path[-1]}
    return {plant.groups[site][0] for site in sites & plant.groups.keys()}


def _setters_of_causes(plant: Plant, largest: Plant) -> set[str]:
    """Return the variables whose removal would change a common cause. No candidate may do so."""
    found = set()
    for cause in (cause for cause in largest.common_causes if cause.path[0] == "common_causes"):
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


def _on_candidate(plant: Plant, superstructure: Superstructure, name: str) -> Decision:
    candidate = plant.candidates[name]
    with_it, without = (
        resources.plant_uses(plant.with_candidates([name])),
        resources.plant_uses(plant),
    )
    parts = with_it, resources.times(-1, without), candidate.uses, {_ADDED: Fraction(1)}
    switch = superstructure.add_candidate(name, candidate.assets)
    return Decision(name, None, *switch, {0: {}, 1: resources.total(parts)})
