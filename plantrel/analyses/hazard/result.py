"""The result of a hazard analysis, and what both methods need to fill it in."""

from dataclasses import dataclass, field

from plantrel.analyses.result import ROWS, MaybeSampled

_MATERIAL = 0.01


@dataclass(frozen=True)
class HazardPoint:
    """The plant at one intensity."""

    intensity: float
    failure_probability: float
    """From the hazard and from ordinary failures together."""
    fragility: float
    """The probability that the hazard stops a plant which was working."""
    expected_flow: float | None = None
    interval: tuple[float, float] | None = None


@dataclass(frozen=True)
class Contributor:
    """The share of hazard-caused failures that would go if one variable withstood the hazard."""

    id: str
    assets: tuple[str, ...]
    share: float
    interval: tuple[float, float] | None = None


@dataclass(frozen=True, kw_only=True)
class Hazard(MaybeSampled):
    """A plant's fragility and, given a hazard curve, its annual rate of failure."""

    hazard: str
    intensity: float | None
    failure_probability: float | None
    """At ``intensity``."""
    baseline: float
    """The failure probability without the hazard."""
    annual_rate: float | None
    return_period: float | None
    median_capacity: float | None
    one_percent_capacity: float | None
    curve: tuple[HazardPoint, ...] = field(metadata=ROWS)
    contributors: tuple[Contributor, ...] = field(default=(), metadata=ROWS)
    annual_rate_interval: tuple[float, float] | None = None


def range_notes(rate: float, below: float, above: float) -> tuple[str, ...]:
    """Warn if the rate that lies outside the hazard curve may be material."""
    notes = []
    if below > _MATERIAL * rate:
        notes.append(
            "The hazard curve starts too high: if its first slope went on, weaker events would add "
            f"about {below:.2g} a year. Extend it to lower intensities."
        )
    if above > _MATERIAL * rate:
        notes.append(
            "The hazard curve ends too low: stronger events are counted at its last intensity, and "
            f"could add up to {above:.2g} a year. Extend it to higher intensities."
        )
    return tuple(notes)
