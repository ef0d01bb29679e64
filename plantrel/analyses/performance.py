"""The figures that `check` and `compare` judge, each worked out exactly and by simulation.

The exact method ignores tanks, crews, parts and standby. A simulation follows them, but may miss
what is rare. So a `Figure` keeps both answers, and they always cover the same period.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING

from plantrel.analyses.availability.analysis import answer
from plantrel.analyses.availability.notes import needs_simulation, time_notes
from plantrel.analyses.availability.question import Question, is_never_repaired
from plantrel.analyses.importance import importance
from plantrel.analyses.loss_rows import Breakdown
from plantrel.analyses.reliability import Reliability
from plantrel.analyses.result import Engine, tie_rounded
from plantrel.analyses.simulate.idle import without_tanks, without_waits
from plantrel.errors import PlantrelError
from plantrel.model.failure.variables import Variable
from plantrel.model.features import has_calendar, is_aged
from plantrel.model.plant import Plant

if TYPE_CHECKING:
    from plantrel.analyses.simulate.gates import Trial

_ROUNDING, _QUADRATURE = 1e-10, 1e-7
_ALIKE = 0.99  # rates that give this much of a stated probability agree with it


@dataclass(frozen=True)
class Lost:
    """A probability, or a share of time or volume that is lost; if sampled, with its interval."""

    value: float
    interval: tuple[float, float] | None = None
    precision: float = _ROUNDING

    @property
    def least(self) -> float:
        return self.interval[0] if self.interval else self.value

    @property
    def most(self) -> float:
        return self.interval[1] if self.interval else self.value


@dataclass(frozen=True)
class Simulated:
    """One share of a trial."""

    trial: "Trial"
    share: int
    exact_parts: Callable[[], Mapping[str, float]]
    """Works out each variable's part in the exact figure."""

    @cached_property
    def lost(self) -> Lost:
        found = self.trial.estimate(self.share)
        return Lost(found.value, found.interval)

    @cached_property
    def unseen(self) -> Mapping[str, float]:
        """What each failure that the histories seldom met may add to it."""
        from plantrel.analyses.simulate.unseen import unseen

        return unseen(self.trial, self.exact_parts())


@dataclass(frozen=True)
class Figure:
    """What the two methods say of one figure. Either may have no answer."""

    exact: Lost | None = None
    """It is sampled if the diagram is over its budget."""
    simulated: Simulated | None = None

    @property
    def reported(self) -> Lost | None:
        return self.simulated.lost if self.simulated else self.exact

    def allowing_for_the_unseen(self) -> Lost | None:
        """Return the figure with an interval that rests on both answers."""
        if self.simulated is None:
            return self.exact
        lost, plant = self.simulated.lost, self.simulated.trial.plant
        ends = [lost.value, lost.least, min(lost.most + sum(self.simulated.unseen.values()), 1.0)]
        if self.exact and not self.exact.interval:
            # Waits only add to the exact figure, and tanks only take from it.
            if not needs_simulation(without_waits(plant, plant.crews, plant.spare_parts)):
                ends = [max(end, self.exact.value) for end in ends]
            if not needs_simulation(without_tanks(plant, plant.tanks)):
                ends = [min(end, self.exact.value) for end in ends]
        return Lost(ends[0], (ends[1], ends[2]))


