"""Editing a file's text: the data changes as asked, and nothing else does."""

import json
import re
from contextlib import suppress
from functools import cache
from pathlib import Path

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from plantrel.errors import InputError
from plantrel.files import yaml_editor, yaml_source
from plantrel.files.yaml_editor import edited_yaml
from plantrel.files.yaml_reader import parse_yaml
from plantrel.files.yaml_writer import dump_yaml

PLANTS = sorted((Path(__file__).parents[2] / "plants").glob("*.yaml"))


def plain(value):
    if isinstance(value, dict):
        return {key: plain(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [*map(plain, value)]
    return {} if value is None else value


def parsed(text):
    return plain(parse_yaml(text, "plant").data)


# The text before, and the text that must result when it is edited to hold the data of that text.
EDITS = {
    "add to a flow entry": (
        "s:\n  P1:  {a: 1}   # main\n  P2:  { a: 1 }\n",
        "s:\n  P1:  {a: 1, installed: 2}   # main\n  P2:  { a: 1, installed: 3 }\n",
    ),
    "add to a block entry": (
        "s:\n  P1:\n    a: 1  # one\n          # more\n  # spare\n  P2:\n    a: 1\n",
        "s:\n  P1:\n    a: 1  # one\n          # more\n    b: 2\n  # spare\n  P2:\n    a: 1\n",
    ),
    "add to empty entries": (
        "s:\n  P1:  # main\n  P2:   {}\n",
        "s:\n  P1: {installed: 2}  # main\n  P2:   {installed: 2}\n",
    ),
    "add to an empty entry among blocks": (
        "s:\n  P1:\n    a: 1\n  P2:  # spare\n",
        "s:\n  P1:\n    a: 1\n  P2:  # spare\n    installed: 2\n",
    ),
    "add to empty entries in brackets": ("s: {a, b: , c}\n", "s: {a: {x: 1}, b: {x: 2} , c}\n"),
    "insert among flow entries": (
        "s:\n  # first\n  b: {x: 1}  # bee\n  d: {x: 1}\n",
        "s:\n  a: {x: 0}\n  # first\n  b: {x: 1}  # bee\n  c: {x: 2, u: {y: 3}}\n  d: {x: 1}\n",
    ),
    "insert among wide blocks": (
        "s:\n    a:\n        x: 1\n\n    b:\n        x: 1\n",
        "s:\n    a:\n        x: 1\n\n    b:\n        x: 1\n\n    c:\n        x: 2\n",
    ),
    "remove an entry": (
        "s:  # all\n  a: 1  # one\n  # heading\n  b:  # two\n    x: 1  # own\n  c: 3  # three\n",
        "s:  # all\n  a: 1  # one\n  # heading\n  c: 3  # three\n",
    ),
    "remove every entry": (
        "s:  # all\n  a: 1\nt:\n- a  # one\n# end\n",
        "s: {}  # all\nt: []\n# end\n",
    ),
    "flow lists": (
        "a: [p, q]  # c\nb: [p, q, r]\nc: [p, q, r]\nd: [p]\ne: []\nf: [q]\n",
        "a: [p, q, r]  # c\nb: [r]\nc: [p]\nd: []\ne: [p]\nf: [p, q]\n",
    ),
    "a flow list with an item to a line": (
        "a: [\n  p,  # pe\n  q,  # cue\n  r  # are\n]\n",
        "a: [\n  p,  # pe\n  r,  # are\n  s\n]\n",
    ),
    "a wrapped flow list": ("a: [p, q,  # one\n    r, s]\n", "a: [p,  # one\n    s, t]\n"),
    "a block list": (
        "a:\n- p  # pe\n- q  # cue\n- r\nb: 1\n",
        "a:\n- p  # pe\n- r\n- {x: 1}\nb: 1\n",
    ),
    "a block list becomes a scalar": ("a:  # ay\n- p\n", "a: p  # ay\n"),
    "mappings in a block list": (
        "a:\n  - x: 1  # one\n    y: 2\n",
        "a:\n  - x: 3  # one\n    z: 4\n",
    ),
    "a flow list becomes a mapping": (
        "junctions: [a, b]  # tees\nz: 1\n",
        "junctions:  # tees\n  a: {}\n  b: {installed: 2}\nz: 1\n",
    ),
    "a block list becomes a mapping": (
        "junctions:\n- a  # inlet\n# far end\n- b\n",
        "junctions:\n  a: {}  # inlet\n  # far end\n  b: {installed: 2}\n",
    ),
    "add a section": ("a: 1\n\n# about z\nz: 1\n", "a: 1\n\ns:\n  p: {x: 1}\n\n# about z\nz: 1\n"),
    "remove sections": ("a: 1\n\ns:\n  p: 1\n\nt: 1\n\nu:\n  p: 1\n", "a: 1\n\nt: 1\n"),
    "remove the last sections": ("a: 1\n\ns:\n  p: 1\n\nu:\n  p: 1\n", "a: 1\n"),
    "change scalars": (
        "a:   90   # t/h\nb: 'x'\nc: \"é # 𠮷\"\nd: {e: 1}\nf:\n",
        'a:   100   # t/h\nb: \'y\'\nc: "é # 𠮷"\nd: {e: "p, q"}\nf: 1\n',
    ),
    "text over several lines": (
        "a: |  # note\n  # text\n\nb: >\n  text\nc: 1\n",
        "a: short  # note\n\nb: >\n  text\n\nd: 1\nc: 1\n",
    ),
    "move an entry": (
        "stations:\n  P1: {x: 1}\n\ncandidates:\n  c:\n    stations:\n      P2: {x: 2}  # quoted\n",
        "stations:\n  P1: {x: 1}\n  P2: {x: 2}  # quoted\n",
    ),
    "edit an alias": (
        "a: &p {x: 1, y: 2}\nb: *p  # bee\nc: *p\nd: *p\n",
        "a: &p {x: 1, y: 2}\nb: {<<: *p, z: 3}  # bee\nc:\n  x: 1\nd: *p\n",
    ),
    "edit an anchored entry": (
        "a: &p {x: 1}\nb: *p\nc: *p\nd: &unused {x: 1}\n",
        "a: {x: 1, z: 3}\nb: &p {x: 1}\nc: *p\nd: &unused {x: 2}\n",
    ),
    "edit an anchored block": (
        "a: &p  # ay\n  x: &one 1\nb: *p\nc: *one\n",
        "a:  # ay\n  x: &one 1\n  z: 3\nb: {x: 1}\nc: *one\n",
    ),
    "remove an anchored entry": (
        "a: &p {x: 1}\nb: {<<: *p, y: 2}\nc: *p\n",
        "b: {<<: &p {x: 1}, y: 2}\nc: *p\n",
    ),
    "override and remove merged keys": (
        "a: &p {x: 1, y: 2}\nb:\n  <<: *p\nc: {<<: *p, z: 3}\n",
        "a: &p {x: 1, y: 2}\nb:\n  <<: *p\n  x: 5\nc: {z: 3, y: 2}\n",
    ),
    "rewrite what has no lines to edit": (
        "a: 1  # one\ns:\n  ? p\n  : 1  # pe\n",
        "a: 1  # one\ns:\n  p: 1  # pe\n  q: 2\n",
    ),
    "no final newline": ("a: 1  # one", "a: 1  # one\nb: 2"),
    "as Windows saves it": ("\ufeffa: 1  # é\r\n\t\r\n", "\ufeffa: 1  # é\r\nb: 2\r\n\t\r\n"),
}


@pytest.mark.parametrize("loader", [yaml_source._LOADER, yaml.BaseLoader])
@pytest.mark.parametrize("name", EDITS)
def test_edits_are_the_smallest(name, loader, monkeypatch):
    monkeypatch.setattr(yaml_source, "_LOADER", loader)
    before, after = EDITS[name]
    assert edited_yaml(before, parsed(after.lstrip("\ufeff").replace("\r", ""))) == after


def test_numbers_booleans_and_empty_values_equal_their_text():
    text = "a: '2'\nb: true\nc:\nd: {}\n"
    data = {"a": 2, "b": True, "c": {}, "d": None, "e": False}
    assert edited_yaml(text, data) == text + "e: false\n"


@pytest.mark.parametrize(
    "top", ["", "---\n", "# yaml-language-server: $schema=s.json\n", "# mine\n%YAML 1.1\n---\n"]
)
def test_the_comment_goes_on_top(top):
    result = edited_yaml(f"{top}# old\na: 1\n", {"a": 1}, "one\ntwo")
    assert result == f"{top}# one\n# two\n# old\na: 1\n"


def test_json_is_written_afresh():
    data = {"name": "# 𠮷", "stations": {"P1": {"capacity": 1}}}
    for text in (json.dumps(data, indent="\t"), json.dumps(data, ensure_ascii=False)):
        assert edited_yaml(text, data, "new") == dump_yaml(data, "new")


def test_a_failed_edit_rewrites_the_entry_around_it():
    text = "a: 1  # one\ns:\n  p: |+\n    text\n\n  # last\n"  # the blank line is part of the text
    data = {"a": "1", "s": {"p": "text\n\n", "q": "2"}}
    result = edited_yaml(text, data)
    assert result == 'a: 1  # one\ns:\n  p: "text\\n\\n"\n  q: 2\n\n  # last\n'


def test_the_last_resort_gathers_the_comments():
    text = "# top\n? a\n: '# text'  # one\n"
    result = edited_yaml(text, {"a": "# text", "b": 2}, "new")
    assert result == '# new\n# top\n# one\na: "# text"\nb: 2\n'


def test_every_entry_of_a_large_file_can_change():
    def plant(more):
        return "stations:\n" + "".join(f"  P{i}: {{x: 1{more}}}  # {i}\n" for i in range(9000))

    assert edited_yaml(plant(""), parsed(plant(", y: 2"))) == plant(", y: 2")


def shared(value, seen):
    """Make equal collections one object, which PyYAML then writes with an anchor."""
    if isinstance(value, dict):
        value = {key: shared(inner, seen) for key, inner in value.items()}
    return value if isinstance(value, str) else seen.setdefault(repr(value), value)


def with_merges(text):
    """Have each flow entry that starts with the same key and value merge those from the first."""
    anchors = {}

    def merge(match):
        if match[1] in anchors:
            return f"{{<<: *{anchors[match[1]]}"
        anchors[match[1]] = f"m{len(anchors)}"
        return f"{{<<: &{anchors[match[1]]} {{{match[1]}}}"

    return re.sub(r"\{(\w+: [\w.]+)(?=[,}])", merge, text)


@cache
def variant(path, style):
    """Return a shipped plant in some style, with a comment of its own on each line of data."""
    text = path.read_text(encoding="utf-8")
    if style == "merges":
        text = with_merges(text)
    elif style == "non-ASCII":
        text = re.sub(r"\b([A-Za-z]\d+)\b", r"𠮷é\1", text)
    elif style != "shipped":
        data = shared(parsed(text), {}) if style == "anchors" else parsed(text)
        flow, width = (None, 30) if style == "wrapped" else (False, 1000)
        data = {**data, "name": "x"}
        text = yaml.safe_dump(data, default_flow_style=flow, sort_keys=False, width=width, indent=4)
    lines = text.splitlines()
    noted = "".join(f"{s}  # ü{n};\n" if s else "\n" for n, s in enumerate(lines, 1))
    with suppress(InputError):  # a comment cannot stand inside a wrapped value
        return noted if parsed(noted) == parsed(text) else text
    return text


def containers(value, path=()):
    if isinstance(value, dict | list):
        yield path, value
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from containers(value[key], (*path, key))


def lines_of(value):
    """Return the lines on which the entries of a parsed collection start, at any depth."""
    lines = set()
    for _, inner in containers(value) if value else ():
        places = getattr(inner, "places", [])
        starts = [key for key, _ in places.values()] if isinstance(places, dict) else places
        lines.update(line for line, _ in starts)
    return lines


WORDS = st.sampled_from(["installed", "2", "n1", "é𠮷", "a: b", "# no", "", "<<", "x\ny", "*p"])
VALUES = st.recursive(
    WORDS, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3)
)
STYLES = ["shipped", "block", "wrapped", "anchors", "merges", "non-ASCII"]


def random_edit(draw, data):
    """Add, remove or change one entry, in place."""
    depth = draw(st.integers(0, 3))
    _, holder = draw(st.sampled_from([c for c in containers(data) if len(c[0]) <= depth]))
    keys = list(holder) if isinstance(holder, dict) else range(len(holder))
    action = draw(st.sampled_from(["add", "remove", "change"])) if len(keys) else "add"
    if action == "add" and isinstance(holder, list):
        holder.insert(draw(st.integers(0, len(keys))), draw(VALUES))
    elif action == "add":
        items = list(holder.items())
        items.insert(draw(st.integers(0, len(keys))), (draw(WORDS) + "+", draw(VALUES)))
        holder.clear()
        holder.update(items)
    elif action == "remove":
        del holder[draw(st.sampled_from(keys))]
    else:
        holder[draw(st.sampled_from(keys))] = draw(VALUES)


def lines_that_may_go(old, new):
    """Return the lines of the keys that are gone, and of every list that has changed."""
    if plain(old) == new or not isinstance(old, dict | list) or type(plain(old)) is not type(new):
        return set()
    if isinstance(old, list):
        return lines_of(old)
    lines = set()
    for key, value in old.items():
        if key in new:
            lines |= lines_that_may_go(value, new[key])
        else:
            lines |= {old.places[key][0][0], *lines_of(value)}
    return lines


@given(st.sampled_from(PLANTS), st.sampled_from(STYLES), st.data())
def test_random_edits_keep_the_comments_of_what_remains(path, style, choices):
    text = variant(path, style)
    data = parsed(text)
    assert edited_yaml(text, data) == text
    for _ in range(choices.draw(st.integers(1, 6))):
        random_edit(choices.draw, data)
    with pytest.MonkeyPatch.context() as patch:  # no fallback may hide a wrong edit
        patch.setattr(yaml_editor, "_EDITING_DEPTHS", yaml_editor._EDITING_DEPTHS[:1])
        patch.delattr(yaml_editor, "_written_afresh")
        result = edited_yaml(text, data)
    assert parsed(result) == data
    may_go = lines_that_may_go(parse_yaml(text, "plant").data, data)
    lost = set(re.findall(r"# ü(\d+);", text)) - set(re.findall(r"# ü(\d+);", result))
    assert {int(line) for line in lost} <= may_go
