"""Gather the warnings of a plant, from its variables and from how it is connected."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from plantrel.analyses.lint.calendar import calendar_doubts
from plantrel.analyses.lint.doubt import Doubt, for_a_shortfall
from plantrel.analyses.lint.plausibility import doubts
from plantrel.analyses.lint.uncertainty import factor_doubts, uncertainty_doubts
from plantrel.errors import Problem, listing
from plantrel.model.features import is_aged, is_steady
from plantrel.model.paths import Subtree
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Asset, Balance, Edge, FlowNetwork, ProcessGraph
from plantrel.model.structure.fault_trees import FaultTree
from plantrel.model.structure.folding import CapacityTree
from plantrel.model.structure.process import intact_running, self_sustaining, upstream_first
from plantrel.model.structure.routes import legs
from plantrel.solver.flow import intact_flow

_NEARLY = Fraction(99, 100)


def lint(plant: Plant) -> list[Problem]:
    """Return the warnings that the plant's file does not silence."""
    found = [*_variables(plant), *_assemblies(plant), *_mission_time(plant), *_fragilities(plant)]
    found += [*calendar_doubts(plant), *uncertainty_doubts(plant), *factor_doubts(plant)]
    if plant.tree:
        found += _tree(plant, plant.tree)
    elif isinstance(plant.system, ProcessGraph):
        found += _process(plant, plant.system)
    elif isinstance(plant.system, Balance):
        from plantrel.analyses.lint.balances import balance_doubts

        found += balance_doubts(plant, plant.system)
    else:
        found += _network(plant, plant.system)
    if plant.crews or plant.spare_parts or plant.tanks or plant.standby:
        from plantrel.analyses.lint.operation import operation_doubts

        found += operation_doubts(plant)
    # What an entry with a `count` or `modes` gets wrong, it gets wrong several times.
    first = {(doubt[0], doubt[1]): doubt[2] for doubt in reversed(_unsilenced(plant, found))}
    return sorted(
        plant.source.problem(path, code, message, "warning")
        for (code, path), message in first.items()
    )


def _unsilenced(plant: Plant, found: Iterable[Doubt]) -> list[Doubt]:
    """Leave out what `ignore_warnings` names: a code, with an entry or with all under a path."""
    silenced = set(plant.silenced_warnings)
    for code, _, path in (text.partition(":") for text in plant.silenced_warnings):
        if path in plant.ids or not plant.ids.isdisjoint(plant.groups.get(path, ())):
            silenced.update(f"{code}:{name}" for name in Subtree.of(plant, path).ids)
    return [
        doubt
        for doubt in found
        if silenced.isdisjoint([doubt[0], *(f"{doubt[0]}:{n}" for n in (doubt[1][-1], *doubt[3:]))])
    ]


def _planned_assets(plant: Plant) -> list[Asset]:
    return [asset for candidate in plant.candidates.values() for asset in candidate.assets]


def _variables(plant: Plant) -> Iterator[Doubt]:
    reserved = {name for asset in _planned_assets(plant) for name in asset.variables}
    struck = {name for scenario in plant.scenarios.values() for name in scenario.fails}
    struck |= {name for hazard in plant.hazards.values() for name in hazard.fragilities}
    for variable in plant.failures:
        if not plant.dependants(variable.id) and plant.variable_id(variable) not in reserved:
            user, keys = ("gate", "a gate") if plant.tree else ("asset", "`variable` or `needs`")
            message = f"no {user} uses {variable.id}; name it in {keys}, or remove it"
            yield "unused-variable", variable.path, message, variable.id
    for variable in plant.positions:
        users = plant.dependants(variable.id)
        names = {variable.id, variable.type, *(asset.type for asset in users)}
        if users and not variable.has_failure_data and struck.isdisjoint(names):
            message = (
                f"{variable.id} never fails; give it a `failure_probability` or `failure_rate`"
            )
            yield "never-fails", variable.path, message, variable.id
        if is_aged(variable) and variable.age is None:
            yield (
                "no-mission-time",
                variable.path,
                plant.lack_of_probability(variable).message,
                variable.id,
            )
        for doubt in doubts(variable):
            yield "implausible", variable.path, f"{variable.id} {doubt}", variable.id
        if (
            variable.mode_of
            and variable.ratios[-1]
            and users
            and all(a.capacity is None for a in users)
        ):
            message = (
                f"{variable.id} has no effect: it lowers a `capacity`, and {users[0].id} has none"
            )
            yield "no-capacity", variable.path, f"{message}; give it one, such as 100%", variable.id


def _assemblies(plant: Plant) -> Iterator[Doubt]:
    if not plant.parts:
        return
    needed = {n for a in (*plant.assets.values(), *_planned_assets(plant)) for n in a.utilities}
    needed |= {n for a in plant.assets.values() for n in a.needs if n in plant.assets}
    in_use = {holder.id for name in needed & plant.assets.keys() for holder in plant.holders(name)}
    for part in plant.parts:
        if part.holder is None and part.id not in in_use:
            message = f"no asset uses {part.id}; name it in `needs`, or remove it"
            yield "unused-variable", part.path, message, part.id
    tree = CapacityTree(plant)
    for asset in plant.system.assets:
        is_nested = asset.parts or asset.utilities
        if asset.capacity is None and is_nested and {*tree.block(asset.id).ratios} - {0, 1}:
            message = f"{asset.id} has no `capacity` to lower, so it is whole until it stops"
            yield "no-capacity", asset.path, f"{message}; give it one, such as 100%"


