"""Boolean functions of multi-state variables, as the binary decision diagrams of OxiDD.

Each check of a variable, "it is in one of these states", is a bit of its own. The bits of one
variable lie next to each other, so that they can be read off as one level of a ``Diagram``.

See Husung, Dubslaff, Hermanns and Köhl, "OxiDD: A Safe, Concurrent, Modular, and Performant
Decision Diagram Framework in Rust".
"""

import tempfile
from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby
from pathlib import Path

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager

from plantrel.arrays import Ints
from plantrel.diagram.budget import Budget
from plantrel.diagram.circuits import StateCheck
from plantrel.diagram.distinct import distinct
from plantrel.diagram.layered import Diagram
from plantrel.errors import PlantrelError

_NODES_PER_REMEMBERED_RESULT = 4
_BYTES_PER_CHILD = 16


class Functions:
    """A logic with room for some nodes, beyond which it raises ``MemoryError``.

    No result is ever freed. That keeps the library's background collector from deciding, by its
    timing, whether the room is enough.
    """

    def __init__(self, checks: Sequence[StateCheck], room: int) -> None:
        """The checks come in the order in which they are decided."""
        self._checks, self._kept = checks, list[BDDFunction]()
        room += 2 * len(checks)
        self._manager = BDDManager(room, room // _NODES_PER_REMEMBERED_RESULT, 1)
        bits = self._manager.add_vars(len(checks))
        self._bits = {
            check: self._manager.var(bit) for check, bit in zip(checks, bits, strict=True)
        }
        self.true, self.false = self._manager.true(), self._manager.false()

    @property
    def steps(self) -> int:
        """How many functions it has combined."""
        return len(self._kept)

    def of(self, check: StateCheck) -> BDDFunction:
        if len(set(check.truths)) == 1:
            return self.true if check.truths[0] else self.false
        return self._bits[check]

    def both(self, first: BDDFunction, second: BDDFunction) -> BDDFunction:
        self._kept.append(first & second)
        return self._kept[-1]

    def either(self, first: BDDFunction, second: BDDFunction) -> BDDFunction:
        self._kept.append(first | second)
        return self._kept[-1]

    def same(self, first: BDDFunction, second: BDDFunction) -> bool:
        return first == second

    def diagram(self, function: BDDFunction, budget: Budget) -> Diagram:
        """Return a function's levels, with outcome 0 where it is true and 1 where it is not.

        Where the function skips a variable, a node is added whose children are all the same.
        """
        bits, if_true, if_false, true = self._table(function)
        variables, levels, nodes, size = [], [], np.array([len(bits) - 1]), 0
        for variable, own in groupby(enumerate(self._checks), lambda pair: pair[1].variable):
            children = nodes[None]
            for bit, check in own:
                is_true = np.array(check.truths)[:, None]
                onward = np.where(is_true, if_true.take(children), if_false.take(children))
                children = np.where(bits.take(children) == bit, onward, children)
            budget.require((size := size + children.size) * _BYTES_PER_CHILD)
            kept, place = distinct(children.reshape(1, -1))
            nodes = children.ravel().take(kept)
            variables.append(variable)
            levels.append(place.reshape(children.shape))
        return Diagram.reduced(variables, levels, [Fraction(n != true) for n in nodes.tolist()])

    def _table(self, function: BDDFunction) -> tuple[Ints, Ints, Ints, int]:
        """Return each node's bit and its two children, the top last, and which node is true.

        A file is the one quick way to get them out of the library.
        """
        if function in (self.true, self.false):
            leaf = np.full(1, -1, np.int32)
            return leaf, leaf, leaf, 0 if function == self.true else -1
        try:
            with tempfile.TemporaryDirectory(prefix="plantrel-") as folder:
                self._manager.export_dddmp(path := Path(folder, "nodes"), [function], ascii=True)
                head, _, body = path.read_bytes().partition(b".nodes\n")
        except OSError as error:
            raise PlantrelError(f"cannot use a temporary file: {error}; set TMPDIR") from error
        used = np.array([*head.partition(b"\n.ids")[2].partition(b"\n")[0].split(), -1], np.int32)
        numbers = body.removesuffix(b".end\n").replace(b"T", b"-1").replace(b"F", b"-1")
        rows = np.fromstring(numbers, np.int32, sep=" ").reshape(-1, 4)  # number, bit, two children
        return (
            used.take(rows[:, 1]),
            rows[:, 2] - 1,
            rows[:, 3] - 1,
            int(not body.startswith(b"1 T")),
        )
