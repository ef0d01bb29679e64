"""Measure every speed target in one run, and print the tables of docs/performance.md.

Usage: python -m benchmarks.run [--peers PYTHON] [--cases FOLDER] [--cpu] [--trial] [GROUP ...]
"""

import argparse
import compileall
import itertools
import json
import math
import os
import platform
import random
import time
from pathlib import Path

import numpy as np

import plantrel as api
from benchmarks import plants
from benchmarks.measure import (
    CASES,
    FOLDER,
    OPTIONS,
    heading,
    plantrel,
    process,
    public_case,
    python,
    require,
    row,
    saved,
)
from benchmarks.real_size import calendars, real_size
from benchmarks.simulation import simulation
from benchmarks.trees_and_mains import fault_trees, growth, mains, uncertain_data
from plantrel.model.structure.network import build_network
from plantrel.solver.flow import FlowProgram

GAS = plants.shipped("gas_supply")


def main_job():
    heading("The main job")
    pairs = [  # in turns, since the speed of a machine drifts
        (
            python("import numpy, click, yaml, rich, pydantic", repeats=1),
            plantrel("birnbaum", "gas_supply", repeats=1, form="table"),
        )
        for _ in range(15)
    ]
    imports, ranking = (min(runs, key=lambda run: run.seconds) for runs in zip(*pairs, strict=True))
    row(
        "`birnbaum`, gas plant",
        ranking.seconds,
        imports.seconds,
        most=2.5,
        name="importing its libraries",
    )
    rng, start = np.random.default_rng(0), time.perf_counter()
    for _ in range(1000):
        rng.random((10**4, 87))
    drawing = time.perf_counter() - start
    sampled = plantrel("mc", "gas_supply", "--samples", "1e7")
    require(abs(sampled.json["failure_probability"] - 0.183856) < 5e-4, "mc")
    row("`mc`, 10^7 samples", sampled.seconds, drawing, most=0.5, name="drawing 10^7 x 87 doubles")
    row("the same, memory", sampled.megabytes, 300, "MB")
    row(
        "the same, against the paper's method",
        sampled.seconds,
        1e7 * one_lp(),
        most=None,
        name="one warm LP per sample (from 2,000)",
    )


def one_lp():
    """Return the time of one LP on a random state of the gas plant."""
    network = build_network(api.load("gas_supply"))
    program, states = FlowProgram(network), np.random.default_rng(0).random((2000, 87)) < 0.03
    cases = [
        [arc.capacity * (not state[arc.limits[0][0]]) for arc in network.arcs] for state in states
    ]
    start = time.perf_counter()
    for capacities in cases:
        program.solve(capacities)
    return (time.perf_counter() - start) / len(cases)


def structure():
    heading("Structure and bounds")
    names, rng = list(GAS["variables"]), random.Random(0)
    twenty = plants.with_pairs(GAS, [rng.sample(names, 2) for _ in range(20)], [0.001, 0.004])
    twelve = plants.with_pairs(GAS, itertools.combinations(names[23:35], 2), 0.0009)
    for case, data, limit in (
        ("gas plant", GAS, 1),
        ("with 20 pairs", twenty, 10),
        ("with all pairs among 12", twelve, 60),
    ):
        run = plantrel("bounds", saved(data))
        require(run.json["sharp"], case)
        row(f"`bounds`, {case}", run.seconds, limit)
    row("`cutsets`, gas plant: 6 billion sets", plantrel("cutsets", "gas_supply").seconds, 1)
    paths = plantrel("cutsets", saved(plants.parallel_units(40, 3, 0.1)), "--paths")
    require(paths.json["count"] == 3**40, "paths")
    row("`cutsets --paths`, 3^40 paths", paths.seconds, 1)
    row(
        "`birnbaum`, gas plant with 11 common causes",
        plantrel("birnbaum", saved(plants.gas_with_common_causes())).seconds,
        1,
    )


def design():
    heading("Design")

    def proven(*arguments):
        run = plantrel(*arguments)
        require(run.json["optimal"], arguments)
        return run.seconds

    table = (110_000, 15), (150_000, 15), (180_000, 15), (35_000, 25), (50_000, 25), (70_000, 25)
    times = [
        proven("redundancy", "reforming", "--limit", f"risk={r}", "--limit", f"units={n}")
        for r, n in table
    ]
    row("`redundancy`, slowest row of Süle's Table 3", max(times), 1)
    choices = saved(plants.series_with_choices())
    row(
        "`redundancy`, 14 positions with choices",
        proven("redundancy", choices, "--limit", "cost=130", "--limit", "weight=191"),
        2,
    )
    row("`redundancy --spares 6`, gas plant", proven("redundancy", "gas_supply", "--spares", 6), 5)
    row(
        "`layout --add 6 --remove 6`, gas plant",
        proven("layout", "gas_supply", "--add", 6, "--remove", 6),
        20,
    )


