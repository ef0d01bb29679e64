"""How much memory and work an exact method may use."""

from dataclasses import dataclass

from plantrel.errors import TooLargeError

DEFAULT_MEMORY_MB = 1024


@dataclass(frozen=True)
class Budget:
    """A limit on memory.

    It limits time too: the engines count the bytes that they process, and stop when those reach a
    small multiple of the budget.
    """

    megabytes: float = DEFAULT_MEMORY_MB

    @property
    def bytes(self) -> float:
        return self.megabytes * 2**20

    def require(self, size: float, subject: str = "decision diagram") -> None:
        """Raise ``TooLargeError`` if this many bytes are over the budget."""
        if size > self.bytes:
            raise self.exceeded(subject)

    def exceeded(self, subject: str = "decision diagram") -> TooLargeError:
        return TooLargeError(
            f"the {subject} of this plant would exceed the budget of {self.megabytes:g} MB; "
            "raise --memory, or estimate the failure probability with `plantrel mc`"
        )
