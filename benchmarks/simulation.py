"""The simulation on one core, beside an earlier release, its own source, and a peer."""

import math
from dataclasses import replace
from functools import partial

from benchmarks import plants
from benchmarks.measure import OPTIONS, heading, plantrel, process, require, row, saved
from benchmarks.real_size import FLAT
from benchmarks.release import COMMIT, extracted_release
from plantrel.simulation.core import IS_COMPILED, PLAIN_VARIABLE

RELEASE = f"release {COMMIT}"
LNG_LIVES, BANK_LIVES = 1000, 2000
TURNS = 3

uncompiled = partial(plantrel, variables={PLAIN_VARIABLE: "1"})


def simulation(interpreter):
    if not IS_COMPILED:
        raise SystemExit("The core is not compiled. Install a C compiler, and use `make bench`.")
    release = extracted_release()
    if not release:
        print(f"\nThis clone lacks commit {COMMIT}, so the rows that need it are left out.")
        print("In a shallow clone, `git fetch --unshallow` brings it.")
    heading("Simulation")
    lng = lng_plants(release)
    banks = sixty_items(release, interpreter)
    heading("Simulation without a compiler")
    without_a_compiler("flat LNG network", FLAT["network"], LNG_LIVES, *lng)
    without_a_compiler("60 items", saved(plants.banks(20, crews=2)), BANK_LIVES, *banks)


def lng_plants(release):
    """Return the run of the flat network, and the release's, which is too slow to repeat."""
    forms = FLAT["network"], "lng_plant", FLAT["balance"]
    network, nested, balance = in_turns(*(simulating(form, LNG_LIVES) for form in forms))
    case, old = f"flat LNG network, {network.json['histories']:,} lives of 25 years", None
    if release:
        old = simulating(FLAT["network"], LNG_LIVES, release)()
        require(agree(network, old), f"the LNG network differs from {RELEASE}")
        row(case, network.seconds, old.seconds, most=1 / 12, name=RELEASE)
    against = {"name": "the flat network"}
    row("nested LNG plant", nested.seconds, network.seconds, most=1, **against)
    row("flat LNG balance", balance.seconds, network.seconds, most=3, **against)
    return network, old


def sixty_items(release, interpreter):
    """Return the run of the plain 60 items, and the release's."""
    data = plants.banks(20, crews=2)
    variants = (
        data,
        plants.banks(20, crews=2, tanks=3),
        plants.on_standby(data),
        plants.banks(200, crews=20) | {"life": "2 y"},
    )
    peer = interpreter, "-m", "benchmarks.peer_simulation", scaled(BANK_LIVES)
    plain, tanks, standby, large, old, theirs = in_turns(
        *(simulating(saved(each), BANK_LIVES) for each in variants),
        release and simulating(saved(data), BANK_LIVES, release),
        interpreter and partial(timed_inside, *peer),
    )
    case = f"60 items in 20 stages, {plain.json['histories']:,} lives of 20 years"
    if old:
        require(agree(plain, old), f"the 60 items differ from {RELEASE}")
        row(case, plain.seconds, old.seconds, most=1, name=RELEASE)
    if theirs:
        error = theirs.json["value"] - plain.json["exact_production_availability"]
        require(abs(error) < 0.01 / math.sqrt(scaled(BANK_LIVES)), "peer")
        name = "RePyability with numba, warm and without crews"
        row(case, plain.seconds, theirs.seconds, most=1 / 5, name=name)
    row("... with three tanks", tanks.seconds, plain.seconds, most=3, name="without")
    for case, run, most in (("standby and `ageing: running`", standby, 2), ("600 items", large, 3)):
        costs = nanoseconds_an_event(run), nanoseconds_an_event(plain)
        row(f"an event, with {case}", *costs, "ns", most=most, name="the plain 60 items")
    return plain, old


def without_a_compiler(case, plant, lives, compiled, old):
    """Time a tenth of the lives, which must give the figures of the compiled core."""
    slow, same = (simulating(plant, lives // 10, tool)() for tool in (uncompiled, plantrel))
    require(slow.json | {"notes": []} == same.json | {"notes": []}, f"{case}, uncompiled")
    for name, run in (("compiled", compiled), (RELEASE, old)):
        if run:
            costs = (1000 * each.seconds / each.json["histories"] for each in (slow, run))
            row(f"a life, {case}", *costs, "ms", most=None, name=name)


def scaled(lives):
    return lives // 50 if "trial" in OPTIONS else lives


def simulating(plant, lives, tool=plantrel):
    """Return what times one simulation on one core."""
    return partial(tool, "simulate", plant, "--histories", scaled(lives), "--jobs", 1, repeats=1)


def timed_inside(*command):
    """Run a peer, and count the time that it reports, which leaves out its compilation."""
    run = process(*command, repeats=1)
    return replace(run, seconds=run.json["seconds"])


def in_turns(*timers):
    """Return the best run of each, or None for None. A slow spell falls on all of them alike."""
    turns = [[timer and timer() for timer in timers] for _ in range(TURNS)]
    return [runs[0] and min(runs, key=lambda run: run.seconds) for runs in zip(*turns, strict=True)]


def nanoseconds_an_event(run):
    """Count a failure and the end of its repair as two events."""
    return 1e9 * run.seconds / (2 * run.json["histories"] * run.json["crews"][0]["repairs"])


def agree(one, other):
    difference = one.json["production_availability"] - other.json["production_availability"]
    return abs(difference) < 4 * math.hypot(one.json["std_error"], other.json["std_error"])
