"""The failure modes of a unit, merged into one variable with several states.

Modes are independent, so each is usually a variable of its own. But a position with a spare fails
when each of its units is down in *some* mode, and only one variable can say that. Its states are
the capacity ratios of the modes, and a unit is in that of the worst mode that has struck it.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from plantrel.arrays import Floats
from plantrel.model.failure.variables import ALL_OR_NOTHING, Variable, percentage


def merged_by(variables: Iterable[Variable], name: Callable[[Variable], str]) -> list[Variable]:
    """Merge the modes that are given the ``name`` of their owner, each in place of the first."""
    groups: dict[str, list[Variable]] = {}
    for variable in variables:
        groups.setdefault(name(variable), []).append(variable)
    return [each[0] if each[0].id == key else _merged(each) for key, each in groups.items()]


def _merged(modes: Sequence[Variable]) -> Variable:
    best = min(mode.ratios[0] for mode in modes)  # less than 1, if one is held failed
    ratios = tuple(sorted({best, *(min(best, mode.ratios[-1]) for mode in modes)}, reverse=True))
    whole = replace(
        modes[0],
        id=modes[0].owner,
        mode_of=None,
        modes=tuple(modes),
        label=None,
        states=("working", "failed")
        if ratios == ALL_OR_NOTHING
        else tuple(map(percentage, ratios)),
        ratios=ratios,
        age=None,
        downtime=None,
    )
    units = tuple(replace(mode, installed=(1,)) for mode in modes)
    law = _WorstOf(units, tuple(map(whole.state_after, modes)), len(ratios))
    stated = None
    if all(unit.probabilities for unit in units):
        static = law.combine([np.array(unit.probabilities)[:, None] for unit in units])
        stated = tuple(static[:, 0].tolist())
    return replace(whole.with_probabilities(stated), unit_law=law)


@dataclass(frozen=True)
class _WorstOf:
    """The law of one unit, each of whose ``modes`` leads to one of its ``size`` states."""

    modes: tuple[Variable, ...]
    leads_to: tuple[int, ...]
    size: int

    @property
    def repairable(self) -> bool:
        return all(mode.law.repairable for mode in self.modes if mode.law)

    def probabilities(self, times: Floats) -> Floats:
        return self.combine([mode.probabilities_at(times) for mode in self.modes])

    def onsets(self, times: Floats) -> Floats:
        # An event begins when a mode strikes that is bad enough, while no other such mode has.
        onsets, clear = np.zeros((self.size - 1, len(times))), np.ones((self.size - 1, len(times)))
        for mode, state in zip(self.modes, self.leads_to, strict=True):
            if state:
                up, strikes = mode.probabilities_at(times)[0], mode.onsets_at(times)[0]
                onsets[:state] = onsets[:state] * up + clear[:state] * strikes
                clear[:state] *= up
        return onsets

    def landmarks(self, until: float) -> Floats:
        marks = (mode.law.landmarks(until) for mode in self.modes if mode.law)
        return np.concatenate([np.zeros(0), *marks])

    def beyond_limits(self, times: Floats) -> str | None:
        return None

    def combine(self, chances: Sequence[Floats]) -> Floats:
        """Return the probability of each state, from each mode's of not striking and striking."""
        states = np.zeros((self.size, chances[0].shape[1]))
        states[0] = 1
        for chance, state in zip(chances, self.leads_to, strict=True):
            if state:
                states[state] += chance[1] * states[:state].sum(axis=0)
                states[:state] *= chance[0]
        return states
