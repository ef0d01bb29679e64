"""A hazard by sampling: each sample has known capacities, and so fails at one intensity."""

import math
from dataclasses import dataclass

import numpy as np

from plantrel.analyses.hazard.exposure import Exposure, HazardCurve
from plantrel.analyses.hazard.result import Hazard, HazardPoint, range_notes
from plantrel.analyses.monte_carlo import run_notes
from plantrel.arrays import Floats
from plantrel.model.events import tails
from plantrel.sampling.bits import pack, unpack
from plantrel.sampling.judge import Judge
from plantrel.sampling.run import run_experiment
from plantrel.sampling.settings import Sampling
from plantrel.sampling.tally import Estimate, Tally, proportion, weighted_mean

_CELLS = 1 << 23
_FINE = 2000


@dataclass(frozen=True)
class _CapacitySampling:
    """Counts the samples that have failed by each log-intensity, and scores their annual rates."""

    judge: Judge
    exposure: Exposure
    curve: HazardCurve | None
    intensities: Floats
    """The first is minus infinity, and the second is the one asked for."""

    def run(self, samples: int, rng: np.random.Generator, deadline: float) -> Tally:
        size = max(64, _CELLS // max(self.judge.events.count, 1))
        parts = (
            self._capacities(min(size, samples - s), rng, deadline) for s in range(0, samples, size)
        )
        capacities = np.sort(np.concatenate(list(parts)))
        counts = np.searchsorted(capacities, self.intensities, side="right")
        rates = np.zeros(0)
        if self.curve:
            counted = (capacities > -np.inf) & (capacities <= self.curve.intensities[-1])
            rates = self.curve.rates(capacities[counted])
        failures = len(rates) if self.curve and self.intensities[1] == np.inf else int(counts[1])
        sums = float(rates.sum()), float(rates @ rates)
        return Tally(samples, failures, *sums, details=counts.astype(float))

    def estimate(self, tally: Tally) -> Estimate:
        if self.curve and self.intensities[1] == np.inf:
            return self.annual_rate(tally, self.curve)
        return proportion(float(tally.details[1]), tally.samples)

    def annual_rate(self, tally: Tally, curve: HazardCurve) -> Estimate:
        highest = float(curve.exceedances[0])
        return weighted_mean(tally, 1.0, highest, ceiling=highest)

    def _capacities(self, samples: int, rng: np.random.Generator, deadline: float) -> Floats:
        """Find the log-intensity at which each sample fails, by bisection over its events."""
        onsets = self._onsets(samples, rng)
        ends = np.full((1, samples), np.inf)
        candidates = np.vstack([-ends, np.sort(onsets, axis=0), ends])
        each = np.arange(samples)
        low, high = np.zeros(samples, np.intp), np.full(samples, len(candidates) - 1)
        while (low < high).any():
            middle = (low + high) // 2
            bits = pack(onsets <= candidates[middle, each])
            fails = unpack(self.judge.failures(bits, samples, deadline), samples)
            low, high = (
                np.where(fails, low, np.minimum(middle + 1, high)),
                np.where(fails, middle, high),
            )
        capacities: Floats = candidates[high, each]
        return capacities

    def _onsets(self, samples: int, rng: np.random.Generator) -> Floats:
        """Draw the log-intensity from which each event holds, as ``[event, sample]``."""
        correlation = self.exposure.correlation
        shared = math.sqrt(correlation) * rng.standard_normal(samples)
        rows = [np.zeros((0, samples))]
        for variable, fragilities in zip(
            self.exposure.plant.variables, self.exposure.fragilities, strict=True
        ):
            units = []
            for unit in variable.unit_probabilities:
                damage = np.full((len(unit) - 1, samples), np.inf)
                for states in fragilities:
                    score = shared + math.sqrt(1 - correlation) * rng.standard_normal(samples)
                    limits = [math.log(f.median) + f.beta * score for f in states]
                    reached = damage[: len(states)]
                    np.minimum(reached, np.minimum.accumulate(limits[::-1])[::-1], out=reached)
                units.append(
                    np.where(rng.random(samples) < tails(np.array(unit))[:, None], -np.inf, damage)
                )
            rows.append(np.max(units, axis=0))
        return np.vstack(rows)


def sampled_hazard(
    exposure: Exposure,
    name: str,
    curve: HazardCurve | None,
    intensity: float | None,
    grid: Floats,
    sampling: Sampling,
) -> Hazard:
    """Analyse a hazard from one set of samples. ``grid`` holds the log-intensities to tabulate."""
    asked = math.inf if intensity is None else math.log(intensity) if intensity else -math.inf
    fine = np.linspace(*exposure.span(6), _FINE)
    experiment = _CapacitySampling(
        Judge(exposure.plant), exposure, curve, np.array([-np.inf, asked, *grid, *fine])
    )
    run = run_experiment(experiment, sampling)
    samples, counts = run.tally.samples, run.tally.details
    fragility = (counts[2:] - counts[0]) / max(samples - counts[0], 1)
    points = [proportion(count, samples) for count in counts[1 : len(grid) + 2].tolist()]
    at = None if intensity is None else points[0]
    notes = [*run_notes(run, sampling, suggest_rare=False)]
    rate = None
    if curve:
        rate = experiment.annual_rate(run.tally, curve)
        caused = (counts[-_FINE:] - counts[0]) / samples
        weaker = fine < curve.intensities[0]
        below = float(caused[weaker] @ curve.density(fine[weaker], fine[weaker])) * (
            fine[1] - fine[0]
        )
        unreached = caused[-1] - np.interp(curve.intensities[-1], fine, caused)
        notes += range_notes(rate.value, below, float(curve.exceedances[-1]) * unreached)

    def capacity(level: float) -> float | None:
        reached = fragility[-_FINE:] >= level
        return math.exp(fine[reached.argmax()]) if reached.any() else None

    return Hazard(
        method="sampled",
        notes=(*notes, "Expected flow and contributors need the exact method."),
        hazard=name,
        intensity=intensity,
        failure_probability=at.value if at else None,
        baseline=float(counts[0]) / samples,
        annual_rate=rate.value if rate else None,
        return_period=1 / rate.value if rate and rate.value else None,
        median_capacity=capacity(0.5),
        one_percent_capacity=capacity(0.01),
        curve=tuple(
            HazardPoint(math.exp(x), point.value, share, None, point.interval)
            for x, point, share in zip(grid.tolist(), points[1:], fragility.tolist(), strict=False)
        ),
        std_error=at.std_error if at else None,
        interval=at.interval if at else None,
        annual_rate_interval=rate.interval if rate else None,
        samples=samples,
        interrupted=run.stopped == "interrupted",
    )
