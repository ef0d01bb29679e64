"""The rules for a process graph, and the further ones for a balance."""

from collections.abc import Collection, Sequence

from plantrel.errors import KeyPath
from plantrel.schema.assets import UnitSpec
from plantrel.schema.entries import Entry
from plantrel.schema.findings import Findings
from plantrel.schema.plant import PlantSpec, ProcessSpec
from plantrel.schema.scalars import Percentage

_FLOW_KEYS = ("stages", "stations", "junctions", "edges", "target")
_NEEDS_DEMANDS = "needs a balance; give every product a `demand` under `materials`"


def check_process(
    found: Findings, plant: PlantSpec, process: ProcessSpec, entries: Sequence[Entry]
) -> None:
    """Check the units and materials."""
    for key in _FLOW_KEYS:
        if key in plant.model_fields_set:
            message = f"`{key}` belongs to a flow network, but this plant is a `process`; remove it"
            message += ", or use --target" * (key == "target" and process.is_balance)
            found.add((key,), "conflict", message)
    if not process.products:
        found.add(("process", "products"), "missing-key", "name at least one product")
    if found.intact(("process", "raw"), ("process", "units")):
        _check_references(found, process)
    if not found.intact(("process", "materials")):
        return
    if not process.is_balance:
        _check_without_amounts(found, process)
        return
    _check_materials(found, process)
    for entry in entries:
        if isinstance(entry.spec, UnitSpec) and found.intact(entry.path, ("types",)):
            _check_capacity(found, process, entry, entry.spec)


def _check_references(found: Findings, process: ProcessSpec) -> None:
    known = {material for unit in process.units.values() for material in unit.outputs}
    known |= set(process.raw)
    lists: dict[KeyPath, Collection[str]] = {
        **{("process", "units", name, "inputs"): u.inputs for name, u in process.units.items()},
        ("process", "products"): process.products,
        ("process", "materials"): process.materials,
    }
    for path, materials in lists.items():
        by_name = isinstance(found.document.get(path), dict)
        for index, material in enumerate(materials):
            place = (*path, material if by_name else index)
            found.refers(place, material, known, "raw material or unit output")


def _check_without_amounts(found: Findings, process: ProcessSpec) -> None:
    """Check a graph that only says what is needed. The first sign of a balance is one mistake."""
    signs: list[tuple[KeyPath, str]] = []
    for name, unit in process.units.items():
        path = ("process", "units", name)
        if "outputs" not in unit.model_fields_set and found.intact(path):
            found.add(path, "missing-key", f"{name} lacks `outputs`; add it")
        amounts = (
            key
            for key in ("inputs", "outputs")
            if isinstance(found.document.get((*path, key)), dict)
        )
        signs += [((*path, key), f"a mapping of amounts {_NEEDS_DEMANDS}") for key in amounts]
        if unit.capacity is not None and not isinstance(unit.capacity, Percentage):
            message = f"a capacity other than a share, such as 50%, {_NEEDS_DEMANDS}"
            signs.append(((*path, "capacity"), message))
    for name, material in process.materials.items():
        path = ("process", "materials", name)
        if keys := sorted(material.model_fields_set - {"at_least"}):
            signs.append(((*path, keys[0]), f"`{keys[0]}` {_NEEDS_DEMANDS}"))
        elif name in process.raw:
            message = f"{name} is raw, so it is always there; remove it here or from `raw`"
            found.add(path, "conflict", message)
    if signs:
        found.add(signs[0][0], "missing-key", signs[0][1])


def _check_materials(found: Findings, process: ProcessSpec) -> None:
    for index, product in enumerate(process.products):
        if product not in process.materials or process.materials[product].demand is None:
            message = f"the product {product} lacks a `demand`; give it one under `materials`"
            found.add(("process", "products", index), "missing-key", message)
    homes = {"supply": "raw", "demand": "products", "value": "products"}
    for name, material in process.materials.items():
        path = ("process", "materials", name)
        for key, section in homes.items():
            if key in material.model_fields_set and name not in getattr(process, section):
                message = f"{name} has a `{key}`, but is not in `{section}`; list it there"
                found.add((*path, key), "conflict", message)
        if "at_least" in material.model_fields_set:
            message = "in a balance, capacities say how many units are needed; remove `at_least`"
            found.add((*path, "at_least"), "conflict", message)


def _check_capacity(found: Findings, process: ProcessSpec, entry: Entry, unit: UnitSpec) -> None:
    if unit.capacity is None:
        message = f"the unit {entry.id} lacks `capacity`; give the highest rate at which it can run"
        found.add(entry.path, "missing-key", message)
    elif isinstance(unit.capacity, Percentage) and unit.sole_product(process.products) is None:
        message = (
            f"a percentage is a share of a product's demand, but {entry.id} does not make just one "
            "product; give its capacity as a rate"
        )
        found.add(entry.origin("capacity"), "conflict", message)
