"""A diagram whose modules stay folded, which makes its passes far cheaper.

Going up, each module's distribution follows from those of its inputs. Going down, the slopes of the
mean with respect to a module's states are the values for a pass of its own: the chain rule. Alike
modules with the very same inputs are worked out once, both ways.
"""

from collections import ChainMap, Counter
from collections.abc import Iterable, Iterator, Mapping, MutableMapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from plantrel.arrays import Floats, Probabilities
from plantrel.diagram.budget import Budget
from plantrel.diagram.layered import Diagram, batches
from plantrel.diagram.modules import with_modules

_Chances: TypeAlias = MutableMapping[int, Floats]
_Key: TypeAlias = tuple[int, ...]
_Known: TypeAlias = MutableMapping[_Key, Floats]


class Module(NamedTuple):
    """A diagram, and what each of its levels decides: a variable, or past those a module."""

    diagram: Diagram
    inputs: tuple[int, ...]

    def placed(self) -> Diagram:
        """Return the diagram with the numbers of its inputs as its variables."""
        return Diagram(self.inputs, self.diagram.children, self.diagram.outcomes)

    def steps(self, chances: _Chances, values: Floats) -> list[Floats]:
        """Return what each ``[step, case]`` of each input adds to the mean of some values."""
        return self.diagram.steps([chances[each] for each in self.inputs], values)[1]

    def rates(self, chances: _Chances) -> Floats:
        """Return, for each of its own events, what the inputs' steps add to the chance of that."""
        events = np.triu(np.ones((len(self.diagram.outcomes),) * 2))[1:]
        return np.array([np.concatenate(self.steps(chances, event)) for event in events])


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

    @cached_property
    def size(self) -> int:
        return sum(module.diagram.size for module in (*self.modules, self.top))

    def flat(self, budget: Budget, only: Iterable[int] | None = None) -> Diagram:
        """Return the diagram with a level for each variable that has an effect.

        If ``only`` some variables need one, a module without any of them stays a single level.
        """
        wanted = set(range(self.count) if only is None else only)
        opened: dict[int, Module] = {}
        for number, module in enumerate(self.modules, self.count):
            if only is None or any(n in wanted or n in opened for n in module.inputs):
                opened[number] = module
        diagram = self.top.placed()
        while inner := {n: opened[n].placed() for n in diagram.variables if n in opened}:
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
        return self._mean(self._with_modules(probabilities, {}), values, cases)

    def expectations_if(
        self,
        probabilities: Probabilities,
        changes: Iterable[Mapping[int, Floats]],
        values: Floats,
        cases: int,
    ) -> Iterator[Floats]:
        """Yield the same with some variables changed.

        The mean is linear in a module's distribution. So a change is followed upwards only as far
        as the first module that holds all of it.
        """
        known: _Known = {}
        chances = self._with_modules(probabilities, known)
        mean = self._mean(chances, values, cases)
        steps = {n: each for n, each in self._steps(chances, values) if n >= self.count}
        for change in changes:
            changed = {n: each for n, each in change.items() if n in self._parents}
            now, seen = ChainMap(changed, chances), ChainMap({}, known)
            above = self._up_to_where_they_meet(changed)
            for number in (each for each in above if each != self._top_number):
                now[number] = _distribution(self.modules[number - self.count], now, seen)
            if not above:
                yield mean
            elif (last := above[-1]) == self._top_number:
                yield self._mean(now, values, cases)
            else:
                yield mean + (_rises(steps[last]) * (now[last] - chances[last])).sum(axis=0)

    def slopes(self, probabilities: Probabilities, values: Floats) -> dict[int, Floats]:
        """Return what each ``[step to a worse state, case]`` of a variable adds to the mean.

        A variable that has no effect is left out.
        """
        steps = self._steps(self._with_modules(probabilities, {}), values)
        return {number: each for number, each in steps if number < self.count}

    def with_modules(self, probabilities: Probabilities) -> Mapping[int, Floats]:
        """Return the probabilities of every variable and module, by its number."""
        return self._with_modules(probabilities, {})

    @property
    def _top_number(self) -> int:
        return self.count + len(self.modules)

    @cached_property
    def _parents(self) -> dict[int, int]:
        """The number of the module that takes in each variable or module that has an effect."""
        parents = dict.fromkeys(self.top.inputs, self._top_number)
        for number in reversed(range(self.count, self._top_number)):
            if number in parents:
                parents |= dict.fromkeys(self.modules[number - self.count].inputs, number)
        return parents

    def _up_to_where_they_meet(self, variables: Iterable[int]) -> list[int]:
        """Return the modules above some variables, in order, as far as the first that holds all."""
        waiting, above = {self._parents[each] for each in variables}, list[int]()
        while len(waiting) > 1:
            above.append(lowest := min(waiting))
            waiting.remove(lowest)
            waiting.add(self._parents[lowest])
        return [*above, *waiting]

    def _mean(self, chances: _Chances, values: Floats, cases: int) -> Floats:
        return self.top.diagram.expectations([chances[i] for i in self.top.inputs], values, cases)

    def _steps(self, chances: _Chances, values: Floats) -> Iterator[tuple[int, Floats]]:
        """Yield the slopes of every variable and module, by its number, from the top down."""
        keys = [_key(module, chances) for module in self.modules]
        copies, rates = Counter(keys), dict[_Key, Floats]()

        def of_inputs(place: int, steps: Floats) -> Iterable[Floats]:
            module, key = self.modules[place], keys[place]
            if copies[key] <= len(steps):
                return module.steps(chances, _rises(steps))
            if key not in rates:
                rates[key] = module.rates(chances)
            found = np.einsum("ec,esc->sc", steps, rates[key])
            ends = accumulate((len(chances[each]) - 1 for each in module.inputs), initial=0)
            return (found[start:end] for start, end in pairwise(ends))

        waiting = list(zip(self.top.inputs, self.top.steps(chances, values), strict=True))
        while waiting:
            number, steps = waiting.pop()
            yield number, steps
            if (place := number - self.count) >= 0:
                waiting += zip(self.modules[place].inputs, of_inputs(place, steps), strict=True)

    def _with_modules(self, probabilities: Probabilities, known: _Known) -> _Chances:
        """Return the probabilities of the variables, and then those of the modules."""
        chances = dict(enumerate(probabilities))
        for number, module in enumerate(self.modules, self.count):
            chances[number] = _distribution(module, chances, known)
        return chances


def _key(module: Module, chances: _Chances) -> _Key:
    """Return what is the same for alike modules with the very same inputs."""
    return id(module.diagram), *[id(chances[each]) for each in module.inputs]


def _distribution(module: Module, chances: _Chances, known: _Known) -> Floats:
    if (key := _key(module, chances)) not in known:
        known[key] = module.diagram.distribution([chances[each] for each in module.inputs])
    return known[key]


def _rises(steps: Floats) -> Floats:
    """Return what each ``[state, case]`` adds to the mean of the best state."""
    return np.concatenate([np.zeros_like(steps[:1]), steps.cumsum(axis=0)])
