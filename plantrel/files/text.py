"""Read text however it was saved, and write files atomically."""

import codecs
import os
import re
import stat
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple

from plantrel.errors import InputError, PlantrelError, input_error
from plantrel.files.input_log import input_log
from plantrel.quantities import composed

STANDARD_INPUT = Path("-")

_USUAL_LEGACY = "windows-1252"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


class Decoded(NamedTuple):
    """A file's text, and a note if its encoding had to be assumed."""

    text: str
    notes: tuple[str, ...]


def input_name(path: Path) -> str:
    """Return what messages call an input."""
    return "<stdin>" if path == STANDARD_INPUT else str(path)


def read_bytes(path: Path, limit: int) -> bytes:
    """Return the content of a file, or for ``-`` of standard input, up to ``limit`` bytes."""
    input_log().contents[path] = b""  # one that cannot be read is an input all the same
    try:
        with nullcontext(sys.stdin.buffer) if path == STANDARD_INPUT else path.open("rb") as stream:
            content: bytes = stream.read(limit + 1)
    except OSError as error:
        message = f"cannot read the file: {error.strerror}; check the path"
        raise input_error(input_name(path), 1, 1, "unreadable", message) from error
    input_log().contents[path] = content
    if path == STANDARD_INPUT and not content:
        message = "standard input is empty; pipe a file into it, and give - only once"
        raise input_error(input_name(path), 1, 1, "unreadable", message)
    if len(content) > limit:
        message = f"the file is over the limit of {limit >> 20} MB; check that it is the right one"
        raise input_error(input_name(path), 1, 1, "limit", message)
    return content


def decode(content: bytes, name: str, encoding: str | None = None) -> Decoded:
    """Decode text with any line ending, and compose its accents so that equal names are equal.

    A file that is Unicode is read as such. Any other is in ``encoding``, or else Windows-1252.
    """
    encodings = _likely_encodings(content, encoding)
    for each in encodings:
        try:
            text = content.decode(each)
        except LookupError as error:
            message = f"there is no encoding {each}; name one such as cp1250, cp1251 or shift_jis"
            raise PlantrelError(message) from error
        except UnicodeError as error:
            offset = getattr(error, "start", 0)
            continue
        text = re.sub("\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
        note = "The file is not Unicode, and was read as Windows-1252; --encoding names another."
        return Decoded(composed(text), (note,) if each == _USUAL_LEGACY and not encoding else ())
    raise _stray_byte(content, offset, name, encodings)


def decode_roughly(content: bytes, encoding: str | None = None) -> str:
    """Decode as much of a damaged file as can be."""
    try:
        return decode(content, "", encoding).text
    except InputError:
        return content.decode(_likely_encodings(content, None)[0], "replace")


def _stray_byte(content: bytes, offset: int, name: str, encodings: tuple[str, ...]) -> InputError:
    """Return the error for the first byte that the last of the encodings cannot read."""
    before = content[:offset].decode(encodings[-1], "replace").lstrip("\ufeff")
    lines = re.split("\r*\n|\r", before)
    message = (
        f"the byte 0x{content[offset : offset + 1].hex().upper()} here is not "
        f"{' or '.join(encodings)} text; retype the character, save the file as UTF-8, "
        "or add --encoding"
    )
    return input_error(name, len(lines), len(lines[-1]) + 1, "encoding", message)


def _likely_encodings(content: bytes, legacy: str | None) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return (encoding,)
    # Unmarked UTF-16 gives itself away: every other byte of its ASCII characters is zero.
    start = content[:400]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros):
            return (encoding,)
    if legacy and not content.isascii():
        return ("utf-8", legacy)
    if legacy:  # some encodings use nothing but ASCII's bytes
        return (legacy,)
    if re.search(rb"[\xc2\xc3][\x80-\xbf]", content):  # as Windows-1252, this would be gibberish
        return ("utf-8",)
    return ("utf-8", _USUAL_LEGACY)


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write a file so that it holds either its old content or all of the new."""
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
            path.write_bytes(data)
        else:
            _replace(path.resolve(), data)
    except OSError as error:
        remedy = "check the path and the free space"
        raise PlantrelError(f"cannot write {path}: {error.strerror}; {remedy}") from error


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
