"""The probabilities of a plant's variables in many draws at once.

This covers two-state items, with spare units, and common causes whose members are all alike. A
drawn rate or mean time stretches its duration, and a common cause takes a share of one member.
"""

import math
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from plantrel.arrays import Floats
from plantrel.model.failure.common_causes import CommonCause, are_alike
from plantrel.model.failure.laws import TwoState
from plantrel.model.failure.uncertainty import Role, Use
from plantrel.model.failure.variables import Variable
from plantrel.model.plant import Plant


class AllAtOnce:
    """The static probabilities, or with ``steady`` those that the rates give in the long run."""

    def __init__(self, plant: Plant, *, steady: bool) -> None:
        self._plant, self._steady = plant, steady
        self._uses = defaultdict[str, dict[Role | None, tuple[int, Use]]](dict)
        for number, uncertain in enumerate(plant.uncertainty):
            for use in uncertain.uses:
                for subject in use.subjects:
                    self._uses[subject][use.role] = number, use
        self._causes = {
            cause.id: cause
            for cause in plant.common_causes
            if cause.id in plant.index
            and not self._uses.keys().isdisjoint([cause.id, *cause.members])
        }
        self._causes_of = defaultdict[str, list[CommonCause]](list)
        for cause in plant.common_causes:
            for member in cause.members:
                self._causes_of[member].append(cause)
        members = (member.id for cause in self._causes.values() for member in plant.members(cause))
        self._drawn = {*self._uses, *self._causes, *members} & plant.ids

    @property
    def covers_all(self) -> bool:
        """Whether every uncertain value of the plant can be drawn in this way."""
        positions = [self._plant.position(name) for name in self._drawn - self._causes.keys()]
        causes = {c.id: c for position in positions for c in self._causes_of[position.id]}
        return (
            not any(None in roles for roles in self._uses.values())
            and all(v.owner not in self._plant.merged and not v.has_choices for v in positions)
            and all(v.unit_law is None or type(v.unit_law) is TwoState for v in positions)
            and all(map(self._is_uniform, causes.values()))
        )

    def probabilities(self, values: Floats) -> list[Floats]:
        """Return each variable's ``[state, draw]`` chances, from ``[value, draw]`` numbers."""
        count, found = values.shape[1], []
        for variable in self._plant.variables:
            if variable.id in self._drawn and not variable.is_fixed:
                failed = np.broadcast_to(self._failed(variable.id, values), count)
                found.append(np.stack([1 - failed, failed]))
            else:
                steady = variable.probabilities_at(np.array([math.inf])) if self._steady else None
                states = np.array(variable.probabilities)[:, None] if steady is None else steady
                found.append(np.broadcast_to(states, (len(states), count)))
        return found

    def _is_uniform(self, cause: CommonCause) -> bool:
        members = self._plant.members(cause)
        drawn = {
            (m.is_stated, *sorted((r, n) for r, (n, _) in self._uses.get(m.id, {}).items()))
            for m in members
        }
        return len(drawn) == 1 and are_alike(members)

    def _failed(self, name: str, values: Floats) -> Floats:
        if cause := self._causes.get(name):
            return self._unit(self._plant.members(cause)[0], self._beta(cause, values), values)
        kept = 1 - sum(self._beta(cause, values) for cause in self._causes_of[name])
        position = self._plant.position(name)
        return self._unit(position, np.maximum(kept, 0), values) ** position.unit_count

    def _beta(self, cause: CommonCause, values: Floats) -> Floats:
        return self._numbers(cause.id, values).get("beta", np.array(float(cause.beta)))

    def _unit(self, variable: Variable, share: Floats, values: Floats) -> Floats:
        """Return the probability that one unit has failed, by this share of its failures."""
        drawn, law = self._numbers(variable.id, values), variable.unit_law
        if not isinstance(law, TwoState) or (variable.is_stated and not self._steady):
            stated = np.array(variable.unit_probabilities[0][-1])
            return share * drawn.get(
                "failure", 1 - drawn["reliability"] if "reliability" in drawn else stated
            )
        life = drawn.get("lifetime", np.array(1.0))
        if law.downtime is None:
            age = math.inf if self._steady or variable.age is None else variable.age
            return -np.expm1(-share * law.lifetime.cumulative_hazard(age / life))
        down = law.downtime.repair.mean * drawn.get("repair", 1.0)
        down = share * (down + law.downtime.delay.mean * drawn.get("delay", 1.0))
        return down / (down + life * law.lifetime.mean)

    def _numbers(self, subject: str, values: Floats) -> Mapping[Role | None, Floats]:
        """Return a subject's drawn probabilities, and the factors that stretch its durations."""
        numbers = {}
        for role, (number, use) in self._uses.get(subject, {}).items():
            own = self._plant.uncertainty[number].at(use, values[number])
            if role in ("lifetime", "repair", "delay"):
                own = use.stated / own if use.is_rate else own / use.stated
            numbers[role] = own
        return numbers
