"""Availability by sampling, for plants too meshed to compile."""

from dataclasses import dataclass, replace

import numpy as np

from plantrel.analyses.availability.question import Question
from plantrel.analyses.availability.result import Availability
from plantrel.analyses.averaging import ChancesOver
from plantrel.analyses.monte_carlo import run_notes
from plantrel.arrays import Floats
from plantrel.errors import PlantrelError
from plantrel.model.assets import FlowNetwork, ProcessGraph
from plantrel.model.events import event_probabilities
from plantrel.model.network import build_network
from plantrel.model.plant import Plant
from plantrel.sampling.bits import EventChances, count_set, draw, pack, unpack
from plantrel.sampling.judge import Judge
from plantrel.sampling.run import run_experiment
from plantrel.sampling.settings import Sampling
from plantrel.sampling.tally import Estimate, Tally, proportion

_MOST_LEVELS = 8


def sampled(plant: Plant, question: Question, sampling: Sampling) -> Availability:
    """Sample the plant at one moment, or each time at a random moment of the period."""
    timeline, period = question.timeline(plant), question.period
    moment = np.array([period.end if period else question.moment])
    timeline.check_limits(moment)
    chances: EventChances = event_probabilities([p[:, 0] for p in timeline.probabilities(moment)])
    onsets = np.concatenate([np.zeros(0), *(each[:, 0] for each in timeline.onsets(moment))])
    plant = timeline.plant
    if period and plant.demand:
        raise PlantrelError(
            "a `demand` cannot be sampled here; use `plantrel simulate`, or a --target"
        )
    if period:
        chances, onsets = ChancesOver(timeline, period), np.zeros_like(onsets)
    elif plant.demand:
        plant = plant.with_target(plant.demand.at(moment)[0])
    if not np.isfinite(onsets).all():
        raise PlantrelError("a failure rate is infinite at this time; ask for a later --time")
    experiment = AvailabilitySampling.of(plant, chances, onsets)
    run = run_experiment(experiment, sampling)
    production, production_interval = experiment.production(run.tally)
    frequency, frequency_interval = experiment.frequency(run.tally)
    left_out = "The losses, years, peak and frequency" if period else "Shares of lost production"
    result = Availability(
        method="sampled",
        notes=(*run_notes(run, sampling), f"{left_out} need the exact method."),
        availability=1 - run.estimate.value,
        unavailability=run.estimate.value,
        production_availability=production,
        lost_share=1 - production,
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
    """Judges each sample at several flows, and asks of one random event whether it is decisive."""

    judges: tuple[Judge, ...]
    """At even steps of flow, up to the target."""
    every_level: bool
    """Whether no flow can lie between those steps."""
    chances: EventChances
    onsets: Floats

    @classmethod
    def of(cls, plant: Plant, chances: EventChances, onsets: Floats) -> "AvailabilitySampling":
        levels = 1 if isinstance(plant.system, ProcessGraph) else _MOST_LEVELS + 1
        if isinstance(plant.system, FlowNetwork):
            levels = max(build_network(plant, plant.target).pruned().limit, 1)
        steps = min(levels, _MOST_LEVELS)
        lower = [Judge(plant.with_target(plant.target * k / steps)) for k in range(1, steps)]
        return cls((*lower, Judge(plant)), levels == steps, chances, onsets)

    @property
    def judge(self) -> Judge:
        return self.judges[-1]

    def run(self, samples: int, rng: np.random.Generator, deadline: float) -> Tally:
        bits = draw(self.judge.events, self.chances, samples, rng)
        missed = [count_set(judge.failures(bits, samples, deadline)) for judge in self.judges]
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
        return Tally(samples, missed[-1], details=np.array([sum(missed) / len(missed), decisive]))

    def estimate(self, tally: Tally) -> Estimate:
        return proportion(tally.failures, tally.samples)

    def production(self, tally: Tally) -> tuple[float, tuple[float, float]]:
        """Return the production availability and its interval, widened for flows between steps."""
        delivered = proportion(tally.samples - float(tally.details[0]), tally.samples)
        unseen = 0.0 if self.every_level else self.estimate(tally).interval[1] / len(self.judges)
        low, high = delivered.interval
        return min(delivered.value + unseen / 2, 1.0), (low, min(high + unseen, 1.0))

    def frequency(self, tally: Tally) -> tuple[float, tuple[float, float]]:
        """Return the failure frequency and its interval."""
        share, total = proportion(float(tally.details[1]), tally.samples), float(self.onsets.sum())
        return total * share.value, (total * share.interval[0], total * share.interval[1])
