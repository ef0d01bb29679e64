"""``plantrel maxflow``."""

from __future__ import annotations

from typing import TYPE_CHECKING

from plantrel.cli.analysis import analysis

if TYPE_CHECKING:
    from plantrel.model.plant import Plant
    from plantrel.output.view import View


@analysis("maxflow", "maxflow didactic --fail n9,e4")
def command(plant: Plant) -> View:
    """Flows, utilisation and the bottleneck in one state.

    For a process graph, it says which units stop and which materials are lost. For a balance,
    it gives the rates, the deliveries, what is flared, and the gain from easing each limit.
    """
    from plantrel.analyses.max_flow import max_flow
    from plantrel.output.views.max_flow import view

    return view(plant, max_flow(plant))
