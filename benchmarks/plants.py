"""Generators of large plants, as plain data. The tests use small instances of the same ones."""

import math
import random

import yaml

from plantrel.files.shipped import find_plant


def shipped(name):
    """Return a shipped plant as plain data."""
    return yaml.safe_load(find_plant(name).read_text(encoding="utf-8"))


def in_a_row(name, count, q):
    """Chain copies of a plant: each copy's last stations feed the next one's first."""
    one = shipped(name)
    first, last = (
        [key for key, station in one["stations"].items() if station["stage"] == stage]
        for stage in (one["stages"][0], one["stages"][-1])
    )
    row = {"stages": [], "target": one["target"], "stations": {}, "junctions": [], "edges": {}}
    row["variables"] = {
        f"{key}_{k}": {"failure_probability": q} for k in range(count) for key in one["variables"]
    }
    for k in range(count):
        row["stages"] += _renamed(one["stages"], k)
        row["junctions"] += _renamed(one["junctions"], k)
        for section in ("stations", "edges"):
            for key, entry in one[section].items():
                row[section][f"{key}_{k}"] = {
                    field: value if field == "capacity" else _renamed(value, k)
                    for field, value in entry.items()
                }
        for start in last if k else ():
            for end in first:
                row["edges"][f"{start}_{end}_{k}"] = {
                    "from": f"{start}_{k - 1}",
                    "to": f"{end}_{k}",
                    "carries": f"{one['stages'][-1]}_{k - 1}",
                    "capacity": one["stations"][start]["capacity"],
                    "failure_probability": q,
                }
    return row


def _renamed(value, copy):
    return (
        [_renamed(item, copy) for item in value] if isinstance(value, list) else f"{value}_{copy}"
    )


def grid(n, q, target=1):
    """An n x n grid of two-way unit edges, from corner to corner. Only the edges fail."""
    edges = {"in": {"from": "S", "to": "j0_0"}, "out": {"from": f"j{n - 1}_{n - 1}", "to": "T"}}
    for row in range(n):
        for column in range(n):
            for down, right in ((0, 1), (1, 0)):
                if row + down < n and column + right < n:
                    ends = {"from": f"j{row}_{column}", "to": f"j{row + down}_{column + right}"}
                    edges[f"e{row}_{column}_{down}"] = {**ends, "type": "pipe"}
    return {
        "stages": ["in", "out"],
        "target": target,
        "types": {"pipe": {"capacity": 1, "both_ways": True, "failure_probability": q}},
        "stations": {
            "S": {"stage": "in", "capacity": target},
            "T": {"stage": "out", "capacity": target},
        },
        "junctions": [f"j{row}_{column}" for row in range(n) for column in range(n)],
        "edges": edges,
    }


def ring_main(n, q, target=2):
    """A two-way ring of n junctions, with the stations of three stages spread around it."""
    plant = _empty(["supply", "boost", "use"], target=target, q=q)
    plant["junctions"] = [f"j{k}" for k in range(n)]
    for k in range(n):
        plant["stations"][f"s{k}"] = {"stage": plant["stages"][k % 3], "capacity": 1, "type": "any"}
        for key, end in ((f"ring{k}", f"j{(k + 1) % n}"), (f"tap{k}", f"s{k}")):
            ends = {"from": f"j{k}", "to": end}
            plant["edges"][key] = {**ends, "capacity": 2, "both_ways": True, "type": "any"}
    return plant


def trains(count, length, q):
    """Parallel trains, with two-way crossovers between neighbours after every stage."""
    plant = _empty([f"stage{m}" for m in range(length)], target=count - 1, q=q)
    for m in range(length):
        for k in range(count):
            plant["stations"][f"s{m}_{k}"] = {"stage": f"stage{m}", "capacity": 1, "type": "any"}
            if m == 0:
                continue
            joint = f"j{m}_{k}"
            plant["junctions"].append(joint)
            plant["edges"][f"a{m}_{k}"] = {"from": f"s{m - 1}_{k}", "to": joint, "type": "any"}
            plant["edges"][f"b{m}_{k}"] = {"from": joint, "to": f"s{m}_{k}", "type": "any"}
            if k:
                ends = {"from": f"j{m}_{k - 1}", "to": joint}
                plant["edges"][f"x{m}_{k}"] = {
                    **ends,
                    "capacity": 1,
                    "both_ways": True,
                    "type": "any",
                }
    return plant


