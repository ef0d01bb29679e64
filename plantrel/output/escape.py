"""Keep users' text from acting as anything but text."""

import re

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
# GitHub's runner obeys a line that starts with `::`, after any white space, or that holds `##[`.
# It may overlook invisible characters there, so these patterns overlook them too.
_COMMAND_AT_START = re.compile(r"^[^\w!-~]*(?=:[^\w -~]*:)")
_COMMAND_ANYWHERE = re.compile(r"#[^\w -~]*#[^\w -~]*(?=\[)")


def printable(text: str) -> str:
    """Return one line in which control characters are spelled out."""
    one_line = re.sub(r"\s*\n\s*", " ", text.strip("\n")).replace("\t", " ")
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), one_line)


def log_line(text: str) -> str:
    r"""Return one printable line that GitHub Actions does not take for a workflow command.

    A backslash breaks the command's marker: ``\::error`` and ``##\[error]``.
    """
    line = printable(text)
    for marker in (_COMMAND_AT_START, _COMMAND_ANYWHERE):
        line = marker.sub(r"\g<0>\\", line)
    return line


def spreadsheet_text(text: str) -> str:
    """Return a CSV cell that no spreadsheet takes for a formula, nor GitHub for a command."""
    text = log_line(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
