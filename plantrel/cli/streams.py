"""Standard output and standard error, set up so that a failed write is always an error."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

_first_encodings: dict[TextIO, str] = {}


@contextmanager
def checked_streams() -> Iterator[None]:
    """Set up both streams for a whole run of the program."""
    # A closed standard output becomes one that refuses every write. Python would discard them.
    output = sys.stdout or os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")
    errors = sys.stderr or os.fdopen(os.open(os.devnull, os.O_WRONLY), "w")
    sys.stdout, sys.stderr = _checked(output), _checked(errors)
    try:
        yield
    finally:
        _drop_what_cannot_be_written(sys.stdout)
        _drop_what_cannot_be_written(sys.stderr)


def readers_encoding() -> str:
    """Return the encoding in which whatever reads standard output may show it."""
    return _first_encodings.get(sys.stdout, sys.stdout.encoding) or ""


def _checked(stream: TextIO) -> TextIO:
    """Return the stream with a buffer, and as UTF-8 unless it is a terminal.

    Without a buffer, as under PYTHONUNBUFFERED, Python ignores a write that was cut short. And on
    Windows, pipes and files would use a code page that lacks most letters.
    """
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    first = stream.encoding
    if isinstance(stream.buffer, io.RawIOBase):
        stream = io.TextIOWrapper(io.BufferedWriter(stream.buffer), first, line_buffering=True)
    stream.reconfigure(encoding=first if stream.isatty() else "utf-8", errors="backslashreplace")
    _first_encodings[stream] = first
    return stream


def _drop_what_cannot_be_written(stream: TextIO) -> None:
    """Keep Python from failing again as it exits. Each write is flushed, so it has been told."""
    try:
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
