"""``--sweep KEY=VALUES``: one value of the plant, or one option of the command, is varied."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import click

from plantrel.cli.inputs import Adjustments
from plantrel.cli.options import Number
from plantrel.model.plant import Plant
from plantrel.quantities import composed, decimal, parse_number
from plantrel.units import Measure, parse_measure

_MOST_VALUES = 10_000
_TIMES = (
    *("time", "until", "horizon", "response_time", "mission_time", "over", "life"),
    *(
        "test_interval",
        "first_test",
        "every",
        "duration",
        "first",
        "stagger",
        "lead_time",
        "switch_time",
    ),
    *("mttf", "mtbf", "mttr", "lifetime", "repair_time", "delay"),
)
_PLANT_NUMBERS = ("target", "mission_time", "life")


@dataclass(frozen=True)
class Sweep:
    """A key, and the values that it takes in turn."""

    key: str
    values: tuple[str, ...]

    @classmethod
    def parse(cls, text: str) -> "Sweep":
        """Read ``KEY=A,B,C``, or ``KEY=FROM:TO:COUNT`` for evenly spaced values."""
        key, _, values = (part.strip() for part in text.rpartition("="))
        try:
            if not key or values.count(":") not in (0, 2):
                raise ValueError("write KEY=A,B,C or KEY=FROM:TO:COUNT")
            texts = [part.strip() for part in values.split(":" if ":" in values else ",")]
            measures = [_measure(text) for text in texts]
            if ":" in values:
                in_percent = texts[0].endswith("%") and texts[1].endswith("%")
                texts, measures = _spread(*measures, percent=in_percent), measures[:2]
            if len({measure.kind for measure in measures if measure.number}) > 1:
                raise ValueError("give every value a unit, or none")
        except ValueError as error:
            raise click.BadParameter(str(error), param_hint="--sweep") from error
        return cls(composed(key), tuple(texts))

    def number(self, value: str, plant: Plant) -> float:
        """Return one of the values as a number in the plant's units."""
        try:
            return float(_measure(value).expressed_in(plant.time_unit))
        except ValueError as error:
            raise click.BadParameter(str(error), param_hint="--sweep") from error

    def unit(self, plant: Plant) -> str:
        """Return the unit of those numbers, if it is known."""
        name, kinds = self.key.rpartition(".")[2], {_measure(value).kind for value in self.values}
        if name in ("target", "capacity") and not self.values[-1].endswith("%"):
            return plant.flow_unit
        if "rate" in kinds:
            return f"1/{plant.time_unit or 'h'}"
        if "duration" in kinds:
            return plant.time_unit or "h"
        return plant.time_unit if name.replace("-", "_") in _TIMES else ""

    def at(
        self, value: str, adjustments: Adjustments, options: Mapping[str, Any]
    ) -> tuple[Adjustments, Mapping[str, Any]]:
        """Return the plant's adjustments and the command's options for one value."""
        context = click.get_current_context()
        flag = "--" + self.key.replace("_", "-")
        for option in context.command.params:
            if flag in option.opts and isinstance(option.type, Number):
                return adjustments, {
                    **options,
                    str(option.name): option.type(value, option, context),
                }
        if self.key == "target":
            return replace(adjustments, target=value), options
        if "limits" in options and "." not in self.key and self.key not in _PLANT_NUMBERS:
            return adjustments, {**options, "limits": {**options["limits"], self.key: value}}
        return replace(adjustments, overrides={**adjustments.overrides, self.key: value}), options


def _measure(text: str) -> Measure:
    return Measure(parse_number(text, percent=True)) if text.endswith("%") else parse_measure(text)


def _spread(start: Measure, stop: Measure, count: Measure, *, percent: bool) -> list[str]:
    """Return evenly spaced values as text: in hours, or per hour, if the ends have a unit."""
    if count.kind or count.number.denominator != 1 or not 2 <= count.number <= _MOST_VALUES:
        raise ValueError(f"in FROM:TO:COUNT, COUNT is whole, from 2 to {_MOST_VALUES}")
    unit = {"duration": " h", "rate": "/h", None: "%" * percent}[start.kind or stop.kind]
    first, last = (end.expressed_in("h") * (100 if percent else 1) for end in (start, stop))
    steps = (first + (last - first) * k / (count.number - 1) for k in range(int(count.number)))
    return [decimal(step) + unit for step in steps]
