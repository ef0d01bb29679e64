"""Random plants with rival ways to fail, of which the likeliest may be the hardest to come upon.

A plant is a tree of votes over kinds of unit, and can be written as any kind of plant.
"""

import math

from scipy import optimize, stats


def _chance_for(needed, count, probability):
    """Return the chance of a unit at which so many fail with this probability."""

    def excess(log):
        return stats.binom.logsf(needed - 1, count, math.exp(log)) - math.log(probability)

    return math.exp(optimize.brentq(excess, math.log(probability) / needed - 6, -0.01))


def banks(rng, count):
    """Return wide and narrow banks, each as its units, the failures that stop it, and a chance."""
    level, found = rng.uniform(-16, -8), []
    for place in range(count):
        if place == 0 or rng.random() < 0.3:
            units = rng.randint(15, 50)
            needed = rng.randint(4, 11)
        else:
            units = rng.randint(2, 6)
            needed = rng.randint(max(2, units - 1), units)
        found.append(
            (units, needed, _chance_for(needed, units, 10 ** (level + rng.uniform(-3, 0))))
        )
    return found


def _unit(rng, chance, graded):
    """Return failure data of about this chance: plain, in two modes, or with a degraded state."""
    style = rng.choice(["plain", "plain", "modes", "states" if graded else "plain"])
    if style == "modes":
        shares = {"trip": 0.7, "seal": 0.3}
        return {"modes": {m: {"failure_probability": chance * s} for m, s in shares.items()}}
    if style == "states":
        states = [(1, 1 - 3 * chance), (0.5, 2 * chance), (0, chance)]
        return {"states": [{"capacity_ratio": r, "probability": p} for r, p in states]}
    return {"failure_probability": chance}


def _causes(rng, found):
    """Perhaps a common cause of some units of the first bank, which need not stop it alone."""
    if rng.random() < 0.6:
        return {}
    members = [f"b0u{unit}" for unit in range(rng.randint(2, found[0][1]))]
    return {"common_causes": {"cc": {"members": members, "beta": 10 ** rng.uniform(-9, -3)}}}


def _units(rng, found, graded=True):
    """Return each bank's units by name, with their data. Some share a utility or differ in size."""
    made, utilities = [], {}
    for place, (count, needed, chance) in enumerate(found):
        data = _unit(rng, chance, graded and chance < 0.1)
        units = {f"b{place}u{unit}": {"capacity": 2, **data} for unit in range(count)}
        if graded and rng.random() < 0.25:
            for unit in units.values():
                unit["capacity"] = rng.choice([1, 2, 3])
        if rng.random() < 0.3:
            for side in range(2):
                utilities[f"w{place}{side}"] = {"failure_probability": chance ** (needed / 2) * 30}
                utilities[f"w{place}{side}"]["failure_probability"] = min(
                    utilities[f"w{place}{side}"]["failure_probability"], 1e-4
                )
                for name in [*units][side::2][: needed - 1]:
                    units[name]["needs"] = [f"w{place}{side}"]
        total = sum(unit["capacity"] for unit in units.values())
        made.append((units, max(total - 2 * (needed - 1), 1)))
    causes = _causes(rng, found) if "failure_probability" in made[0][0]["b0u0"] else {}
    return made, ({"variables": utilities} if utilities else {}) | causes


def network(rng):
    """Banks in series. A thin bypass may tie them into one block."""
    made, rest = _units(rng, banks(rng, rng.randint(2, 4)))
    target = math.lcm(*(need for _, need in made))
    stations = {
        name: unit | {"stage": f"s{place}", "capacity": unit["capacity"] * target // need}
        for place, (units, need) in enumerate(made)
        for name, unit in units.items()
    }
    stages = [f"s{place}" for place in range(len(made))]
    return {"stages": stages, "target": target, "stations": stations, **rest}


def balance(rng):
    """Banks that each make one material from the last."""
    made, rest = _units(rng, banks(rng, rng.randint(2, 3)))
    needs = [1, *(need for _, need in made)]
    all_units = {
        name: unit | {"inputs": {f"m{k}": needs[k]}, "outputs": {f"m{k + 1}": needs[k + 1]}}
        for k, (units, _) in enumerate(made)
        for name, unit in units.items()
    }
    for units, need in made:
        for name in units:
            all_units[name]["capacity"] = math.ceil(units[name]["capacity"] / need * 1e4) / 1e4
    product = f"m{len(made)}"
    materials = {product: {"demand": needs[-1]}}
    process = {"raw": ["m0"], "products": [product], "materials": materials, "units": all_units}
    return {"process": process, **rest}


def process_graph(rng):
    """Banks whose units each meet a share of the need for a material."""
    made, rest = _units(rng, banks(rng, rng.randint(2, 4)))
    all_units = {
        name: unit
        | {"inputs": [f"m{k}"], "outputs": [f"m{k + 1}"]}
        | {"capacity": f"{math.ceil(unit['capacity'] / need * 1e4) / 100}%"}
        for k, (units, need) in enumerate(made)
        for name, unit in units.items()
    }
    return {"process": {"raw": ["m0"], "products": [f"m{len(made)}"], "units": all_units}, **rest}


def fault_tree(rng):
    """Votes that share events, whose inputs may be pairs, under an OR or under an AND of ORs."""
    gates, variables, sides = {}, {}, rng.choice([1, 1, 2, 3])
    for side in range(sides):
        found, votes = banks(rng, rng.randint(2, 4)), []
        for place, (count, needed, chance) in enumerate(found):
            inputs, size = [f"x{side}b{place}u{u}" for u in range(count)], rng.choice([1] * 7 + [2])
            for name in inputs:
                if size == 1:
                    variables[name] = {"failure_probability": chance * rng.uniform(0.7, 1.3)}
                else:
                    gates[name] = {"and": [f"{name}a", f"{name}b"]}
                    variables |= {
                        n: {"failure_probability": chance**0.5} for n in gates[name]["and"]
                    }
            if place and rng.random() < 0.4:  # it also takes some units of the widest vote
                borrowed = [f"x{side}b0u{u}" for u in rng.sample(range(15), rng.randint(1, 2))]
                inputs, needed = inputs + borrowed, needed + len(borrowed)
            votes.append(f"x{side}v{place}")
            gates[votes[-1]] = {"at_least": needed, "of": inputs}
        gates[f"x{side}"] = {"or": votes}
    gates["top"] = {"and": [f"x{side}" for side in range(sides)]}
    return {"fault_tree": {"top": "top", "gates": gates}, "variables": variables}


KINDS = fault_tree, process_graph, network, balance
