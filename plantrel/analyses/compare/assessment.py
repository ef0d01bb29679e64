"""Every figure of one of two plants."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from plantrel.analyses.availability.notes import needs_simulation
from plantrel.analyses.bounds.independence import contradicts_independence
from plantrel.analyses.bounds.sharp import bounds
from plantrel.analyses.compare.yardstick import hours_of, over_the_period_of
from plantrel.analyses.fewest_failures import single_points
from plantrel.analyses.performance import Figure, Lost, Performance, simulated_failure
from plantrel.analyses.reliability import reliability
from plantrel.analyses.result import Engine, own_notes
from plantrel.analyses.simulate.idle import without_idle_operation
from plantrel.analyses.simulate.long_run import warm_up_of
from plantrel.diagram.budget import Budget
from plantrel.errors import InputError, TooLargeError, listing, reason
from plantrel.model.features import has_calendar, has_operation, is_aged, is_steady
from plantrel.model.plant import Plant


@dataclass(frozen=True)
class Scope:
    """Which figures are worked out. Whatever one plant needs is done for both."""

    repaired: bool
    dependent: bool
    calendar: bool
    operation: bool
    simulated: bool
    warm_up_hours: float

    @classmethod
    def of(cls, before: Plant, *others: Plant) -> "Scope":
        plants = [without_idle_operation(plant) for plant in (before, *others)]
        simulated = any(map(needs_simulation, plants))
        return cls(
            repaired=any(is_steady(v.by_its_law()) for plant in plants for v in plant.positions),
            # Taking back a statement of dependence must not pass for an improvement.
            dependent=contradicts_independence(before),
            calendar=any(map(has_calendar, plants)),
            operation=any(map(has_operation, plants)),
            simulated=simulated,
            warm_up_hours=max(warm_up_of(p) * hours_of(p) for p in plants) if simulated else 0,
        )


class Assessment:
    """The analyses of a plant, over the period of ``reference``."""

    def __init__(self, stated: Plant, reference: Plant, scope: Scope, engine: Engine) -> None:
        self._stated, self._reference, self._scope, self._engine = stated, reference, scope, engine
        self._warm_up = scope.warm_up_hours / hours_of(stated)
        self.plant = stated.at_interval_end(1)
        self.static = reliability(self.plant, **engine)
        self.single_points = single_points(self.plant, Budget(engine["memory_mb"]))

    def with_histories(self, count: int) -> "Assessment":
        sampling = replace(self._engine["sampling"], histories=count)
        engine = self._engine | {"sampling": sampling}
        return Assessment(self._stated, self._reference, self._scope, engine)

    @property
    def failure(self) -> Figure:
        """The failure probability, without the operation."""
        return Figure(Lost(self.static.failure_probability, self.static.interval))

    @cached_property
    def simulated_failure(self) -> Figure:
        """The same, and beside it the simulated one if either plant has any operation."""
        if not self._scope.operation:
            return self.failure
        simulated = simulated_failure(self.plant, self._engine, self._warm_up)
        return replace(self.failure, simulated=simulated)

    @cached_property
    def performance(self) -> Performance:
        scope, engine = self._scope, self._engine
        if not (scope.simulated or scope.calendar):
            by_rates = self._lasting.by_its_rates()
            is_static = all(
                new.probabilities == old.probabilities and new.is_stated == old.is_stated
                for new, old in zip(by_rates.failures, self.plant.failures, strict=True)
            )
            steady = self.static if is_static else reliability(by_rates, **engine)
            return Performance.steady(self.plant, steady, repaired=scope.repaired)
        notes: tuple[str, ...] = ()
        if scope.simulated:
            try:
                return Performance.simulated(self._lasting, engine, self._warm_up)
            except InputError as error:
                notes = (f"{self.plant.source.name} cannot be simulated: {reason(error)}.",)
        try:
            exact = Performance.exact(self._lasting, engine)
        except InputError as error:
            note = f"{self.plant.source.name} has no availability: {reason(error)}."
            return Performance(notes=notes or (note,))
        return replace(exact, notes=(*notes, *exact.notes))

    @property
    def lacks_its_simulation(self) -> bool:
        """Whether it should have been simulated, and could not be."""
        return self._scope.simulated and self.performance.downtime.simulated is None

    @cached_property
    def bound(self) -> float | None:
        """The highest failure probability, if independence is or was ruled out."""
        if not (self._scope.dependent or contradicts_independence(self._stated)):
            return None
        try:
            return bounds(self._stated, memory_mb=self._engine["memory_mb"]).upper
        except TooLargeError:
            return 1.0

    def notes(self) -> Iterator[str]:
        yield from own_notes(self.plant, "reliability", self.static)
        if uncertain := [variable.id for variable in self._stated.positions if variable.interval]:
            yield f"The intervals of {listing(uncertain)} count at their high ends."
        if self.plant.joint_failures:
            yield (
                "The upper bound uses `joint_failures`; every other figure assumes independence."
                if self.bound is not None
                else "The figures assume independence, which the `joint_failures` allow."
            )
        yield from self.performance.notes
        if self.performance.downtime.simulated:
            yield (
                "The availability and production are simulated, with the same failures in both "
                "plants. The other figures are exact, and ignore tanks, crews, parts, standby and "
                "restarts; where they are worse, only a clear gain in the simulation can overrule "
                "them."
            )
        yield from self._notes_on_the_unrepaired()

    @cached_property
    def _lasting(self) -> Plant:
        scope = self._scope
        if not (scope.repaired or scope.calendar or scope.simulated):
            return self.plant
        return over_the_period_of(self._reference, self.plant)

    def _notes_on_the_unrepaired(self) -> Iterator[str]:
        if not self.performance.downtime.reported:
            return
        aged = [v.id for v in self.plant.by_its_rates().positions if is_aged(v)]
        if held := sorted(self._lasting.failed - self.plant.failed):
            yield f"Nothing repairs {listing(held)}, so in the long run they count as failed."
        elif aged and not (self._scope.calendar or self._scope.simulated):
            yield f"In the availability, {listing(aged)} count as they are at the mission time."
        elif self._lasting.life != self.plant.life:
            yield "With no `life` and no steady state, the availability is that of 20 years."
