"""``plantrel import``."""

import re
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

import click

from plantrel.cli.console import deliver_plant, guard_new_file, say
from plantrel.cli.options import (
    TIME,
    Number,
    assignments,
    decimal_option,
    encoding_option,
    example,
    force_option,
    output_option,
)
from plantrel.files.text import STANDARD_INPUT
from plantrel.units import HOURS, parse_as, symbol_of

_TABLE = click.Path(allow_dash=True)
_FOR_TABLES = {
    **{name: f"--{name}" for name in ("target", "types", "stages", "ignore", "decimal")},
    **{name: f"--{name}" for name in ("levels", "assemblies")},
    "time_unit": "--time-unit",
    "mapped": "--map",
}


def _unit_of_time(_: click.Context, __: click.Parameter, text: str | None) -> str | None:
    if text is not None and symbol_of(text) is None:
        raise click.BadParameter(f"{text} is no unit of time; choose from {', '.join(HOURS)}")
    return text and symbol_of(text)


@click.command(
    "import",
    epilog=example(
        "import equipment.csv pipes.csv --target 90 -o imported.yaml",
        "import tree.xml -o tree.yaml",
    ),
)
@click.argument(
    "files", metavar="EQUIPMENT [PIPES] | TREE.xml...", type=_TABLE, nargs=-1, required=True
)
@click.option(
    "--target", metavar="FLOW", type=Number(), help="The plant's target; tables need one."
)
@click.option("--top", "top_event", metavar="GATE", help="The top event, if XML has several.")
@click.option("--types", metavar="FILE", type=_TABLE, help="A table of failure data by type.")
@click.option("--levels", metavar="A,B", help="Nest a register by these columns, outermost first.")
@click.option(
    "--assemblies", metavar="FILE", type=_TABLE, help="A table that adds to a nested register."
)
@click.option("--stages", metavar="A,B", help="The stages in order. [default: as in the table]")
@click.option("--name", help="The plant's name.")
@click.option("--mission-time", metavar="T", type=TIME, help="For assets without repair.")
@click.option(
    "--time-unit",
    metavar="UNIT",
    callback=_unit_of_time,
    help="The unit of times and rates that have none, such as h.",
)
@click.option(
    "--map",
    "mapped",
    metavar="HEADING=KEY",
    multiple=True,
    callback=assignments,
    help='Say what a column holds, as in "Life=mttf (y)".',
)
@click.option("--ignore", metavar="HEADING", multiple=True, help="Leave a column out.")
@decimal_option
@encoding_option
@output_option("The plant file to write. Without one, it is printed.")
@force_option
def command(files: tuple[str, ...], output: Path | None, **options: Any) -> None:
    """Build a plant file from tables, or from a fault tree.

    Each table is a CSV file, a sheet such as book.xlsx:Pipes, or - for standard input. EQUIPMENT
    needs the columns id, stage and capacity, and PIPES the columns from and to. Other columns are
    named like the keys of a plant file. Without PIPES, every station feeds every station of the
    next stage. With --levels or a column Parent, EQUIPMENT is nested into assemblies, and needs
    no stage or capacity.

    A fault tree is one or more files in the Open-PSA format.
    """
    are_trees = set(map(_is_xml, files))
    if len(are_trees) > 1:
        raise click.UsageError("give either tables or XML files, and not both")
    if True in are_trees:
        if misplaced := [
            flag for key, flag in _FOR_TABLES.items() if options[key] not in (None, (), {})
        ]:
            raise click.UsageError(f"{misplaced[0]} is for tables; leave it out")
        _from_a_tree([*map(Path, files)], output, options)
    elif options["target"] is None:
        raise click.UsageError("Missing option '--target'.")
    elif len(files) > 2 or options["top_event"]:
        raise click.UsageError("tables are EQUIPMENT and perhaps PIPES, and have no --top")
    else:
        _from_tables(files[0], "".join(files[1:]), output, options)


