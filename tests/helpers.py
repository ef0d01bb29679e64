"""Small plants, and short ways to make them."""

import json

import pytest

import plantrel


def build(data):
    return plantrel.loads(json.dumps(data))


def close(value, rel=1e-9):
    """Compare by relative error alone, so that tiny probabilities count."""
    return pytest.approx(value, rel=rel, abs=0)


def parallel(*stations, target=1, **rest):
    """One stage of stations s0, s1, ..., each of capacity 1 unless it says otherwise."""
    entries = {f"s{k}": {"stage": "only", "capacity": 1, **s} for k, s in enumerate(stations)}
    return {"stages": ["only"], "target": target, "stations": entries, **rest}


def series(*stations, **rest):
    """A stage for each of the stations s0, s1, ..."""
    entries = {f"s{k}": {"stage": f"m{k}", "capacity": 1, **s} for k, s in enumerate(stations)}
    stages = [f"m{k}" for k in range(len(stations))]
    return {"stages": stages, "target": 1, "stations": entries, **rest}


def bridge(*pipes):
    """The five-pipe bridge, the smallest plant that is not series-parallel."""
    ends = [("A", "u"), ("A", "v"), ("u", "v"), ("u", "B"), ("v", "B")]
    edges = {
        f"e{k}": {"from": start, "to": end, "both_ways": True, "capacity": 1, **pipe}
        for k, ((start, end), pipe) in enumerate(zip(ends, pipes, strict=True))
    }
    stations = {"A": {"stage": "in", "capacity": 9}, "B": {"stage": "out", "capacity": 9}}
    plant = {"stages": ["in", "out"], "target": 1, "stations": stations}
    return plant | {"junctions": ["u", "v"], "edges": edges}


def failing(q, **more):
    return {"failure_probability": q, **more}


def problems(text):
    """Return the errors of a plant that has some."""
    with pytest.raises(plantrel.InputError) as caught:
        plantrel.loads(text if isinstance(text, str) else json.dumps(text, indent=1))
    return caught.value.problems
