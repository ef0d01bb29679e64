"""Times RePyability's compiled simulation of twenty banks, inside the peers' environment.

Usage: python -m benchmarks.peer_simulation HISTORIES
"""

import contextlib
import json
import sys
import time
from itertools import pairwise, product

from repyability import RepairableRBD
from surpyval import ExactEventTime, Weibull

BANKS, HOURS = 20, 175_200


def simulation():
    unit = {
        "reliability": Weibull.from_params([4000, 1.5]),
        "repairability": ExactEventTime.from_params(48),
    }
    layers = [["in"], *([f"B{bank}_{k}" for k in range(3)] for bank in range(BANKS)), ["out"]]
    edges = [pair for before, after in pairwise(layers) for pair in product(before, after)]
    names = [name for layer in layers[1:-1] for name in layer]
    plant = RepairableRBD(edges, dict.fromkeys(names, unit), capacity=dict.fromkeys(names, 50))
    options = {"demand": 100, "engine": "numba", "seed": 0, "curve_points": 2}
    options |= {"control_variate": False, "conditional": False}
    return lambda histories: plant.availability(HOURS, mc_samples=histories, **options)


if __name__ == "__main__":
    with contextlib.redirect_stdout(sys.stderr):
        play = simulation()
        play(10)  # which compiles
        start = time.perf_counter()
        value = play(int(sys.argv[1])).delivered_fraction
    print(json.dumps({"seconds": time.perf_counter() - start, "value": value}))
