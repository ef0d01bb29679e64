"""Plants of the size of a real study, over their life."""

import math
from pathlib import Path

from benchmarks import plants
from benchmarks.measure import heading, plantrel, require, row, saved

FLAT = {form: Path(__file__).with_name(f"lng_{form}.yaml") for form in ("network", "balance")}


def exact(*arguments):
    """Time `availability`, which must be exact, with losses that add up."""
    run = plantrel("availability", *arguments)
    lost = math.fsum(each["loss"] for each in run.json["losses"])
    require(run.json["method"] == "exact", arguments)
    require(math.isclose(lost, 1 - run.json["production_availability"]), arguments)
    return run


def real_size():
    heading("Plants of real size")
    gas = plantrel("birnbaum", "gas_supply", repeats=9).seconds
    against = {"name": "`birnbaum`, gas plant"}
    one = exact("lng_plant").seconds
    row("`availability`, LNG plant: 25 years, with losses", one, gas, most=5, **against)
    row("... `--by asset`", exact("lng_plant", "--by", "asset").seconds, gas, most=5, **against)
    ten = saved(plants.lng_plants(10))
    row("... ten in a row", exact(ten).seconds, one, most=12, name="one")
    short, long = (plantrel("reliability", each) for each in ("lng_plant", ten))
    require(math.isclose(long.json["reliability"], short.json["reliability"] ** 10), "ten plants")
    row("`reliability`, ten in a row", long.seconds, short.seconds, most=12, name="one")
    for form, path in FLAT.items():
        case = f"`availability`, a flat LNG {form} with its demand and losses"
        row(case, exact(path).seconds, gas, most=25, **against)
        require(agrees_with_sampling(path), form)


def agrees_with_sampling(path):
    """Compare at the full target, since a demand over a period cannot be sampled."""
    known, sampled = (
        plantrel("availability", path, "--target", 1000, *more, repeats=1).json
        for more in ([], ["--method", "sampled", "--samples", 20_000])
    )
    intervals = {"availability": "interval", "production_availability": "production_interval"}
    return all(
        abs(known[figure] - sampled[figure]) <= sampled[name][1] - sampled[name][0]
        for figure, name in intervals.items()
    )


def calendars():
    heading("Long calendars")
    few, many = (exact(saved(plants.stages_with_washes(n))).seconds for n in (10, 100))
    row("`availability`, 100 stages with 300 yearly washes", many, few, most=12, name="10 stages")
    few, many = (
        plantrel("uncertainty", saved(plants.stages_with_turnarounds(n))).seconds for n in (10, 40)
    )
    row("`uncertainty` over 20 years, 10 stages", few, 5)
    row("... 40 stages", many, few, most=5, name="10 stages")
