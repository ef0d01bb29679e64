"""The result of `check`, for people and for CI systems."""

from dataclasses import fields
from xml.etree.ElementTree import Element

from plantrel.analyses.check import UNMET, Check
from plantrel.errors import Problem
from plantrel.output.data import record, to_csv, to_json
from plantrel.output.escape import log_line, printable
from plantrel.output.markup import add, xml_text
from plantrel.version import __version__


def render_check(result: Check, form: str, *, strict: bool) -> str:
    """Return the findings as ``table``, ``csv``, ``json``, ``github`` or ``junit``."""
    if form == "json":
        header = {"command": "check", "version": __version__, "settings": {"strict": strict}}
        return to_json(header | record(result))
    if form == "csv":
        rows = (record(p) | {"notes": _notes_on(result, p.file)} for p in result.problems)
        return to_csv(rows, [*(field.name for field in fields(Problem)), "notes"])
    if form == "junit":
        return _junit(result, strict)
    if form == "github":
        notices = (f"::notice title=note::{_annotation_text(note)}" for note in result.notes)
        lines = [*map(_annotation, result.problems), *notices]
    else:
        met = (f"{v.file}: met: {v.message}" for v in result.requirements if v.met)
        notes = (f"note: {note}" for note in result.notes)
        lines = [log_line(line) for line in [*map(str, result.problems), *met, *notes]]
    return "".join(f"{line}\n" for line in [*lines, _summary(result)])


def _notes_on(result: Check, file: str) -> list[str]:
    return [note for note in result.notes if note.startswith(f"{file}: ")]


def _summary(result: Check) -> str:
    def counted(count: int, noun: str) -> str:
        return f"{count} {noun}{'' if count == 1 else 's'}"

    errors = sum(problem.severity == "error" for problem in result.problems)
    parts = [counted(errors, "error"), counted(len(result.problems) - errors, "warning")]
    if result.requirements:
        met = sum(verdict.met for verdict in result.requirements)
        parts.append(f"{met} of {counted(len(result.requirements), 'requirement')} met")
    verdict = "Passed" if result.passed else "Failed"
    return f"{verdict}: {counted(len(result.files), 'file')}, {', '.join(parts)}."


def _annotation_text(text: str) -> str:
    return printable(text).replace("%", "%25")


def _annotation(problem: Problem) -> str:
    file = _annotation_text(problem.file).replace(":", "%3A").replace(",", "%2C")
    place = f"file={file},line={problem.line},col={problem.column}"
    return f"::{problem.severity} {place},title={problem.code}::{_annotation_text(problem.message)}"


def _junit(result: Check, strict: bool) -> str:
    """Return a suite for each file, with one case for its validity and one for each requirement."""
    root = Element("testsuites", name="plantrel check")
    for file in result.files:
        suite = add(root, "testsuite", name=file)
        problems = [p for p in result.problems if p.file == file and p.code != UNMET]
        cases = [
            (
                "valid",
                [str(p) for p in problems],
                any(strict or p.severity == "error" for p in problems),
            )
        ]
        cases += [(v.name, [v.message], not v.met) for v in result.requirements if v.file == file]
        for name, messages, failed in cases:
            case = add(suite, "testcase", classname=file, name=name)
            if messages:
                detail = add(case, "failure" if failed else "system-out")
                detail.text = "\n".join(map(printable, messages))
                detail.attrib |= {"message": printable(messages[0])} if failed else {}
        if notes := _notes_on(result, file):
            add(suite, "system-out").text = "\n".join(map(printable, notes))
    for element in [root, *root]:
        element.set("tests", str(len(element.findall(".//testcase"))))
        element.set("failures", str(len(element.findall(".//failure"))))
        element.set("errors", "0")
    return xml_text(root)
