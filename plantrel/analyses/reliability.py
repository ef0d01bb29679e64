"""The failure probability, the expected flow and the whole distribution of flow."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from plantrel.analyses.between_tests import BetweenTests, between_tests
from plantrel.analyses.result import ROWS, MaybeSampled, Method, exact_or_sampled, with_caveats
from plantrel.arrays import Floats, Probabilities
from plantrel.diagram.budget import DEFAULT_MEMORY_MB, Budget
from plantrel.diagram.certain_events import certain_states, with_states_folded
from plantrel.diagram.compile import block_diagrams, failure_diagram, flow_diagram, folded_diagram
from plantrel.diagram.layered import Diagram
from plantrel.errors import TooLargeError
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import ProcessGraph
from plantrel.sampling.settings import Sampling
from plantrel.solver.flow import intact_flow

_ENOUGH_FAILURES = 100
_DISTRIBUTION_SHARE = 0.25  # of the budget: the distribution is not worth a long wait


@dataclass(frozen=True)
class FlowLevel:
    """One value of the maximum flow, and its probability."""

    flow: float
    probability: float
    interval: tuple[float, float] | None = None


@dataclass(frozen=True, kw_only=True)
class Reliability(MaybeSampled):
    """How likely a plant is to deliver."""

    failure_probability: float
    reliability: float
    intact_flow: float
    expected_flow: float | None = None
    distribution: tuple[FlowLevel, ...] | None = field(default=None, metadata=ROWS)
    """``None``, like the expected flow, if it is too large to compile."""
    expected_flow_interval: tuple[float, float] | None = None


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
    With proof tests it is the mean of the whole plant over their cycle, which is its PFDavg.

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
        lambda: _sampled(plant, sampling or Sampling(), distribution),
    )
    return with_caveats(plant, "reliability", result)


def _exact(plant: Plant, budget: Budget, with_distribution: bool) -> Reliability:
    plant.probabilities()  # raises if any are missing, before the plant is compiled
    intact, tests = intact_flow(plant), between_tests(plant)
    notes = tests.notes if tests else ()
    plant = with_states_folded(plant, certain_states(plant))
    if with_distribution:
        try:
            share = 1 if isinstance(plant.system, ProcessGraph) else _DISTRIBUTION_SHARE
            flows, masses = _distribution(plant, intact, tests, Budget(budget.megabytes * share))
        except TooLargeError:
            notes += (
                "The flow distribution is left out: it is over the memory budget (--memory). "
                "`--method sampled` estimates it.",
            )
        else:
            short = bisect_left(flows, plant.target)
            levels = map(FlowLevel, map(float, flows), masses.tolist())
            return replace(
                _from_chances(float(masses[:short].sum()), float(masses[short:].sum()), intact),
                notes=notes,
                expected_flow=float(np.array(flows, float) @ masses),
                distribution=tuple(level for level in levels if level.probability > 0),
            )
    diagram = failure_diagram(plant, budget)
    masses = (
        tests.distribution(diagram, diagram.values)
        if tests
        else diagram.distribution(plant.probabilities())
    )
    failed, works = float(masses @ diagram.values), float(masses @ (1 - diagram.values))
    return replace(_from_chances(failed, works, intact), notes=notes)


def _distribution(
    plant: Plant, intact: Fraction, tests: BetweenTests | None, budget: Budget
) -> tuple[Sequence[Fraction], Floats]:
    """Return every flow, and its probability. Tests on one calendar tie the blocks together."""
    if tests is None and plant.parts:
        folded = folded_diagram(plant, intact, budget)
        one_case = [each[:, None] for each in plant.probabilities()]
        return folded.outcomes, folded.distribution(one_case)[:, 0]
    if tests is None:
        return _least_of(block_diagrams(plant, intact, budget), plant.probabilities())
    diagram = flow_diagram(plant, intact, budget)
    short = np.array([flow < min(plant.target, intact) for flow in diagram.outcomes], float)
    return diagram.outcomes, tests.distribution(diagram, short)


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


def _sampled(plant: Plant, sampling: Sampling, with_distribution: bool) -> Reliability:
    from plantrel.analyses.monte_carlo import monte_carlo
    from plantrel.analyses.sampled_flows import sampled_flows

    run = monte_carlo(plant, sampling)
    notes = run.notes
    has_time = not run.interrupted and not (run.stopped == "time_limit" and sampling.time_limit)
    if run.failures < _ENOUGH_FAILURES and has_time and not between_tests(plant):
        rare = monte_carlo(plant, sampling, rare=True)
        if rare.failures >= _ENOUGH_FAILURES:
            run, notes = rare, ("Failures are rare, so importance sampling was used.", *rare.notes)
    intact = intact_flow(plant)
    result = Reliability(
        method="sampled",
        notes=notes,
        failure_probability=run.failure_probability,
        reliability=1 - run.failure_probability,
        intact_flow=float(intact),
        std_error=run.std_error,
        interval=run.interval,
        samples=run.samples,
        interrupted=run.interrupted,
    )
    if not with_distribution or run.interrupted:
        return result
    flows = sampled_flows(plant, intact, run.failure_probability, sampling)
    levels = (FlowLevel(flow, each.value, each.interval) for flow, each in flows.levels.items())
    note = f"The flows are those seen in {flows.mean.samples:,} samples; rarer ones are missing."
    return replace(
        result,
        notes=notes if isinstance(plant.system, ProcessGraph) else (*notes, note),
        expected_flow=flows.mean.value,
        expected_flow_interval=flows.mean.interval,
        distribution=tuple(levels),
    )
