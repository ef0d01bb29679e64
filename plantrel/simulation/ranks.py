"""The order of events that fall at the same moment."""

from enum import IntEnum, auto


class Rank(IntEnum):
    """The kinds of timer, of which an earlier one acts first."""

    TANK = auto()
    DATE = auto()
    DELIVERY = auto()
    CREW = auto()
    STANDBY_START = auto()
    RESTART = auto()
    ITEM = auto()

    def of(self, number: int) -> int:
        """Return the rank of one timer of this kind."""
        return (self.value << 24) + number
