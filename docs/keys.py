"""Write the key reference from the schema. A test keeps docs/keys.md equal to this output."""

import sys

from plantrel.model.features import COMMANDS, FEATURES
from plantrel.schema.json_schema import json_schema

ENTRIES = {
    "PlantSpec": ("The plant", None),
    "UnitsSpec": ("`units`", None),
    "VariableSpec": ("`variables`", None),
    "JunctionSpec": ("`junctions`", "VariableSpec"),
    "StationSpec": ("`stations`", "JunctionSpec"),
    "EdgeSpec": ("`edges`", "VariableSpec"),
    "PartSpec": ("`series` and `parallel`", "VariableSpec"),
    "TypeSpec": ("`types`", "StationSpec"),
    "ProcessSpec": ("`process`", None),
    "UnitSpec": ("`process.units`", "VariableSpec"),
    "MaterialSpec": ("`process.materials`", None),
    "FaultTreeSpec": ("`fault_tree`", None),
    "GateSpec": ("`fault_tree.gates`", None),
    "ModeSpec": ("`modes`", None),
    "StateSpec": ("`states`", None),
    "TransitionSpec": ("`transitions`", None),
    "DurationSpec": ("Random durations", None),
    "WeibullSpec": ("`weibull`", None),
    "LogSpreadSpec": ("`lognormal`", None),
    "LognormalSpec": ("`lognormal`, as a duration", "LogSpreadSpec"),
    "NormalSpec": ("`normal`", None),
    "GammaDurationSpec": ("`gamma`, as a duration", None),
    "ChoiceSpec": ("`choices`", None),
    "ConsequenceSpec": ("`consequence`", None),
    "CauseFactorsSpec": ("`common_cause`", None),
    "CommonCauseSpec": ("`common_causes`", "CauseFactorsSpec"),
    "UncertainSpec": ("`uncertainty`", None),
    "GammaSpec": ("`gamma`", None),
    "BetaSpec": ("`beta`, as a distribution", None),
    "ShutdownSpec": ("`maintenance`", None),
    "DemandStepSpec": ("`demand`, as steps", None),
    "DemandTableSpec": ("`demand`, as a table", None),
    "StorageSpec": ("`storage`", None),
    "CrewSpec": ("`crews`", None),
    "ShiftSpec": ("`shift`", None),
    "RestartSpec": ("`restart`", None),
    "SparePartSpec": ("`spare_parts`", None),
    "StandbyRulesSpec": ("`standby`, on an entry", None),
    "StandbySpec": ("`standby`", "StandbyRulesSpec"),
    "JointFailureSpec": ("`joint_failures`", None),
    "HazardSpec": ("`hazards`", None),
    "FragilitySpec": ("`fragilities`", None),
    "ScenarioSpec": ("`scenarios`", None),
    "ParameterSpec": ("`parameters`", None),
    "CandidateSpec": ("`candidates`", None),
    "RequirementsSpec": ("`requirements`", None),
}


def reference():
    schema = json_schema()
    definitions = {"PlantSpec": schema, **schema["$defs"]}
    assert definitions.keys() == ENTRIES.keys()
    lines = [
        "# Key reference",
        "",
        "Every key of a [plant file](plant-files.md). `make docs` writes this from the schema.",
    ]
    for name, (title, base) in ENTRIES.items():
        entry, inherited = definitions[name], definitions[base]["properties"] if base else {}
        also = f" It also takes the keys of {ENTRIES[base][0]}." if base else ""
        lines += [
            "",
            f"## {title}",
            "",
            entry["description"] + also,
            "",
            "| key | meaning |",
            "| --- | --- |",
        ]
        for key, field in entry["properties"].items():
            if key not in inherited:
                required = " Required." if key in entry.get("required", ()) else ""
                lines.append(f"| `{key}` | {field['description']}{required} |")
    return "\n".join([*lines, *feature_table()]) + "\n"


def feature_table():
    yield from ("", "## Which command uses what", "")
    yield "A command that does not use something in your file says so in a note."
    yield from ("", "| keys | used by |", "| --- | --- |")
    for feature in (feature for feature in FEATURES if feature.keys):
        others = [name for name in COMMANDS if name not in feature.honoured_by]
        users = (
            f"all but {quoted(others)}"
            if len(others) < 4
            else quoted(feature.honoured_by) or "none"
        )
        yield f"| {quoted(feature.keys)} | {users} |"


def quoted(names):
    return ", ".join(f"`{name}`" for name in names)


if __name__ == "__main__":
    sys.stdout.buffer.write(reference().encode())
