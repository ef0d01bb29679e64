"""The plant file's schema, for editors."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from plantrel.schema.assets import PartSpec
from plantrel.schema.base import ADAPTER
from plantrel.schema.plant import PlantSpec
from plantrel.schema.scalars import FORMAT

_NEVER_EMPTY = (
    "StationSpec",
    "EdgeSpec",
    "UnitSpec",
    "CommonCauseSpec",
    "HazardSpec",
    "ShutdownSpec",
    "SparePartSpec",
    "GateSpec",
    "StandbySpec",
)


class _WithoutTitles(GenerateJsonSchema):
    """Leaves out titles and defaults: the descriptions say what users need."""

    _has_parts = False

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def default_schema(self, schema: Any) -> dict[str, Any]:
        return self.generate_inner(schema["schema"])

    def function_plain_schema(self, schema: Any) -> dict[str, Any]:
        if not (adapter := schema.get("metadata", {}).get(ADAPTER)):
            return super().function_plain_schema(schema)
        inner = adapter().core_schema
        if inner.get("cls") is not PartSpec:
            return self.generate_inner(inner)
        if not self._has_parts:  # a part may have parts, so it is generated just once
            self._has_parts = True
            self.generate_inner(inner)
        part = self.get_cache_defs_ref_schema(inner["ref"])[1]
        return {"anyOf": [part, {"type": ["string", "number", "null"]}]}

    def dict_schema(self, schema: Any) -> dict[str, Any]:
        entry = self.generate_inner(schema["values_schema"])
        if "$ref" in entry and not any(name in entry["$ref"] for name in _NEVER_EMPTY):
            entry = {"anyOf": [entry, {"type": "null"}]}
        return {"type": ["object", "null"], "additionalProperties": entry}


def json_schema() -> dict[str, Any]:
    """Return the JSON Schema of a plant file. `check` goes further: it also follows ids."""
    schema = PlantSpec.model_json_schema(schema_generator=_WithoutTitles)
    schema["oneOf"] = [
        {"required": ["stages", "stations", "target"]},
        {"required": ["process"]},
        {"required": ["fault_tree"]},
    ]
    schema["$defs"]["StationSpec"] |= {
        "anyOf": [{"required": ["stage", "capacity"]}, {"required": ["type"]}]
    }
    return {
        "$schema": _WithoutTitles.schema_dialect,
        **schema,
        "title": f"plantrel plant file, format {FORMAT}",
    }
