"""The failure probability, the expected flow and the whole distribution of flow."""

from dataclasses import dataclass, field, replace

import numpy as np

from plantrel.analyses.result import ROWS, MaybeSampled, Method, exact_or_sampled
from plantrel.arrays import Floats, Probabilities
from plantrel.diagram.budget import DEFAULT_MEMORY_MB, Budget
from plantrel.diagram.compile import block_diagrams, failure_diagram
from plantrel.diagram.layered import Diagram
from plantrel.errors import TooLargeError
from plantrel.model.plant import Plant
from plantrel.sampling.settings import Sampling
from plantrel.solver.flow import intact_flow

_ENOUGH_FAILURES = 100
_DISTRIBUTION_SHARE = 0.25  # of the budget: the distribution is not worth a long wait


@dataclass(frozen=True)
class FlowLevel:
    """One value of the maximum flow, and its probability."""

    flow: float
    probability: float


@dataclass(frozen=True, kw_only=True)
class Reliability(MaybeSampled):
    """How likely a plant is to deliver."""

    failure_probability: float
    reliability: float
    intact_flow: float
    expected_flow: float | None = None
    distribution: tuple[FlowLevel, ...] | None = field(default=None, metadata=ROWS)
    """``None``, like the expected flow, if sampled or too large to compile."""


def reliability(
    plant: Plant,
    *,
    method: Method = "auto",
    memory_mb: float = DEFAULT_MEMORY_MB,
    sampling: Sampling | None = None,
    distribution: bool = True,
) -> Reliability:
    """Return P(maximum flow < target) and, unless it is too large, the distribution of flow."""
    return exact_or_sampled(
        plant,
        method,
        lambda: _exact(plant, Budget(memory_mb), distribution),
        lambda: _sampled(plant, sampling or Sampling()),
    )


def _exact(plant: Plant, budget: Budget, with_distribution: bool) -> Reliability:
    probabilities = plant.probabilities()
    diagram, intact = failure_diagram(plant, budget), intact_flow(plant)
    failure = diagram.probability(probabilities)
    result = Reliability(
        failure_probability=failure,
        reliability=1 - failure
        if failure < 0.5
        else diagram.expectation(probabilities, 1 - diagram.values),
        intact_flow=float(intact),
    )
    if not with_distribution:
        return result
    try:
        parts = block_diagrams(plant, intact, Budget(budget.megabytes * _DISTRIBUTION_SHARE))
    except TooLargeError:
        note = "The flow distribution is left out: it is over the memory budget (--memory)."
        return replace(result, notes=(note,))
    flows, masses = _least_of(parts, probabilities)
    levels = map(FlowLevel, flows.tolist(), masses.tolist())
    return replace(
        result,
        expected_flow=float(flows @ masses),
        distribution=tuple(level for level in levels if level.probability > 0),
    )


def _least_of(parts: list[Diagram], probabilities: Probabilities) -> tuple[Floats, Floats]:
    """Return the values of the least of independent outcomes, and their probabilities."""
    flows = np.unique(np.concatenate([part.values for part in parts]))
    least = np.zeros(len(flows))
    least[-1] = 1
    for part in parts:
        places = np.searchsorted(flows, part.values)
        masses = np.bincount(places, part.distribution(probabilities), len(flows))
        at_least, earlier_at_least = (np.cumsum(m[::-1])[::-1] for m in (masses, least))
        least = least * at_least + np.append(earlier_at_least[1:], 0) * masses
    return flows, least


def _sampled(plant: Plant, sampling: Sampling) -> Reliability:
    from plantrel.analyses.monte_carlo import monte_carlo

    run = monte_carlo(plant, sampling)
    notes = run.notes
    if run.failures < _ENOUGH_FAILURES and run.stopped == "samples":
        rare = monte_carlo(plant, sampling, rare=True)
        if rare.failures >= _ENOUGH_FAILURES:
            run, notes = rare, ("Failures are rare, so importance sampling was used.", *rare.notes)
    return Reliability(
        method="sampled",
        notes=notes,
        failure_probability=run.failure_probability,
        reliability=1 - run.failure_probability,
        intact_flow=float(intact_flow(plant)),
        std_error=run.std_error,
        interval=run.interval,
        samples=run.samples,
        interrupted=run.interrupted,
    )
