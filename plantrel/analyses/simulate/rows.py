"""The tables of a simulation: its losses, crews, spare parts and tanks."""

from collections.abc import Iterator

from plantrel.analyses.loss_rows import SHORTFALL, Grouping, loss_groups
from plantrel.analyses.simulate.result import CrewUse, PartUse, SimulatedLoss, TankUse
from plantrel.analyses.simulate.runs import Played
from plantrel.model.operation.outages import subjects_of


def loss_rows(played: Played, by: Grouping) -> tuple[SimulatedLoss, ...]:
    """Return the unplanned rows by falling loss, then each shutdown, then any shortfall."""
    simulator = played.simulators[0]
    parts, plant = simulator.parts, simulator.parts.plant
    demanded = played.run.tally.samples * simulator.schedule.volumes.sum() or 1
    shares = (played.sums[0].charges / demanded).tolist()

    def unplanned() -> Iterator[SimulatedLoss]:
        for group in loss_groups(plant, plant.variables, by):
            loss = sum(shares[place] for place in group.members)
            yield SimulatedLoss(group.id, group.assets, loss, "unplanned")
        for name, members in parts.members.items():
            if starting := [m.starting for m in members if m.starting is not None]:
                loss, assets = sum(shares[each] for each in starting), parts.groups[name].members
                yield SimulatedLoss(f"{name}/switching", assets, loss, "unplanned")

    planned = dict.fromkeys((outage.shutdown for outage in parts.outages), 0.0)
    for number, outage in enumerate(parts.outages):
        planned[outage.shutdown] += shares[parts.outage_switch(number)]
    return (
        *sorted(unplanned(), key=lambda row: -row.loss),
        *(
            SimulatedLoss(s.id, tuple(subjects_of(plant, s)), loss, "planned")
            for s, loss in planned.items()
        ),
        *([SimulatedLoss(SHORTFALL, (), shares[-1], "shortfall")] if shares[-1] > 0 else []),
    )


def crew_rows(played: Played) -> tuple[CrewUse, ...]:
    count, crews = played.run.tally.samples, played.simulators[0].parts.plant.crews
    return tuple(
        CrewUse(
            name,
            size,
            at_work / (size * count * played.period),
            asked / count,
            _ratio(waited, asked),
            _ratio(waiting, asked),
        )
        for (name, size), (asked, waited, waiting, at_work) in zip(
            crews.items(), played.sums[0].crews.tolist(), strict=True
        )
    )


def part_rows(played: Played) -> tuple[PartUse, ...]:
    count, parts = played.run.tally.samples, played.simulators[0].parts.plant.spare_parts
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
    sums = dict(zip(simulator.tables.dispatch.tanks, played.sums[0].tanks.tolist(), strict=True))
    time, rows = count * played.period, []
    for name, tank in simulator.parts.plant.tanks.items():
        empty, full, emptied, level = sums[name]
        shares = min(empty / time, 1.0), min(full / time, 1.0)
        rows.append(TankUse(name, tank.volume, *shares, emptied / count, level / time))
    return tuple(rows)


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None
