"""Random nested plants, and their flows by enumeration. This shares no code with the product."""

import itertools
import math
from collections import defaultdict
from fractions import Fraction

from hypothesis import reject
from hypothesis import strategies as st

MOST_FAILURES = 11


def _item(rng):
    q = rng.choice([0.05, 0.2, 0.4])
    worn = {"failure_probability": 0.3, "capacity_ratio": rng.choice(["50%", "75%"])}
    modes = {"trip": {"failure_probability": q}, "worn": worn}
    return rng.choice([{"failure_probability": q}] * 4 + [{"modes": modes}, {}])


def _assembly(rng, depth, utilities):
    parts = {name: _part(rng, depth - 1, utilities) for name in "ab"[: rng.randint(1, 2)]}
    own = _item(rng) if rng.random() < 0.15 else {}
    return own | {rng.choice(["series", "parallel"]): parts}


def _part(rng, depth, utilities):
    part = _assembly(rng, depth, utilities) if depth and rng.random() < 0.4 else _item(rng)
    part |= _copies(rng, ["count", "in_series"]) if part else {}
    if rng.random() < 0.5:
        part["capacity"] = rng.choice(["40%", "50%", "75%", "120%"])
    if utilities and rng.random() < 0.25:
        part["needs"] = [rng.choice(utilities)]
    return part


def _copies(rng, keys):
    if rng.random() < 0.65:
        return {}
    return {rng.choice(keys): 2} | ({"common_cause": {"beta": 0.25}} if rng.random() < 0.5 else {})


def nested_plant(rng, kind):
    """Return two steps in series, the second of which may be several alike side by side."""
    variables = {"air": {"failure_probability": 0.1}}
    if rng.random() < 0.5:
        variables["power"] = _assembly(rng, 1, ["air"])
    utilities = list(variables)
    first = _assembly(rng, 1, utilities) | {"capacity": 12}
    second = _assembly(rng, 2, utilities) | {"capacity": rng.choice([5, 10, 12])}
    second |= _copies(rng, ["count"]) | ({"needs": utilities[-1:]} if rng.random() < 0.4 else {})
    if kind == "network":
        stations = {"A": first | {"stage": "in"}, "B": second | {"stage": "out"}}
        return {"stages": ["in", "out"], "target": 10, "stations": stations, "variables": variables}
    units = {
        "A": first | {"inputs": ["feed"], "outputs": ["middle"]},
        "B": second | {"inputs": ["middle"], "outputs": ["made"]},
    }
    process = {"raw": ["feed"], "products": ["made"], "units": units}
    if kind == "balance":
        process["materials"] = {"made": {"demand": 10}}
    else:
        process["units"] = {n: u | {"capacity": f"{10 * u['capacity']}%"} for n, u in units.items()}
    return {"process": process, "variables": variables}


@st.composite
def nested_plants(draw, kinds=("network", "balance", "graph")):
    rng, kind = draw(st.randoms(use_true_random=True)), draw(st.sampled_from(kinds))
    for _ in range(30):
        if len((oracle := Oracle(nested_plant(rng, kind))).chances) <= MOST_FAILURES:
            return oracle
    return reject()


def _share(text):
    return Fraction(text[:-1]) / 100 if isinstance(text, str) else Fraction(text)


class Oracle:
    """Every independent failure of a nested plant, and its flow for each set of them."""

    def __init__(self, data):
        self.data, self.chances, self._causes = data, {}, defaultdict(list)
        self._steps = data.get("stations") or data["process"]["units"]
        for name, entry in (self._steps | data["variables"]).items():
            self._list(name, entry)

    def _ids(self, name, entry):
        number = entry.get("count") or entry.get("in_series")
        return [f"{name}_{k + 1}" for k in range(number)] if number else [name]

    def _own(self, name, entry):
        modes = {f"{name}/{mode}": data for mode, data in entry.get("modes", {}).items()}
        return {name: entry} if "failure_probability" in entry else modes

    def _parts(self, entry):
        return entry.get("series") or entry.get("parallel") or {}

    def _list(self, name, entry):
        """Enter an entry's failures, and return each copy's by their paths within it."""
        copies = []
        for one in self._ids(name, entry):
            own = {id_: data["failure_probability"] for id_, data in self._own(one, entry).items()}
            self.chances |= own
            for part, inner in self._parts(entry).items():
                own |= self._list(f"{one}/{part}", inner)
            copies.append((one, own))
        for one, own in copies if "common_cause" in entry else ():
            for failure, stated in own.items():
                cause = f"{name}/common_cause{failure.removeprefix(one)}"
                self.chances[cause] = stated * 0.25
                self.chances[failure] -= stated * 0.25
                self._causes[failure].append(cause)
        return {failure: stated for _, own in copies for failure, stated in own.items()}

    def _ratio(self, name, entry, failed, out):
        limits = [Fraction(name not in out)]
        for failure, data in self._own(name, entry).items():
            if not failed.isdisjoint([failure, *self._causes[failure]]):
                limits.append(_share(data.get("capacity_ratio", 0)))
        limits += (
            self._ratio(n, self.data["variables"][n], failed, out) for n in entry.get("needs", ())
        )
        given = []
        for part, inner in self._parts(entry).items():
            ids = self._ids(f"{name}/{part}", inner)
            each = [self._ratio(one, inner, failed, out) for one in ids]
            join = min if "in_series" in inner else sum
            given.append(_share(inner.get("capacity", 1)) * join(each))
        return min(limits + ([sum(given)] if "parallel" in entry else given))

    def flow(self, failed=frozenset(), out=()):
        """Return the flow up to the target, as a share of it."""
        steps = [
            _share(entry["capacity"])
            * sum(self._ratio(one, entry, failed, out) for one in self._ids(name, entry))
            for name, entry in self._steps.items()
        ]
        if isinstance(self._steps["A"]["capacity"], str):
            return Fraction(min(steps) >= 1)
        return min(*steps, Fraction(10)) / 10

    def states(self, out=()):
        """Yield each set of failures, with its probability and its flow."""
        for flags in itertools.product([False, True], repeat=len(self.chances)):
            pairs = list(zip(self.chances.items(), flags, strict=True))
            failed = frozenset(name for (name, _), flag in pairs if flag)
            chance = math.prod(q if flag else 1 - q for (_, q), flag in pairs)
            yield failed, chance, self.flow(failed, out)
