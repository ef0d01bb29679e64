"""One run of the simulation, for `simulate` and for the gates."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from plantrel.analyses.availability.question import year_ends
from plantrel.analyses.monte_carlo import stop_notes
from plantrel.diagram.budget import Budget
from plantrel.errors import InputError, PlantrelError, listing
from plantrel.model.operation.timeline import Period
from plantrel.model.plant import Plant
from plantrel.sampling.run import SamplingRun, run_chunks
from plantrel.sampling.settings import Sampling
from plantrel.sampling.tally import Estimate
from plantrel.simulation.experiment import SimulationExperiment, Sums, history_chunks
from plantrel.simulation.histories import Simulator
from plantrel.simulation.workload import check_workload
from plantrel.units import HOURS, hours_in

DEFAULT_HISTORIES = 1000
_MOST_HISTORIES = 100_000_000
_DEFAULT_YEARS = 20
_MOST_NAMED = 10


@dataclass(frozen=True)
class Played:
    """The histories of a plant, and after it those of each of its products."""

    run: SamplingRun
    simulators: Sequence[Simulator]
    sums: Sequence[Sums]
    period: float
    notes: tuple[str, ...]

    def estimate(self, share: int, plant: int = 0) -> Estimate:
        """Return the mean of ``LOSS``, ``DOWNTIME`` or ``DOWN_AT_END``."""
        return self.sums[plant].whole.estimate(share, is_random=self.simulators[0].parts.is_random)


def play(
    plants: Sequence[Plant],
    over: float | None,
    sampling: Sampling,
    budget: Budget,
    *,
    blames: bool = True,
) -> Played:
    """Simulate the same histories on each of some forms of a plant."""
    plant = plants[0]
    if lacking := [v for v in plant.failures if v.law is None and v.probabilities is None]:
        raise InputError(map(plant.lack_of_probability, lacking[:_MOST_NAMED]))
    period = (
        over or plant.life or float(_DEFAULT_YEARS * HOURS["y"] / (hours_in(plant.time_unit) or 1))
    )
    check_workload(plant, period)
    ends = year_ends(plant, Period(0.0, period))
    experiment = SimulationExperiment(
        plants, ends if len(ends) else np.array([period]), budget, blames=blames
    )
    may_stop = bool(sampling.rel_error or sampling.time_limit)
    if not may_stop and (sampling.histories or 0) > _MOST_HISTORIES:
        raise PlantrelError(
            f"{sampling.histories:,} histories are over the limit of {_MOST_HISTORIES:,}; ask for "
            "fewer, or add --time-limit"
        )
    is_open = may_stop and experiment.simulators[0].parts.is_random  # or more show nothing new
    sampling = replace(
        sampling, samples=sampling.histories or (None if is_open else DEFAULT_HISTORIES)
    )
    if (progress := sampling.progress) and not may_stop:
        experiment.on_progress = lambda done: progress(done / sampling.most_samples)
    chunks = history_chunks(sampling.seed, sampling.most_samples, may_stop=may_stop)
    run = run_chunks(experiment, chunks, sampling)
    notes = *stop_notes(run, sampling, "histories"), *_notes(plant, run, period, over)
    return Played(run, experiment.simulators, run.tally.details, period, notes)


def _notes(plant: Plant, run: SamplingRun, period: float, over: float | None) -> Iterator[str]:
    if not over and not plant.life:
        unit = plant.time_unit or "h"
        length = f"{_DEFAULT_YEARS} years" if hours_in(unit) else f"{period:g} {unit}"
        yield f"The file has no `life`, so each history lasts {length}."
    chances = ((v.id, v.probabilities or ()) for v in plant.failures if v.law is None)
    if drawn := [name for name, each in chances if np.count_nonzero(each) > 1]:
        yield (
            f"{listing(drawn)} have only a probability, so each is drawn once for each history, "
            "and stays that way. The mean is right, but the spread and the outages are not."
        )
    if not run.tally.failures and run.estimate.interval[1]:
        yield "No history lost anything, so only the interval has meaning; try more --histories."
