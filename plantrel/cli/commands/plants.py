"""``plantrel plants``."""

import click

from plantrel.cli.options import example


@click.command("plants", epilog=example("plants"))
def command() -> None:
    """List the shipped plants.

    Any command takes one of these names in place of a file.
    """
    from plantrel.files.shipped import shipped_plants
    from plantrel.files.yaml_reader import read_yaml

    plants = shipped_plants()
    for name, path in plants.items():
        click.echo(f"{name:{max(map(len, plants))}}  {read_yaml(path).data['name']}")
