"""A fault tree, and the process graph that says the same.

Each event and each gate becomes a material, which is there for as long as that event has *not*
happened. An OR gate then needs all its inputs. Any other gate needs enough of them.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from plantrel.errors import KeyPath


@dataclass(frozen=True)
class Gate:
    """An event that happens when at least ``needed`` of its inputs have.

    Without inputs it is a house event: true if none is needed, and false if one is.
    """

    needed: int
    inputs: tuple[str, ...]
    label: str | None = field(default=None, compare=False)
    path: KeyPath = field(default=(), compare=False, repr=False)


@dataclass(frozen=True)
class FaultTree:
    """Gates by name. An input that is no gate is a basic event."""

    top: str
    gates: Mapping[str, Gate]

    def inputs_of(self, name: str) -> tuple[str, ...]:
        return self.gates[name].inputs if name in self.gates else ()

    def from_the_top(self) -> Iterator[str]:
        """Yield the gates and events on which the top depends, depth first."""
        seen, stack = set[str](), [self.top]
        while stack:
            if (name := stack.pop()) not in seen:
                seen.add(name)
                stack += reversed(self.inputs_of(name))
                yield name
