"""The keys that tie several assets together: standby and common causes."""

from fractions import Fraction

from plantrel.schema.base import Maybe, Spec, key
from plantrel.schema.durations import RandomDuration
from plantrel.schema.scalars import Count, Flag, Ids, Probability, Reference


class StandbyRulesSpec(Spec):
    """Only some of an entry's copies run, or only some of the parts of its `parallel`."""

    running: Count = key("How many should run.", ...)
    fail_to_start: Probability = key("The chance that one fails as it is started.", Fraction(0))
    switch_time: Maybe[RandomDuration] = key("How long a start takes, as a random duration.")
    start_mode: Maybe[Reference] = key(
        "The mode into which a failed start goes; by default the first that stops the member."
    )
    hand_back: Maybe[Flag] = key(
        "Whether an earlier member takes its place back as soon as it can run. By default it does "
        "where the members differ."
    )
    dormancy: Probability = key("How fast an idle member ages, from 0 to 1.", Fraction(0))


class StandbySpec(StandbyRulesSpec):
    """Assets of which only some run."""

    members: Ids = key("The assets, in the order in which they are started.", ...)


class CauseFactorsSpec(Spec):
    """An entry's copies can fail together, by one of `beta`, `alpha` and `mgl`."""

    beta: Maybe[Probability] = key("The share of their failures that strikes them all.")
    alpha: Maybe[tuple[Probability, ...]] = key(
        "The shares of all failure events that strike 1, 2, 3 and so on of the members."
    )
    staggered: Flag = key("With `alpha`: whether the members are tested in turn.", False)
    mgl: Maybe[tuple[Probability, ...]] = key("The multiple Greek letters: beta, gamma and so on.")


class CommonCauseSpec(CauseFactorsSpec):
    """A group whose members can fail together."""

    members: Ids = key("Two-state variables or assemblies, or one with several units.", ...)
