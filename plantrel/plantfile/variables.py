"""From an entry's failure data to its variable."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from plantrel.model.failure.chains import Chain, Transition, ranked_chain
from plantrel.model.failure.laws import Law, TwoState
from plantrel.model.failure.proof_tests import ProofTested
from plantrel.model.failure.variables import (
    Consequence,
    DesignData,
    EquipmentModel,
    Range,
    Variable,
    percentage,
    two_states,
)
from plantrel.model.operation.dates import Recurrence
from plantrel.model.operation.resources import Upkeep
from plantrel.schema.entries import Entry, part_id
from plantrel.schema.failure_data import (
    LIFETIME_KEYS,
    UPKEEP_KEYS,
    ChoiceSpec,
    ModeSpec,
    StateSpec,
    TwoStateSpec,
    VariableSpec,
    downtime_of,
    duration_of,
)
from plantrel.schema.failure_rules import numbered


def resolve_variables(entry: Entry, mission_time: float | None) -> list[Variable]:
    """Return the variables that a valid entry describes: one for each mode of each of its ids."""
    spec, counts = entry.spec, entry.spec.installed or (1,)

    def variable(name: str, fields: Mapping[str, Any]) -> Variable:
        return Variable(
            name,
            entry.place,
            spec.type,
            installed=counts + (0,) * (len(spec.choices or ()) - len(counts)),
            is_stocked=spec.installed is not None,
            age=_age(fields["unit_law"], mission_time),
            design=design_data(spec),
            **fields,
        )

    if not entry.modes:
        fields = _two_states(spec) | _several_states(spec)
        return [variable(name, fields) for name in entry.ids]
    modes = {name: _two_states(mode) | _derating(mode) for name, mode in entry.modes.items()}
    return [
        variable(part_id(owner, name), fields | {"mode_of": owner})
        for owner in entry.ids
        for name, fields in modes.items()
    ]


def _two_states(spec: TwoStateSpec) -> dict[str, Any]:
    lifetime, downtime = duration_of(spec, LIFETIME_KEYS), downtime_of(spec)
    law = TwoState(lifetime, downtime) if lifetime else None
    if lifetime and spec.test_interval:
        first = spec.test_interval if spec.first_test is None else spec.first_test
        law = ProofTested(lifetime, downtime, tests=(Recurrence(first, spec.test_interval),))
    fields: dict[str, Any] = {"label": spec.label, "downtime": downtime, "unit_law": law}
    if not spec.model_fields_set.isdisjoint(UPKEEP_KEYS):
        crew, part = (spec.crew, spec.part) if law and downtime else (None, None)
        priority = math.inf if spec.priority is None else spec.priority
        fields["upkeep"] = Upkeep(
            crew, priority, part, spec.ageing == "running", spec.ageing == "calendar"
        )
    if (stated := _stated_failure(spec)) and stated[0] == stated[1]:
        return fields | {"models": (EquipmentModel(two_states(stated[0])),)}
    return fields | {"unit_interval": stated}


def _derating(mode: ModeSpec) -> dict[str, Any]:
    return {"ratios": (Fraction(1), mode.capacity_ratio)} if mode.capacity_ratio else {}


def _several_states(spec: VariableSpec) -> dict[str, Any]:
    if spec.states is not None:
        return _chain(spec, spec.states) if spec.transitions is not None else _states(spec.states)
    if spec.choices is not None:
        return {"models": tuple(_choice(*pair) for pair in enumerate(spec.choices, 1))}
    return {}


def design_data(spec: VariableSpec) -> DesignData:
    """Return what an entry says of its resources, its limit on units, and its cost of failure."""
    design = DesignData(spec.uses or {}, spec.max_units)
    if (cost := spec.consequence) is None:
        return design
    maintenance = cost.fixed_cost + cost.downtime * cost.cost_per_time
    return replace(design, consequence=Consequence(maintenance, cost.downtime * cost.loss_per_time))


def _age(law: Law | None, mission_time: float | None) -> float | None:
    """Return the time at which static analyses read a law."""
    if law is None or not law.repairable:
        return mission_time
    runs_in = isinstance(law, Chain) and not law.always_returns
    return mission_time if runs_in and mission_time is not None else math.inf


def _stated_failure(spec: TwoStateSpec) -> Range | None:
    if spec.reliability is not None:
        return 1 - spec.reliability[1], 1 - spec.reliability[0]
    return spec.failure_probability


def _choice(number: int, spec: ChoiceSpec) -> EquipmentModel:
    failure = spec.failure_probability if spec.reliability is None else 1 - spec.reliability
    name = spec.name or f"choice {number}"
    return EquipmentModel(two_states(failure or Fraction(0)), name, spec.uses)


def _name(state: StateSpec) -> str:
    return state.name or percentage(state.capacity_ratio)


def _states(states: Sequence[StateSpec]) -> dict[str, Any]:
    ranked = sorted(states, key=lambda s: (-s.capacity_ratio, -(s.probability or 0), _name(s)))
    stated = [state.probability or Fraction(0) for state in ranked]
    total = sum(stated)
    return {
        "states": tuple(map(_name, ranked)),
        "ratios": tuple(state.capacity_ratio for state in ranked),
        "models": (EquipmentModel(tuple(float(chance / total) for chance in stated)),),
    }


def _chain(spec: VariableSpec, states: Sequence[StateSpec]) -> dict[str, Any]:
    index, names = numbered([state.name for state in states]), [*map(_name, states)]
    order, chain = ranked_chain(
        names,
        [state.capacity_ratio for state in states],
        [Transition(index[t.tail], index[t.head], t.rate) for t in spec.transitions or ()],
        None if spec.initial is None else index[spec.initial],
    )
    fields = {"states": tuple(names[state] for state in order), "ratios": chain.ratios}
    if plain := chain.as_two_state():
        return fields | {"unit_law": plain, "downtime": plain.downtime}
    return fields | {"unit_law": chain}
