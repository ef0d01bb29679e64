"""The array structures of the simulation, against plain lists."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from plantrel.simulation.agenda import Agenda, Awaited
from plantrel.simulation.queues import Queues

SEEDS = st.integers(0, 2**32)


@given(st.sampled_from([1, 2, 5, 64, 65, 500]), SEEDS)
def test_the_agenda_finds_the_first_of_the_soonest(slots, seed):
    rng, rows, times = np.random.default_rng(seed), np.arange(3), np.full((3, slots), np.inf)
    agenda = Agenda(3, {Awaited.DATE: slots})
    for _ in range(30):
        chosen = rng.integers(slots, size=3)
        times[rows, chosen] = agenda.now + rng.integers(9, size=3)
        agenda.set(agenda.cells(rows, chosen), times[rows, chosen])
        cells = agenda.advance()
        assert agenda.slots(cells).tolist() == times.argmin(axis=1).tolist()
        assert agenda.now.tolist() == times.min(axis=1).tolist()
        times[rows, agenda.slots(cells)] += 3
        agenda.set_after(cells, np.full(3, 3.0))


@given(SEEDS)
def test_queues_keep_their_order_whoever_leaves(seed):
    rng, queues, lists = np.random.default_rng(seed), Queues(3, 8), [[], [], []]
    for cell, queue in rng.integers((8, 3), size=(40, 2)):
        if holder := next((each for each in lists if cell in each), None):
            holder.remove(cell)
            queues.remove(np.array([cell]))
        else:
            lists[queue].append(cell)
            queues.add(np.array([queue]), np.array([cell]))
        occupied = np.flatnonzero(queues.are_occupied(np.arange(3)))
        assert queues.first(occupied).tolist() == [each[0] for each in lists if each]
