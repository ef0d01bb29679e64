"""The assemblies of which `redundancy` may add more, each with all its parts.

An assembly has no `installed`. Its spare is one more copy beside it, just as `layout` adds.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from plantrel.analyses.design import resources
from plantrel.analyses.design.decisions import left_alone
from plantrel.analyses.design.problem import Uses
from plantrel.analyses.design.resources import RISK, SPARES
from plantrel.errors import listing
from plantrel.model.plant import Plant
from plantrel.model.structure.equipment import Equipment, contents, most_copies

MOST_COPIES = 3
"""The most that are added of an assembly without ``max_units``."""

UNPRICED = "no limit prices them"
_ENDLESS = 10**9


class SpareAssemblies:
    """How many more there may be of some assemblies, and why there may be none of the others."""

    def __init__(
        self, plant: Plant, pieces: Sequence[Equipment], limits: Uses, tracked: Sequence[str]
    ) -> None:
        self._plant, self._tracked = plant, tracked
        may_save = any(variable.has_choices for variable in plant.positions)
        self._room = limits if may_save else resources.left_of(plant, limits)
        self.left = left_alone(plant, pieces)
        """The ids of those that cannot be added, by the reason."""
        barred = {name for names in self.left.values() for name in names}
        self.copies: dict[str, int] = {}
        self._capped = set[str]()
        for piece in (piece for piece in pieces if piece.id not in barred):
            if reason := next(self._obstacles(piece), None):
                self.left.setdefault(reason, []).append(piece.id)
                continue
            most = self._most(piece)
            if most > MOST_COPIES and not self._has_max_units(piece):
                most = MOST_COPIES
                self._capped.add(piece.id)
            self.copies[piece.id] = most

    def notes(self, copied: Sequence[Equipment]) -> Iterator[str]:
        """Yield what the reader should know of the copies that a design adds."""
        added = Counter(piece.id for piece in copied)
        if added and self._tracked == [SPARES]:
            yield (
                "An assembly counts as one spare, whatever its size. To weigh that, add --limit "
                "on units or on a cost, or narrow the choice with --only."
            )
        if capped := [n for n in added if n in self._capped and added[n] == MOST_COPIES]:
            yield (
                f"Without `max_units`, at most {MOST_COPIES} of an assembly are added; more of "
                f"{listing(capped)} may do better."
            )

    def _obstacles(self, piece: Equipment) -> Iterator[str]:
        plant, uses = self._plant, resources.copy_uses(self._plant, piece)
        parts = contents(plant, piece)
        if RISK in self._tracked:
            yield "risk is defined for the spares of an item, and these are assemblies"
        if any(part.variable not in (None, part.id) for part in parts):
            yield "they share a `variable`, whose spares would serve a copy too"
        choosing = {p.id for p in parts if p.variable and plant.equipment[p.id].has_choices}
        if any(choosing.intersection(cause.members) for cause in plant.common_causes):
            yield "the `choices` within them set the rate of a common cause"
        is_priced = SPARES in self._tracked or any(map(uses.get, self._tracked))
        if not is_priced and not self._has_max_units(piece):
            yield UNPRICED

    def _has_max_units(self, piece: Equipment) -> bool:
        return most_copies(self._plant, piece, _ENDLESS) < _ENDLESS

    def _most(self, piece: Equipment) -> int:
        most = int(self._room[SPARES] / len(piece.copied)) if SPARES in self._room else _ENDLESS
        return most_copies(
            self._plant, piece, resources.affordable(self._plant, piece, self._room, most)
        )
