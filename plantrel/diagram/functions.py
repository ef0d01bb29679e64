"""Boolean functions of multi-state variables, as the binary decision diagrams of OxiDD.

Each check of a variable, "it is in one of these states", is a bit of its own. The bits of one
variable lie next to each other, so that they can be read off as one level of a ``Diagram``.

See Husung, Dubslaff, Hermanns and Köhl, "OxiDD: A Safe, Concurrent, Modular, and Performant
Decision Diagram Framework in Rust".
"""

import ctypes
import mmap
import os
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from fractions import Fraction
from itertools import groupby
from typing import TypeVar

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager

from plantrel.arrays import Ints
from plantrel.diagram.budget import Budget
from plantrel.diagram.circuits import StateCheck
from plantrel.diagram.distinct import distinct
from plantrel.diagram.layered import Diagram
from plantrel.errors import TooLargeError

_NODES_PER_REMEMBERED_RESULT = 4
_BYTES_PER_CHILD = 16
_MEGABYTE = 1 << 20
_BYTES_PER_NODE = 64  # with its share of the library's tables, while they grow
_BYTES_FOR_THREADS = 32 * _MEGABYTE
_MOST_HEAPS = -8  # the number of glibc's setting M_ARENA_MAX
_CHECKS_PER_MEGABYTE_OF_STACK = 1024  # several times fewer than fit
_CHECKS_ON_ANY_STACK = 256
_FALSE, _TRUE, _NO_BIT = 0, 1, -1

_T = TypeVar("_T")


class Functions:
    """A logic with room for some nodes, beyond which it raises ``MemoryError``.

    No result is ever freed. That keeps the library's background collector from deciding, by its
    timing, whether the room is enough.
    """

    def __init__(self, checks: Sequence[StateCheck], room: int) -> None:
        """The checks come in the order in which they are decided."""
        self._checks, self._kept = checks, list[BDDFunction]()
        room += 2 * len(checks)
        self._manager = _new_manager(room)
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
        bits, if_true, if_false, top = self._table(function)
        variables, levels, nodes, size = [], [], np.array([top]), 0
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
        return Diagram.reduced(variables, levels, [Fraction(n != _TRUE) for n in nodes.tolist()])

    def _table(self, function: BDDFunction) -> tuple[Ints, Ints, Ints, int]:
        """Return each node's bit and its two children, and the number of the function's own node.

        The library can also export them to a file, but it does not report a full disk.
        """
        numbers = {self.false: _FALSE, self.true: _TRUE}
        top = numbers.setdefault(function, len(numbers))
        inner, children = [*numbers][2:], [_FALSE, _FALSE, _TRUE, _TRUE]
        for node in inner:
            for child in node.cofactors() or ():
                number = numbers.setdefault(child, new := len(numbers))
                children.append(number)
                if number == new:
                    inner.append(child)
        bits = np.array([_NO_BIT, _NO_BIT, *map(BDDFunction.node_var, inner)], np.int32)
        if_true, if_false = np.array(children, np.int32).reshape(-1, 2).T.copy()
        return bits, if_true, if_false, top


def with_stack_for(checks: int, work: Callable[[], _T]) -> _T:
    """Do some work on functions, on a thread whose stack is deep enough for so many checks.

    The library recurses once for each check, on its caller's stack, and an overflow is fatal.
    """
    if checks < _CHECKS_ON_ANY_STACK:
        return work()
    size = (1 + checks // _CHECKS_PER_MEGABYTE_OF_STACK) * _MEGABYTE
    outcome = Future[_T]()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    _require_address_space(size)
    usual = threading.stack_size(size)
    try:
        threading.Thread(target=run, daemon=True).start()  # so that Ctrl-C need not wait for it
    finally:
        threading.stack_size(usual)
    return outcome.result()


def _new_manager(room: int) -> BDDManager:
    _require_address_space(room * _BYTES_PER_NODE)
    # Its one worker thread stays idle, but would reserve 1 GiB of stack.
    os.environ.setdefault("OXIDD_STACK_SIZE", str(2 * _MEGABYTE))
    return BDDManager(room, room // _NODES_PER_REMEMBERED_RESULT, 1)


def _require_address_space(size: int) -> None:
    """Ask for memory before the library does, since it aborts the process if it gets none."""
    _share_one_heap_if_limited()
    try:
        mmap.mmap(-1, size + _BYTES_FOR_THREADS).close()
    except OSError as error:
        raise TooLargeError(
            "the system has too little memory for the decision diagram of this plant; raise any "
            "limit (ulimit -v), or estimate the failure probability with `plantrel mc`"
        ) from error


def _share_one_heap_if_limited() -> None:
    """Keep glibc from reserving 64 MB of addresses for each thread, two to a manager."""
    if sys.platform == "linux":
        import resource

        is_limited = resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY
        if is_limited and hasattr(libc := ctypes.CDLL(None), "mallopt"):
            libc.mallopt(_MOST_HEAPS, 1)
