"""A file means the same whether or not PyYAML was built with libyaml."""

import json
import subprocess
import sys

import pytest
import yaml

from plantrel.errors import InputError
from plantrel.files import yaml_reader
from plantrel.files.yaml_reader import parse_yaml

DATA = {"name": "a\tb \U0001f600", "stages": ["a", "b"], "stations": {"P": {"capacity": "1"}}}


@pytest.fixture(params=["libyaml", "python"])
def parser(request, monkeypatch):
    if request.param == "python":
        monkeypatch.setattr(yaml_reader, "_LOADER", yaml_reader._PythonLoader)
    elif not yaml.__with_libyaml__:
        pytest.skip("this PyYAML has no libyaml")


@pytest.mark.usefixtures("parser")
@pytest.mark.parametrize(
    ("text", "data"),
    [
        (json.dumps(DATA, indent="\t", separators=("\t,", "\t:\t")), DATA),
        ('{\n\t"a": [\n\t\t1\n\t],\n\t"b": 2\n}', {"a": ["1"], "b": "2"}),
        ("a:\t1\t# note\nb: 'x'\t\n", {"a": "1", "b": "x"}),
        ("a: feed\tpump", {"a": "feed\tpump"}),
        ("a: feed\n \tpump", {"a": "feed pump"}),
        ("a: |\t# note\n  x\ty\n", {"a": "x\ty\n"}),
        ("a: !!str\t1", {"a": "1"}),
        ("a: {name: spare?}", {"a": {"name": "spare?"}}),
        (r'a: "\U0001F600"', {"a": "\U0001f600"}),
    ],
)
def test_both_parsers_read(text, data):
    assert parse_yaml(text, "plant").data == data


@pytest.mark.usefixtures("parser")
@pytest.mark.parametrize(
    ("text", "code"),
    [
        (r'b: "\U99999999"', "syntax"),
        (r'b: "\U00110000"', "syntax"),
        (r'b: "\ud800"', "syntax"),
        ("b: \ud800", "encoding"),
        ("\tb: 2", "tab-indentation"),
        ("\tmore", "tab-indentation"),
    ],
    ids=ascii,
)
def test_both_parsers_refuse(text, code):
    with pytest.raises(InputError) as caught:
        parse_yaml(f"a: 1\n{text}", "plant")
    assert [(problem.line, problem.code) for problem in caught.value.problems] == [(2, code)]


def test_the_python_parser_steps_in_without_libyaml():
    code = "import sys; sys.modules['yaml._yaml'] = None\n"
    code += "from plantrel.files.yaml_reader import _LOADER; print(_LOADER.__name__)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "_PythonLoader\n"


def test_a_document_keeps_its_source_untouched():
    text = '{"a": "\\ud83d\\ude00"}\n\t# note\n'
    document = parse_yaml(text, "plant")
    assert document.text == document.with_value(("a",), "b").text == text
    assert document == parse_yaml('{"a": "\U0001f600"}', "plant")
    assert "note" not in repr(document)
