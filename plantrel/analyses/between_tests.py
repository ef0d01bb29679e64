"""The mean of a whole plant between proof tests, which is not that of its items' means."""

from collections.abc import Iterator

import numpy as np

from plantrel.arrays import Floats, Probabilities
from plantrel.diagram.layered import Diagram
from plantrel.model.features import is_tested
from plantrel.model.plant import Plant


class BetweenTests:
    """A plant with proof tests as static analyses see it: at a random moment of the long run."""

    def __init__(self, plant: Plant) -> None:
        from plantrel.analyses.averaging import ChancesOver, cut_short  # few plants need these
        from plantrel.model.operation.timeline import Timeline

        plant.probabilities()  # raises if any are missing
        self._timeline = Timeline.of_tests(plant)
        period = self._timeline.cycle()
        assert period is not None
        self.period = period
        self.chances = ChancesOver(self._timeline, period)
        self.notes = (cut_short(plant, period),) * period.is_cut_short

    def cases(self, diagram: Diagram, values: Floats) -> Iterator[tuple[Probabilities, Floats]]:
        """Yield batches of ``[state, case]`` probabilities, each with the weights of its cases."""
        from plantrel.analyses.averaging import Averaging

        averaging = Averaging.over(self._timeline, self.period, diagram, values)
        shares = averaging.shares
        for part in diagram.batches(len(shares)):
            yield self._timeline.probabilities(averaging.times[part]), shares[part]

    def distribution(self, diagram: Diagram, values: Floats) -> Floats:
        """Return the mean probability of each outcome, of which ``values`` marks what matters."""
        parts = [
            diagram.distribution(each) @ shares for each, shares in self.cases(diagram, values)
        ]
        masses: Floats = np.sum(parts, axis=0)
        return masses


def between_tests(plant: Plant) -> BetweenTests | None:
    """Return the plant between its proof tests, if it has any."""
    return BetweenTests(plant) if any(map(is_tested, plant.failures)) else None
