"""The keys that say how well a value is known."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from plantrel.errors import BadValueError
from plantrel.schema.base import Maybe, Spec, key
from plantrel.schema.durations import LogSpreadSpec
from plantrel.schema.scalars import Ids, Positive, Text

_LEAST_SHAPE = 0.01


class GammaSpec(Spec):
    """A gamma distribution, whose mean is the stated value."""

    shape: Positive = key("The larger, the narrower; for a rate, the number of failures seen.", ...)

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_shapes(self.shape)
        return self


class BetaSpec(Spec):
    """A beta distribution, for a probability. `[alpha, beta]` is short for it."""

    alpha: Positive = key("About the number of failures seen.", ...)
    beta: Maybe[Positive] = key(
        "About that of successes. Without it, the stated value is the mean."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_shapes(self.alpha, self.beta or 1)
        return self


def _check_shapes(*shapes: float) -> None:
    if min(shapes) < _LEAST_SHAPE:
        raise BadValueError(
            "out-of-range", "a shape counts events, and is seldom below 0.3; raise it"
        )


def _pair_is_both(value: Any) -> Any:
    is_pair = isinstance(value, list) and len(value) == 2
    return {"alpha": value[0], "beta": value[1]} if is_pair else value


def _named_spread(value: Any) -> Any:
    if not isinstance(value, dict):
        raise BadValueError("wrong-type", "needs its spread by name, as in {error_factor: 3}")
    return value


_Lognormal = Annotated[LogSpreadSpec, BeforeValidator(_named_spread)]
_Beta = Annotated[
    BetaSpec,
    BeforeValidator(_pair_is_both, json_schema_input_type=BetaSpec | tuple[Positive, Positive]),
]


class UncertainSpec(Spec):
    """The distribution of one value, under its path as `--set` takes it."""

    lognormal: Maybe[_Lognormal] = key("Lognormal, with the stated value as its mean.")
    gamma: Maybe[GammaSpec] = key("Gamma, with the stated value as its mean.")
    beta: Maybe[_Beta] = key("Beta, for a probability.")
    uniform: Maybe[tuple[Text, Text]] = key("`[lowest, highest]`, written like the value itself.")
    triangular: Maybe[tuple[Text, Text, Text]] = key("`[lowest, most likely, highest]`.")
    also: Ids = key("The paths of other values that rise and fall with it, in proportion.", ())

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.model_fields_set - {"also"}) != 1:
            names = ", ".join(name for name in type(self).model_fields if name != "also")
            raise BadValueError("conflict", f"give just one of {names}")
        return self
