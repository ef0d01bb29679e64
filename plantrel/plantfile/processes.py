"""From a file's `process` to a process graph or a balance."""

from collections.abc import Iterator
from fractions import Fraction

from plantrel.errors import Problem, listing
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Balance, Material, ProcessGraph
from plantrel.model.structure.process import loops
from plantrel.schema.assets import UnitSpec
from plantrel.schema.plant import MaterialSpec, PlantSpec, ProcessSpec, UnitsSpec
from plantrel.schema.scalars import ANY, Percentage


def empty_process(plant: PlantSpec, process: ProcessSpec) -> ProcessGraph | Balance:
    """Return the materials, as yet without any unit."""
    if not process.is_balance:
        at_least = tuple(sorted((name, m.at_least) for name, m in process.materials.items()))
        return ProcessGraph(process.raw, process.products, at_least=at_least)
    built = list(process.units.values())
    planned = [unit for candidate in plant.candidates.values() for unit in candidate.units.values()]
    # A candidate that would use a by-product does not close the outlet that it has now.
    in_use = _in_use(planned) | _in_use(built) | dict.fromkeys(process.products, True)
    in_use |= dict.fromkeys(process.raw, True)
    return Balance(
        tuple(_material(plant.units, process, name, used) for name, used in sorted(in_use.items())),
        process.products,
    )


def _in_use(units: list[UnitSpec]) -> dict[str, bool]:
    made = {material: False for unit in units for material in unit.outputs}
    return made | {material: True for unit in units for material in unit.inputs}


def _material(units: UnitsSpec, process: ProcessSpec, name: str, is_used: bool) -> Material:
    spec = process.materials.get(name) or MaterialSpec()
    surplus = (Fraction(0) if is_used else ANY) if spec.surplus is None else spec.surplus
    return Material(
        name,
        is_raw=name in process.raw,
        supply=spec.supply if isinstance(spec.supply, Fraction) else None,
        demand=spec.demand or Fraction(0),
        value=spec.value,
        surplus=surplus if isinstance(surplus, Fraction) else None,
        storage=spec.storage.storage(units.flow, units.time, spec.demand) if spec.storage else None,
    )


def rate_of(process: ProcessSpec, unit: UnitSpec) -> Fraction | None:
    """Return a unit's capacity: in a balance its highest rate, and else its share of the need."""
    if not isinstance(unit.capacity, Percentage):
        return unit.capacity if process.is_balance else None
    if process.is_balance and (product := unit.sole_product(process.products)):
        demand = process.materials[product].demand or 0
        return unit.capacity.share * demand / unit.outputs[product]
    return unit.capacity.share


def perpetual_loops(plant: Plant) -> Iterator[Problem]:
    """Yield an error for each loop of a balance that needs no raw material to make something."""
    if not isinstance(plant.system, Balance):
        return
    assets = plant.with_candidates(plant.candidates).system.assets
    for loop in loops(ProcessGraph((), ()).of(assets)):
        from plantrel.solver.balance import perpetual_motion

        units, made = perpetual_motion(loop)
        if made:
            message = (
                f"the loop of {listing(units)} makes {listing(made)} from nothing; check its "
                "amounts, and that it takes in a raw material"
            )
            path = next(unit.path for unit in loop if unit.id == units[0])
            yield plant.source.problem(path, "conflict", message)
