"""The pieces of equipment that a layout can copy or remove."""

from collections.abc import Sequence
from dataclasses import dataclass

from plantrel.errors import KeyPath
from plantrel.model.failure.variables import Variable
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Asset, Edge, Junction, Part


@dataclass(frozen=True)
class Bank:
    """The copies of an entry that a file cannot tell apart, so that a design changes all alike.

    Every part is in one. So is an entry whose own `standby` or `common_cause` joins its copies.
    """

    id: str
    """The name of them all, such as train_1/string/GT."""
    rows: tuple[tuple[str, ...], ...]
    """The copies in each assembly that holds some. A bank grows by one more in every row."""
    path: KeyPath
    """Where the file would change them, if each station, edge or unit had an entry of its own."""
    is_counted: bool
    """Whether its copies are numbered already."""
    causes: frozenset[str]
    """The groups of common causes that a new copy joins. Of any other, it gets its own."""
    obstacle: str | None
    """Why it cannot grow, if it cannot."""

    @property
    def members(self) -> list[str]:
        return [name for row in self.rows for name in row]


@dataclass(frozen=True)
class Equipment:
    """What is copied or removed as one, with all its parts.

    That is an asset, the edges that are a single pipe, or the first copy in each row of a bank.
    """

    id: str
    assets: tuple[Asset, ...]
    variable: Variable | None
    """The position of which a copy gets its own, though other assets may share the original's."""
    bank: Bank | None = None

    @property
    def copied(self) -> tuple[str, ...]:
        """What one copy of it counts as: an addition of each of these."""
        return tuple(asset.id for asset in self.assets) if self.bank else (self.id,)

    @property
    def names(self) -> list[str | None]:
        """The ids and types that it goes by."""
        own = (name for a in self.assets for name in (a.id, a.variable, a.type))
        return [self.id, *own, *(self.bank.members if self.bank else ())]

    @property
    def path(self) -> KeyPath:
        """Where the file has its first asset."""
        return self.assets[0].path

    @property
    def paths(self) -> set[KeyPath]:
        """Where the file has each part of it."""
        return {part.path for part in (*self.assets, self.variable) if part}


def pieces_of_equipment(plant: Plant, banks: Sequence[Bank] = ()) -> list[Equipment]:
    """Return the plant's own assets, and then those banks that stand in a flow.

    Plain junctions are left out, and so is whatever holds something that is held failed.
    """
    found: dict[str, Equipment] = {}
    banked = {name for bank in banks for name in bank.members}
    sharing = {variable.id: plant.sharers(variable) for variable in plant.equipment.values()}
    for asset in plant.system.assets:
        if asset.id in banked or _is_plain(plant, asset) or _is_held(plant, asset.id):
            continue
        variable = None if asset.variable is None else plant.equipment[asset.variable]
        group = sharing[variable.id] if variable else [asset]
        ends = {frozenset((a.tail, a.head)) if isinstance(a, Edge) else a.id for a in group}
        if variable and len(group) > 1 and len(ends) == 1:
            found[variable.id] = Equipment(variable.id, tuple(group), variable)
        else:
            found[asset.id] = Equipment(asset.id, (asset,), variable)
    in_flow = (b for b in banks if all(_is_in_a_flow(plant, name) for name in b.members))
    free = (b for b in in_flow if not any(_is_held(plant, name) for name in b.members))
    rows = (Equipment(b.id, tuple(plant.assets[r[0]] for r in b.rows), None, b) for b in free)
    return [*found.values(), *rows]


def _is_plain(plant: Plant, asset: Asset) -> bool:
    if isinstance(asset, Junction) and asset.capacity is None:
        return not (asset.variables or asset.parts or asset.utilities)
    return bool(plant.tree and not asset.variable)


def _is_in_a_flow(plant: Plant, name: str) -> bool:
    """Whether a copy would add to it. What is under `variables` is needed, and so in series."""
    asset = plant.assets.get(name)
    return asset is not None and (not isinstance(asset, Part) or asset.holder is not None)


def _is_held(plant: Plant, name: str) -> bool:
    if not plant.failed:
        return False
    failures = (n for failure in plant.failures_within(name) for n in (failure.id, failure.owner))
    return not plant.failed.isdisjoint([*(asset.id for asset in plant.within(name)), *failures])


def contents(plant: Plant, piece: Equipment) -> list[Asset]:
    """Return the assets of a piece, with all the parts under them."""
    return [part for asset in piece.assets for part in plant.within(asset.id)]


def most_copies(plant: Plant, piece: Equipment, wanted: int) -> int:
    """Return how many of some copies `max_units` allows, which counts the original too."""
    own = (plant.equipment[a.id] for a in piece.assets if a.variable == a.id)
    limits = (e.design.max_units for e in (*piece.assets, piece.variable, *own) if e)
    # The copy of an event goes into its `installed`, so there each of its units counts.
    size = piece.variable.unit_count if plant.tree and piece.variable else 1
    present = len(piece.bank.rows[0]) if piece.bank else 1
    return max(min([wanted, *(most // size - present for most in limits if most)]), 0)


def freed_with(plant: Plant, piece: Equipment) -> list[Variable]:
    """Return the positions that a piece alone depends on: its own, and any that only it needs."""
    assets = contents(plant, piece)
    named = {n for asset in assets for n in (asset.variable, *asset.needs) if n is not None}
    owners = sorted({failure.owner for name in named for failure in plant.failures_of(name)})
    own = {asset.id for asset in assets}
    return [plant.equipment[n] for n in owners if own >= {a.id for a in plant.dependants(n)}]


def needed_elsewhere(plant: Plant) -> set[str]:
    """Return the assets and positions that some other entry needs, or whose state it shares."""
    whole = plant.with_candidates(plant.candidates)
    named = {name for asset in whole.assets.values() for name in (*asset.needs, *asset.utilities)}
    named |= {a.variable for a in whole.assets.values() if a.variable and a.variable != a.id}
    return named | {failure.owner for name in named for failure in whole.failures_of(name)}