def _is_xml(file: str) -> bool:
    path = Path(file)
    if path.suffix.lower() in (".xml", ".opsa") or not path.is_file():
        return path.suffix.lower() in (".xml", ".opsa")
    with suppress(OSError), path.open("rb") as stream:
        start = stream.read(4096).replace(b"\0", b"")
        return bool(re.search(rb"<([\w.-]+:)?(opsa-mef|open-psa)", start))
    return False


def _from_a_tree(paths: list[Path], output: Path | None, options: dict[str, Any]) -> None:
    from plantrel.analyses.lint.warnings import lint
    from plantrel.files.open_psa.includes import ModelFiles
    from plantrel.plantfile.from_open_psa import TreeImport

    files = ModelFiles(paths, options["encoding"])
    guard_new_file(output, files.paths, force=options["force"])
    time = options["mission_time"]
    hours = None if time is None else float(parse_as("duration", str(time)).expressed_in("h"))
    imported = TreeImport(files.roots, options["top_event"], options["name"], hours)
    plant = imported.plant()
    deliver_plant(imported.text(), output)
    for problem in imported.in_the_xml(lint(plant)):
        say(str(problem))
    for note in (*files.notes, *imported.notes()):
        say(f"note: {note}")


def _from_tables(equipment: str, pipes: str, output: Path | None, options: dict[str, Any]) -> None:
    from plantrel.analyses.lint.warnings import lint
    from plantrel.files.tables.grid import Grid, read_grid, table_source
    from plantrel.plantfile.equipment.column_choices import ColumnChoices
    from plantrel.plantfile.equipment.keys import OF_A_REGISTER
    from plantrel.plantfile.equipment.reader import EquipmentTable, read_equipment
    from plantrel.plantfile.from_tables import TableImport
    from plantrel.plantfile.register.register import needs_its_parents

    types, assemblies = options["types"], options["assemblies"]
    paths = [table_source(source)[0] for source in (equipment, pipes, types, assemblies) if source]
    guard_new_file(output, paths, force=options["force"])
    choices = ColumnChoices(options["mapped"], options["ignore"])
    target = Fraction(str(options["target"]))

    def load(source: str) -> Grid:
        grid = read_grid(*table_source(source), options["encoding"])
        for note in grid.notes:
            say(f"note: {grid.name}: {note}")
        return grid

    def read(grid: Grid, *required: str, levels: list[str] | None = None) -> EquipmentTable:
        mark = options["decimal"]
        return read_equipment(
            grid, required, choices, mark, typed=bool(types), target=target, levels=levels
        )

    grid, required = load(equipment), ("id", "stage", "type" if types else "capacity")
    listed = read(grid, *required, levels=_names(options["levels"]))
    piped = read(load(pipes), "from", "to") if pipes else None
    kinds = read(load(types), "type") if types else None
    is_asked_for = listed.levels or assemblies or choices.maps_to("parent")
    is_nested = listed.nesting_keys and (is_asked_for or needs_its_parents(listed, kinds))
    if not is_nested and not listed.headings.keys().isdisjoint(OF_A_REGISTER):
        listed = read(grid, *required)
    if assemblies and not is_nested:
        raise click.UsageError("--assemblies is for a register; add --levels, or a column Parent")
    described = read(load(assemblies), "id", levels=[]) if assemblies else None
    choices.check_all_met()
    settings = _settings(output or paths[0], options)
    imported = TableImport(listed, piped, kinds, described, settings, options["time_unit"])
    plant = imported.plant(_names(options["stages"]))
    deliver_plant(imported.text(), output)
    for problem in [*sorted(set(imported.problems)), *imported.in_tables(lint(plant))]:
        say(str(problem))
    for note in imported.notes:
        say(f"note: {note}")


def _names(text: str | None) -> list[str]:
    return [name.strip() for name in text.split(",")] if text else []


def _settings(namesake: Path, options: dict[str, Any]) -> dict[str, str]:
    """Return the keys at the top of the plant file that options give."""
    name = "plant" if namesake == STANDARD_INPUT else namesake.stem
    numbers = {key: options[key] for key in ("target", "mission_time") if options[key] is not None}
    texts = {key: str(number).removesuffix(".0") for key, number in numbers.items()}
    return {"name": name if options["name"] is None else options["name"], **texts}
