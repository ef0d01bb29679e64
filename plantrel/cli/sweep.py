"""``--sweep KEY=VALUES``: one value of the plant, or one option of the command, is varied."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import click

from plantrel.cli.inputs import Adjustments
from plantrel.cli.options import Number
from plantrel.model.plant import Plant
from plantrel.quantities import parse_number

_MOST_VALUES = 10_000
_TIMES = ("time", "until", "horizon", "response_time", "mission_time", "mttf", "mttr")
_PLANT_NUMBERS = ("target", "mission_time")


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
            numbers = [parse_number(part, percent=True) for part in texts]
            if ":" in values:
                start, stop, count = numbers
                if count.denominator != 1 or not 2 <= count <= _MOST_VALUES:
                    raise ValueError(f"in FROM:TO:COUNT, COUNT is whole, from 2 to {_MOST_VALUES}")
                step = (stop - start) / (count - 1)
                texts = [
                    repr(float(start + k * step)).removesuffix(".0") for k in range(int(count))
                ]
        except ValueError as error:
            raise click.BadParameter(str(error), param_hint="--sweep") from error
        return cls(key, tuple(texts))

    def unit(self, plant: Plant) -> str:
        """Return the unit of the swept values, if the plant names it."""
        name = self.key.rpartition(".")[2].replace("-", "_")
        if name in ("target", "capacity"):
            return plant.flow_unit
        return plant.time_unit if name in _TIMES else ""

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
