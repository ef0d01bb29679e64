"""Random balances with loops, and their flows by SciPy's LP in every state."""

import itertools
import math
import random
from fractions import Fraction

from hypothesis import strategies as st
from scipy.optimize import linprog

AMOUNTS = (0.1, 0.25, 0.5, 1, 1, 2)


def _failure_data(rng):
    if rng.random() < 0.75:
        return {"failure_probability": rng.choice([0.1, 0.3]), "mttr": 5}
    states = zip((1, rng.choice([0.5, 0.8]), 0), (0.7, 0.2, 0.1), strict=True)
    return {"states": [{"capacity_ratio": r, "probability": p} for r, p in states], "mttr": 5}


def _unit(rng, made, earlier, materials):
    """It takes in more than it gives out, so that no loop makes something from nothing."""
    outputs = {m: rng.choice(AMOUNTS) for m in {made: 0, rng.choice([made, *materials]): 0}}
    inputs = {m: rng.choice(AMOUNTS) for m in rng.sample(materials, rng.random() < 0.3)}
    inputs[rng.choice(earlier)] = math.ceil(sum(outputs.values()))
    return {"inputs": inputs, "outputs": outputs, "capacity": rng.choice([1, 2, 3, 5, 10, 20])}


def make(rng, most, size):
    raw, materials = ["a", "b"], [f"m{k}" for k in range(rng.randint(1, size))]
    wanted = [
        *range(len(materials)),
        *rng.choices(range(len(materials)), k=rng.randint(1, size - 1)),
    ]
    units = [_unit(rng, materials[k], raw + materials[:k], materials) for k in wanted]
    units += [dict(rng.choice(units)) for _ in range(rng.randint(0, 2))]
    for unit in rng.sample(units, min(len(units), most - 1)):
        unit |= _failure_data(rng)
    for unit in units:
        unit |= {"needs": ["power"]} if rng.random() < 0.15 else {}
    products = rng.sample(materials, rng.randint(1, min(3, len(materials))))
    limits = {m: {} for m in materials}
    for name in products:
        limits[name] = {"demand": rng.choice([0.25, 0.5, 1, 2]), "value": rng.choice([1, 1, 3])}
    for name in materials:
        limits[name] |= {"surplus": rng.choice([0.5, 1, "any"])} if rng.random() < 0.6 else {}
    limits |= {"a": {"supply": rng.choice([2, 6])}} if rng.random() < 0.4 else {}
    units = {f"u{k}": unit for k, unit in enumerate(units)}
    process = {"raw": raw, "products": products, "units": units, "materials": limits}
    return {"process": process, "variables": {"power": _failure_data(rng)}}


def balances(most=6, size=4):
    """Balances with up to ``most`` variables, and ``size`` materials besides two raw ones."""
    return st.integers(0, 2**32).map(lambda seed: make(random.Random(seed), most, size))


def flow(process, ratios, product=None):
    """Return the greatest value delivered, given each unit's capacity ratio."""
    units, limits = process["units"], process["materials"]
    used = {m for unit in units.values() for m in unit["inputs"]} | set(process["products"])
    columns = []  # each is its amounts, its upper bound and its value
    for name, unit in units.items():
        net = {m: unit["outputs"].get(m, 0) - unit["inputs"].get(m, 0) for m in used | set(limits)}
        columns.append((net, unit["capacity"] * ratios.get(name, 1), 0))
    materials = sorted({*used, *limits, *process["raw"]})
    for name in materials:
        given = limits.get(name, {})
        surplus = given.get("surplus", 0 if name in used else "any")
        columns.append(({name: -1}, None if surplus == "any" else surplus, 0))
        if name in process["raw"]:
            columns.append(({name: 1}, given.get("supply"), 0))
        if name in process["products"]:
            value = given.get("value", 1) if product is None else name == product
            columns.append(({name: -1}, given["demand"], value))
    result = linprog(
        [-float(value) for *_, value in columns],
        A_eq=[[amounts.get(name, 0) for amounts, *_ in columns] for name in materials],
        b_eq=[0] * len(materials),
        bounds=[(0, upper) for _, upper, _ in columns],
    )
    assert result.success
    return -result.fun


def _states(entry):
    if "states" in entry:
        return [(state["capacity_ratio"], state["probability"]) for state in entry["states"]]
    chance = entry.get("failure_probability")
    return [(1, 1)] if chance is None else [(1, 1 - chance), (0, chance)]


def distribution(data, product=None):
    """Yield the flow and the probability of every state."""
    units = data["process"]["units"]
    entries, known = units | data["variables"], {}
    for states in itertools.product(*map(_states, entries.values())):
        own = dict(zip(entries, (ratio for ratio, _ in states), strict=True))
        ratios = {n: min(own[m] for m in (n, *u.get("needs", ()))) for n, u in units.items()}
        if (key := tuple(ratios.values())) not in known:
            known[key] = flow(data["process"], ratios, product)
        yield known[key], math.prod(chance for _, chance in states)


def in_other_units(data, rng):
    """Return the same plant with each rate and material counted in a unit from 1e-6 to 1e6."""

    def times(amount, power):
        return f"{float(Fraction(str(amount)))}e{power}"

    process = data["process"]
    powers = {name: rng.choice([-6, -3, 0, 6]) for name in (*process["raw"], *process["materials"])}
    units = {}
    for name, unit in process["units"].items():
        pace = rng.choice([-3, 0, 3])
        units[name] = unit | {"capacity": times(unit["capacity"], -pace)}
        for side in ("inputs", "outputs"):
            units[name][side] = {m: times(x, powers[m] + pace) for m, x in unit[side].items()}
    materials = {
        name: {
            key: x if x == "any" else times(x, -powers[name] if key == "value" else powers[name])
            for key, x in given.items()
        }
        for name, given in process["materials"].items()
    }
    return data | {"process": process | {"units": units, "materials": materials}}
