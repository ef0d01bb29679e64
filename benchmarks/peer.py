"""Runs one case in one tool, inside the peers' environment, and prints its time and its answer.

Each tool first runs a small case of the same kind, so that imports and other first-time costs are
left out. Building the model from plain data is included.
"""

import contextlib
import json
import sys
import tempfile
import time
from itertools import pairwise, product
from pathlib import Path

import plantrel
from benchmarks import plants

WARM_UPS = {
    "grid": plants.grid(2, 0.2),
    "blocks": plants.wide_stages(2, 2, 0.2),
    "series": plants.series_with_choices(2),
}
LIMITS = {"cost": 130, "weight": 191}
RSR_SAMPLES, RSR_SAMPLES_PER_CONDITION = 10**6, 10**5


def ours(case, data):
    text = json.dumps(data)
    if case == "grid":
        return lambda: (
            plantrel.reliability(plantrel.loads(text), distribution=False).failure_probability
        )
    if case == "blocks":
        return lambda: plantrel.reliability(plantrel.loads(text)).expected_flow
    return lambda: plantrel.redundancy(plantrel.loads(text), limits=LIMITS).reliability


def repyability(case, data):
    from repyability import ComponentOption, Network, NonRepairableRBD
    from surpyval import FixedEventProbability

    model = FixedEventProbability.from_params

    def grid():
        pipe, edges = model(data["types"]["pipe"]["failure_probability"]), data["edges"]
        links = {name: (e["from"], e["to"], pipe) for name, e in edges.items() if "type" in e}
        return 1 - float(Network(links, edges["in"]["to"], edges["out"]["from"]).sf())

    def blocks():
        unit, stations = model(data["types"]["any"]["failure_probability"]), data["stations"]
        stages = [[n for n, s in stations.items() if s["stage"] == m] for m in data["stages"]]
        layers = [
            ["in"],
            *(part for k, stage in enumerate(stages) for part in (stage, [f"h{k}"])),
            ["out"],
        ]
        edges = [pair for before, after in pairwise(layers) for pair in product(before, after)]
        models = dict.fromkeys(stations, unit) | {f"h{k}": model(0.0) for k in range(len(stages))}
        capacities = {name: station["capacity"] for name, station in stations.items()}
        return float(
            NonRepairableRBD(edges, models, capacity=capacities).capacity_distribution().mean
        )

    def series():
        units = data["process"]["units"]
        diagram = NonRepairableRBD(
            list(pairwise(["in", *units, "out"])), {name: model(0.1) for name in units}
        )
        costs = {
            name: [
                ComponentOption(k, c["reliability"], c["uses"])
                for k, c in enumerate(unit["choices"])
            ]
            for name, unit in units.items()
        }
        return diagram.allocate_redundancy(
            costs, budget=LIMITS, max_units=8, method="exact", mixing=True
        ).reliability

    return {"grid": grid, "blocks": blocks, "series": series}[case]


def rsr(case, data):
    """Find rules, the probability and every Birnbaum measure, with our LP as system function."""
    import torch
    from rsr.rsr import get_comp_cond_sys_prob, run_ref_extraction_by_mcs

    from plantrel.analyses.resilience.damage import DamagedFlows

    plant = plantrel.loads(json.dumps(data))
    flows, names = DamagedFlows(plant, ()), [variable.id for variable in plant.variables]
    chances = torch.tensor([variable.probabilities[::-1] for variable in plant.variables])

    def system(states):
        flow = flows.flow(frozenset(name for name, state in states.items() if not state))
        return flow, int(flow >= plant.target), None

    def run():
        torch.manual_seed(0)
        with tempfile.TemporaryDirectory() as folder:
            paths = run_ref_extraction_by_mcs(
                sfun=system,
                probs=chances,
                row_names=names,
                n_state=2,
                sys_upper_st=1,
                n_sample=RSR_SAMPLES,
                output_dir=folder,
            )
            rules = [torch.load(paths[f"refs_{side}_pt_path"]) for side in ("upper", "lower")]

        def failure(held, samples):
            return get_comp_cond_sys_prob(
                *rules, chances, held, names, system, n_sample=samples, n_batch=10**5
            )["lower"]

        for name, state in product(names, (0, 1)):
            failure({name: state}, RSR_SAMPLES_PER_CONDITION)
        return failure({}, RSR_SAMPLES)

    return run


if __name__ == "__main__":
    tool, case, path = sys.argv[1:]
    with contextlib.redirect_stdout(sys.stderr):
        prepare = {"plantrel": ours, "repyability": repyability, "rsr": rsr}[tool]
        if case in WARM_UPS:
            prepare(case, WARM_UPS[case])()
        call = prepare(case, json.loads(Path(path).read_text()))
        start = time.perf_counter()
        value = call()
    print(json.dumps({"seconds": time.perf_counter() - start, "value": value}))
