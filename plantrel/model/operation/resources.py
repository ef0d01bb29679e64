"""What makes items depend on each other: tanks, crews, spare parts, standby and restarts."""

import math
from dataclasses import dataclass, field
from fractions import Fraction

from plantrel.errors import KeyPath
from plantrel.model.failure.durations import AT_ONCE, Duration


@dataclass(frozen=True)
class Storage:
    """The tank of a station or of a material. Amounts are a flow times the unit of time."""

    volume: float
    initial: float


@dataclass(frozen=True)
class Upkeep:
    """Who and what a repair waits for, and when an item ages."""

    crew: str | None = None
    priority: float = math.inf
    part: str | None = None
    ages_only_running: bool = False
    ages_while_idle: bool = False
    """Whether it ages at the full pace even while its asset stands by."""


@dataclass(frozen=True)
class Shift:
    """The working hours of each ``day``, which begins at time 0."""

    start: float
    duration: float
    day: float


@dataclass(frozen=True)
class RepairCrew:
    """People who do ``size`` repairs at once."""

    size: int
    mobilise: Duration = AT_ONCE
    """How long it takes to come, when it had no work."""
    shift: Shift | None = None

    @property
    def working_share(self) -> float:
        return self.shift.duration / self.shift.day if self.shift else 1.0

    @property
    def is_always_there(self) -> bool:
        return self.shift is None and not self.mobilise.mean

    def added_to(self, repair: float) -> float:
        """Return about how much longer a repair lasts for its mobilisation and its hours off."""
        off = self.shift.day - self.shift.duration if self.shift else 0.0
        return self.mobilise.mean + off + repair * (1 / self.working_share - 1)


@dataclass(frozen=True)
class SparePart:
    """A part that repairs use up. One is ordered as each is asked for."""

    stock: int
    lead_time: Duration


@dataclass(frozen=True)
class StandbyGroup:
    """Assets of which only some run. The others stand by."""

    path: KeyPath = field(compare=False, repr=False)
    members: tuple[str, ...]
    running: int
    fail_to_start: Fraction
    switch_time: Duration
    dormancy: float = 0.0
    hand_back: bool | None = None
    start_mode: str | None = None


RAMP = tuple(Fraction(eighths, 8) for eighths in (7, 5, 3, 1))
"""The shares of its capacity through which an asset ramps up, from the last to the first."""


@dataclass(frozen=True, order=True)
class Restart:
    """How an asset comes back from a stop that has lasted for ``after`` at least."""

    after: float
    wait: float
    ramp: float

    @property
    def lost_time(self) -> float:
        return self.wait + self.ramp / 2
