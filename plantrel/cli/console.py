"""Standard output, standard error and the files that commands write."""

import os
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

import click

from plantrel.cli.streams import readers_encoding
from plantrel.errors import PlantrelError, Problem
from plantrel.files.input_log import input_log
from plantrel.files.text import STANDARD_INPUT, write_atomically
from plantrel.output.escape import log_line

FINDING, COULD_NOT_RUN, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141

_ON_WINDOWS = os.name == "nt"
_MOST_WARNINGS = 3
_FORMATS = {".csv": "csv", ".json": "json", ".xml": "junit", ".txt": "table", ".log": "table"}


def say(text: str) -> None:
    """Write a line to standard error."""
    click.echo(log_line(text), err=True)


def warn(problems: Sequence[Problem]) -> None:
    """Show the first few warnings."""
    for problem in problems[:_MOST_WARNINGS]:
        say(str(problem))
    if len(problems) > _MOST_WARNINGS:
        say(f"{len(problems)} warnings in all; `plantrel check` lists them")


def deliver(content: str | bytes, output: Path | None) -> None:
    """Write a result to its file, or to standard output."""
    if output:
        guard_outputs([output])
    if output is None or _identity(output) == _identity(sys.stdout):  # as /dev/stdout is
        click.echo(content, nl=False, color=True)
    else:
        write_atomically(output, content)


def deliver_plant(text: str, output: Path | None) -> None:
    """Write a plant file, as JSON if its name says so."""
    if output and output.suffix.lower() == ".json":
        from plantrel.files.yaml_reader import parse_yaml
        from plantrel.output.data import to_json

        text = to_json(parse_yaml(text, str(output)).data)
    deliver(text, output)


def choose_format(asked: str | None, output: Path | None, choices: Sequence[str]) -> str:
    """Return the format asked for, or else the one that the output's extension implies."""
    if asked or output is None or not output.suffix:
        return asked or "table"
    implied = _FORMATS.get(output.suffix.lower())
    if implied is None or implied not in choices:
        raise PlantrelError(f"cannot tell a format from {output.name}; add --format")
    return implied


def screen_for(output: Path | None) -> tuple[int, bool, bool]:
    """Return the width, and whether colour and Unicode's lines and bars can be used."""
    if output is not None:
        return 80, False, True
    terminal = sys.stdout.isatty()
    wanted = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    width = shutil.get_terminal_size().columns if terminal or "COLUMNS" in os.environ else 80
    # What reads a pipe may show it in its own code page, so nothing is drawn that it lacks.
    can_draw = "utf" in readers_encoding().lower()
    return max(width, 40), terminal and wanted and _obeys_escape_codes(), can_draw


def _obeys_escape_codes() -> bool:
    """Whether the terminal turns escape codes into colour. Windows' older console prints them."""
    if not _ON_WINDOWS:
        return True
    from rich.console import detect_legacy_windows

    return not detect_legacy_windows()


def guard_outputs(outputs: Iterable[Path | None], unread: Iterable[str | Path] = ()) -> None:
    """Refuse an output that cannot be made, or is an input: one met so far, or one of ``unread``.

    ``deliver`` does so too. A command calls this so as to refuse before it does its work.
    """
    seen: set[object] = set()
    paths = [*input_log().paths, *map(Path, unread)]
    for output in filter(None, outputs):
        inputs = (_identity(sys.stdin if path == STANDARD_INPUT else path) for path in paths)
        if not output.parent.is_dir():
            raise PlantrelError(f"cannot write {output}: there is no such folder; create it first")
        if (identity := _identity(output)) in inputs and (output.is_file() or not output.exists()):
            raise PlantrelError(
                f"{output} is an input, and is never overwritten; name another file"
            )
        if identity in seen:
            raise PlantrelError(f"{output} is named for two outputs; name another file")
        seen.add(identity)


def _identity(file: Path | TextIO) -> object:
    """Return what is the same under every name of a file, whether or not it exists yet."""
    with suppress(OSError, ValueError):
        status = file.stat() if isinstance(file, Path) else os.fstat(file.fileno())
        return status.st_dev, status.st_ino
    with suppress(ValueError):
        return os.path.realpath(str(file))
    return None


def guard_new_file(output: Path | None, inputs: Iterable[Path], *, force: bool) -> None:
    """Also refuse to replace a plant file, which may hold someone's edits, unless forced."""
    guard_outputs([output], inputs)
    if output and output.is_file() and not force:
        raise PlantrelError(f"{output} exists; name another file, or add --force to replace it")


@contextmanager
def progress_bar(task: str) -> Iterator[Callable[[float], None] | None]:
    """Yield a callback that draws a bar on a terminal, from its first call on."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
    row = bar.add_task(task, total=1.0)

    def advance(share: float) -> None:
        bar.start()
        bar.update(row, completed=share)

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()
