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
    if result.path_bound is not None:
        facts["Path-set bound"] = f"at least {number(result.path_bound)}, assuming independence"
    if result.cut_bound is not None:
        facts["Cut-set bound"] = f"at most {number(result.cut_bound)}, assuming independence"
    if plant.spec.joint_failures:
        facts["Joint statements"] = str(len(plant.spec.joint_failures))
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
