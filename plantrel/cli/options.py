"""The options that commands share, so that each means the same everywhere."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click
from click.core import ParameterSource

from plantrel.cli.console import progress_bar
from plantrel.files.shipped import shipped_plants
from plantrel.quantities import composed, parse_number
from plantrel.units import parse_as

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

    from plantrel.sampling.settings import Sampling

_F = TypeVar("_F", bound=Callable[..., Any])
FORMATS = ("table", "csv", "json")


class Number(click.ParamType[float]):
    """A finite number as plant files write it: 1e7 may be whole, and 5% a share."""

    def __init__(self, low: float = 0, high: float = math.inf, *, whole: bool = False) -> None:
        self.name = "integer" if whole else "number"
        self._low, self._high, self._whole = low, high, whole

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            number = parse_number(str(value), percent=self._high == 1)
        except ValueError as error:
            self.fail(str(error), param, ctx)
        if self._whole and number.denominator != 1:
            self.fail(f"{value} is not a whole number", param, ctx)
        if not self._low <= number <= self._high:
            least = "above 0" if 0 < self._low < 1e-99 else f"at least {self._low:g}"
            most = f" and at most {self._high:g}" if self._high < math.inf else ""
            most += f", such as {value}%" if self._high == 1 < number < 100 else ""
            self.fail(f"{value} is out of range; it must be {least}{most}", param, ctx)
        return int(number) if self._whole else float(number)


class Time(Number):
    """A duration. With a unit it stays text, until the plant's own unit is known."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            measure = parse_as("duration", str(value))
        except ValueError as error:
            self.fail(str(error), param, ctx)
        if measure.kind is None:
            return super().convert(value, param, ctx)
        super().convert(float(measure.number), param, ctx)
        return str(value)


