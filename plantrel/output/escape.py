"""Keep users' text from acting as anything but text."""

import re

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Return one line in which control characters are spelled out."""
    one_line = re.sub(r"\s*\n\s*", " ", text.strip("\n")).replace("\t", " ")
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), one_line)


def spreadsheet_text(text: str) -> str:
    """Return a CSV cell that no spreadsheet takes for a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