def over_time():
    heading("Time and hazards")
    plant = "gas_supply_earthquake"
    steady, curve = (
        plantrel("availability", plant),
        plantrel("availability", plant, "--until", 500, "--points", 1000),
    )
    row(
        "`availability` at 1,000 times",
        curve.seconds,
        steady.seconds + 1,
        name="the steady state, plus 1 s",
    )
    row(
        "`hazard`, gas plant with correlation",
        plantrel("hazard", plant).seconds,
        steady.seconds,
        most=None,
        name="`availability`",
    )
    row(
        "`resilience --failures 2`, 3,828 scenarios",
        plantrel("resilience", plant, "--failures", 2).seconds,
        steady.seconds,
        most=None,
        name="`availability`",
    )
    series = Path(FOLDER.name, "series.csv")
    rows = (f"{k / 1e4:.4f};{116 + 6 * math.sin(math.pi * k / 1e6):.4f}\n" for k in range(10**6))
    with series.open("w") as stream:
        stream.writelines(
            line.replace(".", ",") for line in itertools.chain(["time;pressure\n"], rows)
        )
    row(
        "`resilience --series`, a million rows",
        plantrel("resilience", "--series", series, "--nominal", 116, "--max", 126).seconds,
        5,
    )


def production():
    heading("Production over a period")
    calendar = plants.with_shutdowns(plants.shipped("gas_supply_earthquake"))
    steady, life = (
        plantrel("availability", "gas_supply_earthquake"),
        plantrel("availability", saved(calendar)),
    )
    lost = sum(row["loss"] for row in life.json["losses"])
    require(math.isclose(lost, 1 - life.json["production_availability"]), "losses")
    against = {"name": "its steady state"}
    row(
        "gas plant, 20 years of shutdowns, with losses",
        life.seconds,
        steady.seconds,
        most=10,
        **against,
    )
    if rts := public_case("rts79/plant.yaml"):
        steady, year = (
            plantrel("availability", rts, "--target", 2850),
            plantrel("availability", rts),
        )
        require(abs(year.json["downtime"] - 9.394175) < 1e-6, "RTS-79")
        row("IEEE RTS-79, 8,736 loads", year.seconds, steady.seconds, most=3, **against)


