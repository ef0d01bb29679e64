"""Availability by sampling, for plants too meshed to compile."""

from dataclasses import dataclass, replace

import numpy as np

from plantrel.analyses.availability.question import Question
from plantrel.analyses.availability.result import Availability
from plantrel.analyses.availability.sampled_losses import LossSampling
from plantrel.analyses.averaging import ChancesOver
from plantrel.analyses.loss_rows import Breakdown, loss_groups
from plantrel.analyses.monte_carlo import run_notes
from plantrel.analyses.result import OVERLAP
from plantrel.arrays import Floats
from plantrel.errors import PlantrelError
from plantrel.model.failure.events import event_probabilities
from plantrel.model.operation.calendar import exact_level
from plantrel.model.operation.demand_levels import at_level
from plantrel.model.plant import Plant
from plantrel.sampling.bits import EventChances, count_set, draw, pack, select, unpack
from plantrel.sampling.judge import Judge
from plantrel.sampling.meter import Meter
from plantrel.sampling.run import run_experiment
from plantrel.sampling.settings import Sampling
from plantrel.sampling.tally import Estimate, Tally, proportion
from plantrel.solver.flow import intact_flow


def sampled(
    plant: Plant, question: Question, sampling: Sampling, by: Breakdown | None
) -> Availability:
    """Sample the plant at one moment, or each time at a random moment of the period."""
    timeline, period = question.timeline(plant), question.period
    moment = np.array([period.end if period else question.moment])
    timeline.check_limits(moment)
    chances: EventChances = event_probabilities([p[:, 0] for p in timeline.probabilities(moment)])
    onsets = np.concatenate(
        [
            np.zeros(0),
            *(each[:, 0] for each in timeline.onsets(moment, timeline.outages_on(moment))),
        ]
    )
    plant = timeline.plant
    if period and plant.demand:
        raise PlantrelError(
            "a `demand` cannot be sampled here; use `plantrel simulate`, or a --target"
        )
    if period:
        chances, onsets = ChancesOver(timeline, period), np.zeros_like(onsets)
    elif plant.demand:
        plant = at_level(plant, exact_level(plant.demand.at(moment)[0]))
    if not np.isfinite(onsets).all():
        raise PlantrelError("a failure rate is infinite at this time; ask for a later --time")
    judge, target, intact = Judge(plant), float(plant.target), intact_flow(plant, plant.target)
    groups = loss_groups(plant, plant.variables, by) if by and not timeline.outages else []
    losses = LossSampling(Meter(plant, plant.target), judge.events, groups, target, float(intact))
    experiment = AvailabilitySampling(judge, losses, chances, onsets)
    run = run_experiment(experiment, sampling)
    sums, most = experiment.loss_sums(run.tally), float(intact) / target if target else 1.0
    lost = losses.total(sums, run.estimate)
    production = max(most - lost.value, 0.0)
    production_interval = max(most - lost.interval[1], 0.0), most - lost.interval[0]
    frequency, frequency_interval = experiment.frequency(run.tally)
    notes = ["The years, peak and frequency need the exact method."] if period else []
    notes += ["With shutdowns, so do the losses; `simulate` gives them."] * bool(timeline.outages)
    notes += [OVERLAP] * bool(groups)
    result = Availability(
        method="sampled",
        notes=(*run_notes(run, sampling), *notes),
        availability=1 - run.estimate.value,
        unavailability=run.estimate.value,
        production_availability=production,
        lost_share=1 - most + lost.value,
        losses=tuple(losses.rows(sums, run.estimate)),
        planned_loss=0.0 if groups else None,
        unplanned_loss=lost.value if groups else None,
        failure_frequency=None if period else frequency,
        mean_downtime=None,
        std_error=run.estimate.std_error,
        interval=run.estimate.complement,
        production_interval=production_interval,
        frequency_interval=None if period else frequency_interval,
        samples=run.tally.samples,
        interrupted=run.stopped == "interrupted",
    )
    if period is None:
        return result
    volume = (1 - production) * float(plant.target) * period.length
    return replace(result, downtime=result.unavailability * period.length, lost_production=volume)


@dataclass(frozen=True)
class AvailabilitySampling:
    """Judges each sample, measures some that fail, and asks whether a random event is decisive."""

    judge: Judge
    losses: LossSampling
    chances: EventChances
    onsets: Floats

    def run(self, samples: int, rng: np.random.Generator, deadline: float) -> Tally:
        bits = draw(self.judge.events, self.chances, samples, rng)
        failed = np.flatnonzero(unpack(self.judge.failures(bits, samples, deadline)))
        decisive = 0
        if self.onsets.any():
            counts = rng.multinomial(samples, self.onsets / self.onsets.sum())
            chosen = np.repeat(np.arange(len(counts)), counts)
            before, after = bits.copy(), bits.copy()
            for span in self.judge.events.spans():
                mine = (span.start <= chosen) & (chosen < span.stop)
                flags, rows = unpack(bits[span], samples), np.arange(span.start, span.stop)[:, None]
                before[span] = pack(np.where(mine, rows < chosen, flags))
                after[span] = pack(np.where(mine, rows <= chosen, flags))
            was_up = ~self.judge.failures(before, samples, deadline)
            decisive = count_set(was_up & self.judge.failures(after, samples, deadline))
        sums = self.losses.sums(select(bits, failed[: self.losses.most]), rng, deadline)
        return Tally(samples, len(failed), details=np.append(decisive, sums))

    def estimate(self, tally: Tally) -> Estimate:
        return proportion(tally.failures, tally.samples)

    def loss_sums(self, tally: Tally) -> Floats:
        sums: Floats = tally.details[1:].reshape(len(self.losses.groups) + 1, -1)
        return sums

    def frequency(self, tally: Tally) -> tuple[float, tuple[float, float]]:
        """Return the failure frequency and its interval."""
        share, total = proportion(float(tally.details[0]), tally.samples), float(self.onsets.sum())
        return total * share.value, (total * share.interval[0], total * share.interval[1])
