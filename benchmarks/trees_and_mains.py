"""Fault trees, uncertain data, networks with many consumers, and what must grow in proportion."""

import csv
import math
import random
import re
import shutil
import time
from pathlib import Path

import plantrel as api
from benchmarks import plants
from benchmarks.measure import (
    FOLDER,
    heading,
    imported,
    plantrel,
    public_case,
    require,
    row,
    saved,
    scram,
)

GAS = plants.shipped("gas_supply")


def uncertain_data():
    heading("Common causes and uncertain data")
    gas = plantrel("birnbaum", "gas_supply", repeats=9).seconds
    against = {"name": "`birnbaum`, gas plant"}
    members = list(GAS["variables"])[::11]
    group = {"members": members, "alpha": [0.93, 0.03, 0.015, 0.01, 0.006, 0.004, 0.003, 0.002]}
    grouped = plantrel("birnbaum", saved(GAS | {"common_causes": {"g": group}}))
    row("`birnbaum`, gas plant with alpha factors for eight", grouped.seconds, 1)
    drawn = plantrel("uncertainty", saved(plants.all_uncertain(GAS)), "--draws", 10_000)
    require(abs(drawn.json["mean"] - drawn.json["point"]) < 1e-3, "uncertainty")
    row("10,000 draws, gas plant, every value uncertain", drawn.seconds, gas, most=4, **against)
    if shutil.which("scram") and (tree := public_case("aralia/baobab2.xml")):
        deviate = (
            r'<lognormal-deviate>\g<0><float value="3"/><float value="0.95"/></lognormal-deviate>'
        )
        xml = Path(FOLDER.name, "uncertain.xml")
        xml.write_text(re.sub(r"<float [^>]*/>", deviate, tree.read_text()))
        ours = plantrel("uncertainty", imported(xml), "--draws", 10_000)
        theirs = scram(xml, "--uncertainty", "true", "--num-trials", 10_000)
        mean = float(re.search(r'<mean value="([^"]+)"', theirs.output)[1])
        require(math.isclose(mean, ours.json["mean"], rel_tol=0.03), "SCRAM's mean")
        row("10,000 draws, the tree baobab2", ours.seconds, theirs.seconds, most=None, name="SCRAM")


def fault_trees():
    heading("Fault trees")
    if shutil.which("scram") and (listed := public_case("aralia/expected.csv")):
        ours = theirs = memory = slowest = 0
        for case in csv.DictReader(listed.read_text().splitlines()):
            file = imported(xml := listed.with_name(f"{case['tree']}.xml"))
            run, sets = plantrel("reliability", file), plantrel("cutsets", file, repeats=1)
            found = run.json["failure_probability"]
            require(math.isclose(found, float(case["probability"]), rel_tol=1e-5), xml)
            require(case["minimal_cut_sets"] in ("", str(sets.json["count"])), xml)
            ours, theirs = ours + run.seconds, theirs + scram(xml).seconds
            memory, slowest = max(memory, sets.megabytes), max(slowest, sets.seconds)
        row("`reliability`, all the Aralia trees given", ours, theirs, most=3, name="SCRAM")
        row("`cutsets`, the slowest of them", slowest, theirs, most=None, name="the same")
        row("... the most memory", memory, 1024, "MB")
    tree = plants.industrial_tree(140)
    files = [saved(plants.shuffled_tree(tree, random.Random(seed))) for seed in range(4)]
    times = [plantrel("reliability", file, "--method", "exact").seconds for file in files]
    row("a tree shuffled and renamed, slowest", max(times), min(times), most=1.5, name="quickest")
    hopeless, start = api.load(saved(plants.industrial_tree(1000, reach=400))), time.perf_counter()
    try:
        require(not api.reliability(hopeless, method="exact"), "a refusal")
    except api.TooLargeError:
        row("refusing a tree that is too tangled", time.perf_counter() - start, 5)


def mains():
    heading("Networks with many consumers")
    gas = plantrel("birnbaum", "gas_supply", repeats=9).seconds

    def exact(case, command, file, expected, most, *options):
        run = plantrel(command, file, "--method", "exact", *options)
        require(not expected or math.isclose(run.json["failure_probability"], expected), case)
        row(f"`{command}`, {case}, exact", run.seconds, gas, most=most, name="gas plant")

    def rate(case, file, least):
        run = plantrel("mc", file, "--time-limit", 5, repeats=1)
        row(
            f"`mc`, {case}: time for a sample",
            1e6 * run.seconds / run.json["samples"],
            1e6 / least,
            "µs",
        )

    exact("a town of 400 consumers", "birnbaum", saved(plants.town(400, 0.002)), None, None)
    rate("24 x 24 grid at target 2", saved(plants.grid(24, 0.1, 2)), 4400)
    if folder := public_case("networks"):
        exact("net3", "birnbaum", folder / "net3.yaml", 0.01495361057592541, 5)
        exact(
            "substation",
            "hazard",
            folder / "substation.yaml",
            0.01634027902340183,
            5,
            "--intensity",
            0.2,
        )
        exact("ky4", "birnbaum", folder / "ky4.yaml", None, None)
        rate("ky4", folder / "ky4.yaml", 100_000)
        rate("RTS-79 with its lines", folder / "rts79_with_lines.yaml", 150_000)


def growth():
    heading("Ten times the plant")
    repaired = {"types": {"any": {"mttf": 1000, "mttr": 10}}}
    files = [saved(plants.trains(3, length, 0.01) | repaired) for length in (20, 200)]
    picture = Path(FOLDER.name, "plant.svg")
    commands = {
        "`draw`": ("draw", "-o", picture),
        "`resilience --failures 1`": ("resilience", "--failures", 1),
    }
    for case, words in commands.items():
        small, large = (plantrel(*words, file, form=None).seconds for file in files)
        row(f"{case}, 600 stations", large, small, most=12, name="60 stations")
