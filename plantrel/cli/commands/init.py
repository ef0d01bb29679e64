"""``plantrel init``."""

from pathlib import Path

import click

from plantrel.cli.console import deliver_plant, guard_new_file, say
from plantrel.cli.options import FILE, complete_plant, example, force_option
from plantrel.errors import PlantrelError, listing, suggestion
from plantrel.files.shipped import shipped_plants


@click.command("init", epilog=example("init", "init gas.yaml --from gas_supply"))
@click.argument("file", type=FILE, default="plant.yaml")
@click.option(
    "--from",
    "name",
    metavar="NAME",
    default="starter",
    shell_complete=complete_plant,
    help="Copy this shipped plant.",
)
@force_option
def command(file: Path, name: str, force: bool) -> None:
    """Write a commented starter plant, or a shipped one.

    FILE is plant.yaml unless you name another.
    """
    from plantrel.files.yaml_reader import read_yaml

    plants = shipped_plants()
    if name not in plants:
        raise PlantrelError(f"no shipped plant is called {name}; {suggestion(name, plants)}")
    if str(file) in plants:
        raise PlantrelError(f"to copy that plant, run: plantrel init {file}.yaml --from {file}")
    copies = {file: plants[name]}
    for included in read_yaml(plants[name]).get(("include",)) or ():
        copies[file.parent / included] = plants[name].parent / included
    for copy, original in copies.items():
        if copy != file:
            copy.parent.mkdir(exist_ok=True)
        guard_new_file(copy, [original], force=force)
    for copy, original in copies.items():
        deliver_plant(original.read_text("utf-8"), copy)
    say(f"Wrote {listing(map(str, copies))}. Next: plantrel reliability {file}")
