"""The parts from which every mapping of the schema is declared."""

from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, TypeAdapter
from pydantic_core import core_schema

from plantrel.schema.scalars import Id, is_empty

_T = TypeVar("_T")

ADAPTER = "plantrel_adapter"
"""Where the core schema of a ``Rare`` value keeps the function that gives its real one."""

Blank = BeforeValidator(lambda value: {} if is_empty(value) else value)
"""Lets a mapping be left empty, as in ``inlet:``."""


class _OnFirstUse:
    """Builds a ``Spec``'s validator only once a file holds one, which shortens start-up."""

    def __get_pydantic_core_schema__(self, source: Any, handler: Callable[[Any], Any]) -> Any:
        if not (isinstance(source, type) and issubclass(source, Spec)):
            return handler(source)
        return Later(lambda: source).__get_pydantic_core_schema__(source, handler)


class Later:
    """Stands for a ``Spec`` that is looked up on first use, so that a mapping can hold its kind."""

    def __init__(self, spec: Callable[[], type["Spec"]]) -> None:
        self.spec = spec
        self._adapter = cache(lambda: TypeAdapter(spec()))

    def __get_pydantic_core_schema__(self, source: Any, handler: Callable[[Any], Any]) -> Any:
        return core_schema.with_info_plain_validator_function(
            lambda value, info: self._adapter().validate_python(value, context=info.context),
            metadata={ADAPTER: self._adapter},
        )


Rare = Annotated[_T, _OnFirstUse()]
"""A ``Spec`` that many files do not hold. Any other annotation must go outside this one."""

Section = Annotated[dict[Id, Annotated[Rare[_T], Blank]], Blank]
"""Entries by id."""

Items = Annotated[
    tuple[Rare[_T], ...], BeforeValidator(lambda value: () if is_empty(value) else value)
]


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
