"""The tables of a simulation: its losses, crews, spare parts and tanks."""

from collections.abc import Sequence
from dataclasses import replace

from plantrel.analyses.loss_rows import SHORTFALL, Breakdown, loss_groups
from plantrel.analyses.simulate.result import CrewUse, PartUse, SimulatedLoss, TankUse
from plantrel.analyses.simulate.runs import Played
from plantrel.model.failure.durations import AT_ONCE
from plantrel.model.features import restarting
from plantrel.model.operation.outages import subjects_of
from plantrel.model.paths import name_at_level
from plantrel.model.plant import Plant
from plantrel.model.source import hidden_id
from plantrel.model.structure.assets import Balance
from plantrel.simulation.core.ledger import INTACT, RESTARTS
from plantrel.units import volume_unit


def loss_rows(played: Played, by: Breakdown) -> tuple[SimulatedLoss, ...]:
    """Return the unplanned rows by falling loss, then each shutdown, then any shortfall."""
    roster, shares = played.simulators[0].roster, _shares(played)
    plant = roster.plant

    unplanned = {
        group.id: SimulatedLoss(
            group.id, group.assets, sum(shares[k] for k in group.members), "unplanned"
        )
        for group in loss_groups(plant, plant.variables, by)
    }
    pauses = [
        (f"{name}/switching", group.members, "starting")
        for name, group in roster.groups.items()
        if group.switch_time != AT_ONCE
    ]
    pauses += [
        (f"{name}/restart", (name,), "restart")
        for name in restarting(plant)
        if shares[roster.switch("restart", name)]
    ]
    for name, assets, purpose in pauses:
        row = _row_of_a_pause(plant, name, assets, by)
        known = unplanned.get(row.id, row)
        loss = sum(shares[roster.switch(purpose, each)] for each in assets)
        unplanned[row.id] = replace(known, loss=known.loss + loss)
    planned = dict.fromkeys((outage.shutdown for outage in roster.outages), 0.0)
    for number, outage in enumerate(roster.outages):
        planned[outage.shutdown] += shares[roster.switch("out", number)]
    return (
        *sorted(unplanned.values(), key=lambda row: -row.loss),
        *(
            SimulatedLoss(s.id, tuple(subjects_of(plant, s)), loss, "planned")
            for s, loss in planned.items()
        ),
        *[SimulatedLoss(SHORTFALL, (), shares[INTACT], "shortfall")] * (shares[INTACT] > 0),
    )


def restart_loss(played: Played) -> float:
    return _shares(played)[RESTARTS]


def _shares(played: Played) -> list[float]:
    """Return the share of the demanded volume that is charged to each account."""
    demanded = played.run.tally.samples * played.simulators[0].schedule.volumes.sum() or 1
    shares: list[float] = (played.sums[0].charges / demanded).tolist()
    return shares


def _row_of_a_pause(
    plant: Plant, name: str, members: Sequence[str], by: Breakdown
) -> SimulatedLoss:
    """Return the row, as yet without a loss, in which some changeovers or restarts count."""
    if by.level and len(holders := {name_at_level(plant, m, by.level) for m in members}) == 1:
        name = holders.pop()
    if by.only and not by.only.holds_all(members):
        name = hidden_id(name)
    return SimulatedLoss(name, tuple(members), 0.0, "unplanned")


def crew_rows(played: Played) -> tuple[CrewUse, ...]:
    count, crews = played.run.tally.samples, played.simulators[0].roster.plant.crews
    return tuple(
        CrewUse(
            name,
            crew.size,
            at_work / (crew.size * count * played.period),
            asked / count,
            _ratio(waited, asked),
            _ratio(waiting, asked),
            mobilised / count,
        )
        for (name, crew), (asked, waited, waiting, at_work, mobilised) in zip(
            crews.items(), played.sums[0].crews.tolist(), strict=True
        )
    )


def part_rows(played: Played) -> tuple[PartUse, ...]:
    count, parts = played.run.tally.samples, played.simulators[0].roster.plant.spare_parts
    return tuple(
        PartUse(
            name,
            part.stock,
            asked / count,
            waited / count,
            _ratio(waited, asked),
            _ratio(waiting, asked),
        )
        for (name, part), (asked, waited, waiting, _) in zip(
            parts.items(), played.sums[0].stores.tolist(), strict=True
        )
    )


def tank_rows(played: Played) -> tuple[TankUse, ...]:
    simulator, count = played.simulators[0], played.run.tally.samples
    sums = dict(
        zip(
            [tank.name for tank in simulator.history.tanks],
            played.sums[0].tanks.tolist(),
            strict=True,
        )
    )
    time, plant, rows = count * played.period, simulator.roster.plant, []
    factor, unit = volume_unit(plant.flow_unit, plant.time_unit)
    for name, tank in plant.tanks.items():
        empty, full, emptied, level = sums[name]
        shares = min(empty / time, 1.0), min(full / time, 1.0)
        flow = (
            plant.system.material(name).demand
            if isinstance(plant.system, Balance)
            else plant.target
        )
        cover = tank.volume / float(flow) if flow else None
        use = TankUse(name, tank.volume, *shares, emptied / count, level / time)
        rows.append(replace(use, quantity=factor * tank.volume, unit=unit, cover=cover))
    return tuple(rows)


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None
