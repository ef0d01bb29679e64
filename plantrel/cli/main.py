"""The ``plantrel`` command: its list of commands, and its exit statuses."""

import gc
import importlib
import io
import os
import sys
from typing import Any

import click

from plantrel.cli.console import COULD_NOT_RUN, FINDING, INTERRUPTED, PIPE_CLOSED, say
from plantrel.errors import InputError, NoDesignError, PlantrelError, suggestion
from plantrel.version import __version__

GROUPS = {
    "Describe a plant": ("plants", "init", "import", "schema", "check"),
    "How likely is it to deliver": ("maxflow", "reliability", "mc", "bounds"),
    "Why does it fail": ("birnbaum", "cutsets"),
    "What to change": ("redundancy", "layout", "compare"),
    "Time and hazards": ("availability", "hazard", "resilience"),
    "Show others": ("draw", "report", "export"),
}
COMMANDS = {name: name for names in GROUPS.values() for name in names}
COMMANDS |= {"import": "import_tables", "importance": "birnbaum"}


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

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            for problem in error.problems:
                say(str(problem))
        except NoDesignError as error:
            say(str(error))
            ctx.exit(FINDING)
        except PlantrelError as error:
            say(f"error: {error}")
        except MemoryError:
            say("error: out of memory; lower --memory, or use `plantrel mc`")
        except KeyboardInterrupt:
            say("interrupted")
            ctx.exit(INTERRUPTED)
        except OSError as error:
            _abandon_standard_output()
            if isinstance(error, BrokenPipeError):
                ctx.exit(PIPE_CLOSED)
            say(f"error: {error.filename or 'cannot write the output'}: {error.strerror}")
        raise SystemExit(COULD_NOT_RUN)


def _abandon_standard_output() -> None:
    """Keep Python from failing once more as it flushes at exit."""
    if sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="\b\nPLANT is a YAML file, or the name of a shipped plant. Start with:\n"
    "  plantrel birnbaum gas_supply",
)
@click.version_option(__version__, prog_name="plantrel")
def cli() -> None:
    """How likely a process plant is to deliver its target, why it fails, and what to change."""


def main() -> None:
    """Run the command line."""
    gc.set_threshold(200_000, 20, 100)  # a large plant is millions of objects, and no cycles
    # Neither helps here, and each adds to the time that every command takes to start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    sys.set_int_max_str_digits(0)  # counts of cut sets can be very long
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        cli(prog_name="plantrel")
    finally:
        gc.freeze()  # spares the collections at exit
