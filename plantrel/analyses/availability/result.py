"""What `availability` returns."""

from dataclasses import dataclass, field

from plantrel.analyses.availability.products import ProductAvailability
from plantrel.analyses.loss_rows import LossKind
from plantrel.analyses.result import INTERNAL, ROWS, ROWS_ALONE, MaybeSampled


@dataclass(frozen=True)
class LossShare:
    """A part of lost production: that of a variable or a group, a shutdown, or the intact plant."""

    id: str
    assets: tuple[str, ...]
    share: float
    """Its ``gain`` as a share of all unplanned gains; 0 for the other kinds."""
    gain: float
    """The rise in production availability if it never failed, or if the shutdown took no time."""
    loss: float = 0.0
    """Its share of the demanded volume. All rows add up to 1 - production availability."""
    kind: LossKind = "unplanned"
    interval: tuple[float, float] | None = None
    """The 95% interval of the loss, when sampled."""


@dataclass(frozen=True)
class AvailabilityPoint:
    """The plant at one time."""

    time: float
    availability: float
    production_availability: float | None


@dataclass(frozen=True)
class Year:
    """The means over one year, which counts from 1. The last may be only part of a year."""

    year: int
    availability: float
    production_availability: float | None
    downtime: float
    lost_production: float | None


@dataclass(frozen=True, kw_only=True)
class Availability(MaybeSampled):
    """The plant in the steady state, at ``time``, or on average ``over`` a period."""

    availability: float
    unavailability: float
    production_availability: float | None
    failure_frequency: float | None
    """Outages that a failure begins, per unit of time; ``None`` where the data do not say."""
    mean_downtime: float | None
    """Unavailability over failure frequency: in the steady state, the mean length of an outage.

    ``None`` also if anything is never repaired, or if the calendar causes downtime too.
    """
    time: float | None = None
    losses: tuple[LossShare, ...] = field(default=(), metadata=ROWS)
    curve: tuple[AvailabilityPoint, ...] = field(default=(), metadata=ROWS_ALONE)
    production_interval: tuple[float, float] | None = None
    frequency_interval: tuple[float, float] | None = None
    products: tuple[ProductAvailability, ...] = field(default=(), metadata=ROWS_ALONE)
    over: float | None = None
    """The length of the period, if the figures are means over one."""
    long_run: bool = False
    """Whether that period is one cycle of the long run, and not the start of a new plant."""
    downtime: float | None = None
    lost_production: float | None = None
    """Both are expected in the period. The second is a volume: flow times time."""
    peak_unavailability: float | None = None
    planned_loss: float | None = None
    unplanned_loss: float | None = None
    mttf: float | None = None
    """The mean time to failure of a plant in which nothing is repaired."""
    years: tuple[Year, ...] = field(default=(), metadata=ROWS_ALONE)
    lost_share: float | None = field(default=None, metadata=INTERNAL)
    """One minus the production availability, with all its digits."""
    course: tuple[tuple[float, float], ...] = field(default=(), repr=False, metadata=INTERNAL)
    """Times in the period, each with the unavailability then, for a chart."""
