"""Two plants side by side: their figures, their differences, and each way the second is worse."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeAlias

from plantrel.analyses.availability.notes import needs_simulation
from plantrel.analyses.bounds.independence import contradicts_independence
from plantrel.analyses.bounds.sharp import bounds
from plantrel.analyses.compare.hazards import HazardPair
from plantrel.analyses.compare.yardstick import easings
from plantrel.analyses.fewest_failures import single_points
from plantrel.analyses.hazard.result import Hazard
from plantrel.analyses.performance import Performance, Shortcoming
from plantrel.analyses.reliability import reliability
from plantrel.analyses.result import ROWS, Engine, Method, Result, own_notes
from plantrel.diagram.budget import DEFAULT_MEMORY_MB, Budget
from plantrel.errors import InputError, TooLargeError, listing, reason
from plantrel.model.events import event_probabilities
from plantrel.model.features import caveats, has_calendar, is_aged, is_steady, is_tested
from plantrel.model.plant import Plant
from plantrel.plantfile.changes import Change, changes
from plantrel.sampling.settings import Sampling

_Method: TypeAlias = Callable[[Plant, Engine], Performance]

_ROUNDING = 1 + 1e-10


@dataclass(frozen=True)
class Figures:
    """One of the two plants."""

    plant: str
    file: str
    target: float
    max_flow: float
    expected_flow: float | None
    failure_probability: float
    interval: tuple[float, float] | None
    single_points: tuple[str, ...]
    availability: float | None = None
    """As `availability` gives it, if either plant has repair rates or a calendar."""
    upper_bound: float | None = None
    """The highest failure probability, if the ``joint_failures`` rule out independence."""
    annual_rates: Mapping[str, float] = field(default_factory=dict)
    """Of failure by each hazard that both plants have."""
    production_availability: float | None = None
    production_interval: tuple[float, float] | None = None


@dataclass(frozen=True, kw_only=True)
class Comparison(Result):
    """Two plants side by side."""

    before: Figures
    after: Figures
    worse: bool
    regressions: tuple[str, ...]
    """Each way in which the second plant is worse, or is held to an easier standard."""
    changes: tuple[Change, ...] = field(metadata=ROWS)
    difference_interval: tuple[float, float] | None = None
    """Where both were simulated, the 95% interval of the rise in production availability."""


def compare(
    before: Plant,
    after: Plant,
    *,
    method: Method = "auto",
    memory_mb: float = DEFAULT_MEMORY_MB,
    sampling: Sampling | None = None,
) -> Comparison:
    """Say what changed between two plants, and whether the second is worse in any way.

    Worse is a higher failure probability, a lower availability, production or intact flow, a new
    single point of failure, or more failures by a hazard. So is an easier yardstick, such as a
    lower target.

    Parameters
    ----------
    before, after : Plant
        Each is judged at its own target.
    method : "auto", "exact" or "sampled"
        By default the result is exact, and sampled only if a diagram is over its budget.
    memory_mb : float
        The budget of each decision diagram.
    sampling : Sampling, optional
        How to sample, where that is done.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> import plantrel
    >>> slower = plantrel.load("starter", {"types.pump.mttr": 48})
    >>> plantrel.compare(plantrel.load("starter"), slower).regressions[:2]
    ('the failure probability is higher', 'the availability is lower')
    """
    sampling = replace(sampling or Sampling(), partial=False)
    engine = Engine(method=method, memory_mb=memory_mb, sampling=sampling)
    repaired = any(is_steady(v.by_its_law()) for plant in (before, after) for v in plant.positions)
    # Once dependence has been stated, taking the statement back must not pass for an improvement.
    dependent = contradicts_independence(before)
    side = partial(
        _Side,
        repaired=repaired,
        dependent=dependent,
        over_time=_over_time(before, after),
    )
    old, new = side(before, engine), side(after, engine)
    before, after = old.plant, new.plant
    shared = [name for name in before.hazards if name in after.hazards]
    hazards = [HazardPair.of(name, before, after, engine) for name in shared]
    regressions = [*_regressions(old, new), *easings(before, after)]
    for pair in hazards:
        if not _is_as_exposed(before, after, pair.name):
            regressions += filter(None, [pair.regression()])
    outcomes = {p.name: p.before for p in hazards}, {p.name: p.after for p in hazards}
    results = [old.static, new.static, *(r for each in outcomes for r in each.values())]
    notes = *old.notes(outcomes[0]), *new.notes(outcomes[1]), *caveats(after, "compare")
    loss = new.performance.loss
    return Comparison(
        method="sampled"
        if old.performance.is_sampled or new.performance.is_sampled
        else max(result.method for result in results if isinstance(result, Result)),
        notes=tuple(dict.fromkeys([*notes, *caveats(before, "compare")])),
        before=old.figures(outcomes[0]),
        after=new.figures(outcomes[1]),
        worse=bool(regressions),
        regressions=tuple(regressions),
        changes=tuple(changes(before, after)),
        difference_interval=_negated(loss.rise(old.performance.loss)) if loss else None,
    )


def _over_time(before: Plant, after: Plant) -> _Method | None:
    """Return how to find the performance of both plants, if their static figures do not give it."""
    if needs_simulation(before) or needs_simulation(after):
        return Performance.simulated
    return Performance.over_time if has_calendar(before) or has_calendar(after) else None


class _Side:
    """The analyses of one of the plants."""

    def __init__(
        self,
        stated: Plant,
        engine: Engine,
        *,
        repaired: bool,
        dependent: bool,
        over_time: _Method | None,
    ) -> None:
        self._uncertain = [variable.id for variable in stated.positions if variable.interval]
        self.plant = plant = stated.at_interval_end(1) if self._uncertain else stated
        self.by_rates, budget = plant.by_its_rates(), Budget(engine["memory_mb"])
        self.static = reliability(plant, **engine)
        self.single_points = single_points(plant, budget)
        self.over_time = over_time
        if over_time:
            try:
                self.performance = over_time(plant, engine)
            except InputError as error:
                note = f"{plant.source.name} has no availability: {reason(error)}."
                self.performance = Performance(notes=(note,))
        else:
            same = _is_no_likelier(plant, self.by_rates) and _is_no_likelier(self.by_rates, plant)
            steady = self.static if same else reliability(self.by_rates, **engine)
            self.performance = Performance.steady(plant, steady, repaired=repaired)
        self.bound: float | None = None
        if dependent or contradicts_independence(stated):
            try:
                self.bound = bounds(stated, memory_mb=budget.megabytes).upper
            except TooLargeError:
                self.bound = 1.0

    @property
    def is_told_by_simulation(self) -> bool:
        """Whether its failure probability is an unavailability, which was simulated more fully."""
        is_lasting = not any(map(is_aged, self.plant.positions))
        is_simulated = self.over_time == Performance.simulated and self.performance.downtime
        return bool(is_simulated) and is_lasting and _is_no_likelier(self.by_rates, self.plant)

    def figures(self, hazards: Mapping[str, Hazard | str]) -> Figures:
        rates = {name: r.annual_rate for name, r in hazards.items() if isinstance(r, Hazard)}
        return Figures(
            plant=self.plant.name,
            file=self.plant.source.name,
            target=float(self.plant.target),
            max_flow=self.static.intact_flow,
            expected_flow=self.static.expected_flow,
            failure_probability=self.static.failure_probability,
            interval=self.static.interval,
            single_points=self.single_points,
            availability=_rest(self.performance.downtime),
            production_availability=_rest(self.performance.loss),
            production_interval=_negated(loss.interval, 1)
            if (loss := self.performance.loss)
            else None,
            upper_bound=self.bound,
            annual_rates={name: rate for name, rate in rates.items() if rate is not None},
        )

    def notes(self, hazards: Mapping[str, Hazard | str]) -> Iterator[str]:
        yield from own_notes(self.plant, "reliability", self.static)
        if self._uncertain:
            yield f"The intervals of {listing(self._uncertain)} count at their high ends."
        if self.plant.joint_failures:
            yield (
                "The upper bound uses `joint_failures`; every other figure assumes independence."
                if self.bound is not None
                else "The figures assume independence, which the `joint_failures` allow."
            )
        yield from self.performance.notes
        if self.over_time == Performance.simulated:
            yield (
                "The availability and production are simulated, with the same failures in both "
                "plants. The other figures are exact, and ignore tanks, crews, parts and standby."
            )
        aged = [variable.id for variable in self.by_rates.positions if is_aged(variable)]
        if aged and self.performance.downtime and not self.over_time:
            yield f"In the availability, {listing(aged)} count as they are at the mission time."
        for name, result in hazards.items():
            if isinstance(result, str):
                yield f"The hazard {name} is not compared: {result}."


def _regressions(old: _Side, new: _Side) -> Iterator[str]:
    no_likelier = _is_no_likelier(old.plant, new.plant)
    if not no_likelier and not all(side.is_told_by_simulation for side in (old, new)):
        was, now = (
            Shortcoming(s.static.failure_probability, s.static.interval) for s in (old, new)
        )
        yield from now.regression(was, "higher", "failure probability")
    if not _operates_no_worse(old, new):
        yield from new.performance.regressions(old.performance)
    unchanged = no_likelier and old.plant.joint_failures == new.plant.joint_failures
    if new.bound is not None and not unchanged:
        known = old.static.failure_probability if old.bound in (None, 1) else old.bound
        if new.bound > (known or 0) * _ROUNDING:
            yield "the joint_failures allow a higher failure probability"
    if new.static.intact_flow < old.static.intact_flow:
        yield "the intact flow is lower"
    earlier = {failure.owner for n in old.single_points for failure in old.plant.failures_of(n)}
    fresh = [name for name in new.single_points if not _was_single(new.plant, name, earlier)]
    if fresh and old.static.intact_flow >= float(old.plant.target):
        yield f"there are new single points of failure: {listing(fresh)}"


def _was_single(plant: Plant, name: str, earlier: Collection[str]) -> bool:
    """Whether a single point was one before, or is a mode or a common cause of one that was."""
    members = (m for cause in plant.common_causes if cause.id == name for m in cause.members)
    owners = {failure.owner for each in (name, *members) for failure in plant.failures_of(each)}
    return not owners.isdisjoint(earlier)


def _rest(lost: Shortcoming | None) -> float | None:
    return None if lost is None else 1 - lost.value


def _negated(interval: tuple[float, float] | None, whole: float = 0) -> tuple[float, float] | None:
    return interval and (whole - interval[1], whole - interval[0])


def _tests(plant: Plant) -> list[object]:
    return [(v.id, v.law) for v in plant.failures if is_tested(v)]


def _operates_no_worse(old: _Side, new: _Side) -> bool:
    """Whether that is clear from the data alone."""
    if old.over_time:
        return old.plant.demand == new.plant.demand and not any(changes(old.plant, new.plant))
    return _is_no_likelier(old.by_rates, new.by_rates)


def _is_no_likelier(before: Plant, after: Plant) -> bool:
    """Whether only probabilities differ, and none has risen. That needs no sampling."""
    if (before.structure, before.target) != (after.structure, after.target):
        return False
    if _tests(before) != _tests(after):  # their timing counts too
        return False
    old, new = (event_probabilities(plant.probabilities()) for plant in (before, after))
    return bool((new <= old).all())


def _is_as_exposed(before: Plant, after: Plant, hazard: str) -> bool:
    """Whether a hazard meets the same equipment, which is no likelier to have failed already."""
    old, new = (
        [(v.type, v.installed) for v in plant.positions] + [a.type for a in plant.assets.values()]
        for plant in (before, after)
    )
    same = old == new and before.hazards[hazard] == after.hazards[hazard]
    return same and _is_no_likelier(before, after)
