"""The logic of a process graph as gates, rearranged so that its modules show.

Modules are found as by Dutuit and Rauzy, "A Linear-Time Algorithm to Find Modules of Fault Trees":
a gate is one if a depth-first search visits all that is below it only while it is in that gate.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import count
from operator import or_
from typing import Literal, NamedTuple


class StateCheck(NamedTuple):
    """Whether it is true in each state of a variable."""

    variable: int
    truths: tuple[bool, ...]


class Connective(NamedTuple):
    """True if all its inputs are, or any, or at least some number of ``votes``."""

    kind: Literal["all", "any", "vote"]
    inputs: tuple[int, ...]
    votes: int = 0


@dataclass(frozen=True)
class Circuit:
    """Gates and checks by number. It may hold some on which the ``top`` does not depend."""

    top: int
    gates: Mapping[int, Connective]
    checks: Mapping[int, StateCheck]

    def inputs(self, node: int) -> tuple[int, ...]:
        return self.gates[node].inputs if node in self.gates else ()

    def visits(
        self, rank: Callable[[int], Iterator[int]] | None = None
    ) -> Iterator[tuple[int, bool]]:
        """Search depth first. Yield each arrival at a node with false, and its finish with true.

        ``rank`` yields a node's inputs in the order in which to visit them.
        """
        inputs = rank or (lambda node: iter(self.inputs(node)))
        seen, stack = {self.top}, [(self.top, inputs(self.top))]
        yield self.top, False
        while stack:
            if (node := next(stack[-1][1], None)) is None:
                yield stack.pop()[0], True
                continue
            yield node, False
            if node not in seen:
                seen.add(node)
                stack.append((node, inputs(node)))

    @cached_property
    def nodes(self) -> list[int]:
        """All on which the top depends, inputs first."""
        return [node for node, is_finished in self.visits() if is_finished]

    @cached_property
    def parents(self) -> Mapping[int, list[int]]:
        found = defaultdict(list)
        for node in self.nodes:
            for each in self.inputs(node):
                found[each].append(node)
        return found

    @cached_property
    def supports(self) -> Mapping[int, int]:
        """The variables below each node, one to a bit."""
        bits, found = defaultdict[int, int](count().__next__), dict[int, int]()
        for node in self.nodes:
            if node in self.checks:
                found[node] = 1 << bits[self.checks[node].variable]
            else:
                found[node] = reduce(or_, map(found.__getitem__, self.inputs(node)))
        return found

    @cached_property
    def modules(self) -> set[int]:
        """The nodes whose variables affect the top through them alone."""
        first, last, finished = dict[int, int](), dict[int, int](), dict[int, int]()
        for time, (node, is_finished) in enumerate(self.visits()):
            first.setdefault(node, time)
            (finished if is_finished else last)[node] = time
        times = defaultdict[int, list[int]](list)  # at which each variable is checked
        for node in filter(self.checks.__contains__, self.nodes):
            times[self.checks[node].variable] += first[node], last[node]
        spans, found = dict[int, tuple[int, int]](), set[int]()
        for node in self.nodes:
            if node in self.checks:
                own = times[self.checks[node].variable]
                low, high, is_module = min(own), max(own), len(own) == 2
            else:
                lows, highs = zip(*map(spans.__getitem__, self.inputs(node)), strict=True)
                low, high = min(lows), max(highs)
                is_module = first[node] < low and high < finished[node]
            spans[node] = min(low, first[node]), max(high, last[node])
            found.update([node] * is_module)
        return found

    def flattened(self) -> "Circuit":
        """Return it with each gate taken into its only parent, if that is of the same kind."""
        gates, waiting = dict[int, Connective](), [self.top]
        while waiting:
            if (node := waiting.pop()) in gates or node not in self.gates:
                continue
            own, inputs, stack = self.gates[node], list[int](), [*self.inputs(node)]
            while stack:
                gate = self.gates.get(each := stack.pop())
                if gate and gate.kind == own.kind != "vote" and len(self.parents[each]) == 1:
                    stack += gate.inputs
                else:
                    inputs.append(each)
            gates[node] = _with_inputs(own, inputs)
            waiting += inputs
        return Circuit(self.top, gates, self.checks)

    def grouped(self) -> "Circuit":
        """Return it with a new gate, a module too, for modules that always stand side by side."""
        alike = defaultdict[frozenset[int], list[int]](list)
        for node in filter(self.modules.__contains__, self.nodes):
            alike[frozenset(self.parents[node])].append(node)
        gates, joined = dict(self.gates), dict[int, int]()
        numbers = count(max([*self.gates, *self.checks]) + 1)
        for parents, members in alike.items():
            kinds = {self.gates[parent].kind for parent in parents}
            is_whole = len(parents) == 1 and len(self.inputs(*parents)) == len(members)
            if len(members) > 1 and kinds in ({"all"}, {"any"}) and not is_whole:
                new = next(numbers)
                gates[new] = Connective(kinds.pop(), tuple(members))
                joined |= dict.fromkeys(members, new)
        for node, gate in self.gates.items():
            gates[node] = _with_inputs(gate, [joined.get(each, each) for each in gate.inputs])
        return Circuit(self.top, gates, self.checks)


def _with_inputs(gate: Connective, inputs: Sequence[int]) -> Connective:
    """Only in a vote does an input count each time that it stands."""
    return gate._replace(inputs=tuple(inputs if gate.votes else dict.fromkeys(inputs)))


class Recorder:
    """A logic that only notes what is asked of it. It cannot tell when a loop has settled."""

    false, true = 0, 1

    def __init__(self) -> None:
        self._gates, self._checks = dict[int, Connective](), dict[StateCheck, int]()
        self._numbers = count(2)

    def circuit(self, top: int) -> Circuit:
        return Circuit(top, self._gates, {node: check for check, node in self._checks.items()})

    def check(self, variable: int, truths: Sequence[bool]) -> int:
        """Return the node that is ``truths[state]``."""
        if all(truths) or not any(truths):
            return int(truths[0])
        return self._checks.setdefault(StateCheck(variable, tuple(truths)), next(self._numbers))

    def both(self, first: int, second: int) -> int:
        return self._gate(self.false, first, second)

    def either(self, first: int, second: int) -> int:
        return self._gate(self.true, first, second)

    def vote(self, votes: int, values: Sequence[int]) -> int:
        votes -= values.count(self.true)
        inputs = tuple(value for value in values if value > self.true)
        if not 0 < votes <= len(inputs):
            return int(votes <= 0)
        if votes in (1, len(inputs)):
            return reduce(self.either if votes == 1 else self.both, inputs)
        self._gates[node := next(self._numbers)] = Connective("vote", inputs, votes)
        return node

    def same(self, first: int, second: int) -> bool:
        return first == second

    def _gate(self, decisive: int, first: int, second: int) -> int:
        if decisive in (first, second):
            return decisive
        if min(first, second) <= self.true or first == second:
            return max(first, second)
        self._gates[node := next(self._numbers)] = Connective(
            "any" if decisive else "all", (first, second)
        )
        return node
