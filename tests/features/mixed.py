"""Random plants in which every feature may meet every other, and other ways to write them."""

import copy

from hypothesis import strategies as st

from tests.oracles import assets_of
from tests.strategies import plants

FAILURE_KEYS = (
    *("failure_probability", "failure_rate", "mttf", "weibull", "mttr", "states", "transitions"),
    *("choices", "installed", "modes"),
)


def _chain(rng):
    """A run-in, wear at full capacity, a reduced state, and a wait before the repair."""
    ratios = {"new": 1, "up": 1, "worn": 1, "slow": 0.5, "waiting": 0, "repair": 0}
    jumps = (
        "new up,new waiting,up worn,worn slow,worn waiting,slow waiting,waiting repair,repair up"
    )
    return {
        "states": [{"name": name, "capacity_ratio": ratio} for name, ratio in ratios.items()],
        "transitions": [
            dict(zip(("from", "to"), jump.split(), strict=True)) | {"rate": rng.choice([0.02, 0.3])}
            for jump in jumps.split(",")
        ],
    }


def _failure_data(rng):
    repair = {"mttr": rng.choice([2, 10])}
    models = [{"name": "good", "reliability": 0.99}, {"name": "poor", "reliability": 0.8}]
    data = rng.choice(
        [
            {"failure_probability": rng.choice([0.05, 0.3]), **repair},
            {"failure_rate": rng.choice([0.01, 0.04]), **repair},
            {"mttf": rng.choice([30, 200]), **repair},
            {"mttf": 80},
            {"weibull": {"shape": rng.choice([0.8, 2]), "scale": 60}},
            {"choices": models, "installed": rng.choice([[1, 0], [0, 1], [1, 1]]), **repair},
            _chain(rng),
        ]
    )
    return {"installed": 2} | data if rng.random() < 0.3 else data


def entries_of(data):
    return assets_of(data) | data.get("variables", {})


def _mix(data, rng):
    data.pop("common_causes", None)
    variables = {n: e for n, e in entries_of(data).items() if "failure_probability" in e}
    shared = _failure_data(rng)
    for entry in variables.values():
        del entry["failure_probability"]
        entry |= copy.deepcopy(shared) if rng.random() < 0.5 else _failure_data(rng)
    plain = [name for name, entry in variables.items() if "states" not in entry]
    stated = {variables[name].get("failure_probability") for name in plain} - {None}
    if len(plain) > 1 and len(stated) < 2 and rng.random() < 0.6:
        data["common_causes"] = {"cause": {"members": plain[:3], "beta": rng.choice([0.1, 0.4])}}
    fragile = rng.sample(sorted(assets_of(data)), 1) + plain[:2]
    fragilities = {
        name: {"median": rng.choice([0.5, 1]), "beta": 0.4}
        for name in fragile
        if "states" not in entries_of(data)[name]
    }
    repaired = [name for name, entry in variables.items() if {"mttr", "states"} & entry.keys()]
    return data | {
        "mission_time": 20,
        "hazards": {
            "quake": {"fragilities": fragilities, "curve": [[0.2, 0.01], [2, 1e-4], [3, 0]]}
        },
        "scenarios": {"trip": {"fails": repaired[:2], "horizon": 100}},
    }


def mixed_plants():
    rngs = st.randoms(use_true_random=True)
    return st.builds(_mix, plants(most=4, several=False), rngs)


def _operate(data, rng):
    """Add a calendar and an operation. Its unit of time is a year, to keep histories short."""
    entries, assets = entries_of(data), assets_of(data)
    data |= {"units": {"time": "y"}, "crews": {"fitters": rng.choice([1, 2])}}
    data["spare_parts"] = {"kit": {"stock": rng.choice([1, 2]), "lead_time": 8}}
    if rng.random() < 0.6:
        data["life"] = 150
    rated = [name for name, e in entries.items() if {"mttf", "failure_rate", "weibull"} & e.keys()]
    for entry in (entries[name] for name in rated):
        if "mttr" not in entry and rng.random() < 0.7:
            entry["mttr"] = 5
        for key, value in {"crew": "fitters", "part": "kit", "delay": 1}.items():
            if "mttr" in entry and rng.random() < 0.4:
                entry[key] = value
        if rng.random() < 0.2:
            entry["ageing"] = "running"
        elif "weibull" not in entry and "common_causes" not in data and rng.random() < 0.2:
            entry["test_interval"] = 10
    if rng.random() < 0.5:
        stop = {"assets": rng.sample(sorted(assets), 1), "first": 7, "every": 40, "duration": 2}
        data["maintenance"] = {"stop": stop | {"renews": rng.random() < 0.5}}
    if "stations" in data:
        _operate_network(data, rated, rng)
    return data


def _operate_network(data, rated, rng):
    stations = data["stations"]
    if rng.random() < 0.3:
        data["demand"] = [{"duration": 10, "target": share} for share in ("100%", "50%")]
    last = [name for name, s in stations.items() if s["stage"] == data["stages"][-1]]
    if len(data["stages"]) > 1 and rng.random() < 0.5:
        volume = rng.choice([4 * data["target"], "4 y", "1460 d"])
        stations[last[0]]["storage"] = {"volume": volume, "initial": "100%"}
    members = [n for n in rated if n in stations and "installed" not in stations[n]]
    members = [n for n in members if "mttr" in stations[n] and "storage" not in stations[n]]
    if len(members) > 1 and rng.random() < 0.7:
        _add_standby(data, members, rng)


