"""How many events a history would have, so that an absurd run is refused before it starts."""

from functools import lru_cache

import numpy as np

from plantrel.errors import KeyPath
from plantrel.model.failure.chains import Chain
from plantrel.model.failure.laws import Law, TwoState
from plantrel.model.failure.proof_tests import ProofTested
from plantrel.model.operation.outages import outages
from plantrel.model.plant import Plant

MOST_EVENTS = 2_000_000
_UPKEEP = 20  # the events that starting a history and summing it up are worth


def events_in_a_history(plant: Plant, period: float) -> float:
    """Return about how many there are. If too many, raise an error that names their main cause."""
    paces: dict[tuple[str, KeyPath], float] = {
        (failure.id, failure.path): failure.unit_count * changes_per_time(failure.unit_law)
        for failure in plant.failures
    }
    for outage in outages(plant):
        key = outage.shutdown.id, outage.shutdown.path
        paces[key] = paces.get(key, 0) + 2 / outage.starts.every
    if plant.demand:
        paces["the demand", ("demand",)] = len(plant.demand.levels) / plant.demand.cycle
    if (events := period * sum(paces.values())) > MOST_EVENTS:
        name, path = max(paces, key=paces.__getitem__)
        message = (
            f"each history would have about {events:.2g} events, and the limit is {MOST_EVENTS:,}; "
            f"{name} causes {period * paces[name, path]:.2g} of them, so check its units, or "
            "simulate more histories over a shorter period"
        )
        raise plant.source.error(path, "limit", message)
    return events + len(paces) + _UPKEEP


@lru_cache(maxsize=4096)
def changes_per_time(law: Law | None) -> float:
    """Return about how often in a unit of time one unit changes its state."""
    if isinstance(law, Chain) and not law.beyond_limits(np.array([np.inf])):
        chances = law.probabilities(np.array([np.inf]))[:, 0]
        return float(sum(chances[tail] * rate for tail, _, rate in law.transitions))
    if not isinstance(law, TwoState) or not law.repairable:
        return 0.0
    # Where a few long lives make up the mean, a history is over before it meets one.
    life = min(law.lifetime.mean, 100 * float(law.lifetime.quantiles(np.array([0.5]))[0]))
    cycle = life + (law.downtime.mean if law.downtime else 0)
    if isinstance(law, ProofTested):
        cycle = max(cycle, min(each.every for each in law.tests))
    return 2 / cycle
