"""What may be done with whole pieces of equipment and candidates, and what stands in the way."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from plantrel.analyses.design import resources
from plantrel.analyses.design.last_stage import taken_as_consumers
from plantrel.analyses.design.problem import Position, Uses
from plantrel.analyses.design.superstructure import Superstructure
from plantrel.arrays import Floats
from plantrel.errors import listing
from plantrel.model.plant import Plant
from plantrel.model.structure.equipment import Bank, Equipment, contents

BY_FACTORS = "alpha and MGL factors hold for a group of one size"
_CONSUMERS = (
    "a copy of a consumer would only add demand (if these are equipment, add a last stage for what "
    "they feed)"
)


@dataclass(frozen=True)
class Decision:
    """What to do with one piece of equipment, or without a ``piece`` with one candidate."""

    id: str
    piece: Equipment | None
    switch: str
    probabilities: Floats
    """Those of the switch's states, for each option."""
    options: Mapping[int, Uses]
    """What each option takes, by how many it adds; -1 is a removal."""

    def position(self, index: Mapping[str, int]) -> Position:
        return Position(index[self.switch], self.probabilities, [*self.options.values()])

    def change(self, pick: int) -> int:
        return list(self.options)[pick]


def on_piece(
    plant: Plant,
    superstructure: Superstructure,
    piece: Equipment,
    copies: int,
    counter: str,
    removal: Uses | None = None,
) -> Decision:
    """Return the choice of up to some copies, each of which takes one of the resource ``counter``.

    If the piece may go instead, ``removal`` is what that takes besides what it frees.
    """
    switch, probabilities = superstructure.add_piece(piece, copies)
    each = {**resources.copy_uses(plant, piece), counter: Fraction(len(piece.copied))}
    options = {count: resources.times(count, each) for count in range(copies + 1)}
    if removal is not None:
        options[-1] = {**resources.times(-1, resources.freed_uses(plant, piece)), **removal}
    return Decision(piece.id, piece, switch, probabilities[list(options)], options)


def left_alone(plant: Plant, pieces: Sequence[Equipment]) -> dict[str, list[str]]:
    """Return the pieces that can be neither copied nor removed, by the reason."""
    consumers, found = taken_as_consumers(plant), defaultdict[str, list[str]](list)
    groups = defaultdict[str, list[tuple[str, bool]]](list)
    for cause in (cause for cause in plant.common_causes if cause.group):
        for member in plant.members(cause):
            groups[member.owner].append((cause.name, cause.path[0] == "common_causes"))

    def joins_a_group(piece: Equipment) -> bool:
        own = (a.variable or "" for a in contents(plant, piece))
        joined = (each for name in own for each in groups.get(name, ()))
        return any(n in piece.bank.causes if piece.bank else is_listed for n, is_listed in joined)

    for piece in pieces:
        if any(asset.id in consumers for asset in piece.assets):
            found[_CONSUMERS].append(piece.id)
        elif groups and joins_a_group(piece):
            found[BY_FACTORS].append(piece.id)
        elif piece.bank and piece.bank.obstacle:
            found[piece.bank.obstacle].append(piece.id)
    return found


def with_exclusions(
    plant: Plant,
    positions: Sequence[Position],
    subjects: Sequence[str],
    banks: Sequence[Bank | None],
) -> list[Position]:
    """Return the positions such that no bank both grows and is changed inside.

    Its new copy would have that change too. For each position, ``subjects`` has an id that it
    changes, and ``banks`` has the bank that it enlarges, if any.
    """
    growing = {name: n for n, bank in enumerate(banks) if bank for name in bank.members}
    excludes = defaultdict[int, list[int]](list)
    for inner, name in enumerate(subjects):
        for holder in plant.holders(name) if name in plant.assets else ():
            if (outer := growing.get(holder.id, inner)) != inner:
                excludes[outer].append(inner)
                excludes[inner].append(outer)
    return [replace(each, excludes=tuple(excludes[n])) for n, each in enumerate(positions)]


def notes_on_ties(names: Collection[str]) -> Iterator[str]:
    """Yield the note on the changes that are made in several places at once."""
    if names:
        yield (
            "Changed in all their copies or in none, which counts once for each, since the file "
            f"cannot tell those apart: {listing([*names])}."
        )
