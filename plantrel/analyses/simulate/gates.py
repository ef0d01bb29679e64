"""What the gates take from a simulation: the same period as the exact figure, and its doubts."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from plantrel.analyses.loss_rows import Breakdown
from plantrel.analyses.result import Engine
from plantrel.analyses.simulate.idle import with_empty_tanks
from plantrel.analyses.simulate.long_run import horizon, settling_times, warm_up_of
from plantrel.analyses.simulate.rows import crew_rows, loss_rows
from plantrel.analyses.simulate.runs import Played, play
from plantrel.arrays import Floats
from plantrel.errors import PlantrelError, listing
from plantrel.model.features import is_tested
from plantrel.model.plant import Plant
from plantrel.sampling.tally import Estimate
from plantrel.simulation.statistics import Spread, after_warm_up
from plantrel.units import HOURS, hours_in


@dataclass(frozen=True)
class Trial:
    """The histories of a plant, less any warm-up."""

    plant: Plant
    played: Played
    warm_up: Played | None = None
    """The same histories, as far as they do not count."""
    unsettled: tuple[str, ...] = ()
    """The failures that should be in their long-run pattern, and are not yet."""

    @classmethod
    def over_its_period(
        cls, plant: Plant, engine: Engine, warm_up: float = 0, *, blames: bool = False
    ) -> "Trial":
        """Simulate the ``life``, or else the long run after at least this warm-up.

        For the long run tanks start empty, since a full one can hide a deficit for decades.
        """
        if plant.life:
            return cls(plant, _play(plant, engine, plant.life, blames=blames))
        start, end = horizon(plant, max(warm_up, warm_up_of(plant)))
        emptied = with_empty_tanks(plant)
        whole = _play(emptied, engine, end, blames=blames)
        count = whole.run.tally.samples
        as_many = replace(engine["sampling"], histories=count, rel_error=None, time_limit=None)
        early = _play(emptied, engine | {"sampling": as_many}, start) if start else None
        unsettled = (name for name, time in settling_times(plant).items() if time > start)
        return cls(plant, whole, early, tuple(unsettled))

    @classmethod
    def to_mission_time(cls, plant: Plant, engine: Engine, time: float) -> "Trial":
        """Simulate a mission, at whose end what is repaired should be in its long-run pattern."""
        slow = (name for name, settled in settling_times(plant).items() if settled > time)
        tested = (failure.id for failure in plant.failures if is_tested(failure))
        return cls(plant, _play(plant, engine, time), None, tuple(dict.fromkeys([*slow, *tested])))

    @property
    def histories(self) -> int:
        return self.played.run.tally.samples

    @property
    def length(self) -> float:
        """The time that counts in each history."""
        return self.played.period - (self.warm_up.period if self.warm_up else 0)

    @property
    def undecided(self) -> list[str]:
        """The unsettled failures whose long run no exact loss can stand in for, since they wait."""
        standing_by = {member for group in self.plant.standby.values() for member in group.members}
        return [
            failure.id
            for failure in self.plant.failures
            if self.warm_up and failure.id in self.unsettled
            if failure.upkeep.crew or failure.upkeep.part or failure.owner in standing_by
        ]

    @property
    def notes(self) -> tuple[str, ...]:
        if self.warm_up is None:
            return self.played.notes
        early, rest = (f"{self._years(time):.3g}" for time in (self.warm_up.period, self.length))
        notes = [
            f"For the long run, each history settles for {early} years, and the next {rest} count."
        ]
        if self.unsettled:
            notes.append(
                f"{listing(self.unsettled)} would take too long to settle, so the exact long-run "
                "losses of each count as well."
            )
        return (*self.played.notes, *notes)

    def _years(self, time: float) -> float:
        return time * float((hours_in(self.plant.time_unit) or 1) / HOURS["y"])

    @property
    def crew_waits(self) -> Mapping[str, float]:
        """The mean wait for each crew."""
        return {row.id: row.mean_wait or 0.0 for row in crew_rows(self.played)}

    def causes(self) -> tuple[str, ...]:
        """Return the causes of loss, from the greatest. The trial must have kept the blames."""
        rows = sorted(loss_rows(self.played, Breakdown()), key=lambda row: -row.loss)
        return tuple(row.id for row in rows if row.loss)

    def buckets(self, share: int) -> Floats:
        """Return what pairs the histories of one share with those of another plant."""
        whole = self.played.sums[0].paired(share)
        if self.warm_up is None:
            return whole
        early = self.warm_up.sums[0].paired(share)
        return after_warm_up(whole, early, self.warm_up.period / self.played.period)

    def estimate(self, share: int) -> Estimate:
        """Return the mean of ``LOSS``, ``DOWNTIME`` or ``DOWN_AT_END``."""
        if self.warm_up is None:
            return self.played.estimate(share)
        is_random = self.played.is_random
        return Spread.of_buckets(self.buckets(share)).estimate(is_random=is_random)


def _play(plant: Plant, engine: Engine, over: float, *, blames: bool = False) -> Played:
    if engine["method"] == "exact":
        raise PlantrelError("no exact figure covers all of this plant; leave out --method exact")
    return play([plant], over, engine["sampling"], blames=blames)
