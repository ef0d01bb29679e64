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
        return to_csv(map(record, result.problems), [field.name for field in fields(Problem)])
    if form == "junit":
        return _junit(result, strict)
    if form == "github":
        return "".join(
            f"{line}\n" for line in [*map(_annotation, result.problems), _summary(result)]
        )
    met = (
        f"{verdict.file}: met: {verdict.message}" for verdict in result.requirements if verdict.met
    )
    return "".join(
        f"{log_line(line)}\n" for line in [*map(str, result.problems), *met, _summary(result)]
    )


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


def _annotation(problem: Problem) -> str:
    message = printable(problem.message).replace("%", "%25")
    file = printable(problem.file).replace("%", "%25").replace(":", "%3A").replace(",", "%2C")
    place = f"file={file},line={problem.line},col={problem.column}"
    return f"::{problem.severity} {place},title={problem.code}::{message}"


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
    for element in [root, *root]:
        element.set("tests", str(len(element.findall(".//testcase"))))
        element.set("failures", str(len(element.findall(".//failure"))))
        element.set("errors", "0")
    return xml_text(root)
