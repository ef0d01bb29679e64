"""The blocks and banks that stand for a plant or an assembly, before they have places."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import groupby
from typing import Literal

from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Asset, FlowNetwork, Part, Station
from plantrel.output.blocks.marks import Condition, Marks, redundancy, short_name
from plantrel.output.overlays import Overlay, Reading

_MOST_ALIKE = 5  # in a run, beyond which one block stands for all but the first


@dataclass(frozen=True)
class DrawnBlock:
    """A box, or a frame around the banks ``inside`` it."""

    title: str
    details: tuple[str, ...] = ()
    kind: Literal["item", "assembly", "copy", "tank", "utility"] = "item"
    """An assembly is closed unless it has an ``inside``. A copy is like one that is open."""
    reading: Reading = field(default_factory=Reading)
    condition: Condition = field(default_factory=Condition)
    is_idle: bool = False
    stage: int | None = None
    inside: tuple["DrawnBank", ...] = ()


@dataclass(frozen=True)
class DrawnBank:
    """Blocks side by side. Banks are in series."""

    blocks: tuple[DrawnBlock, ...]
    caption: tuple[str, ...] = ()


class Contents:
    """Makes the blocks of one plant. ``levels`` counts the levels of parts that are shown."""

    def __init__(self, plant: Plant, overlay: Overlay) -> None:
        self._plant, self._overlay, self._marks = plant, overlay, Marks(plant)

    def stages(self, network: FlowNetwork, levels: int) -> list[DrawnBank]:
        """Return the stages of a network without edges."""
        banks, target = [], self._plant.target
        for stage, name in enumerate(network.stages):
            stations = [station for station in network.stations if station.stage == stage]
            shares = [s.capacity and s.capacity / target for s in stations] if target else []
            bank = self._bank(stations, shares, levels)
            blocks = bank.blocks or (
                DrawnBlock("no station", condition=Condition("no flow", True)),
            )
            banks.append(DrawnBank(blocks, (name, *bank.caption)))
        return banks

    def utilities(self, levels: int) -> list[DrawnBlock]:
        """Return all that assets can need."""
        assets = self._plant.assets
        names = self._marks.utilities()
        assemblies = self._blocks([assets[name] for name in names if name in assets], levels)
        plain = (self._variables(name, name) for name in names if name not in assets)
        return [*assemblies, *(replace(block, kind="utility") for block in plain)]

    def assemblies(self, levels: int) -> list[DrawnBlock]:
        """Return the top assets that have parts."""
        return [*self._blocks([a for a in self._plant.system.assets if a.parts], levels)]

    def block(self, asset: Asset, levels: int, *, has_share: bool = True) -> DrawnBlock:
        """Return an asset, which is open if it has parts and a level is left for them."""
        marks = self._marks
        is_open = bool(asset.parts) and (levels > 0 or _is_branch(asset))
        name = asset.label or (asset.type if asset.type != short_name(asset) else None) or ""
        details = [
            *([name] if is_open else marks.contents(asset, name)),
            marks.capacity(asset) if has_share or not isinstance(asset, Part) else "",
            *marks.role(asset),
            *([] if is_open else marks.needs(asset)),
        ]
        condition = marks.condition(asset)
        is_tank = isinstance(asset, Station) and asset.storage
        return DrawnBlock(
            short_name(asset),
            tuple(filter(None, details)),
            "tank" if is_tank else "assembly" if asset.parts else "item",
            Reading() if condition.is_out else self._overlay.on_asset(asset.id),
            condition,
            marks.is_idle(asset),
            asset.stage if isinstance(asset, Station) else None,
            tuple(self._inside(asset, levels - (not _is_branch(asset)))) if is_open else (),
        )

    def _inside(self, asset: Asset, levels: int) -> Iterator[DrawnBank]:
        """Yield all that is in series in an assembly: its needs, its own failures and its parts."""
        assets = self._plant.assets
        marks = self._marks
        # A need has no figure here, since what it loses is no part of the frame's.
        needs = {name: marks.condition(assets[name]) for name in asset.utilities}
        needs |= {name: marks.condition_of(marks.variables(name)) for name in asset.needs}
        for name, condition in needs.items():
            yield DrawnBank((DrawnBlock(f"needs {name}", kind="utility", condition=condition),))
        if asset.variable:
            yield DrawnBank((self._variables("own failures", asset.variable),))
        banks = ([assets[name] for name in bank] for bank in asset.parts)
        for is_single, run in groupby(banks, lambda bank: len(bank) == 1):
            if is_single:
                yield from (
                    DrawnBank((b,)) for b in self._blocks([bank[0] for bank in run], levels)
                )
            else:
                yield from (self._bank(b, [part.capacity for part in b], levels) for b in run)

    def _variables(self, title: str, name: str) -> DrawnBlock:
        variables = self._marks.variables(name)
        reading = self._overlay.on_variables(variables)
        return DrawnBlock(title, reading=reading, condition=self._marks.condition_of(variables))

    def _bank(
        self, assets: Sequence[Asset], shares: Sequence[Fraction | None], levels: int
    ) -> DrawnBank:
        caption = [redundancy(shares), *self._marks.standby(assets)] if len(assets) > 1 else []
        if causes := self._marks.common_causes(assets):
            caption += ["common cause", self._overlay.on_variables(causes).text]
        blocks = self._blocks(assets, levels, has_share=len(assets) == 1 or len(set(shares)) > 1)
        return DrawnBank(tuple(blocks), tuple(filter(None, caption)))

    def _blocks(
        self, assets: Sequence[Asset], levels: int, *, has_share: bool = True
    ) -> Iterator[DrawnBlock]:
        """Yield some neighbours. Of copies that would look alike, only the first is opened."""
        opened: dict[Hashable, str] = {}

        def block(asset: Asset, looks: Hashable) -> DrawnBlock:
            first = opened.setdefault(looks, short_name(asset))
            if first == short_name(asset) or not (levels and asset.parts):
                return self.block(asset, levels, has_share=has_share)
            closed = self.block(asset, 0, has_share=has_share)
            return replace(closed, kind="copy", details=(f"like {first}", *self._marks.role(asset)))

        for (looks, _), run in groupby(assets, lambda a: (self._looks(a), self._marks.is_idle(a))):
            first, *rest = run
            yield block(first, looks)
            if len(rest) < _MOST_ALIKE:
                yield from (block(asset, looks) for asset in rest)
            else:
                yield self._for_all(block(rest[0], looks), rest)

    def _looks(self, asset: Asset) -> Hashable:
        """Return what is equal for two copies, unless a drawing would tell their parts apart."""
        marks, parts = self._marks, list(self._plant.within(asset.id))
        roles = tuple(tuple(marks.role(part)) for part in parts[1:])
        causes = tuple(len(part.variables) for part in parts)
        return asset.path, roles, causes, tuple(map(marks.condition, parts))

    def _for_all(self, block: DrawnBlock, copies: Sequence[Asset]) -> DrawnBlock:
        """Return the block of one copy, made to stand for many."""
        readings = [self._overlay.on_asset(copy.id) for copy in copies]
        value, text = Reading() if block.condition.is_out else max(readings)
        each = "each" if all(reading.text == text for reading in readings) else "each, at most"
        return replace(
            block,
            title=f"{block.title} to {short_name(copies[-1])}",
            details=(f"{len(copies):,} alike", *block.details),
            reading=Reading(value, text and f"{text} {each}"),
        )


def _is_branch(asset: Asset) -> bool:
    """Whether it only joins copies in series within a `parallel`, and is no step of their paths."""
    return bool(asset.parts) and not asset.parts[0][0].startswith(f"{asset.id}/")