def scale():
    heading("Long plants")
    families = {
        "gas plants in a row": lambda n: plants.in_a_row("gas_supply", n, 0.03 / n),
        "the same, shuffled and without `carries`": lambda n: plants.scrambled(
            plants.in_a_row("gas_supply", n, 0.03 / n)
        ),
        "pressure plants in a row": lambda n: plants.scrambled(
            plants.in_a_row("pressure_regulation", 2 * n, 0.03 / n)
        ),
        "ring main": lambda n: plants.scrambled(plants.ring_main(30 * n, 0.001)),
        "three trains with crossovers": lambda n: plants.scrambled(plants.trains(3, 8 * n, 0.001)),
        "stages of 200 stations": lambda n: plants.scrambled(
            plants.wide_stages(200, n * 2 // 5, 0.05)
        ),
    }
    for name, make in families.items():
        small, large = (
            plantrel("birnbaum", saved(make(n)), "--method", "exact") for n in (10, 100)
        )
        sizes = [f"{len(run.json['variables']):,} variables" for run in (small, large)]
        row(f"`birnbaum`, {name}: {sizes[0]}", small.seconds, 1.5)
        row(f"... {sizes[1]}", large.seconds, 10)
        row("... its memory", large.megabytes, 1024, "MB")
        growth = max(large.seconds / small.seconds, large.megabytes / small.megabytes)
        row("... growth in time or memory", growth, 12, "times")
    hard = plantrel(
        "birnbaum",
        saved(plants.ring_main(3000, 0.001, target=4)),
        "--method",
        "exact",
        "--memory",
        4096,
    )
    row("the long ring main at twice the target, with `--memory 4096`", hard.seconds, 10)
    row("... its memory", hard.megabytes, 1024, "MB")


def balances():
    heading("Balances")
    gas = plantrel("birnbaum", "gas_supply", repeats=9).seconds
    against = {"name": "`birnbaum`, gas plant"}
    platform = plantrel("birnbaum", "offshore_platform", repeats=9)
    require(math.isclose(platform.json["failure_probability"], 0.119416855685), "platform")
    row("`birnbaum`, the platform", platform.seconds, gas, most=2, **against)
    steady = plantrel("availability", "offshore_platform", repeats=9)
    row("`availability`, the platform and each product", steady.seconds, gas, most=2, **against)
    sampled = plantrel("mc", "offshore_platform", "--samples", "1e6")
    row("`mc`, the platform, 10^6 samples", sampled.seconds, gas, most=5, **against)
    for command in ("birnbaum", "availability"):
        ten, hundred = (
            plantrel(command, saved(plants.steam_sections(n)), "--method", "exact")
            for n in (10, 100)
        )
        row(f"`{command}`, 10 sections (60 units)", ten.seconds, gas, most=10, **against)
        row("... 100 sections", hundred.seconds, ten.seconds, most=12, name="10 sections")


def sampling():
    heading("Dense plants and rare failures")
    exact = plantrel("birnbaum", saved(plants.grid(10, 0.1)), "--method", "exact")
    row("`birnbaum`, 10 x 10 grid, exact: memory", exact.megabytes, 1024, "MB")
    for command in ("reliability", "birnbaum"):
        dense = plantrel(command, saved(plants.grid(24, 0.1)))
        row(f"`{command}`, 24 x 24 grid, sampled", dense.seconds, 30)
    row("... standard error", dense.json["std_error"], 0.002, "")
    rare = plantrel("mc", saved(plants.grid(6, 1e-4)), "--rare", "--samples", "1e6").json
    error = max(abs(rare["failure_probability"] - 2.0004e-8), rare["std_error"]) / 2.0004e-8
    row("`mc --rare`, 6 x 6 grid at q = 1e-4: relative error", 100 * error, 2, "%")
    one, two = (plantrel("mc", "gas_supply", "--samples", "1e8", "--jobs", jobs) for jobs in (1, 2))
    require(one.json["failures"] == two.json["failures"], "jobs")
    row("`mc --jobs 2`, 10^8 samples", two.seconds, one.seconds, most=None, name="one job")


def peers(interpreter):
    heading("Peers")

    def timed(tool, case, data, repeats=3):
        path = Path(FOLDER.name, "case.json")
        path.write_text(json.dumps(data))
        runs = []
        while len(runs) < repeats and sum(run["seconds"] for run in runs) < 10:
            runs.append(
                process(interpreter, "-m", "benchmarks.peer", tool, case, path, repeats=1).json
            )
        return min(runs, key=lambda run: run["seconds"])

    cases = [(f"{n} x {n} grid", "grid", plants.grid(n, 0.1)) for n in (3, 6, 8, 10)]
    cases += [
        (
            f"flow distribution, {length} stages of {width}",
            "blocks",
            plants.wide_stages(width, length, 0.05),
        )
        for width, length in ((3, 5), (3, 100), (20, 10), (200, 3))
    ]
    cases += [("redundancy, 14 positions with choices", "series", plants.series_with_choices())]
    for name, case, data in cases:
        ours, theirs = (timed(tool, case, data) for tool in ("plantrel", "repyability"))
        require(math.isclose(ours["value"], theirs["value"], rel_tol=1e-9), name)
        row(name, ours["seconds"], theirs["seconds"], name="RePyability")
    theirs = timed("rsr", "gas", GAS, repeats=1)
    require(abs(theirs["value"] - 0.183856) < 0.002, "RSR")
    ours = plantrel("birnbaum", "gas_supply")
    row(
        "gas plant, probability and importance",
        ours.seconds,
        theirs["seconds"],
        most=0.01,
        name="RSR",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", help="the Python of an environment that holds the peers")
    parser.add_argument("--cases", help="a folder of public models; see docs/performance.md")
    parser.add_argument("--cpu", action="store_true", help="count CPU time, on a busy machine")
    parser.add_argument("--trial", action="store_true", help="simulate a fiftieth of the lives")
    parser.add_argument("groups", nargs="*")
    options = parser.parse_args()
    CASES.extend(filter(None, [options.cases]))
    OPTIONS.update(["cpu"] * options.cpu, ["trial"] * options.trial)
    compileall.compile_dir(Path(api.__file__).parent, quiet=1)  # as an installed copy is
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    groups = {
        group.__name__: group
        for group in (main_job, structure, design, over_time, production, scale, balances, sampling)
    }
    groups |= {group.__name__: group for group in (fault_trees, mains, uncertain_data, growth)}
    groups |= {group.__name__: group for group in (real_size, calendars)}
    groups |= {"simulation": lambda: simulation(options.peers)}
    groups |= {"peers": lambda: peers(options.peers)} if options.peers else {}
    for name in options.groups or groups:
        groups[name]()


if __name__ == "__main__":
    main()
