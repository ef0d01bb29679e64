"""What `simulate` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from plantrel.analyses.availability.products import ProductAvailability
from plantrel.analyses.availability.result import Year
from plantrel.analyses.loss_rows import LossKind
from plantrel.analyses.result import INTERNAL, ROWS, ROWS_ALONE, Result, added_in
from plantrel.arrays import Floats
from plantrel.sampling.run import Stop
from plantrel.simulation.simulator import Event


@dataclass(frozen=True)
class SimulatedLoss:
    """A part of lost production, as a share of the demanded volume."""

    id: str
    assets: tuple[str, ...]
    loss: float
    kind: LossKind
    gain: float | None = field(default=None, metadata=added_in(0, 3))
    """How much more is delivered without these failures, if that was asked for."""
    gain_interval: tuple[float, float] | None = field(default=None, metadata=added_in(0, 3))


@dataclass(frozen=True)
class SimulatedYear(Year):
    """One year, with the 95% interval of its production availability."""

    interval: tuple[float, float]


@dataclass(frozen=True)
class CrewUse:
    """How busy a crew is."""

    id: str
    size: int
    load: float
    """The share of its members that have a repair in hand, in their shift or not."""
    repairs: float
    """The number that it is asked for in one history."""
    wait_probability: float | None
    mean_wait: float | None
    """Over all its repairs, whether they waited or not."""
    mobilisations: float = field(default=0.0, metadata=added_in(0, 3))
    """How often it has to come in one history."""


@dataclass(frozen=True)
class PartUse:
    """How well the stock of a spare part lasts."""

    id: str
    stock: int
    used: float
    stock_outs: float
    """Both are numbers in one history. A stock-out is a repair that finds no part."""
    stock_out_probability: float | None
    mean_wait: float | None
    """Over all the repairs that take the part."""


@dataclass(frozen=True)
class TankUse:
    """How a tank is used."""

    id: str
    volume: float
    empty: float
    full: float
    """Both are shares of time."""
    times_emptied: float
    """In one history."""
    mean_level: float
    quantity: float = field(default=0.0, metadata=added_in(0, 3))
    """The volume in the ``unit`` of the flow's quantity, such as t."""
    unit: str = field(default="", metadata=added_in(0, 3))
    cover: float | None = field(default=None, metadata=added_in(0, 3))
    """How long it lasts at the target, or at its material's demand."""


@dataclass(frozen=True, kw_only=True)
class Simulation(Result):
    """Means over many histories of a new plant. Every interval is a 95% one."""

    production_availability: float
    std_error: float
    interval: tuple[float, float]
    """Both belong to the production availability."""
    availability: float
    availability_interval: tuple[float, float]
    failure_frequency: float
    """Outages per unit of time, but for those that a date of the calendar begins."""
    no_outage_probability: float
    """The chance of having no such outage in the whole period."""
    exceeded: Mapping[str, float]
    """The production availability that 10, 50 and 90% of lives reach; that of 90 is the lowest."""
    annual_exceeded: Mapping[str, float]
    downtime: float
    lost_production: float
    planned_loss: float
    unplanned_loss: float
    exact_production_availability: float | None
    exact_availability: float | None
    """Both are those of `availability`, which has no tanks, crews, parts or standby."""
    over: float
    histories: int
    seed: int
    stopped: Stop
    interrupted: bool
    difference: float | None = None
    difference_interval: tuple[float, float] | None = None
    """In a sweep, how much higher the production availability is than at its first value."""
    losses: tuple[SimulatedLoss, ...] = field(metadata=ROWS)
    years: tuple[SimulatedYear, ...] = field(metadata=ROWS_ALONE)
    products: tuple[ProductAvailability, ...] = field(metadata=ROWS_ALONE)
    crews: tuple[CrewUse, ...] = field(metadata=ROWS_ALONE)
    spare_parts: tuple[PartUse, ...] = field(metadata=ROWS_ALONE)
    storage: tuple[TankUse, ...] = field(metadata=ROWS_ALONE)
    events: tuple[Event, ...] = field(default=(), repr=False, metadata=INTERNAL)
    """The first history, if it was asked for."""
    exceedance: tuple[tuple[float, float, float], ...] = field(repr=False, metadata=INTERNAL)
    """For a chart: some shares, each with what that share of lives, and of years, exceeds."""
    buckets: Floats = field(repr=False, compare=False, metadata=INTERNAL)
    """What pairs its histories with those of another design."""
    restart_loss: float = field(default=0.0, metadata=added_in(0, 3))
    """The part of the planned and unplanned losses that is due to restarts."""
