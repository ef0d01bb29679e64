"""The schema of a whole plant file, format 1."""

from fractions import Fraction
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from plantrel.errors import BadValueError
from plantrel.model.study import REPAIR_CONFIDENCE
from plantrel.schema.assets import EdgeSpec, JunctionSpec, StationSpec, TypeSpec, UnitSpec
from plantrel.schema.base import Blank, Items, Maybe, Rare, Section, Spec, key, section
from plantrel.schema.calendar import DemandProfile, ShutdownSpec
from plantrel.schema.dependence import CommonCauseSpec, StandbySpec
from plantrel.schema.failure_data import VariableSpec
from plantrel.schema.fault_trees import FaultTreeSpec
from plantrel.schema.operation import CrewOrSize, SparePartSpec, StorageSpec
from plantrel.schema.scalars import (
    FORMAT,
    Allowance,
    Confidence,
    Count,
    Format,
    Id,
    Ids,
    Interval,
    NonNegative,
    Positive,
    Probability,
    Quantity,
    Real,
    Text,
)
from plantrel.schema.times import AnnualRate, PositiveTime, SignedRate, Time
from plantrel.schema.uncertainty import UncertainSpec


def _by_id(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return value
    if not all(isinstance(name, str | int | float) for name in value):
        raise BadValueError("wrong-type", "mixes two forms; give a list of ids, or a mapping by id")
    return {str(name): {} for name in value}


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, dict) else value


_JUNCTION_FORMS = Section[JunctionSpec] | list[Id]
Junctions = Annotated[
    Section[JunctionSpec], BeforeValidator(_by_id, json_schema_input_type=_JUNCTION_FORMS)
]


class UnitsSpec(Spec):
    """The units of the file's plain numbers, and of results in JSON and CSV."""

    flow: Text = key("The unit of capacities and of the target: only a label.", "")
    time: Text = key(
        "The unit to which every rate and duration is converted; hours, if left out.", ""
    )


class MaterialSpec(Spec):
    """A material of a process graph."""

    at_least: Count = key("How many running producers it needs; not in a balance.", 1)
    supply: Maybe[Allowance] = key("The most of a raw material that can be had; `any` by default.")
    demand: Maybe[Quantity] = key("The most of a product that is delivered. It makes a balance.")
    value: Quantity = key("A product's weight, such as its price; 1 by default.", Fraction(1))
    surplus: Maybe[Allowance] = key(
        "The most that may be flared, vented or dumped, or `any`. By default it is `any` for a "
        "by-product that nothing uses, and else 0."
    )
    storage: Maybe[StorageSpec] = key("A tank for it, which `simulate` fills and empties.")


class ProcessSpec(Spec):
    """A process graph."""

    raw: Ids = key("Materials that come from outside.", ())
    products: Ids = key("Materials that must all be made.", ...)
    units: Section[UnitSpec] = key("Operating units by id.", ...)
    materials: Section[MaterialSpec] = section("Demands, supplies and other limits, by material.")

    @property
    def is_balance(self) -> bool:
        return any(material.demand is not None for material in self.materials.values())


class JointFailureSpec(Spec):
    """What is known about several variables failing together."""

    variables: Ids = key("The variables.", ...)
    probability: Interval = key("P(all of them have failed): a number or `[low, high]`.", ...)


class FragilitySpec(Spec):
    """A lognormal fragility."""

    median: Positive = key("The intensity at which damage is as likely as not.", ...)
    beta: NonNegative = key("The logarithmic standard deviation.", ...)


Fragilities = Annotated[
    tuple[FragilitySpec, ...],
    BeforeValidator(_as_list, json_schema_input_type=FragilitySpec | list[FragilitySpec]),
]


class HazardSpec(Spec):
    """An external event."""

    intensity: Text = key("The measure of intensity, with its unit.", "intensity")
    curve: Items[tuple[Positive, AnnualRate]] = key(
        "Pairs of intensity and annual rate of exceedance. The last rates may be 0.", ()
    )
    fragilities: dict[Id, Fragilities] = key(
        "By type or id: one fragility, or a list with one for each damage state.", ...
    )
    correlation: Probability = Field(
        0, validate_default=True, description="Between the log-capacities of any two assets."
    )


class ScenarioSpec(Spec):
    """A disruption."""

    fails: Ids = key("The assets or variables that fail at time 0.", ...)
    response_time: Time = key("The time before repairs start; 0 by default.", 0.0)
    repair_confidence: Confidence = key(
        "The chance of a repair being done in time; 0.9 by default.", REPAIR_CONFIDENCE
    )
    crews: Maybe[Count] = key("How many repairs can run at once in all, whatever their `crew`.")
    horizon: Maybe[PositiveTime] = key("The time over which to measure; to recovery, if left out.")


