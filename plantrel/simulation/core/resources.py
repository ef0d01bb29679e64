"""What a repair may have to wait for: a spare part, or anything else of which there are few."""

from plantrel.simulation.core.agenda import Agenda, Timer
from plantrel.simulation.core.clocks import Ageing
from plantrel.simulation.core.stream import Stream


class Job(Ageing):
    """What can wait in a queue. The lowest ``priority`` is served first, then the longest wait."""

    def __init__(self, agenda: Agenda, rank: int) -> None:
        super().__init__(agenda, rank)
        self.priority = 0.0

    def serve(self) -> None:
        """Go on, now that what it waited for is there."""
        raise NotImplementedError


class Resource:
    """Some alike things that jobs take, with the accounts of their use."""

    def __init__(self, agenda: Agenda, size: int) -> None:
        self._agenda, self._size, self._free = agenda, size, size
        self._queue: list[Job] = []
        self._since = 0.0
        self._requests = self._waits = self._time_waited = self._time_in_use = 0.0

    def reset(self) -> None:
        self._free, self._queue, self._since = self._size, [], 0.0
        self._requests = self._waits = self._time_waited = self._time_in_use = 0.0

    def take(self, job: Job) -> bool:
        """Give a job one at once, or else put it in the queue."""
        self.book()
        self._requests += 1
        if self._free and self.is_open() and not self._queue:
            self._free -= 1
            return True
        self._waits += 1
        place = len(self._queue)
        while place and self._queue[place - 1].priority > job.priority:
            place -= 1
        self._queue.insert(place, job)
        return False

    def give_back(self) -> None:
        self.book()
        self._free += 1
        self.serve_queue()

    def serve_queue(self) -> None:
        while self._free and self._queue and self.is_open():
            self.book()
            self._free -= 1
            self._queue.pop(0).serve()

    def is_open(self) -> bool:
        """Whether it serves just now. If not, it must ``serve_queue`` once it does."""
        return True

    def withdraw(self, job: Job) -> None:
        self.book()
        self._queue.remove(job)

    def book(self) -> None:
        """Bring the accounts up to now."""
        length, self._since = self._agenda.now - self._since, self._agenda.now
        self._time_waited += length * float(len(self._queue))
        self._time_in_use += length * float(self._size - self._free)

    def accounts(self) -> list[float]:
        return [self._requests, self._waits, self._time_waited, self._time_in_use]


class Store(Resource):
    """The stock of one spare part. One is ordered as each is asked for."""

    def __init__(self, agenda: Agenda, rank: int, name: str, stock: int, lead: Stream) -> None:
        super().__init__(agenda, stock)
        self.name, self._rank, self._lead_times = name, rank, lead

    def take(self, job: Job) -> bool:
        _Order(self._agenda, self._rank, self).wait(self._lead_times.next())
        return super().take(job)


class _Order(Timer):
    def __init__(self, agenda: Agenda, rank: int, store: Store) -> None:
        super().__init__(agenda, rank)
        self._store = store

    def fire(self) -> None:
        self.agenda.tell(self._store.name, "delivered")
        self._store.give_back()
