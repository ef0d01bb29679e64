"""The report for people who will never open a terminal: the verdict first, then the evidence."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import PurePath

from plantrel.analyses.availability.analysis import availability
from plantrel.analyses.availability.notes import needs_simulation
from plantrel.analyses.bounds.sharp import bounds
from plantrel.analyses.cut_sets import cut_sets
from plantrel.analyses.fewest_failures import single_points
from plantrel.analyses.hazard.analysis import hazard
from plantrel.analyses.importance import importance
from plantrel.analyses.reliability import Reliability, reliability
from plantrel.analyses.requirements import judge_requirements
from plantrel.analyses.resilience.scenarios import rank_scenarios, resilience
from plantrel.analyses.simulate.analysis import simulate
from plantrel.analyses.simulate.result import Simulation
from plantrel.analyses.simulate.runs import sharing_runs
from plantrel.analyses.uncertainty.analysis import uncertainty
from plantrel.diagram.budget import Budget
from plantrel.errors import PlantrelError, Problem, listing, reason
from plantrel.model.features import (
    COMMANDS,
    caveats,
    has_calendar,
    has_operation,
    is_tested,
    operation_in_words,
)
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import ProcessGraph
from plantrel.output.drawing import MOST_RANKED, plant_dot
from plantrel.output.graphviz import render_dot
from plantrel.output.html import Page, add_facts, add_picture, add_view
from plantrel.output.markup import add
from plantrel.output.overlays import Overlay
from plantrel.output.view import View, estimate, number
from plantrel.output.views import availability as availability_views
from plantrel.output.views import bounds as bounds_views
from plantrel.output.views import cut_sets as cut_set_views
from plantrel.output.views import hazard as hazard_views
from plantrel.output.views import importance as importance_views
from plantrel.output.views import reliability as reliability_views
from plantrel.output.views import simulate as simulation_views
from plantrel.output.views import uncertainty as uncertainty_views
from plantrel.output.views.common import conditions, flow_text, time_text
from plantrel.output.views.resilience import course_view, ranking_view
from plantrel.sampling.settings import Sampling
from plantrel.version import __version__

_BOUNDS_SECONDS, _DRAWING_SECONDS = 15.0, 20.0
_MOST_SCENARIOS = 6
_MOST_WARNINGS = 20
_IMPORTANCE = (
    "Birnbaum is the rise in the plant's failure probability when a variable fails. Crit. is the "
    "chance that the variable is the cause of a failure, and F-V the share of failures that "
    "making it perfect would remove. RAW and RRW are the factors by which risk rises when it "
    "fails, and falls when it cannot. Cond. is the chance that it has failed, given that the "
    "plant has."
)
_LOSSES = (
    "The loss of each row is its part of the demanded volume, and the rows add up to all that is "
    "lost. The gain if perfect is what removing that one cause would win back; those do not."
)
_UNCERTAINTY = (
    "Every other figure takes the data as they are stated. Here they are drawn from their "
    "distributions. If low and If high are the figure with one value at its 5th or 95th percentile."
)
_SIMULATION = (
    "Many lives of the plant, played event by event. Only this section and the requirements follow "
    "its tanks, crews, spare parts, standby and restarts."
)


@sharing_runs()
def report(
    plant: Plant,
    warnings: Sequence[Problem],
    overrides: Mapping[str, str],
    budget: Budget,
    sampling: Sampling,
) -> str:
    """Return the HTML report of a plant. An analysis that cannot run says why, in its place."""
    page, memory = Page(f"Reliability report: {plant.name}"), budget.megabytes
    sampling = replace(sampling, partial=False)
    overall = reliability(plant.at_interval_end(1), memory_mb=memory, sampling=sampling)
    simulated = cache(partial(simulate, plant, sampling, events=True, memory_mb=memory))
    _verdict(page, plant, _headline(plant, overall, simulated), overall, budget, sampling)
    drawing = page.section("The plant")
    if (size := len(plant.system.assets)) <= MOST_RANKED:
        add_picture(
            drawing,
            render_dot(plant_dot(plant, Overlay.by_default(plant)), "svg"),
            f"Drawing of {plant.name}",
        )
    else:
        add(drawing, "p", f"With {size:,} assets, it is too large to draw on a page.")
    section = partial(_section, page, plant)
    section(
        "Top event" if plant.tree else "Flow distribution",
        lambda: reliability_views.view(plant, overall),
    )
    section(
        "Importance",
        lambda: importance_views.view(
            plant, importance(plant, memory_mb=memory, sampling=sampling)
        ),
        _IMPORTANCE,
    )
    section(
        "Cut sets",
        lambda: cut_set_views.view(plant, cut_sets(plant, top=12, memory_mb=memory)),
        "A minimal cut set is a combination of failures that stops the plant, with none to spare.",
        chart=False,
    )
    section(
        "Bounds",
        lambda: bounds_views.view(
            plant, bounds(plant, time_limit=_BOUNDS_SECONDS, memory_mb=memory)
        ),
        "If failures are not independent, the failure probability can lie anywhere in this range.",
    )
    if plant.uncertainty:
        seconds = sampling.time_limit or _DRAWING_SECONDS
        drawn = partial(
            uncertainty, plant, seed=sampling.seed, time_limit=seconds, memory_mb=memory
        )
        section("Uncertainty", lambda: uncertainty_views.view(plant, drawn()), _UNCERTAINTY)
    _time_and_hazards(page, plant, simulated, memory, sampling)
    _assumptions(page, plant, warnings, overrides)
    return page.text()


def _section(
    page: Page,
    plant: Plant,
    heading: str,
    make: Callable[[], View],
    introduction: str = "",
    *,
    chart: bool = True,
) -> None:
    section = page.section(heading, introduction)
    try:
        view = make()
    except PlantrelError as error:
        add(section, "p", f"Not available: {reason(error)}.", class_="note")
        return
    # What the report as a whole assumes or leaves out is said once, at its end.
    general = {note for command in COMMANDS for note in caveats(plant, command)}
    notes = tuple(note for note in view.result.notes if note not in general)
    add_view(section, replace(view, result=replace(view.result, notes=notes)), chart=chart)


def _time_and_hazards(
    page: Page, plant: Plant, simulated: Callable[[], Simulation], memory: float, sampling: Sampling
) -> None:
    def hazard_view(name: str) -> View:
        return hazard_views.view(plant, hazard(plant, name, memory_mb=memory, sampling=sampling))

    def scenario_view(name: str) -> View:
        return course_view(resilience(plant, name), plant.time_unit, plant)

    def availability_view() -> View:
        return availability_views.view(
            plant, availability(plant, memory_mb=memory, sampling=sampling), 10
        )

    def simulation_view() -> View:
        return simulation_views.view(plant, simulated(), 10)

    if has_calendar(plant) or any(v.law and v.law.repairable for v in plant.failures):
        _section(page, plant, "Availability", availability_view, _LOSSES)
    if needs_simulation(plant):
        _section(page, plant, "Simulation", simulation_view, _SIMULATION)
    for name in plant.hazards:
        _section(page, plant, f"Hazard: {name}", partial(hazard_view, name))
    if len(scenarios := plant.scenarios) > 1:
        _section(
            page,
            plant,
            "Scenarios",
            lambda: ranking_view(plant, rank_scenarios(plant), len(scenarios)),
            chart=False,
        )
    for name in list(scenarios)[:_MOST_SCENARIOS]:
        _section(page, plant, f"Scenario: {name}", partial(scenario_view, name))


def _headline(plant: Plant, overall: Reliability, simulated: Callable[[], Simulation]) -> list[str]:
    """Return the verdict's first sentences. With tanks and the like, the simulation leads."""
    goal = (
        "make every product"
        if isinstance(plant.system, ProcessGraph)
        else f"deliver its target of {flow_text(plant, float(plant.target))}"
    )
    goal = f"avoid {plant.tree.top}" if plant.tree else goal
    goal += f" for {plant.product}" if plant.product else ""
    chance = estimate(overall.failure_probability, overall.interval)
    most = "at most " if any(variable.interval for variable in plant.failures) else ""
    basis = f"{overall.method}, assuming independence" if plant.joint_failures else overall.method
    failing = f"fails to {goal} with probability {most}{chance} ({basis})."
    if not has_operation(plant):
        return [f"Verdict: the plant {failing}"]
    with suppress(PlantrelError):
        made = estimate(simulated().production_availability, simulated().interval)
        return [
            f"Verdict: the plant's production availability is {made}, as simulated.",
            f"Without its {operation_in_words(plant)}, it {failing}",
        ]
    return [f"Verdict: without its {operation_in_words(plant)}, the plant {failing}"]


