"""Resilience from a recorded parameter: the output of a process simulator, or of a historian."""

import math
from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from plantrel.analyses.resilience.curve import NEARLY_WHOLE, Course
from plantrel.analyses.resilience.scenarios import CurvePoint, Resilience
from plantrel.arrays import Floats
from plantrel.errors import PlantrelError

_FAR = 10  # times the distance to the limit, beyond which a value may be a code for a bad reading


def series_resilience(
    times: Sequence[float] | Floats,
    values: Sequence[float] | Floats,
    *,
    nominal: float,
    upper: float | None = None,
    lower: float | None = None,
    start: float = 0.0,
    horizon: float | None = None,
) -> Resilience:
    """Measure resilience on a recorded process parameter, such as a tank's pressure.

    The parameter runs straight between its points. Performance is 1 at ``nominal`` and 0 at a
    limit, and once a limit is reached it stays 0.

    Parameters
    ----------
    times, values : sequence of float
        The record, in order of time.
    nominal : float
        The parameter's normal value.
    upper, lower : float, optional
        Its limits. At least one is needed.
    start : float
        How long after the first point the disruption comes.
    horizon : float, optional
        The time over which to measure; without it, to recovery or to the end of the record.

    Returns
    -------
    Resilience

    Examples
    --------
    >>> import plantrel
    >>> result = plantrel.series_resilience([0, 2, 12], [100, 106, 100], nominal=100, upper=110)
    >>> round(result.resilience, 3), result.recovery_time
    (0.7, 12.0)
    """
    if upper is None and lower is None:
        raise PlantrelError("give the parameter's limit: --max, --min or both")
    upper, lower = math.inf if upper is None else upper, -math.inf if lower is None else lower
    if not lower < nominal < upper:
        raise PlantrelError("--nominal must lie above --min and below --max")
    times, values = _from_start(np.asarray(times, float), np.asarray(values, float), start)
    notes = _doubts(values, nominal, upper, lower)
    for level in filter(math.isfinite, (nominal, upper, lower)):
        times, values = _with_crossings(times, values, level)
    performance = 1 - np.maximum(
        (values - nominal) / (upper - nominal), (nominal - values) / (nominal - lower)
    )
    record, limit, recovery = float(times[-1]), None, None
    if (performance <= 0).any():
        last = int((performance <= 0).argmax())
        times, performance, limit = (
            times[: last + 1],
            performance[: last + 1].clip(min=0),
            float(times[last]),
        )
        notes.append("The parameter reached its limit, so performance stays 0 from then on.")
    elif performance[-1] >= NEARLY_WHOLE:
        level = 1.0 if performance[-1] == 1 else NEARLY_WHOLE
        times, performance = _with_crossings(times, performance, level)
        short = np.flatnonzero(performance < level)
        recovery = float(times[short[-1] + 1]) if len(short) else 0.0
    else:
        notes.append(_shortfall(float(values[-1]), float(performance[-1]), nominal))
    if horizon and horizon > record * (1 + 1e-9) and limit is None and recovery is None:
        raise PlantrelError(f"the record ends at {record:g}, before recovery; shorten --horizon")
    widths = np.diff(times)
    slopes = np.append(np.diff(performance) / np.where(widths > 0, widths, np.inf), 0)
    segments = np.stack([times, performance, slopes, np.zeros(len(times))], axis=1)
    course = Course(segments, recovery, limit, recorded=True)
    measures = course.measures(horizon or recovery or record)
    curve = tuple(CurvePoint(*point) for point in course.points(measures.horizon or record))
    return Resilience(notes=tuple(notes), **asdict(measures), curve=curve)


def _doubts(values: Floats, nominal: float, upper: float, lower: float) -> list[str]:
    """Question values so far from nominal that they may be a historian's code for no reading."""
    far = np.abs(values - nominal) > _FAR * min(upper - nominal, nominal - lower)
    within, doubts = (lower < values) & (values < upper), []
    if len(wild := values[far & within]):
        doubts.append(f"The value {wild[0]:g} is far from nominal, but within limits")
    if not within.all() and far[first := within.argmin()]:
        doubts.append(f"The value {values[first]:g} leaps far beyond the limit")
    return [f"{doubt}; is it a true reading?" for doubt in doubts]


def _shortfall(value: float, performance: float, nominal: float) -> str:
    """Say how near to recovery a record ends."""
    band = abs(value - nominal) * (1 - NEARLY_WHOLE) / (1 - performance)
    return (
        f"The record ends at {value:.10g}, a performance of {performance:.6g}. To count as "
        f"recovered, it must end within {band:.3g} of the nominal {nominal:.10g}."
    )


def _from_start(times: Floats, values: Floats, start: float) -> tuple[Floats, Floats]:
    usable = times.ndim == 1 and times.shape == values.shape and len(times) > 1
    if not usable or not np.isfinite([times, values]).all() or (np.diff(times) < 0).any():
        raise PlantrelError("a series needs two or more finite points, in order of time")
    times = times - times[0] - start
    if not times[0] <= 0 < times[-1]:
        raise PlantrelError(
            f"--start must lie within the record, which lasts {times[-1] + start:g}"
        )
    later = times >= 0
    if times[later][0] == 0:
        return times[later], values[later]
    return np.append(0, times[later]), np.append(np.interp(0, times, values), values[later])


def _with_crossings(times: Floats, values: Floats, level: float) -> tuple[Floats, Floats]:
    """Add a point wherever the line passes through a level."""
    gaps = values - level
    before = np.flatnonzero(np.sign(gaps[:-1]) * np.sign(gaps[1:]) < 0)
    shares = gaps[before] / (gaps[before] - gaps[before + 1])
    crossings = times[before] + shares * (times[before + 1] - times[before])
    return np.insert(times, before + 1, crossings), np.insert(values, before + 1, level)
