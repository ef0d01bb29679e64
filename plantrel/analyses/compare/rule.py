"""The one rule by which every figure of two plants is compared.

A figure is worse if its simulation shows that, or if its exact value does. The exact value ignores
the operation, so a simulation can overrule it: by showing a gain that is clearly more than the
failures which it seldom met can take away. The same gain excuses a cut in the operation, such as a
smaller crew, whose effect may be too rare for either method to see.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from plantrel.analyses.performance import Figure
from plantrel.sampling.tally import Estimate

_CLEARLY = 1.5  # half-widths of a 95% interval, which chance exceeds about once in 600
_LEANING = 1.5  # standard errors


@dataclass(frozen=True)
class FigurePair:
    """One figure of both plants, as a share that is lost."""

    name: str
    worse: str
    """Which way is worse, for the figure as it is named: "higher" or "lower"."""
    old: Figure
    new: Figure
    is_changed: bool
    """Whether the plants differ at all, so that other histories might tell them apart."""

    @cached_property
    def rise(self) -> Estimate | None:
        """The simulated rise, history by history."""
        if self.old.simulated is None or self.new.simulated is None:
            return None
        from plantrel.simulation.statistics import difference

        old, new = self.old.simulated, self.new.simulated
        may_differ = self.is_changed and (old.trial.played.is_random or new.trial.played.is_random)
        buckets = old.trial.buckets(old.share), new.trial.buckets(new.share)
        return difference(*buckets, may_differ=may_differ)

    def regressions(self, *, is_no_weaker: bool) -> Iterator[str]:
        """Yield how it is worse. Noise casts no doubt on a plant whose data are no weaker."""
        old, new = self.old.exact, self.new.exact
        if old and new:
            margin = 1 + max(old.precision, new.precision)
            may_be, is_sure = new.most > old.least * margin, new.least > old.most * margin
        else:
            may_be, is_sure = bool(self.rise and self.rise.interval[1] > 0), False
        if self._clear_rise > 0 or (is_sure and not self.is_clearly_better):
            yield f"the {self.name} is {self.worse}"
        elif may_be and not (is_no_weaker or self.is_clearly_better):
            yield f"sampling cannot rule out a {self.worse} {self.name}"
        elif self.old.reported and not self.new.reported:
            yield f"the {self.name} can no longer be worked out"

    @cached_property
    def is_clearly_better(self) -> bool:
        """Whether the simulation shows more gain than the failures that it seldom met can undo."""
        if self._clear_rise >= 0 or self.old.simulated is None or self.new.simulated is None:
            return False
        was, now = self.old.simulated.unseen, self.new.simulated.unseen
        return sum(max(now[name] - was.get(name, 0), 0) for name in now) < -self._clear_rise

    @property
    def leans_to_worse(self) -> bool:
        """Whether more histories might show that it is worse."""
        return self.rise is not None and self.rise.value > _LEANING * self.rise.std_error

    @property
    def _clear_rise(self) -> float:
        """The part of the simulated rise, or fall, that chance cannot explain."""
        if self.rise is None:
            return 0.0
        doubt = _CLEARLY * (self.rise.interval[1] - self.rise.value)
        return max(self.rise.value - doubt, 0.0) + min(self.rise.value + doubt, 0.0)
