"""The parts from which every mapping of the schema is declared."""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from plantrel.schema.scalars import Id, is_empty

_T = TypeVar("_T")

Blank = BeforeValidator(lambda value: {} if is_empty(value) else value)
"""Lets a mapping be left empty, as in ``inlet:``."""

Section = Annotated[dict[Id, Annotated[_T, Blank]], Blank]
"""Entries by id."""

Items = Annotated[tuple[_T, ...], BeforeValidator(lambda value: () if is_empty(value) else value)]


class _NeverNull:
    """Validates ``T | None`` as ``T``: a key may be left out, but not left without a value."""

    def __get_pydantic_core_schema__(self, source: Any, handler: Callable[[Any], Any]) -> Any:
        return handler(source)["schema"]


Maybe = Annotated[_T | None, _NeverNull()]


def key(description: str, default: Any = None, **options: Any) -> Any:
    """Declare a key and its line in the reference. ``...`` as the default makes it required."""
    return Field(default, description=description, **options)


def section(description: str) -> Any:
    """Declare an optional mapping."""
    return Field(default_factory=dict, description=description)


class Spec(BaseModel):
    """A frozen mapping that forbids unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)
