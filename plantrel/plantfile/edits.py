"""A plant's data while a layout is being carried into it."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from plantrel.files.document import Document
from plantrel.model.plant import Plant
from plantrel.plantfile.candidates import by_id
from plantrel.plantfile.written import document_of, spec_of
from plantrel.quantities import decimal
from plantrel.schema.assets import SECTIONS
from plantrel.schema.entries import Entry, candidate_entries, every_entry
from plantrel.schema.failure_data import VariableSpec


class Draft:
    """A copy of a plant's data to edit, beside what the plant was before."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self.spec, self._document = plant, spec_of(plant), document_of(plant)
        self.data: dict[str, Any] = json.loads(json.dumps(self._document.data, default=str))
        self._uses = dict(plant.uses)
        self.entries = {entry.path: entry for entry in every_entry(self.spec)}
        for name, group in self.spec.common_causes.items():
            self.data["common_causes"][name]["members"] = list(group.members)

    @property
    def document(self) -> Document:
        """The edited document."""
        data = {
            key: value
            for key, value in self.data.items()
            if value or key in ("edges", "target", "mission_time")
        }
        return replace(self._document, data=data)

    def charge(self, uses: Mapping[str, Fraction]) -> None:
        """Add to what the plant uses as a whole, as a candidate does that is built."""
        for name, amount in uses.items():
            self._uses[name] = self._uses.get(name, 0) + amount
        self.data["uses"] = {name: decimal(amount) for name, amount in self._uses.items()}

    def section(self, name: str) -> dict[str, Any]:
        """Return a section as a mapping that can be edited."""
        *parents, key = map(str, SECTIONS[name])
        holder = self.data[parents[0]] if parents else self.data
        holder[key] = dict(by_id(Document("", self.data), SECTIONS[name]))
        section: dict[str, Any] = holder[key]
        return section

    def as_variable(self, entry: Entry, dropped: Sequence[str] = ()) -> dict[str, Any]:
        """Return the keys of an entry that one of `variables` can hold."""
        written = by_id(self._document, entry.path[:-1])[entry.id]
        dropped = [*dropped, "series", "parallel", "standby", "needs"]
        return {
            k: v for k, v in written.items() if k in VariableSpec.model_fields and k not in dropped
        }

    def parts(self, candidate: str) -> set[str]:
        """Return every name that a candidate brings."""
        return {name for entry in candidate_entries(self.spec, candidate) for name in entry.names}