def _verdict(
    page: Page,
    plant: Plant,
    headline: Sequence[str],
    overall: Reliability,
    budget: Budget,
    sampling: Sampling,
) -> None:
    verdicts = [] if plant.product else judge_requirements(plant, budget, sampling)
    sound = all(verdict.met for verdict in verdicts) and overall.intact_flow >= float(plant.target)
    box = add(page.body, "section", class_="verdict" if sound else "verdict unmet")
    for sentence in headline:
        add(box, "p", sentence)
    if overall.intact_flow < float(plant.target):
        add(box, "p", "It falls short even when nothing has failed.")
    elif singles := single_points(plant, budget):
        add(
            box,
            "p",
            f"Any one of these failures stops it: {listing(map(plant.described, singles), 20)}.",
        )
    else:
        add(box, "p", "No single failure stops it.")
    for verdict in verdicts:
        add(box, "p", f"{'Met' if verdict.met else 'NOT MET'}: {verdict.message}.")
    if plant.product and plant.requirements:
        add(box, "p", "The requirements are about the whole plant, and are not judged here.")
    elif not verdicts:
        add(box, "p", "The plant file states no requirements to hold it to.")


def _assumptions(
    page: Page, plant: Plant, warnings: Sequence[Problem], overrides: Mapping[str, str]
) -> None:
    section = page.section("Assumptions and provenance")
    items = add(section, "ul")
    for text in [*_assumed(plant), *caveats(plant, "report")]:
        add(items, "li", text)
    for warning in warnings[:_MOST_WARNINGS]:
        add(items, "li", f"Warning at line {warning.line}: {warning.message}.")
    facts = {"Input": PurePath(plant.source.name).name, "SHA-256": plant.source.sha256}
    facts |= {f"Override of {key}": value for key, value in overrides.items()}
    size = f"{number(len(plant.assets))} assets, {number(len(plant.variables))} variables"
    add_facts(
        section, facts | conditions(plant) | {"Size": size, "Written by": f"plantrel {__version__}"}
    )


def _assumed(plant: Plant) -> Iterator[str]:
    yield (
        "Variables fail independently, except in the bounds. Assets fail together only through a "
        "shared variable or a common cause."
    )
    yield (
        "The plant is always run in the best way that its working assets allow. Outside a "
        "simulation, switching is perfect, and storage buffers nothing."
    )
    repairable = [variable.law.repairable for variable in plant.failures if variable.law]
    if any(repairable):
        yield "Repairable assets are in their steady state, and each is repaired without waiting."
    if any(map(is_tested, plant.positions)):
        yield "Tests find every hidden failure, and take no time. The verdict is their PFDavg."
    if has_calendar(plant):
        yield "Only the availability, a simulation and the requirements follow the calendar."
    if not all(repairable):
        yield f"Assets without repair are {time_text(plant, plant.mission_time)} old."
    if any(variable.interval for variable in plant.failures):
        yield "The verdict and the flow distribution take each interval at its high end."
    if plant.parameters:
        yield "Process parameters follow a lumped model, which is no process simulator."
