"""What a plant would gain if a group of its failures never happened, from paired histories.

A share of the loss can mislead. Behind a tank, a short stop upstream costs nothing by itself, but
leaves less in the tank for the next long one, which is then charged with both.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

from plantrel.analyses.loss_rows import Breakdown, loss_groups
from plantrel.analyses.simulate.result import SimulatedLoss
from plantrel.analyses.simulate.runs import Played, play
from plantrel.model.plant import Plant
from plantrel.sampling.settings import Sampling
from plantrel.simulation.experiment import LOSS
from plantrel.simulation.statistics import difference


def with_gains(
    rows: Sequence[SimulatedLoss], count: int, played: Played, by: Breakdown, sampling: Sampling
) -> tuple[tuple[SimulatedLoss, ...], tuple[str, ...]]:
    """Return the rows with the gains of the first ``count`` unplanned ones, and any notes.

    The plant is played again beside its variants, so that they pair however early that stops.
    """
    plant, histories = played.simulators[0].roster.original, played.run.tally.samples
    groups = {group.id: group for group in loss_groups(plant, plant.variables, by)}
    chosen = [row for row in rows if row.kind == "unplanned" and row.id in groups][:count]
    if not chosen:
        return tuple(rows), ()
    members = ([plant.variables[place].id for place in groups[row.id].members] for row in chosen)
    plants = [plant, *(_without(plant, ids) for ids in members)]
    same, paired = replace(sampling, histories=histories, rel_error=None), None
    if played.run.stopped != "interrupted":
        try:
            paired = play(plants, played.period, same, blames=False)
        except KeyboardInterrupt:
            if not sampling.partial:
                raise
    if paired is None:
        return tuple(rows), ("It was interrupted before any gain was known.",)
    as_it_is, found = paired.sums[0].paired(LOSS), dict[str, SimulatedLoss]()
    for row, sums in zip(chosen, paired.sums[1:], strict=True):
        gain = difference(sums.paired(LOSS), as_it_is, may_differ=played.is_random)
        found[row.id] = replace(row, gain=gain.value + 0.0, gain_interval=gain.interval)
    done = paired.run.tally.samples
    notes = (f"The gains rest on the first {done:,} histories alone.",) * (done < histories)
    return tuple(found[row.id] if row in chosen else row for row in rows), notes


def _without(plant: Plant, variables: Collection[str]) -> Plant:
    """Return the plant in which some variables never leave their best states."""
    failures = {failure.id for name in variables for failure in plant.failures_of(name)}
    return replace(plant, perfect=plant.perfect | failures)
