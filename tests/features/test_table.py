"""The table of features covers the schema, and every command reports what it ignores."""

import pytest

from plantrel.cli.main import GROUPS
from plantrel.model.features import COMMANDS, FEATURES
from plantrel.schema.json_schema import json_schema
from tests.features.test_compare import EVERYTHING

# What the plant is made of, which no command can ignore, and labels.
STRUCTURE = {
    *("include", "series", "parallel", "in_series", "source"),
    *("format", "$schema", "name", "units", "stages", "target", "types", "stations", "junctions"),
    *("process", "variables", "ignore_warnings", "type", "label", "variable", "needs", "x", "y"),
    *("capacity", "parallel_to", "stage", "carries", "both_ways", "from", "to"),
    *("edges", "inputs", "outputs", "count", "fault_tree"),
}
OPTIONS = {
    "mc": "--samples 99",
    "redundancy": "--spares 1",
    "layout": "--add 1",
    "compare": "p.json",
}


def test_every_key_of_a_plant_or_an_asset_is_in_the_table():
    schema, kinds = json_schema(), ("Type", "Edge", "Unit", "Crew")
    entries = [schema, *(schema["$defs"][f"{kind}Spec"] for kind in kinds)]
    keys = {key for entry in entries for key in entry["properties"]}
    assert keys - STRUCTURE == {key for feature in FEATURES for key in feature.keys}


def test_every_command_that_gives_figures_is_in_the_table():
    others = {"plants", "init", "import", "schema", "draw"}
    assert {name for names in GROUPS.values() for name in names} - others == set(COMMANDS)
    assert {name for feature in FEATURES for name in feature.honoured_by} <= set(COMMANDS)


@pytest.mark.parametrize("command", sorted(set(COMMANDS) - {"export", "report", "uncertainty"}))
@pytest.mark.parametrize("form", ["table", "json", "csv"])
def test_a_command_names_what_it_ignores_in_every_format(command, form, run):
    file = run.write("p.json", EVERYTHING)
    options = *OPTIONS.get(command, "").split(), "--format", form
    output = run(command, file, *options, status=int(command == "check")).stdout
    note = " ".join(output.split()).partition("Not used here:")[2]
    for feature in FEATURES:
        if feature.name in ("`hazards`", "`scenarios`", "`candidates`", "`requirements`"):
            assert (feature.name in note) == (command not in feature.honoured_by)


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("check --format github", 1),
        ("check --format junit", 1),
        ("export", 0),
        ("draw --show flows", 0),
        ("report -o -", 0),
    ],
)
def test_so_do_the_other_formats(command, status, run):
    output = run(*command.split(), run.write("p.json", EVERYTHING), status=status).stdout
    assert "`candidates` (see `layout`)" in output