def _add_standby(data, members, rng):
    group = {"members": members, "running": len(members) - 1}
    if rng.random() < 0.7:
        group["dormancy"] = rng.choice([0, 0.3])
    if rng.random() < 0.7:
        group["hand_back"] = rng.random() < 0.5
    if "common_causes" not in data and rng.random() < 0.7:
        group["start_mode"] = "trip"
        for name in members:
            _add_a_slow_mode(data["stations"][name])
    data["standby"] = {"group": group | {"fail_to_start": 0.05, "switch_time": 0.5}}


def _add_a_slow_mode(entry):
    trip = {key: entry.pop(key) for key in (*FAILURE_KEYS, "test_interval") if key in entry}
    entry["modes"] = {"trip": trip, "seizure": {"mttf": 3000, "mttr": 40}}


def _a_third(amount):
    if isinstance(amount, str):
        number, unit = amount.split()
        return f"{float(number) / 3} {unit}"
    return amount / 3


def operated_plants():
    """Mixed plants that also have shutdowns, demands, tests, crews, parts, tanks and standby."""
    return st.builds(_operate, mixed_plants(), st.randoms(use_true_random=True))


def plant_with_standby(rng):
    """Some pumps, of which one stands by, before a tank. Few `operated_plants` have a group."""
    pumps = {
        f"P{k}": {"stage": "pumps", "capacity": rng.choice([1, 2]), "crew": "fitters"}
        | {"mttf": rng.choice([30, 200]), "mttr": rng.choice([2, 10])}
        | ({"test_interval": 10} if rng.random() < 0.2 else {})
        for k in range(rng.choice([2, 3]))
    }
    storage = {"volume": rng.choice([2, "2 y", "730 d"])}
    data = {"units": {"time": "y"}, "life": 60, "crews": {"fitters": rng.choice([1, 2])}}
    data |= {"stages": ["pumps", "store"], "target": len(pumps) - 1}
    data["stations"] = pumps | {"T": {"stage": "store", "capacity": 4, "storage": storage}}
    _add_standby(data, [*pumps], rng)
    return data


WORSE = {
    **dict.fromkeys(("failure_rate", "mttr", "delay", "lead_time", "switch_time"), lambda x: 3 * x),
    **dict.fromkeys(("mttf", "scale", "capacity", "volume", "median"), _a_third),
    **dict.fromkeys(("failure_probability", "fail_to_start", "dormancy"), lambda x: (1 + x) / 2),
    **dict.fromkeys(("stock", "fitters", "installed"), lambda x: x - 1),
    "reliability": lambda x: x / 2,
    "beta": lambda x: 2 * x,
    "test_interval": lambda x: 2 * x,
    "duration": lambda x: 3 * x,
    "initial": lambda _: "0%",
    "ageing": lambda _: "calendar",
    "renews": lambda _: False,
    "start_mode": lambda _: "seizure",
    "hand_back": lambda x: not x,
}
"""How to make each key worse. Which way that is for `hand_back` depends on the members."""

MAY_BE_NONE = ("stock", "renews", "hand_back")


def worsenings(node, path=()):
    """Yield the path of each value that can be made worse, with the plant in which it is."""
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        if isinstance(value, dict | list):
            found = () if key == "demand" else worsenings(value, (*path, key))
        elif key in WORSE and (worse := WORSE[key](value)) != value:
            found = [((*path, key), worse)] if worse != 0 or key in MAY_BE_NONE else []
        else:
            continue
        for place, changed in found:
            whole = copy.copy(node)
            whole[key] = changed
            yield place, whole


def shuffled(node, rng, key=None):
    """Return the same plant with every mapping, and every list that is a set, in another order."""
    if isinstance(node, dict):
        return {name: shuffled(node[name], rng, name) for name in rng.sample(list(node), len(node))}
    if isinstance(node, list) and key in ("states", "transitions", "members", "fails", "inputs"):
        return [shuffled(item, rng) for item in rng.sample(node, len(node))]
    return node


def with_types(data):
    """Return the same plant with each entry's failure data moved into a type."""
    data = copy.deepcopy(data)
    data["types"] = {}
    for name, entry in entries_of(data).items():
        if moved := {key: entry.pop(key) for key in FAILURE_KEYS if key in entry}:
            data["types"][f"type of {name}"], entry["type"] = moved, f"type of {name}"
    return data


def with_decoy_types(data):
    """Return the same plant with a type behind each entry, whose data the entry overrides."""
    data = copy.deepcopy(data)
    data["types"] = {"decoy": {"failure_probability": 0.77, "failure_rate": 5}}
    for entry in entries_of(data).values():
        if entry.keys() & set(FAILURE_KEYS):
            entry["type"] = "decoy"
    return data


def with_units_written_out(data):
    """Return the same plant with a position's units as separate assets, where that is the same.

    It is for an asset whose state is its alone, and which by itself can do all that is asked.
    """
    data = copy.deepcopy(data)
    entries = entries_of(data)
    spoken_of = {n for e in entries.values() for n in (e.get("variable"), *e.get("needs", ()))}
    section = data["process"]["units"] if "process" in data else data["stations"]
    for name, entry in list(section.items()):
        if "process" in data:
            enough = data["process"]["materials"].keys().isdisjoint(entry["outputs"])
        else:
            governing = [entry, *(entries[other] for other in entry.get("needs", ()))]
            enough = entry["capacity"] >= data["target"] and all(
                "states" not in e for e in governing
            )
        if entry.get("installed") != 2 or name in spoken_of or not enough:
            continue
        del entry["installed"]
        twin = f"{name} twin"
        section[twin] = entry | ({"parallel_to": name} if "edges" in data else {})
        for members in (
            data.get("common_causes", {}).get("cause", {}).get("members", []),
            data["scenarios"]["trip"]["fails"],
        ):
            members += [twin] * (name in members)
        fragilities = data["hazards"]["quake"]["fragilities"]
        fragilities |= {twin: fragilities[name]} if name in fragilities else {}
    return data