class _Seconds(Time):
    """A wait at the terminal, in seconds unless it has another unit."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        checked = super().convert(value, param, ctx)
        return float(parse_as("duration", str(checked)).expressed_in("s"))


class SumBy(click.Choice[str]):
    """One of some groupings, or the first steps of a path, as in level:2."""

    def __init__(self, *groupings: str) -> None:
        super().__init__([*groupings, "level:N"])

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if not str(value).startswith("level"):
            return super().convert(value, param, ctx)
        if not re.fullmatch(r"level:[1-9][0-9]{0,5}", value):
            self.fail(f"{value!r} needs a whole number from 1, as in level:2", param, ctx)
        return value


TIME, POSITIVE_TIME = Time(), Time(1e-300)
POSITIVE, COUNT, WHOLE = Number(1e-300), Number(1, whole=True), Number(0, whole=True)
FILE = click.Path(dir_okay=False, readable=False, path_type=Path)


def complete_plant(_: click.Context, __: click.Parameter, start: str) -> list["CompletionItem"]:
    """Complete the name of a shipped plant, unless a file starts the same way."""
    from click.shell_completion import CompletionItem

    names = [name for name in shipped_plants() if start and name.startswith(start)]
    if names and not any(path.name.startswith(start) for path in Path().iterdir()):
        return [CompletionItem(name) for name in names]
    return [CompletionItem(start, type="file")]


def together(*decorators: Callable[[_F], _F]) -> Callable[[_F], _F]:
    """Combine options, which then appear in this order."""

    def decorate(function: _F) -> _F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def assignments(_: click.Context, __: click.Parameter, values: Sequence[str]) -> dict[str, str]:
    """Read repeated ``NAME=VALUE`` options."""
    pairs: dict[str, str] = {}
    for text in values:
        name, _equals, value = (part.strip() for part in composed(text).rpartition("="))
        if not name or not value:
            raise click.BadParameter(f"{text!r} is not of the form NAME=VALUE")
        if name in pairs:
            raise click.BadParameter(f"{name} is given twice")
        pairs[name] = value
    return pairs


def output_option(description: str, *, required: bool = False) -> Callable[[_F], _F]:
    """Declare ``-o FILE``, where ``-`` is standard output."""
    return click.option(
        "-o",
        "--output",
        type=FILE,
        required=required,
        callback=lambda _, __, path: None if str(path) == "-" else path,
        help=description,
    )


def format_options(formats: Sequence[str] = FORMATS) -> Callable[[_F], _F]:
    """Declare ``--format`` and ``-o``."""
    return together(
        click.option("--format", "form", type=click.Choice(formats), help="[default: table]"),
        output_option("Write to this file; its extension gives the format."),
    )


set_option = click.option(
    "--set",
    "overrides",
    metavar="KEY=VALUE",
    multiple=True,
    callback=assignments,
    help="Override a value of the file, as in types.pump.mttr=12.",
)
encoding_option = click.option(
    "--encoding",
    metavar="NAME",
    help="The code page of files that are not Unicode. [default: cp1252]",
)
plant_options = together(
    click.option("--target", metavar="FLOW", help="Use this target in place of the file's."),
    click.option("--product", metavar="ID", help="Ask about this product or consumer alone."),
    click.option("--fail", metavar="A,B", multiple=True, help="Hold assets or variables failed."),
    set_option,
    encoding_option,
)
memory_option = click.option(
    "--memory",
    "memory_mb",
    metavar="MB",
    type=POSITIVE,
    default=1024,
    show_default=True,
    help="The budget of exact methods.",
)
top_option = click.option("--top", metavar="K", type=COUNT, help="Keep the K highest-ranked rows.")
over_option = click.option(
    "--over", metavar="T", type=POSITIVE_TIME, help="The period, such as 20y. [default: life]"
)
by_option = click.option(
    "--by",
    type=SumBy("variable", "asset", "type", "mode", "stage"),
    help="Sum the rows by this.",
)
only_option = click.option(
    "--only", metavar="PATH", help="Keep the rows under this assembly, such as train/lean."
)
rows_option = click.option(
    "--rows", metavar="FIELD", help="The JSON list that makes CSV rows, or summary."
)
force_option = click.option("--force", is_flag=True, help="Replace the file if it exists.")
decimal_option = click.option(
    "--decimal",
    type=click.Choice(["point", "comma"]),
    callback=lambda _, __, name: {"point": ".", "comma": ","}.get(name),
    help="The decimal mark, where the table does not show it.",
)


def points_option(default: int) -> Callable[[_F], _F]:
    """Declare ``--points``."""
    kind, description = Number(2, 100_000, whole=True), "The number of points on the curve."
    return click.option(
        "--points", metavar="N", type=kind, default=default, show_default=True, help=description
    )


def time_limit_option(default: float | None = None) -> Callable[[_F], _F]:
    """Declare ``--time-limit``."""
    return click.option(
        "--time-limit",
        metavar="SECONDS",
        type=_Seconds(1e-300),
        default=default,
        show_default=default is not None,
        help="Stop after this long, with the result so far.",
    )


histories_option = click.option(
    "--histories", metavar="N", type=COUNT, help="How many to simulate. [default: 1000]"
)
draws_option = click.option(
    "--draws",
    metavar="N",
    type=Number(100, 1e6, whole=True),
    help="How often to draw uncertain values. [default: 10000, or 1000 slow ones]",
)
hazard_option = click.option(
    "--hazard", metavar="NAME", help="Which hazard, if the plant has several."
)
seed_option = click.option("--seed", metavar="S", type=WHOLE, default=0, show_default=True)
run_options = together(
    seed_option,
    click.option(
        "--rel-error",
        metavar="R",
        type=Number(1e-300, 1),
        help="Stop at this relative standard error.",
    ),
    time_limit_option(),
    click.option(
        "--jobs",
        metavar="J",
        type=Number(1, 512, whole=True),
        default=1,
        help="Sample in J local processes. [default: 1, or every core for a long simulation]",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Sample on this Dask cluster."),
)
sampling_options = together(
    click.option("--samples", metavar="N", type=COUNT, help="[default: 1e6, or 20 s of them]"),
    run_options,
)
engine_options = together(
    click.option(
        "--method",
        type=click.Choice(["auto", "exact", "sampled"]),
        default="auto",
        help="By default, exact unless that is over the budget.",
    ),
    memory_option,
    sampling_options,
)


@contextmanager
def sampling_from(options: Mapping[str, Any]) -> Iterator["Sampling"]:
    """Yield the sampling settings among ``options``, with a progress bar."""
    from plantrel.sampling.settings import Sampling

    names = "samples", "histories", "seed", "rel_error", "time_limit", "jobs", "scheduler"
    given = {name: options[name] for name in names if name in options}
    if click.get_current_context().get_parameter_source("jobs") is ParameterSource.DEFAULT:
        given["jobs"] = None if given["jobs"] == 1 else given["jobs"]  # a sweep may have set it
    with progress_bar("Sampling") as progress:
        yield Sampling(**given, progress=progress)


@contextmanager
def engine_from(options: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Yield the keyword arguments that ``engine_options`` stand for."""
    with sampling_from(options) as sampling:
        yield {"method": options["method"], "memory_mb": options["memory_mb"], "sampling": sampling}


def split_ids(texts: Sequence[str], known: Callable[[str], bool]) -> list[str]:
    """Split repeated ``A,B`` options. An id that holds a comma itself can stand alone."""
    texts = [composed(text) for text in texts]
    parts = (part for text in texts for part in ([text] if known(text) else text.split(",")))
    return [part if known(part) else part.strip() for part in parts if part.strip()]


def example(*lines: str) -> str:
    """Return the closing lines of a command's help."""
    return "\b\nExample:\n" + "\n".join(f"  plantrel {line}" for line in lines)