def wide_stages(width, length, q):
    """Stages of many equal stations, of which nine in ten are needed."""
    plant = _empty([f"stage{m}" for m in range(length)], target=width * 9 // 10, q=q)
    for m in range(length):
        for k in range(width):
            plant["stations"][f"s{m}_{k}"] = {"stage": f"stage{m}", "capacity": 1, "type": "any"}
    return {key: value for key, value in plant.items() if key not in ("junctions", "edges")}


def parallel_units(length, width, q):
    """A process graph of stages in series, each of which needs one of its parallel units."""
    units = {
        f"u{m}_{k}": {"inputs": [f"m{m}"], "outputs": [f"m{m + 1}"], "failure_probability": q}
        for m in range(length)
        for k in range(width)
    }
    return {"process": {"raw": ["m0"], "products": [f"m{length}"], "units": units}}


def _empty(stages, target, q):
    plant = {"stages": stages, "target": target, "types": {"any": {"failure_probability": q}}}
    return plant | {"stations": {}, "junctions": [], "edges": {}}


def scrambled(plant, seed=0):
    """The same plant with its entries shuffled and `carries` left out."""
    rng, result = random.Random(seed), dict(plant)
    for section in plant.keys() & {"stations", "edges", "variables"}:
        keys = random.Random(seed).sample(list(plant[section]), len(plant[section]))
        result[section] = {
            key: {
                field: value for field, value in plant[section][key].items() if field != "carries"
            }
            for key in keys
        }
    if "junctions" in plant:
        result["junctions"] = rng.sample(plant["junctions"], len(plant["junctions"]))
    return result


def with_pairs(plant, pairs, probability):
    """The plant with a statement on each pair of variables."""
    joints = [{"variables": list(pair), "probability": probability} for pair in pairs]
    return plant | {"joint_failures": joints}


def gas_with_common_causes():
    """The gas plant with ten groups of neighbours, and a supply that every station needs."""
    plant = shipped("gas_supply")
    plant["common_causes"] = {
        f"group{k}": {"members": [f"X{3 + 2 * k}", f"X{4 + 2 * k}"], "beta": 0.1} for k in range(10)
    }
    plant["variables"]["power"] = {"failure_probability": 0.001}
    for station in plant["stations"].values():
        station["needs"] = ["power"]
    return plant


def series_with_choices(positions=14, seed=0):
    """A series in which each position can mix three or four models, of up to eight units."""
    rng, units = random.Random(seed), {}
    for k in range(positions):
        choices = [
            {
                "reliability": rng.randint(70, 99) / 100,
                "uses": {"cost": rng.randint(1, 6), "weight": rng.randint(3, 9)},
            }
            for _ in range(rng.choice([3, 4]))
        ]
        ends = {"inputs": [f"m{k}"], "outputs": [f"m{k + 1}"]}
        units[f"u{k}"] = {**ends, "max_units": 8, "choices": choices}
    return {"process": {"raw": ["m0"], "products": [f"m{positions}"], "units": units}}


def steam_sections(count):
    """Sections in a row, each with steam from boilers and from heat recovery, and a small vent."""
    units, materials = {}, {}
    for k in range(count):
        steam, heat, rate = f"steam{k}", f"heat{k}", {"failure_rate": 1e-3 / count, "mttr": 24}
        size = 60 + k % 7
        units[f"R{k}"] = rate | {
            "count": 2,
            "capacity": size,
            "inputs": {f"m{k}": 1, steam: 0.5},
            "outputs": {f"m{k + 1}": 0.999, heat: 0.4},
        }
        boiler = {"inputs": {"fuel": 0.1}, "outputs": {steam: 1}, "capacity": 20, "count": 3}
        units[f"B{k}"] = rate | boiler
        units[f"H{k}"] = rate | {"inputs": {heat: 1}, "outputs": {steam: 0.8}, "capacity": 40}
        materials[heat] = {"surplus": 30}
    materials[f"m{count}"] = {"demand": round(100 * 0.999**count)}
    process = {"raw": ["m0", "fuel"], "products": [f"m{count}"], "materials": materials}
    return {"process": process | {"units": units}}


def with_shutdowns(data):
    """Twenty years, with a turnaround and a yearly shutdown of each station in turn."""
    yearly = {"assets": list(data["stations"]), "first": "30 d", "every": "1 y", "duration": 24}
    return data | {
        "life": "20 y",
        "maintenance": {
            "turnaround": {"assets": "all", "every": "4 y", "duration": "21 d", "renews": True},
            "service": yearly | {"stagger": "5 d", "renews": True},
        },
    }


def banks(length, crews, tanks=0):
    """Stages of 3 x 50% that wear out and share some crews, with tanks spread between them."""
    unit = {"weibull": {"shape": 1.5, "scale": 4000}, "repair_time": 48, "crew": "fitters"}
    stations = {}
    for number in range(length):
        stations[f"B{number}"] = {"count": 3, "capacity": 50, **unit}
        if tanks and number and number % (length // (tanks + 1)) == 0:
            stations[f"T{number}"] = {"capacity": 150, "storage": {"volume": 1200}}
    return {
        "units": {"time": "h"},
        "life": "20 y",
        "target": 100,
        "stages": list(stations),
        "crews": {"fitters": crews},
        "stations": {name: entry | {"stage": name} for name, entry in stations.items()},
    }


def on_standby(plant):
    """Keep one unit of each bank idle, and let the others age only while they run."""
    group = {"running": 2, "fail_to_start": 0.02, "switch_time": 0.5}
    return plant | {
        "stations": {name: s | {"ageing": "running"} for name, s in plant["stations"].items()},
        "standby": {f"{name} group": group | {"members": [name]} for name in plant["stations"]},
    }


def all_uncertain(plant):
    """Make the failure probability of every variable uncertain by itself."""
    spread = {"lognormal": {"error_factor": 3}}
    paths = (f"variables.{name}.failure_probability" for name in plant["variables"])
    return plant | {"uncertainty": dict.fromkeys(paths, spread)}


def town(n, q, seed=0):
    """Mains along random streets, with a loop for every fifth of n consumers, and two sources."""
    rng = random.Random(seed)
    places = [(rng.random(), rng.random()) for _ in range(n)]

    def nearest(k, among):
        return sorted(among, key=lambda other: math.dist(places[k], places[other]))

    pipes = {(nearest(k, range(k))[0], k) for k in range(1, n)}
    for k in range(0, n, 5):
        others = (m for m in nearest(k, range(n))[1:] if (min(m, k), max(m, k)) not in pipes)
        pipes.add(tuple(sorted((k, next(others)))))
    demands = [rng.randint(1, 50) for _ in range(n)]
    stations = {f"c{k}": {"stage": "use", "capacity": size} for k, size in enumerate(demands)}
    stations |= {f"s{k}": {"stage": "supply", "capacity": sum(demands)} for k in (0, 1)}
    edges = {f"to{k}": {"from": f"j{k}", "to": f"c{k}"} for k in range(n)}
    edges |= {f"from{k}": {"from": f"s{k}", "to": f"j{k}"} for k in (0, 1)}
    for one, other in sorted(pipes):
        ends = {"from": f"j{one}", "to": f"j{other}", "both_ways": True}
        edges[f"p{one}_{other}"] = ends | {"failure_probability": q}
    plant = {"stages": ["supply", "use"], "target": sum(demands), "stations": stations}
    return plant | {"junctions": [f"j{k}" for k in range(n)], "edges": edges}


def industrial_tree(n, seed=0, reach=25):
    """A fault tree of n events and n gates, which share inputs with others within a reach."""
    rng, gates = random.Random(seed), {}
    for k in range(n):
        near = [f"{kind}{m}" for m in range(k + 1, min(k + reach, n)) for kind in "eg"]
        children = [f"g{m}" for m in (2 * k + 1, 2 * k + 2) if m < n]
        inputs = [f"e{k}", *children, *rng.sample(near, min(len(near), 1))]
        inputs, is_vote = list(dict.fromkeys(inputs)), k % 7 == 6
        vote = {"at_least": min(2, len(inputs)), "of": inputs}
        gates[f"g{k}"] = vote if is_vote else {rng.choice(["and", "or"]): inputs}
    events = {f"e{k}": {"failure_probability": 0.3} for k in range(n)}
    return {"fault_tree": {"top": "g0", "gates": gates}, "variables": events}


def shuffled_tree(plant, rng):
    """Return a tree with new names, and everything in another order."""

    def mixed(items):
        return rng.sample(list(items), len(items))

    gates, events = plant["fault_tree"]["gates"], plant["variables"]
    new = {name: f"x{k}" for k, name in enumerate(mixed([*gates, *events]))}
    renamed = {
        new[name]: {
            key: value if key == "at_least" else [new[each] for each in mixed(value)]
            for key, value in gate.items()
        }
        for name, gate in mixed(gates.items())
    }
    return {
        "fault_tree": {"top": new[plant["fault_tree"]["top"]], "gates": renamed},
        "variables": {new[name]: entry for name, entry in mixed(events.items())},
    }


def lng_plants(count):
    """Chain copies of the LNG plant, each with its own utilities. All keep the one calendar."""
    one = shipped("lng_plant")
    for name in one.pop("include"):
        data = (find_plant("lng_plant").parent / name).read_text(encoding="utf-8")
        one["types"] |= yaml.safe_load(data)["types"]

    def copies(section):
        return {
            f"{key}_{k}": {
                field: _renamed(value, k) if field in ("stage", "needs", "assets") else value
                for field, value in entry.items()
            }
            for k in range(count)
            for key, entry in one[section].items()
        }

    stages = [stage for k in range(count) for stage in _renamed(one["stages"], k)]
    sections = {name: copies(name) for name in ("variables", "stations", "maintenance")}
    return one | sections | {"stages": stages}


def stages_with_turnarounds(length):
    """Stages of 3 x 50% over 20 years, each of its own type, whose rate of trips is uncertain."""
    modes = [
        {
            "trip": {"failure_rate": f"{2 + k % 3}/y", "mttr": "6 h"},
            "seal": {"mttf": f"{3 + k % 5} y", "mttr": "4 d"},
        }
        for k in range(length)
    ]
    spread = {"lognormal": {"error_factor": 3}}
    return {
        "units": {"time": "h"},
        "life": "20 y",
        "target": 100,
        "stages": [f"s{k}" for k in range(length)],
        "types": {
            f"t{k}": {"capacity": "50%", "count": 3, "modes": m} for k, m in enumerate(modes)
        },
        "stations": {f"K{k}": {"stage": f"s{k}", "type": f"t{k}"} for k in range(length)},
        "maintenance": {
            "ta": {"assets": "all", "every": "4 y", "duration": "21 d", "renews": True}
        },
        "uncertainty": {f"types.t{k}.modes.trip.failure_rate": spread for k in range(length)},
        "requirements": {"min_production_availability": 0.5},
    }


def stages_with_washes(length):
    """The same, where every unit is also washed once a year, on a date of its own."""
    data = stages_with_turnarounds(length)
    wash = {"every": "1 y", "duration": "12 h", "stagger": "48 h"}
    for k in range(length):
        data["maintenance"][f"w{k}"] = wash | {"assets": [f"K{k}"], "first": f"{1000 + 13 * k} h"}
    return data
