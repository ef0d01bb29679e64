"""The errors that plantrel raises, and the record of one problem in an input file."""

import difflib
import importlib
from collections.abc import Iterable
from dataclasses import dataclass
from types import ModuleType
from typing import Literal, TypeAlias

Severity: TypeAlias = Literal["error", "warning"]
KeyPath: TypeAlias = tuple[str | int, ...]
"""The keys and list indices that lead to a value in a file."""


@dataclass(frozen=True, order=True)
class Problem:
    """One mistake, or likely mistake, in an input.

    Attributes
    ----------
    file : str
    line, column : int
        Where it is, counting from 1.
    severity : "error" or "warning"
    code : str
        Its kind, such as ``unknown-key``. Codes stay the same from one release to the next.
    message : str
        What is wrong, and the remedy.
    """

    file: str
    line: int
    column: int
    severity: Severity
    code: str
    message: str

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}:{self.column}"
        return f"{place}: {self.severity} [{self.code}] {self.message}"


class PlantrelError(Exception):
    """A request that cannot be answered. The message says why, and what to try."""


class InputError(PlantrelError):
    """An input file is unreadable or invalid; ``problems`` lists everything wrong with it."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(sorted(set(problems)))
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class TooLargeError(PlantrelError):
    """An exact method would exceed its budget."""


class SolverError(PlantrelError):
    """HiGHS gave no answer that can be trusted."""


class NoDesignError(PlantrelError):
    """No design meets the limits."""


class BadValueError(ValueError):
    """A value that cannot be read. Whoever catches this knows where the value stood."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


def input_error(file: str, line: int, column: int, code: str, message: str) -> InputError:
    """Return the error for a single problem."""
    return InputError([Problem(file, line, column, "error", code, message)])


def reason(error: PlantrelError) -> str:
    """Return why something failed, to stand within a sentence: no file, and one problem."""
    return error.problems[0].message if isinstance(error, InputError) else str(error)


def listing(names: Iterable[str], most: int = 8) -> str:
    """Join names for a message, and count those beyond the first few."""
    names = list(names)
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return the remedy for an unknown name: its likeliest spelling, or else the choices."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    if not by_lower_case:
        return "none is defined"
    close = difflib.get_close_matches(name.lower()[:100], by_lower_case, n=1, cutoff=0.5)
    if close:
        return f"did you mean {by_lower_case[close[0]]}?"
    return f"choose from {listing(by_lower_case.values())}"


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise PlantrelError(
            f"this needs {module.partition('.')[0]}, from the '{extra}' extra; "
            f'in a plantrel checkout, run: pip install ".[{extra}]"'
        ) from error
