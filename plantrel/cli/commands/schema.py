"""``plantrel schema``."""

from pathlib import Path

import click

from plantrel.cli.console import deliver
from plantrel.cli.options import example, output_option


@click.command("schema", epilog=example("schema -o plant.schema.json"))
@output_option("Write to this file.")
def command(output: Path | None) -> None:
    """Print the JSON Schema of plant files, for editors."""
    from plantrel.output.data import to_json
    from plantrel.schema.json_schema import json_schema

    deliver(to_json(json_schema()), output)
