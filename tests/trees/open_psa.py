"""Short ways to write Open-PSA models, and to ask plantrel and SCRAM about them."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

import plantrel
from plantrel.files.xml_reader import _parse
from plantrel.plantfile.from_open_psa import TreeImport

TIME = "<system-mission-time/>"
needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")


def tag(name, /, *parts, **attributes):
    inside = "".join(p if isinstance(p, str) else f'<float value="{p}"/>' for p in parts)
    given = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{name}{given}>{inside}</{name}>\n"


def events(*names):
    return "".join(tag("event", name=name) for name in names)


def model(formula, *more, **expressions):
    data = [tag("define-basic-event", each, name=name) for name, each in expressions.items()]
    tree = tag("define-fault-tree", tag("define-gate", formula, name="top"), *data, *more, name="t")
    return tag("opsa-mef", tree)


def group(kind, expression, *factors, first=2):
    members = tag("members", *(tag("basic-event", name=name) for name in "abc"))
    levels = [tag("factor", value, level=level) for level, value in enumerate(factors, first)]
    parts = members, tag("distribution", expression), tag("factors", *levels)
    return tag("define-CCF-group", *parts, name="g", model=kind)


def parameter(name, expression, **attributes):
    return tag("define-parameter", expression, name=name, **attributes)


def use(name, **attributes):
    return tag("parameter", name=name, **attributes)


def tree_import(xml, top=None):
    return TreeImport([_parse(xml, "t.xml")], top, None, None)


def imported(xml):
    return plantrel.loads(tree_import(xml).text())


def notes(xml):
    return "\n".join(tree_import(xml).notes())


def failure(plant):
    return plantrel.reliability(plant).failure_probability


def by_scram(xml):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "s.xml")).write_text(xml, "utf-8")
        command = ["scram", "--probability", "true", "--ccf", "true", path]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    (found,) = re.findall(r'<sum-of-products[^>]* probability="([^"]+)"', done.stdout)
    return float(found)
