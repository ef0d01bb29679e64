"""A plant over time by enumeration and a fixed fine grid. It shares no product code.

Each item is a small Markov chain (working, failed unseen, under repair), stepped from one date to
the next by the matrix exponential.
"""

import math
import random
from itertools import combinations, pairwise, product

import numpy as np
from hypothesis import strategies as st
from scipy.linalg import expm

from tests.oracles import assets_of, exact, flow
from tests.strategies import plants

POINTS, WEIGHTS = np.polynomial.legendre.leggauss(12)


def _with_a_calendar(data, seed):
    rng, assets = random.Random(seed), sorted(assets_of(data))
    for entry in assets_of(data).values():
        if "failure_probability" in entry and rng.random() < 0.85:
            del entry["failure_probability"]
            entry["failure_rate"] = rng.choice([0.002, 0.03])
            entry |= rng.choice([{"mttr": 4}, {"mttr": 15}, {}])
            entry |= rng.choice([{}, {"test_interval": 25}, {"test_interval": 30, "first_test": 7}])
    data["maintenance"] = {
        f"stop{number}": {
            "assets": rng.choice(["all", rng.sample(assets, min(len(assets), 2))]),
            "first": rng.choice([0, 11, 20]),
            "every": rng.choice([30, 45]),
            "duration": rng.choice([0, 3, 6]),
            "stagger": rng.choice([0, 0, 2, 6]),
            "renews": rng.random() < 0.5,
        }
        for number in range(rng.randint(0, 2))
    }
    if "target" in data and rng.random() < 0.5:
        levels = [data["target"], 0.1, 0, 2]
        data["demand"] = [
            {"duration": d, "target": x} for d, x in zip([9, 4, 1], levels, strict=False)
        ]
    return data | {"life": 70}


def scheduled_plants():
    return st.builds(_with_a_calendar, plants(most=3, several=False, shared=False), st.integers())


class BruteForce:
    def __init__(self, data):
        self.data, self.life = data, data["life"]
        entries = assets_of(data)
        self.items = [
            n for n, e in entries.items() if {"failure_rate", "failure_probability"} & {*e}
        ]
        self.stops = [
            (name, asset, start, start + stop["duration"], stop["renews"])
            for name, stop in data.get("maintenance", {}).items()
            for turn, asset in enumerate(entries if stop["assets"] == "all" else stop["assets"])
            for start in range(stop["first"] + turn * stop["stagger"], self.life, stop["every"])
        ]
        self._flows = {}

    def flow(self, failed):
        if (key := frozenset(failed)) not in self._flows:
            self._flows[key] = flow(self.data, {}, key)
        return self._flows[key]

    def demand(self, time):
        steps = self.data.get("demand") or [{"duration": 1, "target": self.data.get("target", 1)}]
        levels = [exact(step["target"]) for step in steps for _ in range(step["duration"])]
        return levels[int(time) % len(levels)]

    def out(self, time):
        return {asset for _, asset, start, end, _ in self.stops if start <= time < end}

    def down(self, name):
        """Return the chance that an item is down at each point of each unit of time."""
        entry = assets_of(self.data)[name]
        if "failure_probability" in entry:
            return np.full((self.life, len(POINTS)), entry["failure_probability"])
        every, repair = entry.get("test_interval"), 1 / entry.get("mttr", math.inf)
        tests = range(entry.get("first_test", every), self.life, every) if every else ()
        renewals = {end for _, asset, _, end, renews in self.stops if renews and asset == name}
        rates = np.zeros((3, 3))
        rates[0, 1 if every else 2], rates[2, 0] = entry["failure_rate"], repair
        rates -= np.diag(rates.sum(axis=1))
        moves = [expm(rates * step) for step in [*(POINTS + 1) / 2, 1]]
        state, found = np.array([1.0, 0, 0]), []
        for time in range(self.life):
            if time in tests:
                state[2 if repair else 0], state[1] = state[2 if repair else 0] + state[1], 0
            state = np.array([1.0, 0, 0]) if time in renewals else state
            found.append([(state @ move)[1:].sum() for move in moves[:-1]])
            state = state @ moves[-1]
        return np.array(found)

    def figures(self):
        """Return the downtime, the volumes demanded and lost, and each item's Shapley share."""
        down = {name: self.down(name) for name in self.items}
        downtime, demanded, lost, shares = 0, 0, 0, dict.fromkeys(self.items, 0)
        for time in range(self.life):
            demand, out = self.demand(time), self.out(time)
            demanded += float(demand)

            def loss(failed, demand=demand, out=out):
                return float(max(demand - self.flow(out | set(failed)), 0))

            for state in product([False, True], repeat=len(self.items)):
                failed = [name for name, bad in zip(self.items, state, strict=True) if bad]
                chances = [down[n][time] if n in failed else 1 - down[n][time] for n in self.items]
                weight = float(math.prod(chances, start=np.ones(len(POINTS))) @ WEIGHTS) / 2
                downtime += weight * (self.flow(out | set(failed)) < demand)
                lost += weight * loss(failed)
                for name in failed:
                    shares[name] += weight * shapley(loss, failed, name)
        return downtime, demanded, lost, shares


def shapley(value, players, player):
    others = [each for each in players if each != player]
    return sum(
        (value([*before, player]) - value(before)) / math.comb(len(others), size) / len(players)
        for size in range(len(players))
        for before in combinations(others, size)
    )


def mean_over(function, dates):
    """Return the mean of a function that is smooth between some dates."""
    pieces = (np.linspace(a, b, 41) for a, b in pairwise(dates))
    panels = [panel for piece in pieces for panel in pairwise(piece)]
    parts = ((b - a) / 2 * function(a + (b - a) * (POINTS + 1) / 2) @ WEIGHTS for a, b in panels)
    return sum(parts) / (dates[-1] - dates[0])
