"""Everything that is public. It is loaded on first use, so that commands start quickly."""

from plantrel.analyses.availability.analysis import availability
from plantrel.analyses.availability.result import Availability
from plantrel.analyses.bounds.sharp import Bounds, bounds
from plantrel.analyses.check import Check, check
from plantrel.analyses.compare.analysis import Comparison, compare
from plantrel.analyses.cut_sets import CutSets, cut_sets
from plantrel.analyses.design.layout import Layout, layout
from plantrel.analyses.design.redundancy import Redundancy, redundancy
from plantrel.analyses.hazard.analysis import hazard
from plantrel.analyses.hazard.result import Hazard
from plantrel.analyses.importance import Importance, importance
from plantrel.analyses.max_flow import MaxFlow, max_flow
from plantrel.analyses.monte_carlo import MonteCarlo, monte_carlo
from plantrel.analyses.reliability import Reliability, reliability
from plantrel.analyses.resilience.player import Response
from plantrel.analyses.resilience.recorded import series_resilience
from plantrel.analyses.resilience.scenarios import (
    Resilience,
    ScenarioRanking,
    rank_scenarios,
    resilience,
)
from plantrel.analyses.simulate.analysis import simulate
from plantrel.analyses.simulate.result import Simulation
from plantrel.analyses.uncertainty.analysis import Uncertainty, uncertainty
from plantrel.errors import (
    InputError,
    NoDesignError,
    PlantrelError,
    Problem,
    SolverError,
    TooLargeError,
)
from plantrel.model.plant import Plant
from plantrel.plantfile.load import load, loads
from plantrel.sampling.settings import Sampling

__all__ = [
    "Availability",
    "Bounds",
    "Check",
    "Comparison",
    "CutSets",
    "Hazard",
    "Importance",
    "InputError",
    "Layout",
    "MaxFlow",
    "MonteCarlo",
    "NoDesignError",
    "Plant",
    "PlantrelError",
    "Problem",
    "Redundancy",
    "Reliability",
    "Resilience",
    "Response",
    "Sampling",
    "ScenarioRanking",
    "Simulation",
    "SolverError",
    "TooLargeError",
    "Uncertainty",
    "availability",
    "bounds",
    "check",
    "compare",
    "cut_sets",
    "hazard",
    "importance",
    "layout",
    "load",
    "loads",
    "max_flow",
    "monte_carlo",
    "rank_scenarios",
    "redundancy",
    "reliability",
    "resilience",
    "series_resilience",
    "simulate",
    "uncertainty",
]
