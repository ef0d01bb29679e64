"""Warnings for what is legal in a plant file but probably a mistake."""

from collections.abc import Iterator

from plantrel.errors import Problem
from plantrel.files.document import KeyPath
from plantrel.model.assets import FlowNetwork, ProcessGraph
from plantrel.model.plant import Plant
from plantrel.model.process import running_intact, upstream_first
from plantrel.model.routes import legs
from plantrel.schema.defaults import LIFETIME_KEYS, PROBABILITY_KEYS
from plantrel.solver.flow import intact_flow

_Warning = tuple[str, KeyPath, str]


def lint(plant: Plant) -> list[Problem]:
    """Return the warnings that the plant's file does not silence."""
    found = [*_variables(plant), *_fragilities(plant)]
    if isinstance(plant.system, ProcessGraph):
        found += _process(plant, plant.system)
    else:
        found += _network(plant, plant.system)
    silenced = set(plant.spec.ignore_warnings)
    return sorted(
        plant.document.problem(path, code, message, "warning")
        for code, path, message in found
        if silenced.isdisjoint((code, f"{code}:{path[-1]}"))
    )


def _variables(plant: Plant) -> Iterator[_Warning]:
    entries = [
        entry
        for candidate in plant.spec.candidates.values()
        for section in (candidate.stations, candidate.junctions, candidate.edges, candidate.units)
        for entry in section.values()
    ]
    reserved = {name for entry in entries for name in (entry.variable, *entry.needs)}
    causes = plant.spec.common_causes
    struck = {name for scenario in plant.spec.scenarios.values() for name in scenario.fails}
    struck |= {name for hazard in plant.spec.hazards.values() for name in hazard.fragilities}
    for variable in plant.variables:
        users = [plant.assets[name] for name in plant.governed[variable.id]]
        names = {variable.id, variable.spec.type, *(asset.spec.type for asset in users)}
        can_fail = variable.spec.model_fields_set.intersection(PROBABILITY_KEYS + LIFETIME_KEYS)
        if users and not can_fail and struck.isdisjoint(names) and variable.id not in causes:
            message = (
                f"{variable.id} never fails; give it a `failure_probability` or `failure_rate`"
            )
            yield "never-fails", variable.path, message
        if not plant.governed[variable.id] and variable.id not in reserved:
            message = f"no asset uses {variable.id}; name it in `variable` or `needs`, or remove it"
            yield "unused-variable", variable.path, message
        if variable.probabilities is None and variable.interval is None:
            yield "no-mission-time", variable.path, plant.lack_of_probability(variable).message


def _fragilities(plant: Plant) -> Iterator[_Warning]:
    used = {asset.spec.type for asset in plant.assets.values()}
    used |= {variable.spec.type for variable in plant.variables}
    for name, hazard in plant.spec.hazards.items():
        for subject in hazard.fragilities:
            if subject not in used and subject not in plant.assets and subject not in plant.index:
                message = f"nothing has the type {subject}; use it, or remove its fragility"
                yield "unused-fragility", ("hazards", name, "fragilities", subject), message


def _network(plant: Plant, network: FlowNetwork) -> Iterator[_Warning]:
    ends = {end for edge in network.edges or () for end in (edge.tail, edge.head)}
    ends |= {
        end
        for c in plant.spec.candidates.values()
        for e in c.edges.values()
        for end in (e.tail, e.head)
    }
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
        message = (
            f"the intact plant delivers {float(flow):.16g}, less than the target of "
            f"{float(plant.target):.16g}, so it always fails; lower the target, or add capacity"
        )
        yield "target-above-flow", ("target",), message


def _process(plant: Plant, graph: ProcessGraph) -> Iterator[_Warning]:
    useful = {unit.id for unit in upstream_first(graph, graph.products)}
    for unit in graph.units:
        if unit.id not in useful:
            message = f"no product depends on unit {unit.id}; check its `outputs`"
            yield "unused-unit", unit.path, message
    running = running_intact(plant, graph)
    for index, product in enumerate(graph.products):
        if not running.materials[product]:
            message = f"even the intact plant cannot make {product}; check each `at_least`"
            yield "target-above-flow", ("process", "products", index), message
