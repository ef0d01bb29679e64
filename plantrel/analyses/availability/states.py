"""The state of every variable at given times."""

from dataclasses import dataclass

from plantrel.arrays import Floats
from plantrel.errors import InputError, listing
from plantrel.model.laws import Law
from plantrel.model.plant import Plant
from plantrel.model.variables import Variable

_MOST_NAMED = 10


@dataclass(frozen=True)
class States:
    """For each variable, ``[state, time]`` probabilities and ``[event, time]`` onsets."""

    probabilities: list[Floats]
    onsets: list[Floats]


def states_at(plant: Plant, times: Floats) -> States:
    """Return the variables' states. One without rates keeps its probability at all times."""
    known: dict[Law, tuple[Floats, Floats]] = {}  # many variables share the law of their type
    states = States([], [])
    for variable in plant.variables:
        if (law := variable.law) and law not in known:
            if reason := law.beyond_limits(times):
                raise plant.source.error(variable.path, "limit", f"{variable.id} {reason}")
            known[law] = variable.over_time(times)
        probabilities, onsets = known[law] if law else variable.over_time(times)
        states.probabilities.append(probabilities)
        states.onsets.append(onsets)
    return states


def lacks_rates(variable: Variable) -> bool:
    """Whether a variable can fail, but nothing says how often."""
    if variable.law is not None or variable.downtime is not None:
        return False
    return sum(probability > 0 for probability in variable.probabilities or (1, 1)) > 1


def check_data(plant: Plant, *, steady: bool) -> None:
    """Raise an error that names the variables whose data cannot give an availability."""
    problems = []
    for variable in plant.failures:
        if variable.law is None and variable.probabilities is None:
            problems.append(plant.lack_of_probability(variable))
        elif steady and variable.law and not variable.law.repairable:
            message = (
                f"{variable.id} is never repaired, so the plant has no steady state; "
                "give it `mttr` or `repair_rate`, or ask for a --time"
            )
            problems.append(plant.source.problem(variable.path, "no-repair", message))
    lacking = [variable for variable in plant.failures if lacks_rates(variable)]
    if lacking and not problems and not any(v.law or v.downtime for v in plant.failures):
        message = (
            f"availability needs rates, and there are none for {listing(v.id for v in lacking)}; "
            "give `failure_rate` and `mttr`, or run `plantrel reliability`"
        )
        problems.append(plant.source.problem(lacking[0].path, "no-repair", message))
    if problems:
        raise InputError(problems[:_MOST_NAMED])
