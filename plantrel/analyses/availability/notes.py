"""What the reader of an availability must know, and the figures that the data cannot give."""

import math
from collections.abc import Iterator
from dataclasses import replace

from plantrel.analyses.availability.question import Question
from plantrel.analyses.availability.result import Availability
from plantrel.analyses.averaging import cut_short
from plantrel.errors import listing
from plantrel.model.durations import Exponential, Fixed, Weibull
from plantrel.model.features import has_operation
from plantrel.model.laws import TwoState
from plantrel.model.outages import renewals
from plantrel.model.plant import Plant
from plantrel.model.variables import Variable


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
    elif question.period and (sudden := [v.id for v in in_use if _fails_suddenly(v)]):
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


def _not_followed(plant: Plant) -> list[str]:
    """Return the items whose steady state stands in for their course over time."""
    laws = ((variable.id, variable.unit_law) for variable in plant.positions)
    return [name for name, law in laws if isinstance(law, TwoState) and law.is_steady_only]


def needs_simulation(plant: Plant) -> bool:
    """Whether the exact availability would ignore the operation, or how some item wears."""
    renewed = renewals(plant)
    followed = (
        plant.position(name) for name in _not_followed(plant) if plant.life or name in renewed
    )
    laws = (variable.unit_law for variable in followed)
    wears = any(isinstance(w, TwoState) and not isinstance(w.lifetime, Exponential) for w in laws)
    return wears or has_operation(plant)


def time_notes(plant: Plant, question: Question, *, has_curve: bool) -> Iterator[str]:
    """Yield what is assumed of the period, and of the items whose course is not followed."""
    if question.period and question.period.is_cut_short:
        yield cut_short(plant, question.period)
    end = question.period.end if question.period else math.inf
    if late := [shutdown.id for shutdown in plant.shutdowns if shutdown.starts.first >= end]:
        yield f"The period ends before the first {listing(late)}; check the units of both."
    if plant.life and question.time is not None:
        yield "This is one moment; without --time, the figures are means over the `life`."
    renewed, steady = renewals(plant), _not_followed(plant)
    if missed := [name for name in steady if name in renewed]:
        yield (
            f"The renewal of {listing(missed)} is ignored, so each is in its steady state at every "
            "time. The exact method follows a renewal only for an exponential life and repair "
            "without a delay, or where there is no repair; `simulate` follows any."
        )
    from_new = has_curve or question.time is not None or (question.period and not question.long_run)
    if from_new and (others := [name for name in steady if name not in renewed]):
        yield (
            f"At every time, this takes {listing(others)} in the steady state and not as new: the "
            "way there is followed only for exponential lives and repairs without a delay; "
            "`simulate` follows any."
        )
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


def _fails_suddenly(variable: Variable) -> bool:
    """Whether its failure rate has a spike, which no quadrature can see."""
    law = variable.unit_law
    if not isinstance(law, TwoState) or law.is_steady_only:
        return False
    life = law.lifetime
    return isinstance(life, Fixed) or (isinstance(life, Weibull) and life.shape < 1)
