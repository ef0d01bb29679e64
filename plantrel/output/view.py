"""A result as a reader sees it. The terminal, the plots and the report all render this."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from plantrel.analyses.result import Result
from plantrel.units import readable_unit

TABLE_ROWS = 15


@dataclass(frozen=True)
class Bar:
    """A bar of this share of its cell's width."""

    share: float


Cell: TypeAlias = str | float | Bar | None


@dataclass(frozen=True)
class Table:
    """Rows under headings. Text is aligned to the left and numbers to the right."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    footer: str = ""
    digits: int = 6

    def is_text(self, column: int) -> bool:
        """Whether a column holds anything but numbers."""
        return any(isinstance(row[column], str | Bar) for row in self.rows)


@dataclass(frozen=True)
class Series:
    """One curve, with an optional band around it."""

    label: str
    x: Sequence[float]
    y: Sequence[float]
    style: Literal["line", "points", "stems", "steps"] = "line"
    band: Sequence[tuple[float, float]] | None = None


@dataclass(frozen=True)
class Curves:
    """A chart of curves. ``marks`` are labelled positions on the x axis."""

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_x: bool = False
    log_y: bool = False
    marks: Mapping[str, float] = field(default_factory=dict)
    shaded: Mapping[str, Sequence[tuple[float, float]]] = field(default_factory=dict)
    """Ranges of x, by what they mean."""


@dataclass(frozen=True)
class Ranking:
    """A chart of horizontal bars, the first on top."""

    title: str
    label: str
    values: Mapping[str, float]
    intervals: Sequence[tuple[float, float]] | None = None
    around: float | None = None
    """Makes it a tornado chart: each bar runs from here to both ends of its interval."""


@dataclass(frozen=True)
class Stack:
    """Several charts, one above the other."""

    charts: Sequence[Curves | Ranking]

    @property
    def title(self) -> str:
        return "; ".join(chart.title for chart in self.charts)


Chart: TypeAlias = Curves | Ranking | Stack


def stacked(charts: Iterable[Curves | Ranking]) -> Chart | None:
    """Return as one chart those that have anything to show."""
    shown = [c for c in charts if (c.series if isinstance(c, Curves) else c.values)]
    return Stack(shown) if len(shown) > 1 else next(iter(shown), None)


@dataclass(frozen=True, kw_only=True)
class View:
    """Everything there is to show of one result."""

    result: Result
    title: str
    facts: Mapping[str, str]
    headline: Mapping[str, Cell]
    """The few figures that stand for the result in a sweep; the first is the one to plot."""
    tables: Sequence[Table] = ()
    chart: Chart | None = None
    sketch: Series | None = None
    """A curve from 0 to 1 to draw in the terminal."""
    rows: str = "summary"
    """The field of the result whose entries make the rows of its CSV."""
    band: tuple[float, float] | None = None
    """The 95% interval of the first figure of the headline."""
    compared: Callable[["View"], "View"] | None = None
    """Returns this view as part of a sweep, given the sweep's first view."""


def number(value: float | None, digits: int = 6) -> str:
    """Format a number for reading. One just short of 1 never shows as 1."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, int):
        exact = str(value)
        return f"{value:,}" if len(exact) < 25 else f"{exact[0]}.{exact[1:6]}e+{len(exact) - 1}"
    if 10**digits <= abs(value) < 1e9 and digits >= 6:
        return f"{value:,.0f}"
    text = f"{value:.{digits}g}"
    if text == "1" and digits >= 6 and 1 - value > 1e-15:
        return f"{value:.{min(16, 2 - math.floor(math.log10(1 - value)))}g}"
    return text


def amount(value: float | None, unit: str, digits: int = 6) -> str:
    """Format a number with its unit."""
    return "-" if value is None else f"{number(value, digits)} {unit}".rstrip()


def duration(value: float | None, unit: str, digits: int = 6) -> str:
    """Format a length of time in the unit that a person would choose."""
    factor, shown = readable_unit(value or 0, unit)
    return amount(value and value * factor, shown, digits)


def labelled(label: str, unit: str) -> str:
    """Return a heading with its unit."""
    return f"{label} ({unit})" if unit else label


def estimate(value: float | None, interval: tuple[float, float] | None) -> str:
    """Format a value, with its 95% interval if it was sampled."""
    if interval is None:
        return number(value)
    width = (interval[1] - interval[0]) / (max(map(abs, interval)) or 1)
    digits = min(max(4, 2 - math.floor(math.log10(width))), 12) if width > 0 else 6
    middle, low, high = (number(each, digits) for each in (value, *interval))
    return f"{middle} (95% interval {low} to {high})"


def left_out(shown: int, total: int, what: str) -> str:
    """Return the footer of a table that shows only its first rows."""
    return f"{number(total - shown)} more {what}; --top K shows more." if total > shown else ""
