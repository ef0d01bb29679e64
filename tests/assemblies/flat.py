"""A nested network written out flat, with edges. This shares no code with the product.

Each failure keeps its path as its id, so that the results of both forms can be compared row by row.
"""

from collections import defaultdict
from fractions import Fraction
from itertools import count

FAILURE_KEYS = ("failure_probability", "mttf", "mttr", "crew", "modes")


def copies(name, entry):
    number = entry.get("count") or entry.get("in_series")
    return [f"{name}_{k + 1}" for k in range(number)] if number else [name]


def parts(entry):
    return entry.get("series") or entry.get("parallel") or {}


def _share(entry):
    return Fraction(entry.get("capacity", "100%")[:-1]) / 100


class FlatNetwork:
    """The ``data`` of the flat form, with the ``edges`` that each asset or part became."""

    def __init__(self, nested):
        self._utilities, self._numbers = nested["variables"], count()
        self.edges, self.variables, self.causes = defaultdict(list), {}, {}
        self._edges, self._junctions = {}, {}
        for name, entry in (nested["stations"] | nested["variables"]).items():
            self._declare(name, entry)
        node = "feed"
        for name, entry in nested["stations"].items():
            node = self._bank(name, entry, Fraction(entry["capacity"]), node, self._junction())
        self._edge(node, "sink", 100)
        ends = {"feed": {"stage": "in", "capacity": 100}, "sink": {"stage": "out", "capacity": 100}}
        self.data = nested | {"stations": ends, "junctions": self._junctions, "edges": self._edges}
        self.data |= {"variables": self.variables, "common_causes": self.causes}

    def _declare(self, name, entry):
        """Enter the variables and causes of an entry, and return the ids of the former."""
        found = []
        for one in copies(name, entry):
            if own := {key: entry[key] for key in FAILURE_KEYS if key in entry}:
                self.variables[one] = own
                found.append(one)
            for part, inner in parts(entry).items():
                found += self._declare(f"{one}/{part}", inner)
        for each in found if "common_cause" in entry else ():
            cause = f"{name}/common_cause{each[len(name) + 2 :]}"
            self.causes.setdefault(cause, entry["common_cause"] | {"members": []})
            self.causes[cause]["members"].append(each)
        return found

    def _junction(self):
        self._junctions[name := f"j{next(self._numbers)}"] = {}
        return name

    def _edge(self, tail, head, capacity, **keys):
        name = f"e{next(self._numbers)}"
        self._edges[name] = {"from": tail, "to": head, "capacity": float(capacity), **keys}
        return name

    def _bank(self, name, entry, capacity, tail, head):
        """Lay the copies of an entry from one node to another, and return the latter."""
        for one in (every := copies(name, entry)):
            end = self._junction() if "in_series" in entry and one != every[-1] else head
            self._item(one, entry, capacity, tail, end)
            tail = end if "in_series" in entry else tail
        return head

    def _item(self, name, entry, capacity, tail, head):
        node, own = self._junction(), {"variable": name} if name in self.variables else {}
        self.edges[name].append(self._edge(tail, node, capacity, **own))
        for need in entry.get("needs", ()):  # each user gets a copy of the utility, in series
            node = self._bank(need, self._utilities[need], capacity, node, self._junction())
        end = self._junction() if "parallel" in entry else None
        for part, inner in parts(entry).items():
            size = capacity * _share(inner)
            reached = self._bank(f"{name}/{part}", inner, size, node, end or self._junction())
            node = node if end else reached
        self._edge(end or node, head, capacity)