class RequirementsSpec(Spec):
    """What the plant must achieve."""

    max_failure_probability: Maybe[Probability] = key("The highest failure probability.")
    min_flow: Maybe[Quantity] = key("The least flow of the intact plant.")
    min_cut_order: Maybe[Count] = key("The fewest failures that may stop the plant.")
    min_availability: Maybe[Probability] = key("The least availability, as `availability` has it.")
    min_production_availability: Maybe[Probability] = key(
        "The least share of the demanded volume that is delivered."
    )


class ParameterSpec(Spec):
    """A process parameter driven by the shortfall in flow."""

    unit: Text = key("A label.", "")
    nominal: Real = key("Its value in normal operation.", ...)
    max: Maybe[Real] = key("Its upper limit.")
    min: Maybe[Real] = key("Its lower limit.")
    gain: SignedRate = key("Its rate of change per unit of shortfall; negative if it falls.", ...)
    time_constant: Maybe[PositiveTime] = key("How slowly it relaxes by itself; never, if left out.")
    catch_up: NonNegative = key("The most flow above the target that works off a backlog.", 0.0)

    @property
    def limit(self) -> float | None:
        """The limit that a shortfall drives it towards."""
        return self.min if self.gain < 0 else self.max


class CandidateSpec(Spec):
    """An addition that `layout` may choose. Every other analysis ignores it."""

    label: Maybe[Text] = key("A description.")
    uses: Section[Quantity] = section("Resources that it takes as a whole, such as `cost`.")
    stations: Section[StationSpec] = section("Stations to add.")
    junctions: Junctions = section("Junctions to add.")
    edges: Section[EdgeSpec] = section("Edges to add.")
    units: Section[UnitSpec] = section("Units to add to a process graph.")
    variables: Section[VariableSpec] = section("Variables to add.")


class PlantSpec(Spec):
    """A plant: a flow network, a balance, a process graph or a fault tree."""

    format: Format = key("The version of the file format.", FORMAT)
    editor_schema: Maybe[Text] = key("Where an editor finds the JSON Schema.", alias="$schema")
    name: Maybe[Text] = key("What results call the plant; the file's name, if left out.")
    units: Annotated[UnitsSpec, Blank] = Field(
        {}, validate_default=True, description="The units of flow and time."
    )
    include: Ids = key("Files from which to take `types`, `crews` and `spare_parts`.", ())
    stages: Maybe[Ids] = key("The stages of a flow network, in order.")
    target: Maybe[Quantity] = key("A flow network fails when its maximum flow is below this.")
    mission_time: Maybe[Time] = key("The age of assets that fail and are not repaired.")
    life: Maybe[PositiveTime] = key("The period that a study covers.")
    maintenance: Section[ShutdownSpec] = section("Planned shutdowns by name.")
    demand: Maybe[DemandProfile] = key("The target over time: a list of steps, or a table.")
    crews: Annotated[dict[Id, CrewOrSize], Blank] = section("Those who repair, by name.")
    spare_parts: Section[SparePartSpec] = section("Spare parts by name.")
    standby: Section[StandbySpec] = section("Groups in cold standby, by name.")
    uses: Section[Quantity] = section("Resources that the plant takes beyond those of its parts.")
    types: Section[TypeSpec] = section("Shared defaults by name.")
    stations: Section[StationSpec] = section("Stations by id.")
    junctions: Junctions = section("A list of ids, or junctions by id.")
    edges: Maybe[Section[EdgeSpec]] = key(
        "Edges by id. If left out, every station feeds every station of the next stage."
    )
    process: Maybe[Rare[ProcessSpec]] = key("A process graph, in place of stages and stations.")
    fault_tree: Maybe[Rare[FaultTreeSpec]] = key("A fault tree, in place of stages or a process.")
    variables: Section[VariableSpec] = section("Variables that are not one asset's own.")
    common_causes: Section[CommonCauseSpec] = section("Common-cause groups by id.")
    uncertainty: Section[UncertainSpec] = section("How well values are known, by their paths.")
    joint_failures: Items[JointFailureSpec] = key("Statements on dependence, for `bounds`.", ())
    hazards: Section[HazardSpec] = section("External events by name, for `hazard`.")
    scenarios: Section[ScenarioSpec] = section("Disruptions by name, for `resilience`.")
    parameters: Section[ParameterSpec] = section("Process parameters by name, for `resilience`.")
    candidates: Section[CandidateSpec] = section("Possible additions by name, for `layout`.")
    requirements: Annotated[RequirementsSpec, Blank] = Field(
        {}, validate_default=True, description="What `check` enforces."
    )
    ignore_warnings: Ids = key(
        "Warning codes to silence, each as `code`, `code:id` or `code:path`.", ()
    )
