"""The public API explains itself, and no name in the package means two things."""

import ast
import doctest
import importlib
import inspect
from collections import Counter
from pathlib import Path

import pytest

import plantrel

SOURCES = sorted(Path(plantrel.__file__).parent.rglob("*.py"))
CALLED = [
    *(getattr(plantrel, n) for n in plantrel.__all__ if inspect.isfunction(getattr(plantrel, n))),
    plantrel.Plant.with_target,
    plantrel.Plant.with_failed,
    plantrel.Response,
    plantrel.Sampling,
]


@pytest.mark.parametrize("function", CALLED, ids=lambda function: function.__name__)
def test_a_public_function_documents_each_parameter_and_has_an_example(function):
    text = inspect.getdoc(function)
    lines = text.partition("Parameters\n")[2].splitlines()
    named = {
        n.strip("* ") for line in lines if " : " in line for n in line.split(":")[0].split(",")
    }
    assert set(inspect.signature(function).parameters) - {"self"} <= named
    assert ">>> " in text


@pytest.mark.parametrize(
    "path", [path for path in SOURCES if ">>> " in path.read_text("utf-8")], ids=lambda p: p.stem
)
def test_the_examples_in_docstrings_run(path):
    parts = path.relative_to(Path(plantrel.__file__).parents[1]).with_suffix("").parts
    failed, tried = doctest.testmod(importlib.import_module(".".join(parts)))
    assert (failed, tried > 0) == (0, True)


def test_no_two_classes_share_a_name():
    trees = (ast.parse(path.read_text("utf-8")) for path in SOURCES)
    names = Counter(n.name for t in trees for n in ast.walk(t) if isinstance(n, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
