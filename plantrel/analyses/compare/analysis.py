"""Two plants side by side: their figures, their differences, and each way the second is worse."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from plantrel.analyses.compare.assessment import Assessment, Scope
from plantrel.analyses.compare.directions import cuts, is_no_weaker
from plantrel.analyses.compare.hazards import HazardPair
from plantrel.analyses.compare.rule import FigurePair
from plantrel.analyses.compare.yardstick import easings, on_the_yardstick_of
from plantrel.analyses.hazard.result import Hazard
from plantrel.analyses.performance import flipped
from plantrel.analyses.result import ROWS, Engine, Method, Result, added_in
from plantrel.analyses.simulate.runs import sharing_runs
from plantrel.diagram.budget import DEFAULT_MEMORY_MB
from plantrel.errors import listing
from plantrel.model.features import caveats, is_aged
from plantrel.model.plant import Plant
from plantrel.plantfile.changes import Change, changes
from plantrel.sampling.settings import Sampling

_ROUNDING = 1 + 1e-10
_SECOND_LOOK = 4  # times as many histories
_OTHER_YARDSTICK = (
    "The new file asks something else of the plant. The verdict holds it to the old target, "
    "demands, life and mission time; `check` holds it to its own."
)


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
    on_old_yardstick: Figures | None = field(default=None, metadata=added_in(0, 3))
    """The second plant as it was judged, if its own file asks something else of it."""


@sharing_runs()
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
        Both are judged by the target, demands, life and mission time of the first.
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
    judged = on_the_yardstick_of(before, after)
    scope = Scope.of(before, after, judged)
    changed = tuple(changes(before, after))
    is_changed = bool(changed) or before.failed != after.failed
    sides = (Assessment(plant, before, scope, engine) for plant in (before, judged))
    pair = _Pair(*sides, is_changed=is_changed)
    hazards = _hazards(pair.old.plant, pair.new.plant, engine)
    beside = [*easings(before, after), *_of_hazards(pair, hazards)]
    regressions = [*pair.regressions(), *beside]
    if not regressions and (histories := pair.histories_for_a_second_look()):
        sides = (side.with_histories(histories) for side in (pair.old, pair.new))
        pair = _Pair(*sides, is_changed=is_changed)
        regressions = [*pair.regressions()]

    old, new = pair.old, pair.new
    outcomes = {p.name: p.before for p in hazards}, {p.name: p.after for p in hazards}
    notes = [*old.notes(), *_not_compared(outcomes[0]), *new.notes(), *_not_compared(outcomes[1])]
    on_its_own, on_old_yardstick = _figures(new, outcomes[1]), None
    if judged is not after:
        own = Assessment(after, after, scope, engine)
        its_hazards = {p.name: p.after for p in _hazards(old.plant, own.plant, engine)}
        on_its_own, on_old_yardstick = _figures(own, its_hazards), on_its_own
        notes.append(_OTHER_YARDSTICK)
    results = [old.static, new.static, *(r for each in outcomes for r in each.values())]
    shares = (f.reported for p in pair.over_time for f in (p.old, p.new))
    rise = pair.over_time[1].rise
    if rise and rise.interval[1] > 0 and not regressions:
        notes.append(
            "Neither method shows the new plant to be worse. But it may lose up to "
            f"{rise.interval[1]:.2g} more of its production; more --histories narrow that."
        )
    return Comparison(
        method="sampled"
        if any(share and share.interval for share in shares)
        else max(result.method for result in results if isinstance(result, Result)),
        notes=tuple(
            dict.fromkeys([*notes, *caveats(after, "compare"), *caveats(before, "compare")])
        ),
        before=_figures(old, outcomes[0]),
        after=on_its_own,
        worse=bool(regressions),
        regressions=tuple(regressions),
        changes=changed,
        difference_interval=(0 - rise.interval[1], 0 - rise.interval[0]) if rise else None,
        on_old_yardstick=on_old_yardstick,
    )


class _Pair:
    """Both plants, on one yardstick."""

    def __init__(self, old: Assessment, new: Assessment, *, is_changed: bool) -> None:
        self.old, self.new, self._is_changed = old, new, is_changed
        self.is_no_weaker = is_no_weaker(old.plant, new.plant)
        was, now = old.performance, new.performance
        self.over_time = (
            FigurePair("availability", "lower", was.downtime, now.downtime, is_changed),
            FigurePair("production availability", "lower", was.loss, now.loss, is_changed),
        )
        self._figures = self._failure_probability(), *self.over_time

    def regressions(self) -> Iterator[str]:
        old, new = self.old, self.new
        for figure in self._figures:
            yield from figure.regressions(is_no_weaker=self.is_no_weaker)
        if self._is_changed and new.lacks_its_simulation:
            yield "the new plant cannot be simulated, so it may be worse"
        less = listing(list(cuts(old.plant, new.plant)))
        if less and not any(figure.is_clearly_better for figure in self._figures):
            yield f"no clear gain makes up for {less}"
        is_known = self.is_no_weaker and old.plant.joint_failures == new.plant.joint_failures
        if new.bound is not None and not is_known:
            known = old.static.failure_probability if old.bound in (None, 1) else old.bound
            if new.bound > (known or 0) * _ROUNDING:
                yield "the joint_failures allow a higher failure probability"
        if new.static.intact_flow < old.static.intact_flow:
            yield "the intact flow is lower"
        if (fresh := self._new_single_points()) and old.static.intact_flow >= float(
            old.plant.target
        ):
            yield f"there are new single points of failure: {listing(fresh)}"

    def histories_for_a_second_look(self) -> int | None:
        """Return how many histories to play, if these leave a figure in doubt."""
        doubtful = (each.new.simulated for each in self._figures if each.leans_to_worse)
        return next((_SECOND_LOOK * each.trial.histories for each in doubtful if each), None)

    def _failure_probability(self) -> FigurePair:
        """Simulate it only where that can tell more than the simulated availability does."""
        old, new = self.old, self.new
        exact = FigurePair(
            "failure probability", "higher", old.failure, new.failure, self._is_changed
        )
        has_mission = any(is_aged(v) for side in (old, new) for v in side.plant.positions)
        if has_mission or any(exact.regressions(is_no_weaker=self.is_no_weaker)):
            return replace(exact, old=old.simulated_failure, new=new.simulated_failure)
        return exact

    def _new_single_points(self) -> list[str]:
        """Return those that were none before: by any mode or common cause, or by another name."""
        old, new = self.old.plant, self.new.plant
        earlier = {failure.owner for n in self.old.single_points for failure in old.failures_of(n)}
        fresh = [name for name in self.new.single_points if earlier.isdisjoint(_owners(new, name))]
        unknown = {name for name in fresh if name not in old.ids}
        is_renamed = len(unknown) <= len({*self.old.single_points} - new.ids)
        return [name for name in fresh if not (is_renamed and name in unknown)]


def _owners(plant: Plant, name: str) -> set[str]:
    """Return the position of a variable, and if it is a common cause those of its members."""
    members = (m for cause in plant.common_causes if cause.id == name for m in cause.members)
    return {failure.owner for each in (name, *members) for failure in plant.failures_of(each)}


def _hazards(before: Plant, after: Plant, engine: Engine) -> list[HazardPair]:
    return [HazardPair.of(n, before, after, engine) for n in before.hazards if n in after.hazards]


def _of_hazards(pair: _Pair, hazards: list[HazardPair]) -> Iterator[str]:
    """Yield each that is worse, unless it meets the same equipment in a plant that is no weaker."""
    before, after = pair.old.plant, pair.new.plant
    old, new = (
        [(v.id, v.type, v.installed) for v in plant.positions]
        + [(a.id, a.type) for a in plant.assets.values()]
        for plant in (before, after)
    )
    for hazard in hazards:
        is_same = old == new and before.hazards[hazard.name] == after.hazards[hazard.name]
        if not (is_same and pair.is_no_weaker) and (regression := hazard.regression()):
            yield regression


def _not_compared(hazards: Mapping[str, Hazard | str]) -> Iterator[str]:
    for name, result in hazards.items():
        if isinstance(result, str):
            yield f"The hazard {name} is not compared: {result}."


def _figures(side: Assessment, hazards: Mapping[str, Hazard | str]) -> Figures:
    rates = {name: r.annual_rate for name, r in hazards.items() if isinstance(r, Hazard)}
    downtime, loss = side.performance.downtime.reported, side.performance.loss.reported
    return Figures(
        plant=side.plant.name,
        file=side.plant.source.name,
        target=float(side.plant.target),
        max_flow=side.static.intact_flow,
        expected_flow=side.static.expected_flow,
        failure_probability=side.static.failure_probability,
        interval=side.static.interval,
        single_points=side.single_points,
        availability=1 - downtime.value if downtime else None,
        production_availability=1 - loss.value if loss else None,
        production_interval=flipped(loss.interval) if loss else None,
        upper_bound=side.bound,
        annual_rates={name: rate for name, rate in rates.items() if rate is not None},
    )
