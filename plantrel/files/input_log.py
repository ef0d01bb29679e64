"""A log of every file that a command takes as input, so that it never overwrites one."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

_COMMENT = re.compile(r"""(?:^|\s)#[^"']*$|^\s*#.*""")
_WORD = re.compile(r"""[^\s,:={}\[\]"']+""")
_EXTENSION = re.compile(r"\.[a-zA-Z]\w*$")
_MOST_WORDS_IN_A_NAME = 12


@dataclass
class InputLog:
    """The files that were read, and those that plants name."""

    contents: dict[Path, bytes] = field(default_factory=dict)
    """What was read from each path. Standard input, for one, cannot be read again."""
    named: set[Path] = field(default_factory=set)

    @property
    def paths(self) -> list[Path]:
        return [*self.contents, *self.named]

    def add_named(self, folder: Path, name: str) -> None:
        """Log a table that is named, perhaps with a sheet, whether or not it is read."""
        name = name.replace("\\", "/")
        self.named |= {folder / each for each in (name, name.rpartition(":")[0]) if each}

    def add_mentioned(self, plant: Path, text: str) -> None:
        """Log whatever looks like a file in a broken plant, whose keys and syntax prove nothing."""
        for name in {name for line in text.splitlines() for name in _file_names(line)}:
            self.add_named(plant.parent, name)


_current = ContextVar[InputLog]("input_log")


def input_log() -> InputLog:
    """Return the log of the running command. Outside one, nothing is kept."""
    return _current.get(InputLog())


@contextmanager
def logging_inputs() -> Iterator[None]:
    """Keep a log for the length of one command."""
    token = _current.set(InputLog())
    try:
        yield
    finally:
        _current.reset(token)


def _file_names(line: str) -> Iterator[str]:
    """Yield each run of words that ends in an extension, and each word that follows `file`."""
    words = list(_WORD.finditer(_COMMENT.sub("", line)))
    for index, last in enumerate(words):
        firsts = words[max(index + 1 - _MOST_WORDS_IN_A_NAME, 0) : index + 1]
        if _EXTENSION.search(last[0]) or (index and words[index - 1][0] == "file"):
            yield from (line[first.start() : last.end()] for first in firsts)
