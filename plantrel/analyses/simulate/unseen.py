"""What a simulation cannot vouch for: the failures that its histories seldom met.

The exact method misses none of them, however rare. So its losses say how much they can add.
"""

import math
from collections.abc import Mapping

from plantrel.analyses.simulate.gates import Trial
from plantrel.analyses.simulate.idle import stock_out_chance
from plantrel.analyses.simulate.long_run import hidden, stays
from plantrel.errors import listing
from plantrel.model.failure.chains import Chain
from plantrel.model.failure.variables import Variable

_SELDOM = 10  # outages in all the histories together
_STANDARD_ERRORS = 3
_NOTICEABLE = 0.25  # of the width of an interval


def unseen(trial: Trial, exact: Mapping[str, float]) -> dict[str, float]:
    """Return what each variable may add to a simulated share, given its part in the exact one."""
    plant, waits = trial.plant, trial.crew_waits
    restarts = (each.lost_time for asset in plant.assets.values() for each in asset.restarts)
    restart = max(restarts, default=0.0)
    whole, seldom, variance = {}, {}, 0.0
    for name, share in exact.items():
        failures = plant.failures_of(name)
        if not failures or share <= 0:
            continue
        slowest = max(failures, key=_time_down)
        down, upkeep = min(_time_down(slowest), trial.length), slowest.upkeep
        wait = waits.get(upkeep.crew or "", 0.0) + restart
        if upkeep.crew and slowest.downtime:
            wait += plant.crews[upkeep.crew].added_to(slowest.downtime.repair.mean)
        if part := upkeep.part:
            wait += stock_out_chance(plant, part) * plant.spare_parts[part].lead_time.mean
        outage = min(down + wait, trial.length)
        with_waits = share * outage / down if down else share
        one_outage = outage / (trial.histories * trial.length)
        if any(failure.id in trial.unsettled for failure in failures):
            whole[name] = with_waits
        elif with_waits < _SELDOM * one_outage:
            seldom[name] = with_waits
            variance += with_waits * one_outage
    # Of many failures that are each seldom met, the histories cannot have missed them all.
    missed = min(_STANDARD_ERRORS * math.sqrt(variance) / (sum(seldom.values()) or 1), 1)
    return whole | {name: missed * share for name, share in seldom.items()}


def note_on_the_unseen(shares: Mapping[str, float], width: float) -> tuple[str, ...]:
    """Return a note if some unseen shares widen an interval noticeably."""
    if sum(shares.values()) <= _NOTICEABLE * width:
        return ()
    return (
        f"The histories cannot vouch for {listing(sorted(shares, key=lambda n: -shares[n]))}, "
        "so the interval allows for their exact losses; more --histories may narrow it.",
    )


def _time_down(failure: Variable) -> float:
    """Return about how long one failure lasts, without any wait for a crew or a part."""
    law = failure.unit_law
    if isinstance(law, Chain):
        known = stays(law)
        reduced = (state for state, ratio in enumerate(law.ratios) if ratio < law.ratios[0])
        return max((known.get(state, math.inf) for state in reduced), default=0.0)
    if not (law.repairable if law else failure.downtime):  # a bare probability is drawn just once
        return math.inf
    return hidden(failure) / 2 + (failure.downtime.mean if failure.downtime else 0)
