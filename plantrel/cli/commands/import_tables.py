"""``plantrel import``."""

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
from plantrel.units import HOURS, symbol_of

_TABLE = click.Path(allow_dash=True)


def _unit_of_time(_: click.Context, __: click.Parameter, text: str | None) -> str | None:
    if text is not None and symbol_of(text) is None:
        raise click.BadParameter(f"{text} is no unit of time; choose from {', '.join(HOURS)}")
    return text and symbol_of(text)


@click.command(
    "import", epilog=example("import equipment.csv pipes.csv --target 90 -o imported.yaml")
)
@click.argument("equipment", type=_TABLE)
@click.argument("pipes", type=_TABLE, required=False)
@click.option("--target", metavar="FLOW", type=Number(), required=True, help="The plant's target.")
@click.option("--types", metavar="FILE", type=_TABLE, help="A table of failure data by type.")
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
def command(
    equipment: str, pipes: str | None, types: str | None, output: Path | None, **options: Any
) -> None:
    """Build a plant file from equipment and pipe tables.

    Each table is a CSV file, a sheet such as book.xlsx:Pipes, or - for standard input. EQUIPMENT
    needs the columns id, stage and capacity, and PIPES the columns from and to. Other columns are
    named like the keys of a plant file. Without PIPES, every station feeds every station of the
    next stage.
    """
    from plantrel.analyses.lint.warnings import lint
    from plantrel.files.equipment.column_choices import ColumnChoices
    from plantrel.files.equipment.reader import EquipmentTable, read_equipment
    from plantrel.files.tables.grid import read_grid, table_source
    from plantrel.plantfile.from_tables import TableImport

    paths = [table_source(source)[0] for source in (equipment, pipes, types) if source]
    guard_new_file(output, paths, force=options["force"])
    choices = ColumnChoices(options["mapped"], options["ignore"])
    target = Fraction(str(options["target"]))

    def read(source: str, *required: str) -> EquipmentTable:
        grid = read_grid(*table_source(source), options["encoding"])
        for note in grid.notes:
            say(f"note: {grid.name}: {note}")
        return read_equipment(
            grid, required, choices, options["decimal"], typed=bool(types), target=target
        )

    tables = (
        read(equipment, "id", "stage", "type" if types else "capacity"),
        read(pipes, "from", "to") if pipes else None,
        read(types, "type") if types else None,
    )
    choices.check_all_met()
    imported = TableImport(*tables, _settings(output or paths[0], options), options["time_unit"])
    stages = options["stages"].split(",") if options["stages"] else []
    plant = imported.plant([stage.strip() for stage in stages])
    deliver_plant(imported.text(), output)
    for problem in [*sorted(set(imported.problems)), *imported.in_tables(lint(plant))]:
        say(str(problem))
    for note in imported.notes:
        say(f"note: {note}")


def _settings(namesake: Path, options: dict[str, Any]) -> dict[str, str]:
    """Return the keys at the top of the plant file that options give."""
    name = "plant" if namesake == STANDARD_INPUT else namesake.stem
    numbers = {key: options[key] for key in ("target", "mission_time") if options[key] is not None}
    texts = {key: str(number).removesuffix(".0") for key, number in numbers.items()}
    return {"name": name if options["name"] is None else options["name"], **texts}
