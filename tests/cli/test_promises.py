"""What has been released keeps working. Add lines to promises.txt; never change or remove one.

`python -m tests.cli.test_promises` prints today's interface in the same form.
"""

import dataclasses
import inspect
import typing
from pathlib import Path

import plantrel
from plantrel.cli.main import COMMANDS, cli
from plantrel.schema.json_schema import json_schema


def fields_of(kind, prefix):
    if dataclasses.is_dataclass(kind):
        hints = typing.get_type_hints(kind)
        yield f"{prefix}: {' '.join(field.name for field in dataclasses.fields(kind))}"
        for name, hint in hints.items():
            for inner in (
                hint,
                *typing.get_args(hint),
                *(a for h in typing.get_args(hint) for a in typing.get_args(h)),
            ):
                yield from fields_of(inner, f"{prefix}.{name}")


def interface():
    for name in COMMANDS:
        flags = (
            flag
            for option in cli.get_command(None, name).params
            for flag in option.opts
            if flag[0] == "-"
        )
        yield f"command {name}: {' '.join(flags)}"
    for name in plantrel.__all__:
        member = getattr(plantrel, name)
        if inspect.isfunction(member):
            yield f"function {name}: {' '.join(inspect.signature(member).parameters)}"
        elif member is plantrel.Plant:
            plant = plantrel.load("starter")
            public = "name", "target", "with_target", "with_failed"
            yield f"class Plant: {' '.join(n for n in public if hasattr(plant, n))}"
        else:
            yield from list(fields_of(member, f"class {name}")) or [f"class {name}:"]
    schema = json_schema()
    for name, entry in {"PlantSpec": schema, **schema["$defs"]}.items():
        yield f"keys {name}: {' '.join(entry['properties'])}"


def parsed(lines):
    return {
        (subject, name)
        for subject, _, names in (line.partition(":") for line in lines)
        for name in ["", *names.split()]
    }


def test_the_interface_is_exactly_what_is_promised():
    promised = parsed(Path(__file__).with_name("promises.txt").read_text().splitlines())
    assert promised - parsed(interface()) == set(), "this breaks a promise"
    assert parsed(interface()) - promised == set(), "this is new: promise it on purpose"


if __name__ == "__main__":
    print(*interface(), sep="\n")  # noqa: T201
