"""How much of the time, and of its demand, a plant delivers: exactly, or else by simulation.

This is what `check` and `compare` judge.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

from plantrel.analyses.availability.analysis import answer
from plantrel.analyses.availability.notes import needs_simulation, time_notes
from plantrel.analyses.availability.question import Question, is_never_repaired
from plantrel.analyses.reliability import Reliability
from plantrel.analyses.result import Engine, tie_rounded
from plantrel.arrays import Floats
from plantrel.errors import PlantrelError
from plantrel.model.plant import Plant

_ROUNDING, _QUADRATURE = 1e-10, 1e-7


@dataclass(frozen=True)
class Shortcoming:
    """A share of time or of volume that is lost, with its 95% interval if it was sampled."""

    value: float
    interval: tuple[float, float] | None = None
    precision: float = _ROUNDING
    buckets: Floats | None = field(default=None, compare=False)
    """If it was simulated, what pairs its histories with those of another plant."""

    @property
    def most(self) -> float:
        return self.interval[1] if self.interval else self.value

    def rise(self, old: "Shortcoming | None") -> tuple[float, float] | None:
        """Return the 95% interval of its rise over an old one, if both were simulated."""
        if old is None or old.buckets is None or self.buckets is None:
            return None
        from plantrel.simulation.statistics import difference

        return difference(old.buckets, self.buckets).interval

    def regression(self, old: "Shortcoming | None", worse: str, figure: str) -> Iterator[str]:
        """Yield how this is worse than the old one, if it is or may be."""
        if old is None:
            return
        if rise := self.rise(old):
            may_be, is_sure = rise[1] > 0, rise[0] > 0
        else:
            least = old.interval[0] if old.interval else old.value
            may_be = self.most > least * (1 + max(self.precision, old.precision))
            is_sure = not (old.interval or self.interval)
        if may_be:
            yield (
                f"the {figure} is {worse}"
                if is_sure
                else f"sampling cannot rule out a {worse} {figure}"
            )


@dataclass(frozen=True)
class Performance:
    """A plant's unavailability and its lost production, as far as they are known."""

    downtime: Shortcoming | None = None
    loss: Shortcoming | None = None
    notes: tuple[str, ...] = ()
    period: str = ""
    """What the figures cover, to follow their name in a sentence."""
    responsible: tuple[str, ...] = ()
    """The causes of loss, from the greatest."""

    @classmethod
    def steady(cls, plant: Plant, result: Reliability, *, repaired: bool) -> "Performance":
        """Return the figures of a plant without a calendar, from its distribution of flow."""
        downtime = Shortcoming(result.failure_probability, result.interval) if repaired else None
        if result.interval or not result.distribution or not (target := float(plant.target)):
            return cls(downtime)
        shares = (each.probability * max(1 - each.flow / target, 0) for each in result.distribution)
        return cls(downtime, Shortcoming(sum(shares)))

    @classmethod
    def over_time(cls, plant: Plant, engine: Engine, *, blames: bool = False) -> "Performance":
        """Return the figures of `availability`, or where those would ignore something, simulate."""
        if needs_simulation(plant):
            return cls.simulated(plant, engine, blames=blames)
        question = Question.of(plant, None, None, None)
        if question.period is None and is_never_repaired(plant):
            raise PlantrelError(
                "nothing is repaired, so there is no steady state; give it a `life`"
            )
        result = answer(plant, question, engine, "variable" if blames else None)
        precision, loss = _QUADRATURE if question.period else _ROUNDING, None
        if result.lost_share is not None:
            loss = Shortcoming(result.lost_share, _flipped(result.production_interval), precision)
        ranked = sorted(result.losses, key=lambda row: -tie_rounded(row.gain or row.loss))
        return cls(
            Shortcoming(result.unavailability, _flipped(result.interval), precision),
            loss,
            tuple(time_notes(plant, question)),
            " in the long run" if question.long_run else " over the life" * bool(question.period),
            tuple(row.id for row in ranked if row.gain or row.loss),
        )

    @classmethod
    def simulated(cls, plant: Plant, engine: Engine, *, blames: bool = False) -> "Performance":
        from plantrel.analyses.simulate.gates import simulated
        from plantrel.analyses.simulate.rows import loss_rows
        from plantrel.simulation.experiment import DOWNTIME, LOSS

        played = simulated(plant, engine, blames=blames)

        def lost(share: int) -> Shortcoming:
            found = played.estimate(share)
            return Shortcoming(found.value, found.interval, buckets=played.sums[0].paired(share))

        rows = sorted(loss_rows(played, "variable") if blames else (), key=lambda row: -row.loss)
        period = f" in {played.run.tally.samples:,} simulated lives"
        period += "" if plant.life else " of 20 years, for want of a `life`,"
        names = tuple(row.id for row in rows if row.loss)
        return cls(lost(DOWNTIME), lost(LOSS), played.notes, period, names)

    @property
    def is_sampled(self) -> bool:
        return any(each and each.interval for each in (self.downtime, self.loss))

    def regressions(self, old: "Performance") -> Iterator[str]:
        if self.downtime:
            yield from self.downtime.regression(old.downtime, "lower", "availability")
        elif old.downtime:
            yield "the availability can no longer be worked out"
        if self.loss:
            yield from self.loss.regression(old.loss, "lower", "production availability")


def _flipped(interval: tuple[float, float] | None) -> tuple[float, float] | None:
    return interval and (1 - interval[1], 1 - interval[0])
