"""A hazard's contributors, by letting one damaged variable of each sample withstand it."""

from dataclasses import dataclass

import numpy as np

from plantrel.analyses.hazard.capacities import capacities_of, onsets_in_parts
from plantrel.analyses.hazard.exposure import Exposure, HazardCurve
from plantrel.analyses.hazard.result import Contributor
from plantrel.arrays import Floats
from plantrel.sampling.judge import Judge
from plantrel.sampling.picks import one_of_each
from plantrel.sampling.run import run_experiment
from plantrel.sampling.settings import Sampling, aside
from plantrel.sampling.tally import Z95, Estimate, Tally, weighted_mean


@dataclass(frozen=True)
class _ContributorSampling:
    """Sums, for each variable, the score that is removed, its square, and its product with all."""

    judge: Judge
    exposure: Exposure
    focus: HazardCurve | float
    """The curve over which failures count, or else one log-intensity."""

    def run(self, samples: int, rng: np.random.Generator, deadline: float) -> Tally:
        tally, variables = Tally(), self.judge.events.variables()
        for every in onsets_in_parts(self.exposure, self.judge, samples, rng):
            capacities = capacities_of(self.judge, every, deadline)
            counts = self._scores(capacities) > 0
            onsets, scores = every[:, counts], self._scores(capacities[counts])
            end = capacities[counts] if isinstance(self.focus, HazardCurve) else self.focus
            is_damage = onsets > -np.inf
            picked, choices = one_of_each(is_damage & (onsets <= end), variables, rng)
            onsets[is_damage & (variables[:, None] == picked)] = np.inf
            left = (
                self._scores(capacities_of(self.judge, onsets, deadline)) if len(scores) else scores
            )
            removed, size = choices * (scores - left), len(self.exposure.plant.variables)
            sums = [
                np.bincount(picked, each, size) for each in (removed, removed**2, removed * scores)
            ]
            tally += Tally(
                every.shape[1], len(scores), scores.sum(), float(scores @ scores), np.array(sums)
            )
        return tally

    def estimate(self, tally: Tally) -> Estimate:
        highest = float(self.focus.exceedances[0]) if isinstance(self.focus, HazardCurve) else 1.0
        return weighted_mean(tally, 1.0, highest, ceiling=highest)

    def _scores(self, capacities: Floats) -> Floats:
        if isinstance(self.focus, HazardCurve):
            return self.focus.failure_rates(capacities)
        return np.where((capacities > -np.inf) & (capacities <= self.focus), 1.0, 0.0)


def sampled_contributors(
    judge: Judge, exposure: Exposure, focus: HazardCurve | float, sampling: Sampling
) -> tuple[Contributor, ...]:
    """Return the contributors, ranked by the lower ends of their intervals."""
    tally, plant = (
        run_experiment(_ContributorSampling(judge, exposure, focus), aside(sampling)).tally,
        exposure.plant,
    )
    if not tally.total:
        return ()
    removed, squares, products = tally.details
    shares = removed / tally.total
    # The error of a ratio, with room for one more removal than was seen.
    spread = squares - 2 * shares * products + shares**2 * tally.squares
    unseen = max(squares.sum() / (removed.sum() or 1), tally.squares / tally.total)
    margins = Z95 * np.sqrt(spread.clip(min=0)) / tally.total
    ends = np.clip([shares, shares - margins, shares + margins + 3 * unseen / tally.total], 0, 1)
    rows = [
        Contributor(variable.id, plant.governed[variable.id], share, (low, high))
        for variable, fragile, (share, low, high) in zip(
            plant.variables, exposure.fragilities, ends.T.tolist(), strict=True
        )
        if fragile
    ]
    return tuple(sorted(rows, key=lambda row: (-min(row.interval or [0]), -row.share)))
