"""The distribution of a plant's flow, by sampling."""

from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from plantrel.analyses.between_tests import between_tests
from plantrel.model.failure.events import event_probabilities
from plantrel.model.plant import Plant
from plantrel.sampling.bits import EventChances, draw, unpack
from plantrel.sampling.judge import Judge
from plantrel.sampling.meter import Meter
from plantrel.sampling.run import run_experiment
from plantrel.sampling.settings import Sampling, aside
from plantrel.sampling.tally import Estimate, Tally, proportion, weighted_mean


@dataclass(frozen=True)
class SampledFlows:
    """Each flow that was seen, in rising order, with its probability."""

    levels: dict[float, Estimate]
    mean: Estimate


@dataclass(frozen=True)
class _FlowSampling:
    judge: Judge
    meter: Meter
    chances: EventChances
    intact: float

    def run(self, samples: int, rng: np.random.Generator, deadline: float) -> Tally:
        flags = unpack(draw(self.judge.events, self.chances, samples, rng), samples)
        flows = self.meter.flows(flags, deadline)
        lost, counts = self.intact - flows, Counter(flows.tolist())
        return Tally(samples, int((lost > 0).sum()), lost.sum(), float(lost @ lost), counts)

    def estimate(self, tally: Tally) -> Estimate:
        """Return the mean of the flow that is lost."""
        return weighted_mean(tally, 1.0, self.intact or 1.0, ceiling=self.intact)


def sampled_flows(
    plant: Plant, intact: Fraction, failure: float, sampling: Sampling
) -> SampledFlows:
    """Sample the flows, and scale them to agree with a failure probability from more samples."""
    tests = between_tests(plant)
    chances = tests.chances if tests else event_probabilities(plant.probabilities())
    run = run_experiment(
        _FlowSampling(Judge(plant), Meter(plant, intact), chances, float(intact)), aside(sampling)
    )
    counts, samples, target = run.tally.details, run.tally.samples, float(plant.target)
    short = sum(count for flow, count in counts.items() if flow < target) / samples
    levels = {}
    for flow in sorted(counts):
        level = proportion(counts[flow], samples)
        if 0 < short < 1 and 0 < failure < 1:
            factor = failure / short if flow < target else (1 - failure) / (1 - short)
            level = _moved(level, level.value * factor)
        levels[flow] = level
    low, high = (float(intact) - lost for lost in reversed(run.estimate.interval))
    mean = sum(flow * level.value for flow, level in levels.items())
    return SampledFlows(levels, _moved(replace(run.estimate, interval=(low, high)), mean))


def _moved(estimate: Estimate, value: float) -> Estimate:
    low, high = estimate.interval
    return replace(estimate, value=value, interval=(min(low, value), max(high, value)))