@dataclass(frozen=True)
class Performance:
    """A plant's unavailability and its lost production, over its ``life`` or in the long run."""

    downtime: Figure = Figure()
    loss: Figure = Figure()
    notes: tuple[str, ...] = ()
    period: str = ""
    """What the figures cover, to follow their name in a sentence."""
    responsible: tuple[str, ...] = ()
    """The causes of loss, from the greatest."""

    @classmethod
    def steady(cls, plant: Plant, result: Reliability, *, repaired: bool) -> "Performance":
        """Return the figures of a plant without a calendar, from its distribution of flow."""
        downtime = Figure(Lost(result.failure_probability, result.interval) if repaired else None)
        if result.interval or not result.distribution or not (target := float(plant.target)):
            return cls(downtime)
        shares = (each.probability * max(1 - each.flow / target, 0) for each in result.distribution)
        return cls(downtime, Figure(Lost(sum(shares))))

    @classmethod
    def exact(cls, plant: Plant, engine: Engine, *, blames: bool = False) -> "Performance":
        """Return the figures of `availability`."""
        question = _question(plant)
        result = answer(plant, question, engine, Breakdown() if blames else None)
        precision, loss = _QUADRATURE if question.period else _ROUNDING, None
        if result.lost_share is not None:
            loss = Lost(result.lost_share, flipped(result.production_interval), precision)
        ranked = sorted(result.losses, key=lambda row: -tie_rounded(row.gain or row.loss))
        return cls(
            Figure(Lost(result.unavailability, flipped(result.interval), precision)),
            Figure(loss),
            tuple(time_notes(plant, question)),
            " over the life" if plant.life else " in the long run" if question.long_run else "",
            tuple(row.id for row in ranked if row.gain or row.loss),
        )

    @classmethod
    def simulated(
        cls, plant: Plant, engine: Engine, warm_up: float = 0, *, blames: bool = False
    ) -> "Performance":
        """Return the simulated figures, with the exact ones beside them if there are any."""
        from plantrel.analyses.simulate.gates import Trial
        from plantrel.simulation.experiment import DOWNTIME, LOSS

        question = _question(plant)
        trial, exact = Trial.over_its_period(plant, engine, warm_up, blames=blames), cls()
        with suppress(PlantrelError):
            exact = cls.exact(plant, engine | {"method": "exact"})
        of_loss = cache(partial(_parts_of_loss, plant, question, engine))

        def of_downtime() -> dict[str, float]:
            # The steady state knows no calendar, but no more is lost than the time spent down.
            parts = _parts_of_failure(_by_rates_at(plant, trial.length), engine)
            return parts | {n: max(part, parts.get(n, 0)) for n, part in of_loss().items()}

        count = f"{trial.histories:,}"
        return cls(
            replace(exact.downtime, simulated=Simulated(trial, DOWNTIME, of_downtime)),
            replace(exact.loss, simulated=Simulated(trial, LOSS, of_loss)),
            trial.notes,
            f" in {count} simulated lives" if plant.life else " in the long run, by simulation,",
            trial.causes() if blames else (),
        )


def simulated_failure(plant: Plant, engine: Engine, warm_up: float = 0) -> Simulated:
    """Return the failure probability as `reliability` means it, but with the operation.

    That is the chance of being down at the mission time if something is not repaired, and otherwise
    the share of time in the long run. Neither follows the life, the shutdowns or the demand.
    """
    from plantrel.analyses.simulate.gates import Trial
    from plantrel.simulation.experiment import DOWN_AT_END, DOWNTIME

    if has_calendar(plant):
        plant = replace(plant, life=None, shutdowns=(), demand=None)
    if any(_as_stated(variable) is not variable for variable in plant.positions):
        plant = plant.with_each(_as_stated)
    plant.probabilities()  # raises if the mission time is missing
    parts = partial(_parts_of_failure, plant, engine)
    if plant.mission_time and any(map(is_aged, plant.positions)):
        trial = Trial.to_mission_time(plant, engine, plant.mission_time)
        return Simulated(trial, DOWN_AT_END, parts)
    return Simulated(Trial.over_its_period(plant, engine, warm_up), DOWNTIME, parts)


def flipped(interval: tuple[float, float] | None) -> tuple[float, float] | None:
    """Return the interval of one minus a share."""
    return interval and (1 - interval[1], 1 - interval[0])


def _question(plant: Plant) -> Question:
    question = Question.of(plant, None, None, None)
    if question.period is None and is_never_repaired(plant):
        raise PlantrelError("nothing is repaired, so there is no steady state; give it a `life`")
    return question


def _as_stated(variable: Variable) -> Variable:
    """A simulation follows rates. Drop those that would flatter the probability beside them."""
    if not variable.is_stated or variable.unit_law is None:
        return variable
    stated, implied = variable.probabilities, variable.by_its_law().probabilities
    if variable.unit_law.repairable and stated and implied and implied[-1] >= _ALIKE * stated[-1]:
        return variable
    return replace(variable, unit_law=None)


def _by_rates_at(plant: Plant, time: float) -> Plant:
    """Return the plant by its rates, with what is not repaired at this age."""
    return plant.with_each(lambda variable: replace(variable, age=time)).by_its_rates()


def _parts_of_failure(plant: Plant, engine: Engine) -> dict[str, float]:
    """Return how much lower the static failure probability would be without each variable."""
    result = importance(plant, **engine)
    return {
        row.id: result.failure_probability * (row.fussell_vesely or 0) for row in result.variables
    }


def _parts_of_loss(plant: Plant, question: Question, engine: Engine) -> dict[str, float]:
    """Return each variable's part of the exact loss, or failing that of the downtime."""
    with suppress(PlantrelError):
        result = answer(plant, question, engine | {"method": "exact"}, Breakdown())
        if result.lost_share is not None:
            return {row.id: row.loss for row in result.losses if row.kind == "unplanned"}
    length = question.period.length if question.period else 0.0
    return _parts_of_failure(_by_rates_at(plant, length), engine)
