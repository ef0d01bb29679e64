"""Play a scenario out: share the repairs among the crews, and follow the plant's performance."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from plantrel.analyses.resilience.curve import Course, Measures
from plantrel.analyses.resilience.damage import DamagedFlows
from plantrel.analyses.resilience.lumped import course_of
from plantrel.analyses.resilience.repairs import Repair, RepairJob, Workforce, best_schedule
from plantrel.errors import PlantrelError
from plantrel.model.failure.variables import Variable
from plantrel.model.plant import Plant
from plantrel.model.study import Scenario


@dataclass(frozen=True, kw_only=True)
class Response:
    """Changes to how the plant responds. What is ``None`` stays as each scenario has it.

    Parameters
    ----------
    repair_factor : float
        Multiplies every repair rate.
    response_time : float or str, optional
        The time before repairs start: a number in the plant's unit, or text such as ``"4 h"``.
    crews : int, optional
        How many repairs can run at once in all. The plant's own ``crews`` still apply.
    horizon : float or str, optional
        The time over which to measure.

    Examples
    --------
    >>> import plantrel
    >>> plant, quicker = plantrel.load("lng_boil_off"), plantrel.Response(repair_factor=2)
    >>> round(plantrel.resilience(plant, "three_compressors", quicker).resilience, 2)
    0.67
    """

    repair_factor: float = 1.0
    response_time: float | str | None = None
    crews: int | None = None
    horizon: float | str | None = None

    def __post_init__(self) -> None:
        start, horizon = (
            1 if isinstance(each, str) else each for each in (self.response_time, self.horizon)
        )
        valid = all(
            x is None or 0 < x < math.inf for x in (self.repair_factor, self.crews, horizon)
        )
        if not valid or not 0 <= (start or 0) < math.inf:
            message = "the repair factor, crews and horizon must be above 0, and times finite"
            raise PlantrelError(message)


class Player:
    """Plays scenarios out on one plant, in which the ids of ``assets`` go out of service."""

    def __init__(self, plant: Plant, response: Response, assets: Collection[str]) -> None:
        times = response.response_time, response.horizon
        self._start, self.horizon = (
            None if each is None else plant.duration(each) for each in times
        )
        self._response = replace(response, response_time=self._start, horizon=self.horizon)
        self._plant, self.flows = plant, DamagedFlows(plant, assets)
        self.repair_time = cache(self._repair_time)

    def course(self, repairs: Sequence[Repair], only: str | None = None) -> Course:
        """Return the performance over time, as all the parameters or ``only`` one show it."""
        parameters = [p for name, p in self._plant.parameters.items() if only in (None, name)]
        return course_of(self.flows.during(repairs), float(self._plant.target), parameters)

    def repairs(self, scenario: Scenario, horizon: float | None) -> tuple[Sequence[Repair], bool]:
        """Return the best schedule, and whether that is proven."""
        units, workforce = self._units_to_repair(scenario), self._workforce(scenario)
        whole = [self._job(name, scenario, count) for name, count in units.items()]
        if not (short := workforce.overbooked(whole)):
            return workforce.schedule(whole), True
        singly = [self._job(name, scenario, 1) for name in units]
        one_by_one = Workforce({None: 1}, workforce.start).schedule(singly)
        # Plans are compared over one time. Each over its own, it would pay to recover late.
        horizon = horizon or one_by_one[-1].end + self.course(one_by_one).settled

        def merit_of(repairs: Sequence[Repair]) -> tuple[float, ...]:
            return merit(self.course(repairs).measures(horizon))

        def with_one_more_team(jobs: list[RepairJob]) -> Iterator[list[RepairJob]]:
            for place, job in enumerate(jobs):
                if job.teams < units[job.id]:
                    more = [*jobs]
                    more[place] = self._job(job.id, scenario, job.teams + 1)
                    if workforce.overbooked(more).isdisjoint(workforce.limits_on(job)):
                        yield more

        pairs, spare = zip(singly, whole, strict=True), 0
        jobs = [one if short & workforce.limits_on(one) else all_ for one, all_ in pairs]
        while larger := list(with_one_more_team(jobs)):  # a team to spare goes where it helps most
            jobs = max(larger, key=lambda each: merit_of(workforce.schedule(each)))
            spare += 1
        repairs, proven = best_schedule(jobs, workforce, merit_of)
        all_tried = spare <= (0 if workforce.overbooked(jobs) else 1)
        return repairs, proven and (all_tried or sum(count > 1 for count in units.values()) == 1)

    def _workforce(self, scenario: Scenario) -> Workforce:
        sizes = dict[str | None, int]((name, crew.size) for name, crew in self._plant.crews.items())
        if in_all := self._response.crews or scenario.crews:
            sizes[None] = in_all
        return Workforce(sizes, scenario.response_time if self._start is None else self._start)

    def _job(self, name: str, scenario: Scenario, teams: int) -> RepairJob:
        variable, confidence = self._variable_of(name), scenario.repair_confidence
        assert variable is not None
        upkeep = variable.slowest_mode(confidence, self._response.repair_factor, teams).upkeep
        duration = self.repair_time(name, confidence, teams)
        return RepairJob(name, duration, upkeep.crew, upkeep.priority, teams)

    def _units_to_repair(self, scenario: Scenario) -> dict[str, int]:
        units = {}
        for index, name in enumerate(scenario.fails):
            if name not in self._plant.ids:
                message = f"{name} has no member until a candidate is built; take it out of here"
                raise self._plant.source.error(
                    (*scenario.path, "fails", index), "conflict", message
                )
            owners = (failure.owner for failure in self._plant.failures_of(name))
            if not self._plant.failed.isdisjoint((name, *owners)):
                continue
            variable = self._variable_of(name)
            if variable is None or self.repair_time(name, scenario.repair_confidence) == math.inf:
                message = f"{name} is never repaired; give it `mttr`, or `transitions` back"
                raise self._plant.source.error(
                    (*scenario.path, "fails", index), "no-repair", message
                )
            units[name] = variable.unit_count
        return units

    def _variable_of(self, name: str) -> Variable | None:
        """Return the position, mode or cause whose repair brings an id back."""
        plant = self._plant
        own = name if plant.failures_of(name) else plant.assets[name].variable
        return None if own is None else plant.equipment.get(own) or plant.failures_of(own)[0]

    def _repair_time(self, name: str, confidence: float, crews: int = 1) -> float:
        """Return the time by which the first unit is repaired with that confidence (Eq. 19)."""
        if (variable := self._variable_of(name)) is None:
            return math.inf
        if variable.unit_law and (reason := variable.unit_law.beyond_limits(np.ones(1))):
            raise self._plant.source.error(variable.path, "limit", f"{variable.id} {reason}")
        return variable.repair_time(confidence, self._response.repair_factor, crews)


def merit(measures: Measures) -> tuple[float, ...]:
    """Return a key by which better outcomes sort later."""
    times = (math.inf if t is None else t for t in (measures.center, measures.bandwidth))
    figures = measures.resilience, measures.absorption, *(-time for time in times)
    return (*(round(figure, 9) for figure in figures), measures.limit_time or math.inf)
