"""``plantrel import``."""

from pathlib import Path

import click

from plantrel.cli.console import deliver_plant, guard_new_file, say
from plantrel.cli.options import Number, decimal_option, example, force_option, output_option
from plantrel.errors import listing


@click.command(
    "import", epilog=example("import equipment.csv pipes.csv --target 90 -o imported.yaml")
)
@click.argument("equipment", type=click.Path())
@click.argument("pipes", type=click.Path(), required=False)
@click.option("--target", metavar="FLOW", type=Number(), required=True, help="The plant's target.")
@click.option("--stages", metavar="A,B", help="The stages in order. [default: as in the table]")
@click.option("--name", help="The plant's name.")
@click.option("--mission-time", metavar="T", type=Number(), help="For assets without repair.")
@decimal_option
@output_option("The plant file to write. Without one, it is printed.")
@force_option
def command(
    equipment: str,
    pipes: str | None,
    stages: str | None,
    decimal: str | None,
    output: Path | None,
    force: bool,
    **settings: str | float | None,
) -> None:
    """Build a plant file from equipment and pipe tables.

    Each table is a CSV file, or a sheet such as book.xlsx:Pipes. EQUIPMENT needs the columns id,
    stage and capacity, and PIPES the columns from and to. Other columns are named like the keys of
    a plant file. Without PIPES, every station feeds every station of the next stage.
    """
    from plantrel.analyses.lint import lint
    from plantrel.files.equipment import read_equipment
    from plantrel.files.tables import read_grid, table_source
    from plantrel.plantfile.from_tables import TableImport

    sources = [table_source(name) for name in (equipment, pipes) if name]
    guard_new_file(output, [path for path, _ in sources], force=force)
    tables = TableImport(
        read_equipment(read_grid(*sources[0]), ("id", "stage", "capacity"), decimal),
        read_equipment(read_grid(*sources[1]), ("from", "to"), decimal) if pipes else None,
    )
    given = {
        key: str(x).removesuffix(".0") if key != "name" else x
        for key, x in settings.items()
        if x is not None
    }
    order = [stage.strip() for stage in stages.split(",")] if stages else []
    plant = tables.plant({"name": (output or sources[0][0]).stem} | given, order)
    deliver_plant(tables.text(), output)
    for problem in [*tables.problems, *tables.in_tables(lint(plant))]:
        say(str(problem))
    if not stages:
        say(f"note: the stages are {', '.join(tables.stages)}; --stages reorders them")
    if tables.new_junctions:
        say(f"note: these pipe ends became junctions: {listing(tables.new_junctions, 20)}")
