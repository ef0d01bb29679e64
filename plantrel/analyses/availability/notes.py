"""What the reader of an availability must know, and the figures that the data cannot give."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from plantrel.analyses.availability.question import Question
from plantrel.analyses.availability.result import Availability
from plantrel.analyses.averaging import cut_short
from plantrel.errors import listing
from plantrel.model.failure.durations import Fixed
from plantrel.model.failure.laws import TwoState
from plantrel.model.failure.proof_tests import ProofTested
from plantrel.model.failure.variables import Variable
from plantrel.model.features import has_operation
from plantrel.model.operation.outages import renewals
from plantrel.model.operation.timeline import Timeline
from plantrel.model.plant import Plant


def with_downtime(plant: Plant, question: Question, result: Availability) -> Availability:
    """Add the mean downtime, or the reason why there is none."""
    in_use = [failure for failure in plant.failures if plant.dependants(failure.id)]
    unknown = replace(result, failure_frequency=None, frequency_interval=None)
    if lacking := [variable.id for variable in in_use if _lacks_rates(variable)]:
        result = unknown
        note = (
            f"There are no rates for {listing(lacking)}. Each counts as a constant unavailability, "
            "and the failure frequency and mean downtime are unknown."
        )
    elif sudden := [v.id for v in _followed(plant, question, in_use) if _has_spike(v, question)]:
        result = unknown
        note = f"The failure frequency is left out: {listing(sudden)} can fail at an infinite rate."
    elif any(shutdown.duration for shutdown in plant.shutdowns) or plant.demand:
        note = (
            "The failure frequency counts the outages that a failure begins, and not those that "
            "the calendar does. So there is no mean downtime."
        )
        if result.failure_frequency is None:
            return result
    elif lost := [v.id for v in in_use if v.law and not v.law.repairable]:
        note = f"There is no mean downtime, since nothing repairs {listing(lost)} on failure."
    elif result.failure_frequency:
        return replace(result, mean_downtime=result.unavailability / result.failure_frequency)
    else:
        return result
    return replace(result, notes=(*result.notes, note))


def needs_simulation(plant: Plant) -> bool:
    """Whether the exact availability would ignore the operation, or cannot follow some item."""
    if has_operation(plant):
        return True
    timeline = Timeline.from_new(plant) if plant.life else Timeline.in_the_long_run(plant)
    return timeline.past_limits(np.array([plant.life or math.inf])) is not None


def time_notes(plant: Plant, question: Question) -> Iterator[str]:
    """Yield what is assumed of the period and of its renewals."""
    if question.period and question.period.is_cut_short:
        yield cut_short(plant, question.period)
    end = question.period.end if question.period else math.inf
    if late := [shutdown.id for shutdown in plant.shutdowns if shutdown.starts.first >= end]:
        yield f"The period ends before the first {listing(late)}; check the units of both."
    if plant.life and question.time is not None:
        yield "This is one moment; without --time, the figures are means over the `life`."
    renewed = renewals(plant)
    if constant := [v.id for v in plant.positions if v.id in renewed and _is_constant(v)]:
        yield f"Renewal does not change {listing(constant)}, whose probability is constant."


def lifetime_notes(result: Availability) -> Iterator[str]:
    """Yield what goes with a mean time to failure."""
    if result.mttf == math.inf:
        yield "The plant may last for ever, so its mean time to failure is infinite."
    if result.time is None and result.over is None:
        yield "Nothing is repaired, so these are the figures at the end; see --time and --over."


def _is_constant(variable: Variable) -> bool:
    chances = variable.probabilities or (1, 1)
    return variable.law is None and sum(chance > 0 for chance in chances) > 1


def _lacks_rates(variable: Variable) -> bool:
    """Whether a variable can fail, but nothing says how often."""
    return variable.downtime is None and _is_constant(variable)


def _followed(plant: Plant, question: Question, failures: list[Variable]) -> list[Variable]:
    """Return the failures that are not simply in their steady state."""
    if question.time is not None or (question.period and not question.long_run):
        return failures
    renewed = renewals(plant)
    return [v for v in failures if v.id in renewed or isinstance(v.unit_law, ProofTested)]


def _has_spike(variable: Variable, question: Question) -> bool:
    """Whether its failure rate is infinite at some time that counts, and cannot be averaged."""
    law = variable.unit_law
    if not isinstance(law, TwoState):
        return False
    if law.lifetime.has_spike:
        is_averaged = law.repairable and not isinstance(law, ProofTested)
        is_at_spike = question.time == law.lifetime.shortest
        return is_at_spike or (question.period is not None and not is_averaged)
    return isinstance(law.lifetime, Fixed) and question.period is not None
