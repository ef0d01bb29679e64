"""Play a scenario out: share the repairs among the crews, and follow the plant's performance."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from plantrel.analyses.resilience.curve import Course, Measures
from plantrel.analyses.resilience.damage import DamagedFlows
from plantrel.analyses.resilience.lumped import course_of
from plantrel.analyses.resilience.repairs import Repair, best_order, schedule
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
        How many repairs can run at once.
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

    def repairs(self, scenario: Scenario, horizon: float | None) -> tuple[list[Repair], bool]:
        """Return the best schedule, and whether that is proven."""
        units = self._units_to_repair(scenario)
        crews = min(self._response.crews or scenario.crews or math.inf, sum(units.values()))
        start = scenario.response_time if self._start is None else self._start

        def planned(order: Sequence[str], teams: Mapping[str, int], at_once: int) -> list[Repair]:
            times = {n: self.repair_time(n, scenario.repair_confidence, teams[n]) for n in order}
            return schedule(order, times, start, at_once)

        names, teams = list(units), dict.fromkeys(units, 1)
        if crews == sum(units.values()):
            return planned(names, units, len(names)), True
        one_by_one = planned(names, teams, 1)
        # Plans are compared over one time. Each over its own, it would pay to recover late.
        horizon = horizon or one_by_one[-1].end + self.course(one_by_one).settled
        jobs = min(int(crews), len(names))

        def merit_of(order: Sequence[str], teams: Mapping[str, int]) -> tuple[float, ...]:
            return merit(self.course(planned(order, teams, jobs)).measures(horizon))

        spare = int(crews) - jobs
        for _ in range(spare):  # each starts on another unit, wherever that helps most
            larger = ({**teams, n: teams[n] + 1} for n in names if teams[n] < units[n])
            teams = max(larger, key=lambda each: merit_of(names, each))
        durations = {repair.id: repair.end - repair.start for repair in one_by_one}
        order, proven = best_order(durations, jobs, lambda each: merit_of(each, teams))
        no_choice = spare <= 1 or sum(count > 1 for count in units.values()) == 1
        return planned(order, teams, jobs), proven and no_choice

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
