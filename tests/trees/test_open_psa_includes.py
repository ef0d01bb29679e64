"""Open-PSA models that are spread over files, or whose names have a prefix."""

import re
from pathlib import Path

import pytest

import plantrel
from plantrel.files.open_psa.includes import ModelFiles
from plantrel.plantfile.from_open_psa import TreeImport
from tests.helpers import close
from tests.trees.open_psa import events, failure, imported, model, tag

BOTH = tag("and", events("a", "b"))
A, B = (tag("define-basic-event", chance, name=name) for name, chance in [("a", 0.1), ("b", 0.2)])


@pytest.fixture
def read(run):
    """Write some files in a folder, and import those of them that are named."""

    def read(files, *named):
        for name, text in files.items():
            (path := Path("model", name)).parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
        found = ModelFiles([Path("model", name) for name in named or ["top.xml"]])
        return TreeImport(found.roots, None, None, None).plant()

    return read


def include(name, **more):
    return tag("xi:include", href=name, **more)


def data(*parts):
    return tag("opsa-mef", tag("model-data", *parts))


@pytest.mark.parametrize(
    "files",
    [
        {"top.xml": model(BOTH, tag("include", file="d.xml")), "d.xml": data(A, B)},
        {"top.xml": model(BOTH, B, include("the%20a.xml")), "the a.xml": A},
        {"top.xml": model(include("and.xml"), A, B), "and.xml": BOTH},
        {
            "top.xml": model(BOTH, include("d.xml", xpointer="xpointer(/opsa-mef/model-data/*)")),
            "d.xml": data(A, B),
        },
        {
            "top.xml": model(BOTH, include("parts\\d.xml")),
            "parts/d.xml": data(include("a.xml"), include("../b.xml")),
            "parts/a.xml": A,
            "b.xml": B,
        },
    ],
)
def test_an_include_stands_for_what_it_names(files, read):
    assert failure(read(files)) == close(0.02)


def test_a_file_that_is_both_named_and_included_counts_once(read):
    top = model(BOTH).replace("<opsa-mef>", "<opsa-mef>" + include("d.xml") + include("./d.xml"))
    assert failure(read({"top.xml": top, "d.xml": data(A, B)}, "d.xml", "top.xml")) == close(0.02)


@pytest.mark.parametrize(
    ("inner", "message"),
    [
        (include("top.xml"), r"d.xml:2:1: error \[conflict\] top.xml would include itself"),
        (include("d.xml"), "d.xml would include itself"),
        (include("../secret.xml"), r"d.xml:2:1: .* ../secret.xml is outside the folder"),
        (include("link.xml"), "link.xml is outside the folder"),
        (include("up/secret.xml"), "up/secret.xml is outside the folder"),
        (include("file:secret.xml"), "is outside the folder"),
        (include("gone.xml"), r"d.xml:2:1: error \[unreadable\] there is no file"),
        (include("loop.xml"), "there is no file"),
        (include("."), "there is no file"),
        (include("b.xml", parse="text"), "include XML"),
        (include("b.xml", xpointer="element(/1/9)"), "holds no /1/9"),
        (include("b.xml", **{"xml:base": "parts/"}), "`xml:base` is not followed"),
        (tag("define-basic-event", 1.5, name="b"), r"d.xml:2:1: error \[out-of-range\]"),
        ("<or>", r"d.xml:2:\d+: error \[syntax\]"),
    ],
)
def test_a_bad_include_is_refused_where_it_stands(inner, message, read):
    Path("model").mkdir()
    Path("secret.xml").write_text(B)
    for link, target in {"link.xml": "../secret.xml", "up": "..", "loop.xml": "loop.xml"}.items():
        Path("model", link).symlink_to(target)
    with pytest.raises(plantrel.InputError, match=message):
        read({"top.xml": model(BOTH, A, include("d.xml")), "d.xml": data("\n", inner), "b.xml": B})


def test_includes_cannot_multiply_without_end(read):
    files = {f"{k}.xml": data(include(f"{k + 1}.xml") * 2) for k in range(20)}
    with pytest.raises(plantrel.InputError, match="over 2000 files"):
        read(files | {"20.xml": data()}, "0.xml")


@pytest.mark.parametrize("attribute", ["name", "m:name"])
def test_a_prefix_changes_nothing(attribute):
    xml = re.sub("<(/?)", r"<\1m:", model(BOTH, A, B)).replace(" name=", f" {attribute}=")
    assert failure(imported(xml.replace(">", ' xmlns:m="urn:mef">', 1))) == close(0.02)
