"""What a plant file says beyond the equipment: the questions to ask of it, and the options."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from plantrel.errors import KeyPath
from plantrel.model.failure.variables import Range, Variable
from plantrel.model.structure.assets import Asset

REPAIR_CONFIDENCE = 0.9


@dataclass(frozen=True)
class JointFailure:
    """The probability that all of some variables have failed."""

    variables: tuple[str, ...]
    probability: Range


class Fragility(NamedTuple):
    """A lognormal capacity to withstand a hazard."""

    median: float
    beta: float


@dataclass(frozen=True)
class ExternalEvent:
    """A hazard, such as an earthquake."""

    path: KeyPath
    intensity: str
    curve: tuple[tuple[float, float], ...]
    """Intensities, each with the annual rate at which it is exceeded."""
    fragilities: Mapping[str, tuple[Fragility, ...]]
    """By id or type, one for each damage state."""
    correlation: float


@dataclass(frozen=True)
class Scenario:
    """Assets or variables that fail at time 0, and how their repair is organised."""

    fails: tuple[str, ...]
    path: KeyPath = ()
    response_time: float = 0.0
    repair_confidence: float = REPAIR_CONFIDENCE
    crews: int | None = None
    horizon: float | None = None


@dataclass(frozen=True)
class ProcessParameter:
    """A pressure, level or temperature that a shortfall in flow drives towards its ``limit``."""

    unit: str
    nominal: float
    limit: float
    gain: float
    time_constant: float | None
    catch_up: float


@dataclass(frozen=True)
class Candidate:
    """Assets and variables that `layout` may build, all or none."""

    uses: Mapping[str, Fraction]
    """What it takes beyond what its parts take."""
    assets: tuple[Asset, ...] = field(repr=False)
    variables: tuple[Variable, ...] = field(repr=False)
