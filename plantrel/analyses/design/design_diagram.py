"""The diagram on which designs are scored.

In a nested plant, an assembly in which nothing can change is one level, whatever its size. So is
each possible copy of an assembly.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace

from plantrel.analyses.design.objectives import Objective, objective_diagram
from plantrel.arrays import Floats
from plantrel.diagram.budget import Budget
from plantrel.diagram.folded import FoldedDiagram
from plantrel.diagram.unfolding import unfolded
from plantrel.errors import TooLargeError
from plantrel.model.plant import Plant
from plantrel.model.structure.folding import assemblies_folded


class DesignDiagram:
    """A plant's diagram, in which the ``changeable`` variables have levels of their own."""

    def __init__(
        self, plant: Plant, changeable: Collection[str], objective: Objective, budget: Budget
    ) -> None:
        core, roots = assemblies_folded(plant)
        self.diagram = objective_diagram(core, objective, budget)
        self.index: Mapping[str, int] = plant.index
        """The number of each changeable variable in the diagram."""
        self._folded: FoldedDiagram | None = None
        self._inputs = list[int]()
        if plant.parts:
            wanted = [plant.index[name] for name in changeable]
            try:
                self._folded = unfolded(self.diagram, roots, len(plant.variables), budget)
                flat = self._folded.flat(budget, only=wanted)
            except TooLargeError as error:
                raise TooLargeError(
                    f"the diagram of all these designs would exceed {budget.megabytes:g} MB; "
                    "narrow the choice with --only, allow fewer additions, or raise --memory"
                ) from error
            self._inputs = [*dict.fromkeys([*flat.variables, *wanted])]
            numbers = {variable: number for number, variable in enumerate(self._inputs)}
            self.index = {name: numbers[plant.index[name]] for name in changeable}
            numbered = replace(flat, variables=tuple(range(len(flat.variables))))
            self.diagram = numbered.completed([*map(len, self.probabilities(plant))])

    def probabilities(self, plant: Plant) -> list[Floats]:
        """Return those of the diagram's variables, in a plant that may have other failure data."""
        if self._folded is None:
            return plant.probabilities()
        chances = self._folded.with_modules(plant.probabilities())
        return [chances[each] for each in self._inputs]
