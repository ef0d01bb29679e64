"""The view of `bounds`."""

from plantrel.analyses.bounds.sharp import Bounds
from plantrel.model.plant import Plant
from plantrel.output.view import View, number
from plantrel.output.views.common import conditions


def view(plant: Plant, result: Bounds) -> View:
    independent = result.independent
    ends = independent if isinstance(independent, tuple) else (independent,)
    quality = "sharp" if result.sharp else "outer bounds, not sharp"
    facts = {
        "Under any dependence": f"{number(result.lower)} to {number(result.upper)} ({quality})",
        "Assuming independence": " to ".join(map(number, ends)),
    }
    for kind, side, bound in (
        ("Path", "least", result.path_bound),
        ("Cut", "most", result.cut_bound),
    ):
        known = f"at {side} {number(bound)}, assuming independence"
        facts[f"{kind}-set bound"] = "too many sets" if bound is None else known
    if plant.joint_failures:
        facts["Joint statements"] = str(len(plant.joint_failures))
    return View(
        result=result,
        title="bounds on the failure probability",
        facts=facts | conditions(plant),
        headline={
            "Upper": result.upper,
            "Lower": result.lower,
            "Sharp": "yes" if result.sharp else "no",
        },
    )
