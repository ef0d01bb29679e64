"""Failure data that is legal but absurd, and the slip that probably made it so."""

from collections.abc import Iterator

from plantrel.model.failure.durations import Lognormal
from plantrel.model.failure.laws import TwoState
from plantrel.model.failure.variables import Variable
from plantrel.model.features import is_aged

_MOSTLY_FAILED = 0.9
_LIVES_IN_A_MISSION = 10  # beyond which fewer than 1 in 20,000 survive it
_WIDEST_SIGMA = 3  # at which the 95th percentile is 139 times the median
_PER_MILLION = "check the units; a rate from a data book is written as `12 per 1e6 h`"


def doubts(variable: Variable) -> Iterator[str]:
    """Yield what is hard to believe in a variable's data, each with a remedy."""
    law, downtime = variable.unit_law, variable.downtime
    if variable.is_stated and len(variable.states) == 2:
        failure = max((unit[-1] for unit in variable.unit_probabilities), default=0)
        if _MOSTLY_FAILED <= failure < 1:
            yield (
                f"has failed with a probability of {failure:.6g}; check that `reliability` and "
                "`failure_probability` are not swapped"
            )
    if isinstance(law, TwoState) and downtime:
        down = downtime.mean / (law.lifetime.mean + downtime.mean)
        if down > (_MOSTLY_FAILED if variable.ratios[-1] else 0.5):
            yield f"is down {100 * down:.4g}% of the time; {_PER_MILLION}"
    mission = (variable.age or 0) if is_aged(variable) else 0
    if isinstance(law, TwoState) and mission > _LIVES_IN_A_MISSION * law.lifetime.mean:
        yield f"lasts less than a tenth of the mission, and is not repaired; {_PER_MILLION}"
    durations = [law.lifetime] if isinstance(law, TwoState) else []
    durations += [downtime.repair, downtime.delay] if downtime else []
    for each in durations:
        if isinstance(each, Lognormal) and each.sigma > _WIDEST_SIGMA:
            yield (
                f"has a lognormal `sigma` of {each.sigma:.4g}; that is the spread of the "
                "logarithm, usually 0.3 to 1.5, and not a time"
            )
