"""Random plants with `count`, percentages and `modes`, and the same plants without them."""

import copy

from hypothesis import strategies as st

from tests.features.mixed import FAILURE_KEYS, mixed_plants
from tests.oracles import assets_of

MODES = {
    "trip": {"failure_rate": 0.02, "mttr": 2},
    "seal": {"weibull": {"shape": 2, "scale": 60}, "delay": 1, "repair_time": 5},
    "crack": {"failure_probability": 0.05, "mttr": 30},
    "fouling": {"failure_rate": 0.03, "mttr": 8, "capacity_ratio": 0.5},
}


def _shorten(data, rng):
    assets = assets_of(data)
    members = data.get("common_causes", {}).get("cause", {}).get("members", [])
    shared = {entry.get("variable") for entry in assets.values()}
    own = [name for name, entry in assets.items() if entry.keys() & set(FAILURE_KEYS)]
    for name in rng.sample(own, min(len(own), 2)):
        if name not in members and rng.random() < 0.7:
            for key in FAILURE_KEYS:
                assets[name].pop(key, None)
            assets[name]["modes"] = {m: dict(MODES[m]) for m in rng.sample(sorted(MODES), 2)}
            mode = rng.choice(sorted(assets[name]["modes"]))
            fails = data["scenarios"]["trip"]["fails"]
            fails[:] = [f"{name}/{mode}" if each == name else each for each in fails]
    for name in rng.sample(sorted(assets.keys() - shared), 1) + own[:1] * (rng.random() < 0.5):
        assets[name]["count"] = rng.choice([1, 2, 2, 3])
    for entry in assets.values():
        if "process" in data and rng.random() < 0.3:
            entry["capacity"] = rng.choice(["50%", "60%", "100%", "200%"])
    return data


def short_plants():
    return st.builds(_shorten, mixed_plants(), st.randoms(use_true_random=True))


def sections_of(data):
    if "process" in data:
        return [data["process"]["units"]]
    return [data.get(name, {}) for name in ("stations", "junctions", "edges")]


def _lists_of_ids(data):
    yield from (entry["needs"] for entry in assets_of(data).values() if "needs" in entry)
    yield from (cause["members"] for cause in data.get("common_causes", {}).values())
    yield data["scenarios"]["trip"]["fails"]


def without_counts(data):
    data, spelt = copy.deepcopy(data), {}
    for section in sections_of(data):
        for name, entry in list(section.items()):
            if "count" not in entry:
                continue
            spelt[name] = [f"{name}_{k + 1}" for k in range(section.pop(name).pop("count"))]
            is_node = "edges" in data and "from" not in entry
            for one in spelt[name]:
                twin = {"parallel_to": f"{name}_1"} if is_node and one != f"{name}_1" else {}
                section[one] = copy.deepcopy(entry) | twin
            spelt |= {
                f"{name}/{m}": [f"{n}/{m}" for n in spelt[name]] for m in entry.get("modes", ())
            }
    for names in _lists_of_ids(data):
        names[:] = [one for name in names for one in spelt.get(name, [name])]
    for edge in data.get("edges", {}).values():
        edge |= {end: spelt[edge[end]][0] for end in ("from", "to") if edge[end] in spelt}
    quake = data["hazards"]["quake"]
    given = quake["fragilities"].items()
    quake["fragilities"] = {one: each for name, each in given for one in spelt.get(name, [name])}
    return data


def _as_variable(mode):
    if "capacity_ratio" not in mode:
        return mode
    ratios = {"working": 1, "failed": mode["capacity_ratio"]}
    return {
        "states": [{"name": name, "capacity_ratio": ratio} for name, ratio in ratios.items()],
        "transitions": [
            {"from": "working", "to": "failed", "rate": mode["failure_rate"]},
            {"from": "failed", "to": "working", "rate": 1 / mode["mttr"]},
        ],
    }


def without_modes(data):
    """Make each mode a variable that its asset needs, beside one for damage by the hazard."""
    data, spelt = copy.deepcopy(data), {}
    fragilities = data["hazards"]["quake"]["fragilities"]
    for name, entry in assets_of(data).items():
        if modes := {f"{name}/{m}": _as_variable(x) for m, x in entry.pop("modes", {}).items()}:
            if name in fragilities:
                modes[f"{name} damage"] = {"failure_probability": 0, "mttr": 1}
                fragilities[f"{name} damage"] = fragilities.pop(name)
            data["variables"] |= modes
            spelt[name], entry["needs"] = list(modes), [name, *entry.get("needs", ())]
    for names in _lists_of_ids(data):
        names[:] = [one for name in names for one in spelt.get(name, [name])]
    return data
