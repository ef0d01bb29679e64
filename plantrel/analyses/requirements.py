"""Hold a plant to the ``requirements`` of its file."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache
from typing import Literal, NamedTuple

from plantrel.analyses.availability.notes import needs_simulation
from plantrel.analyses.bounds.independence import bound_under_dependence
from plantrel.analyses.fewest_failures import is_down_for_certain, single_points, smallest_cut
from plantrel.analyses.importance import importance
from plantrel.analyses.max_flow import max_flow
from plantrel.analyses.performance import (
    Figure,
    Lost,
    Performance,
    Simulated,
    flipped,
    simulated_failure,
)
from plantrel.analyses.reliability import reliability
from plantrel.analyses.result import INTERNAL, Engine, Method, tie_rounded
from plantrel.analyses.simulate.idle import without_idle_operation
from plantrel.analyses.simulate.runs import sharing_runs
from plantrel.analyses.simulate.unseen import note_on_the_unseen
from plantrel.diagram.budget import Budget
from plantrel.errors import PlantrelError, TooLargeError, listing, reason
from plantrel.model.features import has_calendar, has_operation, is_steady, is_tested
from plantrel.model.plant import Plant
from plantrel.sampling.settings import Sampling
from plantrel.solver.flow import intact_flow

_ROUNDING = 1 + 1e-12  # a figure equal to its limit meets it
_MOST_RESPONSIBLE = 8
_SUBJECTS = {
    "max_failure_probability": "the failure probability",
    "min_availability": "the availability",
    "min_production_availability": "the production availability",
}
_AT_WORST = "at worst, since the `joint_failures` rule out independence"
_IDLE = "No crew, part, tank or standby group in it can ever act, so none needs a simulation."
_INDEPENDENT = "assuming independence; `plantrel bounds` uses the joint_failures"


@dataclass(frozen=True)
class Verdict:
    """One requirement. A sampled figure meets it only if its whole interval does."""

    file: str
    name: str
    limit: float
    met: bool
    actual: float | None
    method: Literal["exact", "sampled"]
    interval: tuple[float, float] | None
    responsible: tuple[str, ...]
    """Where it is not met, the variables or assets that matter most."""
    message: str
    notes: tuple[str, ...] = field(default=(), metadata=INTERNAL)


class Confidence(NamedTuple):
    """The share of the draws of uncertain data in which a requirement must hold."""

    level: float
    draws: int | None


@dataclass(frozen=True)
class _Finding:
    subject: str
    met: bool
    actual: float | None
    interval: tuple[float, float] | None = None
    responsible: tuple[str, ...] = ()
    basis: str = ""
    """What the figure assumes, where the reader might think otherwise."""
    notes: tuple[str, ...] = ()


@sharing_runs()
def judge_requirements(
    plant: Plant,
    budget: Budget,
    sampling: Sampling,
    method: Method = "auto",
    confidence: Confidence | None = None,
) -> list[Verdict]:
    """Return a verdict on each requirement. One that cannot be evaluated is not met."""
    engine = Engine(
        method=method, memory_mb=budget.megabytes, sampling=replace(sampling, partial=False)
    )
    verdicts, active = {}, without_idle_operation(plant)
    # The failure probability comes last: it can use the others' histories, which keep more.
    for name in sorted(plant.requirements, key=lambda name: _TESTS[name] is _failure):
        limit = plant.requirements[name]
        try:
            if confidence and plant.uncertainty and name in _SUBJECTS:
                found = _with_confidence(plant, name, engine, confidence)
            else:
                found = _TESTS[name](active, limit, engine)
                if name in _SUBJECTS and has_operation(plant) and not has_operation(active):
                    found = replace(found, notes=(*found.notes, _IDLE))
            message = f"{name} is {float(limit):.15g}, and {_describe(plant, found)}"
        except PlantrelError as error:
            found = _Finding("", False, None)
            message = f"{name} cannot be checked: {reason(error)}"
        how: Literal["exact", "sampled"] = "sampled" if found.interval else "exact"
        figures = found.actual, how, found.interval, found.responsible, message, found.notes
        verdicts[name] = Verdict(plant.source.name, name, float(limit), found.met, *figures)
    return [verdicts[name] for name in plant.requirements]


def _describe(plant: Plant, found: _Finding) -> str:
    text = found.subject
    if found.actual is not None:
        text += f" is {found.actual:.{6 if found.interval else 10}g}"
    if found.interval:
        text += f" (sampled: 95% interval {found.interval[0]:.6g} to {found.interval[1]:.6g})"
    if found.basis:
        text += f" ({found.basis})"
    names = listing(map(plant.described, found.responsible), _MOST_RESPONSIBLE)
    return f"{text}; look first at {names}" if names else text


def _failure(plant: Plant, limit: Fraction, engine: Engine) -> _Finding:
    subject = _SUBJECTS["max_failure_probability"]
    if any(map(is_tested, plant.positions)):
        subject += " (PFDavg)"
    elif plant.mission_time is not None and any(map(is_steady, plant.positions)):
        subject += ", with what is repaired in its steady state,"
    if plant.shutdowns:
        subject = f"{subject.removesuffix(',')}, without the `maintenance`,"
    if (bound := _bound(plant, engine, is_static=True)) is not None:
        return _at_worst(plant, subject, bound <= limit * _ROUNDING, bound)
    plant = _at_high_ends(plant)
    result = reliability(plant, **engine, distribution=False)
    if has_operation(plant):
        simulated = simulated_failure(plant, engine)
        lost = _at_most(Figure(Lost(result.failure_probability, result.interval), simulated))
        subject, met = (
            f"{subject.removesuffix(',')}, by simulation,",
            lost.most <= limit * _ROUNDING,
        )
        notes = (*simulated.trial.notes, *_of_the_unseen(simulated))
        return _Finding(subject, met, lost.value, lost.interval, notes=notes)
    highest = result.interval[1] if result.interval else result.failure_probability
    met, responsible = highest <= limit * _ROUNDING, tuple[str, ...]()
    if not met:
        rows = importance(plant, **engine).variables
        ranked = sorted(rows, key=lambda row: -tie_rounded(row.fussell_vesely or 0))
        responsible = tuple(row.id for row in ranked[:_MOST_RESPONSIBLE] if row.fussell_vesely)
        if result.intact_flow < float(plant.target):
            responsible = max_flow(plant).bottleneck
    basis = _INDEPENDENT if plant.joint_failures else ""
    return _Finding(subject, met, result.failure_probability, result.interval, responsible, basis)


def _availability(plant: Plant, limit: Fraction, engine: Engine) -> _Finding:
    return _delivered(plant, _SUBJECTS["min_availability"], limit, engine, of_time=True)


def _production(plant: Plant, limit: Fraction, engine: Engine) -> _Finding:
    return _delivered(plant, _SUBJECTS["min_production_availability"], limit, engine, of_time=False)


def _delivered(
    plant: Plant, subject: str, limit: Fraction, engine: Engine, *, of_time: bool
) -> _Finding:
    """Judge the share of time, or of the demand, that is delivered."""
    allowed, basis = (1 - limit) * _ROUNDING, _INDEPENDENT if plant.joint_failures else ""
    # No more is lost than the share of time that the plant is down, so one bound serves both.
    bound = _bound(plant.by_its_rates(), engine, is_static=not has_calendar(plant))
    if bound is not None:
        return _at_worst(plant, subject, bound <= allowed, 1 - bound)
    plant = _at_high_ends(plant)
    method = Performance.simulated if needs_simulation(plant) else Performance.exact
    found = method(plant, engine, blames=True)
    if found.loss.reported is None and not of_time and engine["method"] == "auto":
        found = Performance.exact(plant, engine | {"method": "sampled"})
    figure = found.downtime if of_time else found.loss
    lost = _at_most(figure)
    met, notes = lost.most <= allowed, (*found.notes, *_of_the_unseen(figure.simulated))
    responsible = () if met else found.responsible[:_MOST_RESPONSIBLE]
    subject += found.period
    return _Finding(subject, met, 1 - lost.value, flipped(lost.interval), responsible, basis, notes)


@lru_cache(maxsize=1)  # so that it is the same plant, whose runs can be shared
def _at_high_ends(plant: Plant) -> Plant:
    return plant.at_interval_end(1)


def _at_most(figure: Figure) -> Lost:
    """Return a figure whose interval a requirement can rely on, or say why there is none."""
    if (lost := figure.allowing_for_the_unseen()) is None:
        raise PlantrelError("it is over the memory budget; raise --memory")
    if figure.simulated and (waiting := figure.simulated.trial.undecided):
        raise PlantrelError(
            f"the long run cannot be decided, since {listing(waiting)} would take too long to "
            "settle in a simulation; give the plant a `life`, and limit its availability"
        )
    return lost


def _of_the_unseen(simulated: Simulated | None) -> tuple[str, ...]:
    if simulated is None:
        return ()
    return note_on_the_unseen(simulated.unseen, simulated.lost.most - simulated.lost.least)


def _with_confidence(plant: Plant, name: str, engine: Engine, confidence: Confidence) -> _Finding:
    """Judge a figure at a percentile of its uncertain data."""
    from plantrel.analyses.uncertainty.draws import Draws
    from plantrel.analyses.uncertainty.figures import figure_of
    from plantrel.analyses.uncertainty.gates import FIGURES, at_confidence, check_is_exact

    check_is_exact(plant, name)
    figure = figure_of(plant.at_interval_end(1), FIGURES[name], None, Budget(engine["memory_mb"]))
    draws = Draws(plant.uncertainty, figure, replace(engine["sampling"], samples=confidence.draws))
    actual, (low, high) = at_confidence(draws, name, confidence.level)
    limit = plant.requirements[name]
    met = (
        high <= limit * _ROUNDING if name.startswith("max_") else 1 - low <= (1 - limit) * _ROUNDING
    )
    ranked = sorted(
        zip(-draws.shares_of_variance(), (v.name for v in plant.uncertainty), strict=True)
    )
    responsible = () if met else tuple(each for share, each in ranked[:_MOST_RESPONSIBLE] if share)
    subject = f"{_SUBJECTS[name]} at {100 * confidence.level:g}% confidence"
    return _Finding(
        subject, met, actual, (low, high), responsible, notes=draws.notes + figure.notes
    )


def _bound(plant: Plant, engine: Engine, *, is_static: bool) -> float | None:
    """Return the highest failure probability, if the joint statements rule out independence."""
    bound = bound_under_dependence(plant, Budget(engine["memory_mb"]))
    if bound is not None and (has_operation(plant) or not is_static):
        raise PlantrelError("the `joint_failures` rule out independence, which this figure needs")
    return bound


def _at_worst(plant: Plant, subject: str, met: bool, figure: float) -> _Finding:
    named = dict.fromkeys(name for joint in plant.joint_failures for name in joint.variables)
    return _Finding(subject, met, figure, None, () if met else tuple(named), _AT_WORST)


def _flow(plant: Plant, limit: Fraction, engine: Engine) -> _Finding:
    basis = "with the standby members idle" if plant.standby else ""
    flow = intact_flow(plant := plant.as_started())
    responsible = () if flow >= limit else max_flow(plant).bottleneck
    return _Finding("the intact flow", flow >= limit, float(flow), None, responsible, basis)


def _cut_order(plant: Plant, limit: Fraction, engine: Engine) -> _Finding:
    subject, budget = "the order of the smallest cut set", Budget(engine["memory_mb"])
    if intact_flow(started := plant.as_started(), plant.target) < plant.target:
        return _Finding(subject, False, 0, None, max_flow(started).bottleneck)
    certain = tuple(variable.id for variable in plant.variables if variable.best_possible)
    basis = f"beyond the certain failure of {listing(certain)}" if certain else ""
    if certain and is_down_for_certain(plant, budget):
        return _Finding(subject, False, 0, None, certain, basis)
    if singles := single_points(plant, budget):
        return _Finding(subject, limit <= 1, 1, None, singles if limit > 1 else (), basis)
    try:
        cut = smallest_cut(plant, budget)
    except TooLargeError:
        if limit > 2:
            raise
        return _Finding("there is no single point of failure", True, None)
    if not cut:
        return _Finding("the plant cannot fail", True, None)
    order = sum(plant.variable(name).failures_to_stop for name in cut)
    return _Finding(subject, order >= limit, order, None, cut if order < limit else (), basis)


_TESTS: dict[str, Callable[[Plant, Fraction, Engine], _Finding]] = {
    "max_failure_probability": _failure,
    "min_flow": _flow,
    "min_cut_order": _cut_order,
    "min_availability": _availability,
    "min_production_availability": _production,
}
