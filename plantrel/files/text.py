"""Read text however it was saved, and write files atomically."""

import codecs
import os
import re
import stat
from pathlib import Path

from plantrel.errors import PlantrelError, input_error

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    """Return a file's content, refusing more than ``limit`` bytes."""
    try:
        with path.open("rb") as stream:
            content = stream.read(limit + 1)
    except OSError as error:
        message = f"cannot read the file: {error.strerror}; check the path"
        raise input_error(str(path), 1, 1, "unreadable", message) from error
    if len(content) > limit:
        message = f"the file is over the limit of {limit >> 20} MB; check that it is the right one"
        raise input_error(str(path), 1, 1, "limit", message)
    return content


def decode(content: bytes, name: str) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ending."""
    encodings = _likely_encodings(content)
    for encoding in encodings:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError as error:
            line = content.count(b"\n", 0, error.start) + 1
        else:
            return re.sub("\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
    message = f"the file is not {' or '.join(encodings)} text; save it as UTF-8"
    raise input_error(name, line, 1, "encoding", message)


def _likely_encodings(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return (encoding,)
    # Unmarked UTF-16 gives itself away: every other byte of its ASCII characters is zero.
    start = content[:400]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros):
            return (encoding,)
    if re.search(rb"[\xc2\xc3][\x80-\xbf]", content):  # as Windows-1252, this would be gibberish
        return ("utf-8",)
    return ("utf-8", "windows-1252")


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write a file so that it holds either its old content or all of the new."""
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
            path.write_bytes(data)
        else:
            _replace(path.resolve(), data)
    except OSError as error:
        raise PlantrelError(f"cannot write {path}: {error.strerror}; check the path") from error


def _replace(path: Path, data: bytes) -> None:
    draft = path.with_name(f".plantrel-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            draft.chmod(stat.S_IMODE(path.stat().st_mode))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
