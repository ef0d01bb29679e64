"""What a drawing of a nested plant says of each asset and of each bank, in words."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from plantrel.errors import listing
from plantrel.model.failure.variables import percentage
from plantrel.model.plant import Plant
from plantrel.model.structure.assets import Asset, FlowNetwork, Part, ProcessGraph
from plantrel.model.structure.folding import CapacityTree
from plantrel.output.view import amount, number

TIMES = "\N{MULTIPLICATION SIGN}"
_MOST_NAMED = 3


class Condition(NamedTuple):
    """What the failures that are held leave of something. Without any, the text is empty."""

    text: str = ""
    is_out: bool = False


def short_name(asset: Asset) -> str:
    """Return the last step of a part's path, or the id of anything else."""
    return asset.id.rpartition("/")[2] if isinstance(asset, Part) and asset.holder else asset.id


def share_text(share: Fraction | None) -> str:
    """Return a share as a percentage."""
    return "unlimited" if share is None else f"{number(float(100 * share), 4)}%"


def redundancy(shares: Sequence[Fraction | None]) -> str:
    """Return the shares of a bank as engineers write them: 3 x 50%, or 100% + 70%."""
    counted = Counter(map(share_text, shares))
    if len(counted) > _MOST_NAMED:
        return f"{len(shares)} side by side"
    return " + ".join(f"{n} {TIMES} {share}" if n > 1 else share for share, n in counted.items())


def held_failed(plant: Plant) -> list[str]:
    """Return the line that names what is held failed, which may be out of sight in an assembly."""
    return [f"Held failed: {listing(sorted(plant.failed), _MOST_NAMED)}."] if plant.failed else []


class Marks:
    """The marks on the assets of one plant."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._tree = CapacityTree(plant)
        self._intact = CapacityTree(plant.without_held_failures())
        self._causes = {cause.id for cause in plant.common_causes}
        groups = plant.standby.values()
        self._idle = {member for group in groups for member in group.members[group.running :]}

    def is_idle(self, asset: Asset) -> bool:
        """Whether it waits on standby while nothing has failed."""
        return asset.id in self._idle or asset.variable in self._idle

    def capacity(self, asset: Asset) -> str:
        """Return its flow or its share. A share of 100% goes without saying."""
        system = self._plant.system
        if asset.capacity is None:
            return ""
        if isinstance(asset, Part) or isinstance(system, ProcessGraph):
            return "" if asset.capacity == 1 else share_text(asset.capacity)
        if isinstance(system, FlowNetwork) and self._plant.flow_unit:
            return amount(float(asset.capacity), self._plant.flow_unit)
        return f"capacity {number(float(asset.capacity))}"

    def role(self, asset: Asset) -> list[str]:
        """Return whether it stands by, how many units it has, and whose state it shares."""
        failures = self._plant.failures_of(asset.variable or "")
        units = max((failure.unit_count for failure in failures), default=1)
        marks = {
            "standby": self.is_idle(asset),
            f"{units} installed": units > 1,
            f"fails with {asset.variable}": asset.variable not in (None, asset.id),
        }
        return [mark for mark, applies in marks.items() if applies]

    def needs(self, asset: Asset) -> list[str]:
        """Return the line that names what it needs, or any part in it does."""
        parts = list(self._plant.within(asset.id))
        own = [*asset.utilities, *asset.needs]
        inner = (name for part in parts[1:] for name in (*part.utilities, *part.needs))
        lists = {"needs": own, "parts need": [n for n in dict.fromkeys(inner) if n not in own]}
        return [f"{verb} {listing(names, _MOST_NAMED)}" for verb, names in lists.items() if names]

    def contents(self, asset: Asset, name: str = "") -> list[str]:
        """Return what an asset is called, and what it holds: one bank, or a number of items."""
        bank = (
            [self._plant.assets[part] for part in asset.parts[0]] if len(asset.parts) == 1 else []
        )
        if 1 < len({part.path for part in bank}) == len(bank) <= _MOST_NAMED:
            first, *rest = (
                " ".join([short_name(part), share_text(part.capacity), *self.role(part)])
                for part in bank
            )
            lines = [name, first, *(f"+ {branch}" for branch in rest)]
        elif len(bank) > 1:
            lines = [name, redundancy([part.capacity for part in bank]), *self.standby(bank)]
        elif asset.parts:
            items = sum(not part.parts for part in self._plant.within(asset.id))
            lines = [", ".join(filter(None, (name, f"{items:,} item{'s' * (items > 1)}")))]
        else:
            lines = [name]
        return [line for line in lines if line]

    def standby(self, bank: Sequence[Asset]) -> list[str]:
        """Return how many of a bank stand by, if any do."""
        idle = sum(map(self.is_idle, bank))
        return [f"{idle} on standby"] if idle else []

    def common_causes(self, bank: Sequence[Asset]) -> list[str]:
        """Return the common causes that join members of a bank."""
        met = Counter(
            cause
            for member in bank
            for cause in self._causes.intersection(
                chain.from_iterable(part.variables for part in self._plant.within(member.id))
            )
        )
        return sorted(cause for cause, members in met.items() if members > 1)

    def condition(self, asset: Asset) -> Condition:
        """Return what is left of an asset, through all its parts and needs."""
        if not self._plant.failed or not self._plant.condition(asset):
            return Condition()
        left, intact = (tree.block(asset.id).ratios[0] for tree in (self._tree, self._intact))
        if left and left == intact:
            return Condition("tolerates a failure")
        return _condition(left)

    def condition_of(self, variables: Sequence[str]) -> Condition:
        """Return what is left by some variables in series."""
        left, intact = (
            min((tree.plant.variable(name).ratios[0] for name in variables), default=Fraction(1))
            for tree in (self._tree, self._intact)
        )
        return _condition(left) if left < intact else Condition()

    def utilities(self) -> list[str]:
        """Return the assemblies that are no assets, and then the variables that anything needs."""
        needed = (name for asset in self._plant.assets.values() for name in asset.needs)
        plain = (name for name in dict.fromkeys(needed) if not self._is_of_an_asset(name))
        return [*(part.id for part in self._plant.parts if not part.holder), *plain]

    def _is_of_an_asset(self, name: str) -> bool:
        return any(failure.owner in self._plant.assets for failure in self._plant.failures_of(name))

    def variables(self, name: str) -> list[str]:
        """Return the variables of a position or a mode."""
        return [*dict.fromkeys(map(self._plant.variable_id, self._plant.failures_of(name)))]


def _condition(left: Fraction) -> Condition:
    return (
        Condition(f"reduced to {percentage(round(left, 4))}") if left else Condition("failed", True)
    )
