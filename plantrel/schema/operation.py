"""The keys of a plant's operation: tanks, spare parts and standby."""

from plantrel.model.operation.resources import Storage
from plantrel.schema.base import Maybe, Spec, key
from plantrel.schema.durations import RandomDuration
from plantrel.schema.scalars import (
    Capacity,
    NonNegative,
    Percentage,
    Whole,
)


class StorageSpec(Spec):
    """A tank."""

    volume: NonNegative = key("What it holds: a flow times `units.time`.", ...)
    initial: Maybe[Capacity] = key("Its first contents, or a percentage; full by default.")

    def storage(self) -> Storage:
        if isinstance(self.initial, Percentage):
            return Storage(self.volume, self.volume * float(self.initial.share))
        return Storage(self.volume, self.volume if self.initial is None else float(self.initial))


class SparePartSpec(Spec):
    """A spare part. One is ordered as each is asked for."""

    stock: Whole = key("How many are kept.", ...)
    lead_time: RandomDuration = key("How long an order takes, as a random duration.", ...)
