"""Random coherent fault trees, and their probability by plain enumeration."""

import math
from itertools import product

from hypothesis import strategies as st


def _tree(rng, most):
    events = {f"e{k}": rng.choice([0.01, 0.1, 0.3, 0.5]) for k in range(rng.randint(2, most))}
    gates = {}
    for number in range(rng.randint(1, most)):
        known = [*events, *gates]
        inputs = rng.sample(known, rng.randint(2, min(4, len(known))))
        inputs = list(dict.fromkeys([*inputs, *list(gates)[-1:] * rng.randint(0, 1)]))
        voting = {"at_least": rng.randint(1, len(inputs)), "of": inputs}
        forms = [{"and": inputs}, {"or": inputs}, voting] * 5 + [{"constant": rng.random() < 0.5}]
        gates[f"g{number}"] = rng.choice(forms)
    return {
        "fault_tree": {"top": list(gates)[-1], "gates": gates},
        "variables": {name: {"failure_probability": q} for name, q in events.items()},
    }


def trees(most=7):
    return st.builds(_tree, st.randoms(use_true_random=True), st.just(most))


def happens(tree, failed, name=None):
    gate = tree["gates"].get(name := name or tree["top"])
    if gate is None:
        return name in failed
    if "constant" in gate:
        return gate["constant"]
    inputs = [happens(tree, failed, n) for key in ("and", "or", "of") for n in gate.get(key, ())]
    return sum(inputs) >= (len(inputs) if "and" in gate else gate.get("at_least", 1))


def states(data):
    """Yield each set of events with its probability."""
    chances = {name: entry["failure_probability"] for name, entry in data["variables"].items()}
    for flags in product([False, True], repeat=len(chances)):
        failed = {name for name, flag in zip(chances, flags, strict=True) if flag}
        yield failed, math.prod(q if name in failed else 1 - q for name, q in chances.items())


def probability(data):
    return sum(chance for failed, chance in states(data) if happens(data["fault_tree"], failed))


def minimal_cut_sets(data):
    cuts = [failed for failed, _ in states(data) if happens(data["fault_tree"], failed)]
    return {frozenset(cut) for cut in cuts if not any(other < cut for other in cuts)}
