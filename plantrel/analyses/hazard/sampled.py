"""A hazard by sampling: its fragility curve and its annual rate, from one set of samples."""

import math
from dataclasses import dataclass

import numpy as np

from plantrel.analyses.hazard.capacities import capacities_of, onsets_in_parts
from plantrel.analyses.hazard.exposure import Exposure, HazardCurve
from plantrel.analyses.hazard.result import Hazard, HazardPoint, range_notes
from plantrel.analyses.hazard.sampled_contributors import sampled_contributors
from plantrel.analyses.monte_carlo import run_notes
from plantrel.analyses.result import OVERLAP
from plantrel.arrays import Floats
from plantrel.sampling.judge import Judge
from plantrel.sampling.run import run_experiment
from plantrel.sampling.settings import Sampling
from plantrel.sampling.tally import Estimate, Tally, proportion, weighted_mean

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
        parts = onsets_in_parts(self.exposure, self.judge, samples, rng)
        capacities = np.sort(
            np.concatenate([capacities_of(self.judge, p, deadline) for p in parts])
        )
        counts = np.searchsorted(capacities, self.intensities, side="right")
        rates = self.curve.failure_rates(capacities) if self.curve else np.zeros(0)
        rates = rates[rates > 0]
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

    median = capacity(0.5)
    focus = asked if at else curve or (math.log(median) if median else -math.inf)
    is_whole = run.stopped != "interrupted"
    return Hazard(
        method="sampled",
        notes=(*notes, OVERLAP, "The expected flow needs the exact method."),
        contributors=sampled_contributors(experiment.judge, exposure, focus, sampling)
        if is_whole
        else (),
        hazard=name,
        intensity=intensity,
        failure_probability=at.value if at else None,
        baseline=float(counts[0]) / samples,
        annual_rate=rate.value if rate else None,
        return_period=1 / rate.value if rate and rate.value else None,
        median_capacity=median,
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
