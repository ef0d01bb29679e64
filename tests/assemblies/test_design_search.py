"""Designs of random nested plants, against every design that can be made by editing the file."""

import copy
import itertools
import json

import pytest
from hypothesis import assume, given, reject, settings
from hypothesis import strategies as st

import plantrel
from tests.assemblies.nested import nested_plant

JOINTS = ("series", "parallel")
OBJECTIVES = st.sampled_from(["reliability", "production"])
KINDS = st.sampled_from(["network", "balance", "graph"])
RANDOMS = st.randoms(use_true_random=True)
FEW = settings(max_examples=max(settings().max_examples // 4, 10))


def parts(entry):
    return entry.get("series") or entry.get("parallel") or {}


def walk(path, entry, rows=1):
    """Yield each entry, with the number of assemblies that hold copies of it."""
    yield path, entry, rows
    for name, part in parts(entry).items():
        yield from walk((*path, name), part, rows * number(entry))


def number(entry):
    return entry.get("count") or entry.get("in_series") or 1


def steps(data):
    return data.get("stations") or data["process"]["units"]


def everything(data):
    tops = steps(data) | data["variables"]
    return [each for name, entry in tops.items() for each in walk((name,), entry)]


def priced_plant(rng, kind):
    data = nested_plant(rng, kind)
    for _, entry, _ in everything(data):
        entry["uses"] = {"cost": rng.randint(1, 4)}
    return data


def cost(entry):
    one = entry["uses"]["cost"] * entry.get("installed", 1) + sum(map(cost, parts(entry).values()))
    return number(entry) * one


def total_cost(data):
    return sum(map(cost, (steps(data) | data["variables"]).values()))


def written_out(data):
    """Give each copy of B an entry of its own, unless a common cause joins them."""
    data = copy.deepcopy(data)
    if "count" in steps(data)["B"] and "common_cause" not in steps(data)["B"]:
        one = {key: value for key, value in steps(data).pop("B").items() if key != "count"}
        steps(data).update(B_1=one, B_2=copy.deepcopy(one))
    return data


def with_types(data, rng):
    """Return the same plant, with some of its entries moved into types."""
    data, types = copy.deepcopy(data), {}
    for path, entry, _ in reversed(everything(data)):
        for joint in (joint for joint in JOINTS if joint in entry):
            entry[joint] = {
                n: p["type"] if [*p] == ["type"] else p for n, p in entry[joint].items()
            }
        if rng.random() < 0.5:
            movable = [key for key in entry if key not in ("inputs", "outputs")]
            types["-".join(("t", *path))] = {key: entry.pop(key) for key in movable}
            entry["type"] = "-".join(("t", *path))
    return data | {"types": types} if types else data


def moves(data, command):
    """Yield each single change as a path, a key, and how many additions it counts as."""
    for path, entry, rows in everything(data):
        is_needed = len(path) == 1 and path[0] in data["variables"]
        if not is_needed and "in_series" not in entry and (command == "layout" or parts(entry)):
            yield path, "count", rows
        if command == "redundancy" and entry.keys() & {"failure_probability", "modes"}:
            yield path, "installed", rows * number(entry)


def designs(data, command, most):
    """Yield the plant with each allowed set of changes."""
    single = [*moves(data, command)]
    for size in range(most + 1):
        for chosen in itertools.combinations_with_replacement(single, size):
            if sum(move[2] for move in chosen) <= most and (design := applied(data, chosen)):
                yield design


def applied(data, chosen):
    design = copy.deepcopy(data)
    entries = {path: entry for path, entry, _ in everything(design)}
    for index, (path, key, _) in enumerate(chosen):
        if key == "count" and len(path) == 1 and "common_cause" not in entries[path]:
            steps(design)[f"copy{index}"] = steps(data)[path[0]]
            continue
        inside = (move for move in chosen if move[0][: len(path)] == path)
        if key == "count" and any(move[:2] != (path, key) for move in inside):
            return None
        entries[path][key] = entries[path].get(key, 1) + 1
    return design


def figure(text, objective):
    plant = plantrel.loads(text)
    if objective == "production":
        return 1 - plantrel.availability(plant).production_availability
    return plantrel.reliability(plant).failure_probability


def reported(result):
    made = result.production_availability
    return result.failure_probability if made is None else 1 - made


def designed(command, data, most, **options):
    plant = plantrel.loads(json.dumps(data))
    options |= {"add" if command == "layout" else "spares": most}
    try:
        return getattr(plantrel, command)(plant, time_limit=100, memory_mb=50, **options)
    except plantrel.TooLargeError:  # many copies that one cause strikes, part by part
        return reject()


@pytest.mark.parametrize("command", ["layout", "redundancy"])
@FEW
@given(RANDOMS, KINDS, OBJECTIVES, st.integers(1, 2), st.integers(1, 30))
def test_no_edit_of_the_file_beats_the_design(command, rng, kind, objective, most, extra):
    data = priced_plant(rng, kind)
    assume(len(everything(written_out(data))) <= 12)
    limit = total_cost(data) + extra
    best = designed(
        command, with_types(data, rng), most, objective=objective, limits={"cost": limit}
    )
    allowed = [d for d in designs(written_out(data), command, most) if total_cost(d) <= limit]
    scores = [(figure(json.dumps(d), objective), total_cost(d)) for d in allowed]
    assert best.optimal
    assert reported(best) == pytest.approx(min(scores)[0], rel=1e-9, abs=1e-14)
    assert (pytest.approx(reported(best), rel=1e-9, abs=1e-14), best.used["cost"]) in scores


def with_sections(data, rng):
    """Name parts by their paths, with and without numbers, wherever a file takes ids."""
    for path, entry, _ in everything(data):
        if "count" in entry and path[0] in steps(data) and rng.random() < 0.2:
            entry["standby"] = {"running": 1}
    steps(data)["C"] = copy.deepcopy(steps(data)["A"])
    if "stations" in data and rng.random() < 0.5:
        pipe = {"series": {"V": {"failure_probability": 0.1, "in_series": 2}}}
        data["edges"] = {"a": {"from": "A", "to": "B"} | pipe, "c": {"from": "C", "to": "B"}}
    plant = plantrel.loads(json.dumps(data))
    assets = sorted(n for n, a in plant.assets.items() if a.variable == n or a.parts)
    names = sorted(n for n, ids in plant.groups.items() if ids and ids[0] in assets) + assets
    plain = [n for n in assets if n in plant.index and not plant.assets[n].parts]
    chances = {n: plant.position(n).probabilities for n in plain}
    pairs = [[a, b] for a, b in itertools.combinations(plain, 2) if chances[a] == chances[b]]
    if "count" in steps(data)["B"] and rng.random() < 0.3:
        pairs = [["B"], ["B_1", "B_2"]] if plant.failures_within("B_1") else pairs
    if pairs and rng.random() < 0.7:
        data["common_causes"] = {"flood": {"members": rng.choice(pairs), "beta": 0.1}}
    if failing := [
        name for name in names if plant.failures_within(plant.groups.get(name, [name])[0])
    ]:
        data["scenarios"] = {"fire": {"fails": [rng.choice(failing)]}}
        data["maintenance"] = {"stop": {"assets": [rng.choice(failing)], "every": 9, "duration": 1}}
    return data


@pytest.mark.parametrize("command", ["layout", "redundancy"])
@FEW
@given(RANDOMS, KINDS, OBJECTIVES, st.integers(1, 3))
def test_the_written_plant_has_the_figure_and_the_cost(command, rng, kind, objective, most):
    data = with_types(with_sections(priced_plant(rng, kind), rng), rng)
    assume(len(plantrel.loads(json.dumps(data)).assets) <= 40)
    only = rng.choice([(), ("B/a",), ("A", "B/a")])
    removal = {"remove": rng.randint(0, 1)} if command == "layout" else {}
    try:
        best = designed(command, data, most, objective=objective, only=only, **removal)
    except plantrel.NoDesignError:
        assume(not removal.get("remove"))
        raise
    except plantrel.PlantrelError as error:
        assume("no id or type that can be changed" not in str(error))
        raise
    written = plantrel.loads(best.plant_file)
    assert plantrel.reliability(written).failure_probability == pytest.approx(
        best.failure_probability, rel=1e-9
    )
    unchanged = plantrel.redundancy(written, spares=0, objective=objective)
    assert reported(unchanged) == pytest.approx(reported(best), rel=1e-9, abs=1e-14)
    assert unchanged.used["cost"] == best.used["cost"]
