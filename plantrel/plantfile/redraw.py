"""A plant with other numbers in place of its uncertain values."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from plantrel.errors import KeyPath
from plantrel.model.plant import Plant
from plantrel.plantfile.causes import Causes
from plantrel.plantfile.names import Names
from plantrel.plantfile.resolve import resolve_hazard
from plantrel.plantfile.value_paths import with_value_at
from plantrel.plantfile.variables import resolve_variables
from plantrel.plantfile.written import spec_of
from plantrel.schema.entries import every_entry
from plantrel.schema.failure_data import StateSpec
from plantrel.schema.groups import cause_groups


class Redraw:
    """Resolves again just those entries of a file that hold an uncertain value."""

    def __init__(self, plant: Plant) -> None:
        self._plant, self._spec = plant, spec_of(plant)
        self._listed = every_entry(self._spec)
        self._entries = {entry.path: entry for entry in self._listed}
        self._names = Names(self._listed)

    def __call__(self, values: Sequence[float]) -> Plant:
        """Return the plant with one number for each of its uncertain values."""
        spec, drawn = self._spec, dict[KeyPath, Any]()
        for uncertain, value in zip(self._plant.uncertainty, values, strict=True):
            for use in uncertain.uses:
                number = float(uncertain.at(use, np.array(value)))
                if entry := self._entries.get(use.holder):
                    own = drawn.get(use.holder, entry.spec)
                    drawn[use.holder] = with_value_at(own, use.keys, number)
                else:
                    spec = with_value_at(spec, (*use.holder, *use.keys), number)
        new = {
            variable.id: variable
            for path, own in drawn.items()
            for variable in resolve_variables(self._with(path, own), spec.mission_time)
        }
        plant = self._plant.with_each(lambda variable: new.get(variable.id, variable))
        if spec.common_causes is not self._spec.common_causes or any(
            own.common_cause is not self._entries[path].spec.common_cause
            for path, own in drawn.items()
        ):
            listed = [replace(e, spec=drawn.get(e.path, e.spec)) for e in self._listed]
            causes = Causes(cause_groups(spec, listed), self._names)
            plant = replace(plant, common_causes=tuple(causes.resolved))
        if spec.hazards is not self._spec.hazards:
            hazards = {
                name: resolve_hazard(name, spec, self._listed, self._names) for name in spec.hazards
            }
            plant = replace(plant, hazards=hazards)
        return plant

    def _with(self, path: KeyPath, drawn: Any) -> Any:
        entry = self._entries[path]
        if entry.spec.states and drawn.states is not entry.spec.states:
            drawn = drawn.model_copy(
                update={"states": _summing_to_1(entry.spec.states, drawn.states)}
            )
        return replace(entry, spec=drawn)


def _summing_to_1(stated: Sequence[StateSpec], drawn: Sequence[StateSpec]) -> list[StateSpec]:
    """Let the states that were not drawn share what is left, in their stated proportions."""
    others = [state for state in drawn if any(state is each for each in stated)]
    total, theirs = (sum(s.probability or Fraction(0) for s in each) for each in (drawn, others))
    factor = max(1 - (total - theirs), Fraction(0)) / (theirs or 1)
    return [
        state.model_copy(update={"probability": (state.probability or 0) * factor})
        if any(state is each for each in others)
        else state
        for state in drawn
    ]
