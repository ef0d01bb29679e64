"""All that an analysis may know of the file that a plant came from."""

from typing import Protocol

from plantrel.errors import InputError, KeyPath, Problem, Severity

_HIDDEN = "\0"


def hidden_id(name: str) -> str:
    """Return an id for what plantrel itself adds to a plant. No file can hold such an id."""
    return _HIDDEN + name


def is_hidden(name: str) -> bool:
    return name.startswith(_HIDDEN)


class Source(Protocol):
    """Places problems in a file, but gives no access to its keys."""

    @property
    def name(self) -> str:
        """What messages call the file."""

    @property
    def sha256(self) -> str:
        """The digest of its bytes."""

    @property
    def notes(self) -> tuple[str, ...]:
        """What had to be assumed in order to read it."""

    @property
    def includes(self) -> tuple[str, ...]:
        """The files that it includes."""

    @property
    def tables(self) -> tuple[str, ...]:
        """The tables that were read with it."""

    def is_own(self, path: KeyPath) -> bool:
        """Whether an entry stands in this file, and not in one that it includes."""

    def problem(
        self, path: KeyPath, code: str, message: str, severity: Severity = "error"
    ) -> Problem:
        """Return a problem at the line and column of ``path``."""

    def error(self, path: KeyPath, code: str, message: str) -> InputError:
        """Return the error for one such problem."""
