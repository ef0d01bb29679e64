"""The failure probability, the expected flow and the whole distribution of flow."""

from bisect import bisect_left
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from plantrel.analyses.result import ROWS, MaybeSampled, Method, exact_or_sampled, with_caveats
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
    """Return the probability that the plant's maximum flow is below its target.

    What is repaired counts by its steady-state unavailability, so for a repaired plant this is a
    share of time. What is not repaired counts by its chance of having failed by ``mission_time``.

    Parameters
    ----------
    plant : Plant
    method : "auto", "exact" or "sampled"
        By default the result is exact, and sampled only if the diagram is over its budget.
    memory_mb : float
        The budget of the decision diagram.
    sampling : Sampling, optional
        How to sample, where that is done.
    distribution : bool
        Whether to give the probability of every flow too. It is left out if it is too large.

    Returns
    -------
    Reliability

    References
    ----------
    Byun and Lee, "A New System Function for Maximum Processable Flow in Process Plants and
    Application to Reliability Assessment".

    Examples
    --------
    >>> import plantrel
    >>> round(plantrel.reliability(plantrel.load("gas_supply")).failure_probability, 6)
    0.183856
    """
    result = exact_or_sampled(
        method,
        lambda: _exact(plant, Budget(memory_mb), distribution),
        lambda: _sampled(plant, sampling or Sampling()),
    )
    return with_caveats(plant, "reliability", result)


def _exact(plant: Plant, budget: Budget, with_distribution: bool) -> Reliability:
    probabilities, intact = plant.probabilities(), intact_flow(plant)
    notes: tuple[str, ...] = ()
    if with_distribution:
        try:
            parts = block_diagrams(plant, intact, Budget(budget.megabytes * _DISTRIBUTION_SHARE))
        except TooLargeError:
            notes = ("The flow distribution is left out: it is over the memory budget (--memory).",)
        else:
            flows, masses = _least_of(parts, probabilities)
            short = bisect_left(flows, plant.target)
            levels = map(FlowLevel, map(float, flows), masses.tolist())
            return replace(
                _from_chances(float(masses[:short].sum()), float(masses[short:].sum()), intact),
                expected_flow=float(np.array(flows, float) @ masses),
                distribution=tuple(level for level in levels if level.probability > 0),
            )
    diagram = failure_diagram(plant, budget)
    failed, works = (
        diagram.expectation(probabilities, v) for v in (diagram.values, 1 - diagram.values)
    )
    return replace(_from_chances(failed, works, intact), notes=notes)


def _from_chances(failed: float, works: float, intact: Fraction) -> Reliability:
    """Keep the digits of the smaller probability, and take the other as its complement."""
    failed, works = (failed, 1 - failed) if failed < works else (1 - works, works)
    return Reliability(failure_probability=failed, reliability=works, intact_flow=float(intact))


def _least_of(parts: list[Diagram], probabilities: Probabilities) -> tuple[list[Fraction], Floats]:
    """Return the values of the least of independent outcomes, and their probabilities."""
    flows = sorted({flow for part in parts for flow in part.outcomes})
    place = {flow: index for index, flow in enumerate(flows)}
    least = np.zeros(len(flows))
    least[-1] = 1
    for part in parts:
        masses = np.zeros(len(flows))
        masses[[place[flow] for flow in part.outcomes]] = part.distribution(probabilities)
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
