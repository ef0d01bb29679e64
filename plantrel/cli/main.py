"""The ``plantrel`` command: its list of commands, and its exit statuses."""

import gc
import importlib
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click

from plantrel.cli.console import COULD_NOT_RUN, FINDING, INTERRUPTED, PIPE_CLOSED, say
from plantrel.cli.streams import checked_streams
from plantrel.errors import InputError, NoDesignError, PlantrelError, suggestion
from plantrel.files.input_log import logging_inputs
from plantrel.version import __version__

GROUPS = {
    "Describe a plant": ("plants", "init", "import", "schema", "check"),
    "How likely is it to deliver": ("maxflow", "reliability", "mc", "bounds", "uncertainty"),
    "Why does it fail": ("birnbaum", "cutsets"),
    "What to change": ("redundancy", "layout", "compare"),
    "Time and hazards": ("availability", "simulate", "hazard", "resilience"),
    "Show others": ("draw", "report", "export"),
}
COMMANDS = {name: name for names in GROUPS.values() for name in names}
COMMANDS |= {"import": "import_files", "importance": "birnbaum"}
TRACEBACK_VARIABLE = "PLANTREL_TRACEBACK"


class _Commands(click.Group):
    """Loads a command only when it is asked for, and turns errors into messages."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            if ctx.resilient_parsing or cmd_name.startswith("-"):
                return None
            ctx.fail(f"there is no command {cmd_name!r}; {suggestion(cmd_name, COMMANDS)}")
        module = importlib.import_module(f"plantrel.cli.commands.{COMMANDS[cmd_name]}")
        command: click.Command = module.command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, names in GROUPS.items():
            commands = [(name, self.get_command(ctx, name)) for name in names]
            with formatter.section(title):
                formatter.write_dl(
                    [(f"{n:12}", c.get_short_help_str(62)) for n, c in commands if c]
                )

    # Click exits 1 on an interrupt, an end of file or a closed pipe, and Python on any other error.
    # Here 1 means a finding, so each step deals with its errors before they reach either.

    def main(self, *args: Any, **kwargs: Any) -> Any:
        with _exit_on_error():
            try:
                return super().main(*args, **kwargs)
            except SystemExit as stop:
                if stop.code == FINDING and (request := os.environ.get("_PLANTREL_COMPLETE")):
                    raise PlantrelError(f"no completion for {request}; try bash_source") from stop
                raise

    def make_context(self, *args: Any, **kwargs: Any) -> click.Context:
        with _exit_on_error():
            return super().make_context(*args, **kwargs)

    def invoke(self, ctx: click.Context) -> Any:
        with _exit_on_error(), logging_inputs():
            return super().invoke(ctx)


@contextmanager
def _exit_on_error() -> Iterator[None]:
    """Turn any error into a message and an exit status."""
    try:
        yield
    except click.exceptions.Exit:
        raise
    except BaseException as error:
        if isinstance(error, SystemExit) and isinstance(error.code, int | None):
            raise  # a chosen status, unlike sys.exit("message")
        status, lines = _outcome(error)
        with suppress(OSError):  # the status must stand even if standard error is closed
            for line in lines:
                say(line)
        raise SystemExit(status) from error


def _outcome(error: BaseException) -> tuple[int, list[str]]:
    """Return the exit status for an error, and the lines that explain it."""
    match error:
        case NoDesignError():
            return FINDING, [str(error)]
        case InputError():
            return COULD_NOT_RUN, [str(problem) for problem in error.problems]
        case PlantrelError():
            return COULD_NOT_RUN, [f"error: {error}"]
        case click.ClickException():
            error.show(usage := io.StringIO())
            return COULD_NOT_RUN, usage.getvalue().splitlines()
        case MemoryError():
            return COULD_NOT_RUN, ["error: out of memory; lower --memory, or use `plantrel mc`"]
        case KeyboardInterrupt() | click.Abort():
            return INTERRUPTED, ["interrupted"]
        case BrokenPipeError():
            return PIPE_CLOSED, []
        case OSError(strerror=str(reason)):
            return COULD_NOT_RUN, [
                f"error: {error.filename or 'cannot write the output'}: {reason}"
            ]
    return COULD_NOT_RUN, _defect_report(error)


def _defect_report(error: BaseException) -> list[str]:
    import traceback

    summary = f"error: this is a defect in plantrel {__version__}: {type(error).__name__}: {error}"
    if os.environ.get(TRACEBACK_VARIABLE):
        return [*"".join(traceback.format_exception(error)).splitlines(), summary]
    return [summary, f"To get the traceback for a report, run again with {TRACEBACK_VARIABLE}=1."]


def _show_version(context: click.Context, _: click.Parameter, is_asked: bool) -> None:
    if is_asked and not context.resilient_parsing:
        from plantrel.simulation.core import IS_COMPILED

        caveat = "" if IS_COMPILED else " (uncompiled, so simulations are slow)"
        click.echo(f"plantrel, version {__version__}{caveat}")
        context.exit()


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="\b\nPLANT is a YAML file, - for standard input, or the name of a shipped plant.\n"
    "Start with:\n  plantrel birnbaum gas_supply",
)
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_version,
    help="Show the version and exit.",
)
def cli() -> None:
    """How likely a process plant is to deliver its target, why it fails, and what to change."""


def main() -> None:
    """Run the command line."""
    gc.set_threshold(1_000_000, 20, 100)  # a large plant is millions of objects, and no cycles
    # Neither helps here, and each adds to the time that every command takes to start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    sys.set_int_max_str_digits(0)  # counts of cut sets can be very long
    try:
        with checked_streams():
            cli(prog_name="plantrel")
    finally:
        gc.freeze()  # spares the collections at exit
