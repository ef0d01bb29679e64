"""Performance from a flow that changes in steps: directly, or through lumped process parameters.

    dP/dt = gain * (target - handled) - (P - nominal) / time_constant

``handled`` is the flow, at most ``target + catch_up``. P stops at nominal, and once it reaches its
limit, performance stays 0.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import combinations, pairwise

import numpy as np

from plantrel.analyses.resilience.curve import NEARLY_WHOLE, Course, Segment
from plantrel.model.study import ProcessParameter

Steps = Sequence[tuple[float, float]]
"""Each time at which the flow changes, from 0 on, with the new flow."""


def course_of(steps: Steps, target: float, parameters: Collection[ProcessParameter]) -> Course:
    """Return the course of the worst parameter, or without any of the flow over the target."""
    if not parameters:
        segments = [
            Segment(time, min(flow / target, 1.0) if target else 1.0) for time, flow in steps
        ]
        recovery = next((segment.start for segment in segments if segment.value == 1), None)
        return Course(np.array(segments), recovery, None)
    tracks = [list(_track(steps, target, parameter)) for parameter in parameters]
    ends = [track[-1] for track in tracks]
    limit = min((end.start for end in ends if end.value <= 0), default=None)
    segments = tracks[0] if len(tracks) == 1 else _lowest(tracks)
    if limit is not None:
        return Course(
            np.array([*(p for p in segments if p.start < limit), Segment(limit, 0.0)]), None, limit
        )
    recovered = max(map(_recovery, tracks))
    return Course(np.array(segments), recovered if recovered < math.inf else None, None)


def _track(steps: Steps, target: float, parameter: ProcessParameter) -> Iterator[Segment]:
    """Yield one parameter's performance, by Eq. 7 or 8."""
    gain = parameter.gain / (parameter.limit - parameter.nominal)
    decay = 1 / parameter.time_constant if parameter.time_constant else 0.0
    value = 1.0
    for (start, flow), (end, _) in pairwise([*steps, (math.inf, 0)]):
        slope = gain * min(flow - target, parameter.catch_up) + decay * (1 - value)
        segment = (
            Segment(start, value, slope, decay) if value < 1 or slope < 0 else Segment(start, 1.0)
        )
        yield segment
        bound = 1.0 if segment.slope > 0 else 0.0
        if (arrival := segment.reaches(bound)) <= end and arrival < math.inf:
            yield Segment(arrival, bound)
            if bound == 0:
                return
        value = bound if arrival <= end else segment.at(end)


def _recovery(track: Sequence[Segment]) -> float:
    last = track[-1]
    if last.value == 1 and not last.slope:
        return next(
            (b.start for a, b in list(pairwise(track))[::-1] if a.slope or a.value < 1), 0.0
        )
    if last.at(math.inf) < NEARLY_WHOLE:
        return math.inf
    return last.start if last.value >= NEARLY_WHOLE else last.reaches(NEARLY_WHOLE)


def _lowest(tracks: Sequence[Sequence[Segment]]) -> list[Segment]:
    """Return the lower envelope of several tracks."""
    corners = sorted({segment.start for track in tracks for segment in track})
    slowest = min((p.decay for track in tracks for p in track if p.decay), default=1.0)
    segments = []
    for start, end in pairwise([*corners, corners[-1] + 40 / slowest]):
        rivals = [[p for p in track if p.start <= start][-1].from_time(start) for track in tracks]
        crossings = (t for pair in combinations(rivals, 2) for t in _crossings(*pair, end))
        for since, until in pairwise(sorted({start, end, *crossings})):
            probes = np.linspace(since, until, 9)[1:-1].tolist()
            segments.append(min(rivals, key=lambda p: sum(map(p.at, probes))).from_time(since))
    return segments


def _crossings(first: Segment, second: Segment, end: float) -> Iterator[float]:
    """Yield where two segments cross. Their gap turns at most once: where the slopes agree."""
    edges = [first.start, end]
    if first.slope * second.slope > 0 and first.decay != second.decay:
        turn = first.start + math.log(first.slope / second.slope) / (first.decay - second.decay)
        edges[1:1] = [turn] if first.start < turn < end else []
    for low, high in pairwise(edges):
        sign = first.at(low) - second.at(low)
        if sign * (first.at(high) - second.at(high)) < 0:
            while low < (middle := (low + high) / 2) < high:
                same = sign * (first.at(middle) - second.at(middle)) > 0
                low, high = (middle, high) if same else (low, middle)
            yield high
