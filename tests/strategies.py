"""Small random plants, with every feature that the engines must handle."""

import random
from itertools import pairwise, product

from hypothesis import strategies as st

from tests.oracles import assets_of, flow, variables_of

CAPACITIES = (0, 0.1, 0.2, 0.3, 0.7, 0.8, 1, 1, 1, 2)
AWKWARD = (0, 1e-10, 0.1234567890123456, 3.7, 98765.43210987654, 1e12)
CHANCES = (0, 0.01, 0.1, 0.1, 0.25, 0.25, 0.5, 0.5, 1)


def _failure_data(rng, several):
    if not several or rng.random() < 0.7:
        return {"failure_probability": rng.choice(CHANCES)}
    ratios = rng.choice([(1, 0.5, 0), (0, 1, 0.3), (1, 1, 0), (0.9, 0.5, 0.2), (1, 0.5, 0.5)])
    chances = rng.choice([(0.7, 0.2, 0.1), (0.5, 0, 0.5), (0.25, 0.25, 0.5)])
    return {
        "states": [
            {"capacity_ratio": r, "probability": p} for r, p in zip(ratios, chances, strict=True)
        ]
    }


def _add_failures(rng, data, most, several, shared):
    assets = assets_of(data)
    names = [f"v{k}" for k in range(rng.randint(0, 2) if shared else 0)]
    data["variables"] = {name: _failure_data(rng, several) for name in names}
    own = rng.sample(sorted(assets), min(len(assets), most - len(names)))
    for name, entry in assets.items():
        if name in own:
            entry |= _failure_data(rng, several)
        elif names and rng.random() < 0.4:
            entry["variable"] = rng.choice(names)
        if shared and rng.random() < 0.2:
            entry["needs"] = [rng.choice(names + own)]
    pair = [name for name in own if "failure_probability" in assets[name]][:2]
    if shared and len(pair) == 2 and rng.random() < 0.3:
        assets[pair[1]]["failure_probability"] = assets[pair[0]]["failure_probability"]
        data["common_causes"] = {"cause": {"members": pair, "beta": 0.2}}
    return data


def _network(rng, most, several, shared):
    stages = [f"m{k}" for k in range(rng.choice([1, 2, 2, 3, 3]))]
    sizes = rng.choice([CAPACITIES, CAPACITIES, CAPACITIES, (1,), (1,), AWKWARD])
    members = [
        [f"s{m}{k}" for k in range(rng.randint(1, 3 if len(stages) < 3 else 2))] for m in stages
    ]
    stations = {
        name: {"stage": stage, "capacity": rng.choice(sizes[1:] or sizes)}
        for stage, names in zip(stages, members, strict=True)
        for name in names
    }
    data = {"stages": stages, "stations": stations}
    if rng.random() < 0.85:
        joints = [f"j{k}" for k in range(rng.randint(1, 4))]
        data["junctions"] = {
            j: {"capacity": rng.choice(sizes)} if rng.random() < 0.3 else {} for j in joints
        }
        pairs = [(name, rng.choice(joints)) for name in stations]
        pairs += [(j, rng.choice(joints[:k])) for k, j in enumerate(joints) if k]
        pairs += [rng.choices([*stations, *joints, *joints], k=2) for _ in range(rng.randint(0, 5))]
        if rng.random() < 0.2:  # every station straight to all of the next stage
            pairs = [pair for both in pairwise(members) for pair in product(*both)]
        data["edges"] = {
            f"e{k}": {"from": start, "to": end, "both_ways": rng.random() < 0.8}
            | ({"capacity": rng.choice(sizes)} if rng.random() < 0.5 else {})
            | ({"carries": [rng.choice(stages)]} if rng.random() < 0.1 else {})
            for k, (start, end) in enumerate(pairs)
        }
    _add_failures(rng, data, most, several, shared)
    intact = flow(data, {name: pairs[0][0] for name, pairs in variables_of(data).items()})
    targets = [0.1, 0.3, 0.8, 1] + [float(intact), float(intact / 2)] * (4 if intact else 0)
    return data | {"target": rng.choice(targets)}


def _process(rng, most, several, shared):
    materials = [f"m{k}" for k in range(rng.randint(1, 4))]
    outputs = [[m] for m in materials] + [
        rng.sample(materials, rng.randint(1, min(2, len(materials))))
        for _ in range(rng.randint(1, 4))
    ]
    units = {
        f"u{k}": {"inputs": rng.sample(["feed", *materials], rng.randint(0, 2)), "outputs": made}
        for k, made in enumerate(outputs)
    }
    process = {
        "raw": ["feed"],
        "products": rng.sample(materials, min(len(materials), rng.randint(1, 2))),
        "units": units,
    }
    process["materials"] = {m: {"at_least": 2} for m in materials if rng.random() < 0.25}
    return _add_failures(rng, {"process": process}, most, several, shared)


def _seeded(make, most, several, shared):
    seeds = st.integers(0, 2**32)
    return seeds.map(lambda seed: make(random.Random(seed), most, several, shared))


def networks(most=6, several=True, shared=True):
    """Flow networks with loops, two-way edges and decimal capacities, and ``most`` variables."""
    return _seeded(_network, most, several, shared)


def processes(most=6, several=True, shared=True):
    """Process graphs with recycle loops and quorums."""
    return _seeded(_process, most, several, shared)


def plants(**options):
    return st.one_of(networks(**options), networks(**options), processes(**options))
