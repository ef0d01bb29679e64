"""The cheapest design that is reliable enough, by bisection on the budget.

A greedy design gives a budget that is sufficient. Each step then tries the middle of the budgets
still in doubt, and asks whether the most reliable design within it is good enough. Costs are whole
multiples of a common unit, so the bisection ends at the exact least cost.
"""

from dataclasses import replace
from fractions import Fraction

from plantrel.analyses.design.greedy import greedy
from plantrel.analyses.design.problem import TIE, Clock, DesignProblem, Outcome, Picks
from plantrel.analyses.design.solve import any_design, most_reliable
from plantrel.errors import NoDesignError, PlantrelError
from plantrel.model.structure.network import common_unit


def least_costly(
    problem: DesignProblem, start: Picks, resource: str, allowed: float, clock: Clock
) -> tuple[Outcome, float]:
    """Return the design that uses least of a resource and fails no more often than ``allowed``.

    Also return a lower bound on that use, which the design meets if its outcome is proven.
    """
    amounts = [[Fraction(uses.get(resource, 0)) for uses in p.uses] for p in problem.positions]
    unit = common_unit([amount - each[0] for each in amounts for amount in each])
    base = Fraction(problem.fixed.get(resource, 0)) + sum(map(min, amounts))

    def cost(picks: Picks) -> int:
        """Return what a design uses above the base, which is the least conceivable, in units."""
        return int(sum(a[pick] - min(a) for a, pick in zip(amounts, picks, strict=True)) / unit)

    enough = allowed * (1 + TIE)
    best = _good_enough(problem, start, resource, enough, clock)
    low, high = -1, cost(best)  # budgets, in units above the base: too little, and sufficient
    while high - low > 1 and clock.left > 0:
        trial = (low + high) // 2
        within = replace(problem, limits={**problem.limits, resource: base + trial * unit})
        first = any_design(within)
        outcome = None if first is None else most_reliable(within, first, clock, allowed)
        if outcome and outcome.failure <= enough:
            best, high = outcome.picks, cost(outcome.picks)
        elif outcome is None or outcome.proven or outcome.bound > enough:
            low = trial
        else:  # the search was cut short, and this budget is still in doubt
            break
    if clock.left > 0:  # of the designs that cost this much, take the most reliable
        within = replace(problem, limits={**problem.limits, resource: base + high * unit})
        best = most_reliable(within, best, clock).picks
    failure = problem.failure(best)
    return Outcome(best, failure, failure, high - low == 1), float(base + (low + 1) * unit)


def _good_enough(
    problem: DesignProblem, start: Picks, resource: str, enough: float, clock: Clock
) -> Picks:
    """Return any design that is reliable enough, or raise the error that says why not."""
    picks = greedy(problem, start, problem.amounts(resource), clock.patient(), enough)
    if problem.failure(picks) <= enough:
        return picks
    outcome = most_reliable(problem, picks, clock)
    if outcome.failure <= enough:
        return outcome.picks
    if not outcome.proven and outcome.bound <= enough:
        raise PlantrelError(
            "time ran out before any design was reliable enough; raise --time-limit"
        )
    raise NoDesignError(
        f"no design reaches a reliability of {1 - enough:.12g}; within the limits, the highest"
        f"{'' if outcome.proven else ' found'} is {1 - outcome.failure:.12g} "
        f"(a failure probability of {outcome.failure:.6g})"
    )
