"""A diagram whose modules stay folded, which makes its passes far cheaper.

Going up, each module's distribution follows from those of its inputs. Going down, the slopes of the
mean with respect to a module's states are the values for a pass of its own: the chain rule. Alike
modules with the very same inputs are worked out once.
"""

from collections import ChainMap
from collections.abc import Iterable, Iterator, Mapping, MutableMapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from plantrel.arrays import Floats, Probabilities
from plantrel.diagram.budget import Budget
from plantrel.diagram.layered import Diagram, batches
from plantrel.diagram.modules import with_modules

_Known: TypeAlias = MutableMapping[tuple[int, ...], Floats]


class Module(NamedTuple):
    """A diagram, and what each of its levels decides: a variable, or past those a module."""

    diagram: Diagram
    inputs: tuple[int, ...]

    def placed(self) -> Diagram:
        """Return the diagram with the numbers of its inputs as its variables."""
        return Diagram(self.inputs, self.diagram.children, self.diagram.outcomes)


@dataclass(frozen=True, eq=False)
class FoldedDiagram:
    """The diagram of a core, over modules that are listed from the bottom up.

    Probabilities are given as ``[state, case]``.
    """

    count: int
    """The number of variables."""
    modules: tuple[Module, ...]
    top: Module

    @classmethod
    def of(cls, diagram: Diagram, count: int) -> "FoldedDiagram":
        """Return a flat diagram in this form."""
        local = Diagram(tuple(range(len(diagram.variables))), diagram.children, diagram.outcomes)
        return cls(count, (), Module(local, diagram.variables))

    @property
    def outcomes(self) -> tuple[Fraction, ...]:
        return self.top.diagram.outcomes

    @property
    def values(self) -> Floats:
        return self.top.diagram.values

    @property
    def size(self) -> int:
        return sum(module.diagram.size for module in (*self.modules, self.top))

    def flat(self, budget: Budget) -> Diagram:
        """Return the diagram with a level for each variable that has an effect."""
        diagram = self.top.placed()
        while inner := {
            n: self.modules[n - self.count].placed() for n in diagram.variables if n >= self.count
        }:
            diagram = with_modules(diagram, inner, budget)
        return diagram

    def batches(self, cases: int, copies: int = 1) -> list[slice]:
        """Split cases into batches of which ``slopes`` can hold this many copies in memory."""
        return batches(cases, copies * (self.size + self.count))

    def distribution(self, probabilities: Probabilities) -> Floats:
        """Return the probability of each ``[outcome, case]``. A constant has just one case."""
        chances = self._with_modules(probabilities, {})
        masses = self.top.diagram.distribution([chances[each] for each in self.top.inputs])
        return masses.reshape(len(masses), -1)

    def expectations(self, probabilities: Probabilities, values: Floats, cases: int) -> Floats:
        """Return the mean of ``values`` in each case. They too may differ by case."""
        return next(self.expectations_if(probabilities, [{}], values, cases))

    def expectations_if(
        self,
        probabilities: Probabilities,
        changes: Iterable[Mapping[int, Floats]],
        values: Floats,
        cases: int,
    ) -> Iterator[Floats]:
        """Yield the same with some variables changed, and work out only the modules above them."""
        known: _Known = {}
        self._with_modules(probabilities, known)
        for change in changes:
            changed = [change.get(index, each) for index, each in enumerate(probabilities)]
            chances = self._with_modules(changed, ChainMap({}, known))
            yield self.top.diagram.expectations(
                [chances[i] for i in self.top.inputs], values, cases
            )

    def slopes(self, probabilities: Probabilities, values: Floats) -> dict[int, Floats]:
        """Return what each ``[step to a worse state, case]`` of a variable adds to the mean.

        A variable that has no effect is left out.
        """
        chances, found = self._with_modules(probabilities, {}), dict[int, Floats]()

        def descend(module: Module, outcomes: Floats) -> None:
            steps = module.diagram.steps([chances[each] for each in module.inputs], outcomes)[1]
            found.update(zip(module.inputs, steps, strict=True))

        descend(self.top, values)
        for number in reversed(range(len(self.modules))):
            if (steps := found.pop(self.count + number, None)) is not None:
                rises = np.concatenate([np.zeros_like(steps[:1]), steps.cumsum(axis=0)])
                descend(self.modules[number], rises)
        return found

    def _with_modules(self, probabilities: Probabilities, known: _Known) -> list[Floats]:
        """Return the probabilities of the variables, and then those of the modules."""
        chances = list(probabilities)
        for diagram, inputs in self.modules:
            own = [chances[each] for each in inputs]
            if (key := (id(diagram), *map(id, own))) not in known:
                known[key] = diagram.distribution(own)
            chances.append(known[key])
        return chances
