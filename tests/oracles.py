"""Plain enumeration in exact fractions, straight from a plant's data. It shares no product code."""

import math
from collections import defaultdict
from fractions import Fraction
from itertools import product

UNLIMITED = Fraction(10**40)


def exact(number):
    return Fraction(str(number))


def assets_of(data):
    if "process" in data:
        return data["process"]["units"]
    junctions = data.get("junctions", {})
    junctions = junctions if isinstance(junctions, dict) else {name: {} for name in junctions}
    return data["stations"] | junctions | data.get("edges", {})


def variables_of(data):
    """Return each variable's (ratio, probability) pairs, best first."""
    found = {}
    for name, entry in (assets_of(data) | data.get("variables", {})).items():
        if "states" in entry:
            pairs = [(exact(s["capacity_ratio"]), exact(s["probability"])) for s in entry["states"]]
            found[name] = sorted(pairs, key=lambda pair: -pair[0])
        elif "failure_probability" in entry:
            q = exact(entry["failure_probability"])
            found[name] = [(Fraction(1), 1 - q), (Fraction(0), q)]
    for name, group in data.get("common_causes", {}).items():
        beta, q = exact(group["beta"]), found[group["members"][0]][1][1]
        found[name] = [(Fraction(1), 1 - beta * q), (Fraction(0), beta * q)]
        for member in group["members"]:
            found[member] = [(Fraction(1), 1 - (1 - beta) * q), (Fraction(0), (1 - beta) * q)]
    return found


def ratio_of(data, name, ratios):
    entry = assets_of(data)[name]
    names = {entry.get("variable", name), *entry.get("needs", ())}
    groups = data.get("common_causes", {}).items()
    names |= {cause for cause, group in groups if names.intersection(group["members"])}
    return min((ratios[each] for each in names if each in ratios), default=1)


def flow(data, ratios, failed=()):
    """Return the plant's flow, given each variable's capacity ratio."""
    shares = {n: 0 if n in failed else ratio_of(data, n, ratios) for n in assets_of(data)}
    if "process" in data:
        return _process_works(data["process"], {name for name in shares if shares[name] > 0})
    return _max_flow(_arcs(data, shares))


def _fed(process, running):
    """Return the running units that a chain of running units connects to a raw material."""
    units, reached, fed = process["units"], set(process["raw"]), set()
    while more := {
        name
        for name in running - fed
        if not units[name].get("inputs") or reached.intersection(units[name]["inputs"])
    }:
        fed |= more
        reached.update(material for name in more for material in units[name]["outputs"])
    return fed


def _process_works(process, running):
    while True:
        made = defaultdict(int)
        for name in running:
            for material in process["units"][name]["outputs"]:
                made[material] += 1
        needed = {m: entry["at_least"] for m, entry in process.get("materials", {}).items()}
        there = set(process["raw"]) | {m for m in made if made[m] >= needed.get(m, 1)}
        still = {n for n in running if there.issuperset(process["units"][n].get("inputs", ()))}
        still = _fed(process, still)
        if still == running:
            return Fraction(there.issuperset(process["products"]))
        running = still


def _arcs(data, shares):
    stages, assets, arcs = data["stages"], assets_of(data), defaultdict(Fraction)

    def capacity(name):
        rated = assets[name].get("capacity")
        return UNLIMITED * (shares[name] > 0) if rated is None else exact(rated) * shares[name]

    for name, entry in assets.items():
        site = entry.get("parallel_to", name)
        if name in data["stations"]:
            m = stages.index(entry["stage"])
            inlet, outlet = (site, m - 1, "in"), (site, m, "out")
            if "edges" not in data:
                inlet, outlet = m - 1, m
            ends = "source" if m == 0 else inlet, "sink" if m == len(stages) - 1 else outlet
            arcs[ends] += capacity(name)
            continue
        for m, stage in enumerate(stages[:-1]):
            if "from" not in entry:
                arcs[(site, m, "in"), (site, m, "out")] += capacity(name)
            elif stage in entry.get("carries", stages):
                arcs[(entry["from"], m, "out"), (entry["to"], m, "in")] += capacity(name)
                back = capacity(name) * entry.get("both_ways", False)
                arcs[(entry["to"], m, "out"), (entry["from"], m, "in")] += back
    return arcs


def _max_flow(arcs):
    residual = defaultdict(lambda: defaultdict(Fraction))
    for (tail, head), capacity in arcs.items():
        residual[tail][head] += capacity
    total = Fraction(0)
    while True:
        routes, queue = {"source": []}, ["source"]
        for tail in queue:
            for head, spare in residual[tail].items():
                if spare > 0 and head not in routes:
                    routes[head] = [*routes[tail], (tail, head)]
                    queue.append(head)
        if "sink" not in routes:
            return total
        amount = min(residual[tail][head] for tail, head in routes["sink"])
        for tail, head in routes["sink"]:
            residual[tail][head] -= amount
            residual[head][tail] += amount
        total += amount


class Enumeration:
    """The flow in every state of a plant."""

    def __init__(self, data, failed=()):
        self.variables = variables_of(data)
        self.target = exact(data.get("target", 1))
        self.flows = {}
        for state in product(*(range(len(pairs)) for pairs in self.variables.values())):
            pairs = zip(self.variables.items(), state, strict=True)
            self.flows[state] = flow(data, {name: each[s][0] for (name, each), s in pairs}, failed)
        self.failing = {state for state, value in self.flows.items() if value < self.target}

    def chance(self, state, **changed):
        """Return a state's probability, with other state probabilities for some variables."""
        pairs = zip(self.variables.items(), state, strict=True)
        return math.prod(changed[n][s] if n in changed else each[s][1] for (n, each), s in pairs)

    def failure(self, **changed):
        return sum(self.chance(state, **changed) for state in self.failing)

    def further_failures(self):
        """Return the variables of each failing state, beyond what has failed for certain."""
        pairs = self.variables.values()
        best = [next(s for s, (_, chance) in enumerate(each) if chance) for each in pairs]
        return [
            {name for name, s, b in zip(self.variables, state, best, strict=True) if s > b}
            for state in self.failing
            if all(s >= b for s, b in zip(state, best, strict=True))
        ]

    def failure_given(self, name, state):
        return self.failure(**{name: [s == state for s in range(len(self.variables[name]))]})

    def distribution(self):
        masses = defaultdict(Fraction)
        for state, value in self.flows.items():
            masses[value] += self.chance(state)
        return {value: masses[value] for value in sorted(masses) if masses[value]}
