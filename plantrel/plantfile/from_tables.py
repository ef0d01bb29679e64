"""Build a plant from a table of equipment, with tables of pipes and of types."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from plantrel.errors import InputError, PlantrelError, Problem, listing
from plantrel.files.document import REMOVED, Document, PlacedDict
from plantrel.files.tables.cells import Cell
from plantrel.files.yaml_writer import dump_yaml, flow_text
from plantrel.model.plant import Plant
from plantrel.plantfile.equipment.doubts import never_failing, uncounted, unplaced
from plantrel.plantfile.equipment.entries import PlacedEntries
from plantrel.plantfile.equipment.failure_modes import ListedItem, items_of
from plantrel.plantfile.equipment.keys import FAILURE_DATA, NO_STAGES
from plantrel.plantfile.equipment.reader import EquipmentTable
from plantrel.plantfile.equipment.spellings import Spellings
from plantrel.plantfile.equipment.type_table import join_problems
from plantrel.plantfile.equipment.units import TableUnits
from plantrel.plantfile.equipment.upkeep import CrewsAndParts
from plantrel.plantfile.load import build_plant
from plantrel.plantfile.register.assemblies import AssemblyWriter
from plantrel.plantfile.register.nodes import Node
from plantrel.plantfile.register.register import Register
from plantrel.schema.failure_data import FAILURE_KEYS, UPKEEP_KEYS

_SECTIONS = ("types", "stations", "junctions", "edges", "variables")


class TableImport:
    """Turns rows into plant data. ``settings`` are the file's name, target and mission time."""

    def __init__(
        self,
        equipment: EquipmentTable,
        pipes: EquipmentTable | None,
        types: EquipmentTable | None,
        assemblies: EquipmentTable | None,
        settings: Mapping[str, str],
        bare_unit: str | None,
    ) -> None:
        tables = [table for table in (equipment, pipes, types, assemblies) if table]
        self.problems = [problem for table in tables for problem in table.problems]
        self.notes = list(dict.fromkeys(note for table in tables for note in table.notes))
        self._stop_at_errors()
        if not equipment.rows:
            remedy = "".join(f"\n{problem}" for problem in self.problems)
            raise PlantrelError(
                f"the equipment table has no rows; add some below its header{remedy}"
            )
        self._entries, self._data = PlacedEntries(), PlacedDict()
        self._sections = {name: PlacedDict() for name in _SECTIONS}
        self._has_pipes, self._stages = pipes is not None, Spellings()
        self._start_file(tables, settings, bare_unit)
        listed, piped, kinds, described = (
            items_of(table, self.problems) if table else []
            for table in (equipment, pipes, types, assemblies)
        )
        self._upkeep = CrewsAndParts([*listed, *piped, *kinds, *described])
        register = None
        if equipment.nesting_keys:
            register = Register(equipment, listed, described, self.problems, self.notes)
            listed = list(register.items())
        self.problems += join_problems(kinds, listed, piped) if types else ()
        self.problems += [*unplaced([] if register else listed, piped), *uncounted(listed, kinds)]
        self.problems += self._upkeep.problems
        self._stop_at_errors()
        if not types and not equipment.headings.keys().isdisjoint(FAILURE_DATA):
            self.problems += never_failing(listed)
        if not any("count" in item.cells for item in kinds):
            _drop_counts_of_one([*listed, *piped])
        for item in kinds:
            self._add("types", item.name, self._entry(item))
        if register:
            register.arrange(kinds, Fraction(settings["target"]))
            self._add_register(register.roots)
        else:
            for item in listed:
                self._add(self._settle_section(item), item.name, self._entry(item))
        self._add_pipes(piped)
        if any("count" in item.cells for item in (*listed, *piped, *kinds)):
            self.notes.append(
                "where there is a count, the capacity and failure data are each unit's"
            )

    def plant(self, stages: Sequence[str]) -> Plant:
        """Return the plant. Without ``stages``, they go by the table's order, or by number."""
        if not stages:
            stages = self._stages.names
            stages = sorted(stages, key=int) if all(map(str.isdecimal, stages)) else stages
            self.notes.append(f"the stages are {', '.join(stages)}; --stages reorders them")
        data = self._data
        data["stages"] = [*stages]
        data.update((name, section) for name, section in self._sections.items() if section)
        if self._has_pipes:  # a table of no pipes connects nothing
            data["edges"] = self._sections["edges"]
        while (plant := self._built()) is None:
            pass
        self._stop_at_errors()
        self.notes += self._upkeep.assumptions(self._entries)
        return plant

    def _built(self) -> Plant | None:
        """Return the plant, or else leave out the upkeep that it cannot have, with a warning.

        A list may well name a crew for equipment that never fails, or mean another thing by Ageing.
        """
        data = self._data
        for name, section in self._upkeep.sections(self._entries).items():
            data.pop(name, None)
            data.update({name: section} if section else {})
        data.places = dict.fromkeys(data, ((0, 1), (0, 1)))
        document = Document(data["name"], data)
        try:
            if self._entries.has_yaml:  # a plain time in it must not take the unit of the others
                build_plant(document.with_value(("units",), REMOVED))
            return build_plant(document)
        except InputError as error:
            holders = [self._entries.holder_of(problem) for problem in error.problems]
            problems = self.in_tables(error.problems)
            if not all(key in UPKEEP_KEYS and key in held for held, key in holders):
                raise InputError([*self.problems, *problems]) from error
        for (held, key), problem in zip(holders, problems, strict=True):
            held.pop(key, None)
            message = f"this {key} is not imported: {problem.message}"
            self.problems.append(replace(problem, severity="warning", message=message))
        return None

    def text(self) -> str:
        """Return the file of that plant."""
        return dump_yaml(self._data)

    def in_tables(self, problems: Iterable[Problem]) -> list[Problem]:
        """Move that plant's problems to the cells that they came from."""
        return self._entries.in_tables(problems)

    def _stop_at_errors(self) -> None:
        if any(problem.severity == "error" for problem in self.problems):
            raise InputError(self.problems)

    def _start_file(
        self, tables: Sequence[EquipmentTable], settings: Mapping[str, str], bare_unit: str | None
    ) -> None:
        self._data.update(format="1", **settings)
        units = TableUnits(tables, bare_unit)
        units.settle_flow(settings["target"])
        if mission_time := units.settle_time(settings.get("mission_time")):
            self._data["mission_time"] = mission_time
        units.settle_volumes()
        if units.units:
            self._data["units"] = units.units
        self.problems += units.problems

    def _add_register(self, roots: Sequence[Node]) -> None:
        self._stop_at_errors()
        writer = AssemblyWriter(roots, self._sections["types"], self._entries, self._entry)
        for root in roots:
            self._add(self._settle_section(root.item), root.item.name, writer.entry(root))

    def _settle_section(self, item: ListedItem) -> str:
        """Return the section in which an item belongs. Only a station keeps its stage."""
        stage = item.cells.get("stage")
        section = NO_STAGES.get(stage.text.lower(), "stations") if stage else "stations"
        if stage and section == "stations":
            item.cells["stage"] = replace(stage, text=self._stages.settle(stage, self.problems))
        elif stage:
            del item.cells["stage"]
        return section

    def _add_pipes(self, pipes: Sequence[ListedItem]) -> None:
        nodes = {*self._sections["stations"], *self._sections["junctions"]}
        spellings, new = Spellings(sorted(nodes)), list[str]()
        for pipe in pipes:
            self._add("edges", pipe.name, self._entry(pipe))
            for end in (pipe.cells[key] for key in ("from", "to") if key in pipe.cells):
                if end.text not in nodes and not self._is_one_of_a_count(end.text):
                    spellings.settle(end, self.problems)
                    self._entries.put(self._sections["junctions"], end.text, PlacedDict(), end)
                    nodes.add(end.text)
                    new.append(end.text)
        if new:
            self.notes.append(f"these pipe ends became junctions: {listing(new, 20)}")

    def _is_one_of_a_count(self, name: str) -> bool:
        whole, _, number = name.rpartition("_")
        return number.isdecimal() and "count" in self._sections["stations"].get(whole, ())

    def _add(self, section: str, name: Cell, entry: PlacedDict) -> None:
        if name.text in self._sections[section]:
            message = f"{name.text} is listed twice; rename or remove one"
            self.problems.append(name.problem("duplicate-id", message))
        self._entries.put(self._sections[section], name.text, entry, name)

    def _entry(self, item: ListedItem) -> PlacedDict:
        entry = self._entries.entry(item)
        if variable := item.cells.get("variable"):
            for key in [key for key in entry if key in FAILURE_KEYS | UPKEEP_KEYS]:
                self._share(variable, key, entry.pop(key), self._entries.cell_of(entry, key))
        return entry

    def _share(self, variable: Cell, key: str, value: object, cell: Cell) -> None:
        """Move failure data from an asset's row to the variable that it shares."""
        variables = self._sections["variables"]
        if variable.text not in variables:
            self._entries.put(variables, variable.text, PlacedDict(), variable)
        if (earlier := variables[variable.text].get(key)) is None:
            self._entries.put(variables[variable.text], key, value, cell)
        elif earlier != value:
            message = (
                f"{variable.text} has {key} {flow_text(earlier)} in an earlier row; make them equal"
            )
            self.problems.append(cell.problem("conflict", message))


def _drop_counts_of_one(items: Iterable[ListedItem]) -> None:
    """Let a single unit keep its tag, which a count would number."""
    for item in items:
        if "count" in item.cells and item.cells["count"].number == 1:
            del item.cells["count"]
