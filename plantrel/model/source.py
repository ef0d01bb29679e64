"""All that an analysis may know of the file that a plant came from."""

from typing import Protocol

from plantrel.errors import InputError, KeyPath, Problem, Severity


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
    def tables(self) -> tuple[str, ...]:
        """The other files that were read with it."""

    def problem(
        self, path: KeyPath, code: str, message: str, severity: Severity = "error"
    ) -> Problem:
        """Return a problem at the line and column of ``path``."""

    def error(self, path: KeyPath, code: str, message: str) -> InputError:
        """Return the error for one such problem."""