def _mission_time(plant: Plant) -> Iterator[Doubt]:
    if plant.mission_time is None or "max_failure_probability" not in plant.requirements:
        return
    if any(map(is_steady, plant.positions)) and not any(map(is_aged, plant.positions)):
        message = (
            "everything with a rate is repaired, so max_failure_probability limits the share of "
            "time that the plant is down, not its chance of failing during the mission; remove "
            "`mission_time`, or the repair data"
        )
        yield "unused-mission-time", ("mission_time",), message


def _fragilities(plant: Plant) -> Iterator[Doubt]:
    used = {asset.type for asset in plant.assets.values()}
    used |= {variable.type for variable in plant.variables}
    for name, hazard in plant.hazards.items():
        for subject in hazard.fragilities:
            if subject not in used and subject not in plant.ids:
                message = f"nothing has the type {subject}; use it, or remove its fragility"
                yield "unused-fragility", ("hazards", name, "fragilities", subject), message


def _network(plant: Plant, network: FlowNetwork) -> Iterator[Doubt]:
    edges = [*(network.edges or ()), *(a for a in _planned_assets(plant) if isinstance(a, Edge))]
    ends = {end for edge in edges for end in (edge.tail, edge.head)}
    for junction in network.junctions:
        if junction.site not in ends:
            message = (
                f"no edge meets junction {junction.id}, so it has no effect; connect or remove it"
            )
            yield "unused-junction", junction.path, message
    if network.edges is not None:
        live = list(legs(network))
        carrying = {leg.edge.id for leg in live}
        for edge in network.edges:
            if edge.id not in carrying or edge.capacity == 0:
                keys = "`capacity`" if edge.capacity == 0 else "`from`, `to` and `carries`"
                message = f"edge {edge.id} can never carry anything; check its {keys}"
                yield "dead-edge", edge.path, message
        fed, drained = {leg.head for leg in live}, {leg.tail for leg in live}
        for station in network.stations:
            if station.stage > 0 and station.site not in fed:
                message = f"no flow can reach station {station.id}; check the edges into it"
                yield "unreachable-station", station.path, message
            elif station.stage < len(network.stages) - 1 and station.site not in drained:
                message = f"no flow can leave station {station.id}; check the edges out of it"
                yield "unreachable-station", station.path, message
    if (flow := intact_flow(plant, plant.target)) < plant.target:
        from plantrel.analyses.max_flow import max_flow

        message = (
            f"the intact plant delivers {float(flow):.16g}, less than the target of "
            f"{float(plant.target):.16g}, so it always fails"
        )
        narrowest = [plant.assets[name] for name in max_flow(plant).bottleneck]
        remedy = for_a_shortfall(plant, narrowest) or "lower the target, or add capacity"
        if flow >= plant.target * _NEARLY:
            remedy += ", and round any third up, as in 33.34%"
        yield "target-above-flow", ("target",), f"{message}; {remedy}"


def _tree(plant: Plant, tree: FaultTree) -> Iterator[Doubt]:
    inputs = {name for gate in tree.gates.values() for name in gate.inputs}
    for name, gate in tree.gates.items():
        if name != tree.top and name not in inputs:
            message = f"nothing depends on the gate {name}; make it an input, or remove it"
            yield "unused-gate", gate.path, message
    is_ever_true = any(not gate.needed for gate in tree.gates.values())
    if is_ever_true and not intact_running(plant).works:
        message = f"{tree.top} happens even when nothing has failed; check each `constant`"
        yield "target-above-flow", ("fault_tree", "top"), message


def _process(plant: Plant, graph: ProcessGraph) -> Iterator[Doubt]:
    useful = {unit.id for unit in upstream_first(graph, graph.products)}
    for unit in graph.units:
        if unit.id not in useful and plant.product is None:
            message = f"no product depends on unit {unit.id}; check its `outputs`"
            yield "unused-unit", unit.path, message
    running = intact_running(plant)
    too_few = [
        unit
        for unit in graph.units
        if running.units[unit.id] and not all(running.materials[m] for m in unit.outputs)
    ]
    for index, product in enumerate(graph.products):
        if not running.materials[product]:
            remedy = for_a_shortfall(plant, too_few) or (
                "check each `at_least`, that the capacities of a material's producers add up to "
                "100%, and that a raw material feeds every loop"
            )
            message = f"even the intact plant cannot make {product}; {remedy}"
            yield "target-above-flow", ("process", "products", index), message
    for materials, feeders in self_sustaining(plant, graph):
        message = (
            f"a loop keeps {listing(materials)} available even with {listing(feeders)} stopped; "
            "if it cannot, take the raw material that feeds it out of `inputs`, and use `needs`"
        )
        yield "self-sustaining-loop", plant.assets[feeders[0]].path, message
