"""A crew, which has to be mobilised and then works only in its shift."""

import math

from plantrel.simulation.core.agenda import SAME_MOMENT, Agenda, Timer
from plantrel.simulation.core.resources import Job, Resource
from plantrel.simulation.core.stream import Stream


class WorkingHours:
    """The same shift on every day."""

    def __init__(self, start: float, length: float, day: float) -> None:
        self._start, self._length, self._day = start, length, day

    def next_at_work(self, time: float) -> float:
        """Return the first moment from this one on that is in a shift."""
        began = self._last_start(time)
        return time if time * (1 + SAME_MOMENT) < began + self._length else began + self._day

    def end_of(self, work: float, time: float) -> float:
        """Return when some work ends that starts within a shift."""
        began = self._last_start(time)
        worked = time - began + work
        nights = max(math.ceil((worked - SAME_MOMENT * (time + work)) / self._length) - 1, 0)
        return time + work + nights * (self._day - self._length)

    def _last_start(self, time: float) -> float:
        days = math.floor((time * (1 + SAME_MOMENT) - self._start) / self._day)
        return self._start + days * self._day


class Crew(Resource):
    """Each of its members does one repair at a time. They come and go together."""

    def __init__(self, agenda: Agenda, rank: int, name: str, size: int) -> None:
        super().__init__(agenda, size)
        self._name, self._arrival = name, _Arrival(agenda, rank, self)
        self.mobilise_times = Stream(0.0)
        self.hours: WorkingHours | None = None
        self._ready_at = self._mobilisations = 0.0

    def reset(self) -> None:
        super().reset()
        self._ready_at = self._mobilisations = 0.0

    def take(self, job: Job) -> bool:
        if self._free == self._size and not self._queue:
            length = self.mobilise_times.next()
            self._ready_at = self._agenda.now + length
            if length:
                self._mobilisations += 1
                self._agenda.tell(self._name, "mobilising")
        return super().take(job)

    def is_open(self) -> bool:
        opens = max(self._ready_at, self._agenda.now)
        if self.hours is not None:
            opens = self.hours.next_at_work(opens)
        if opens <= self._agenda.now * (1 + SAME_MOMENT):
            return True
        self._arrival.wait_until(opens)
        return False

    def end_of(self, work: float) -> float:
        """Return when a repair ends that starts now."""
        now = self._agenda.now
        return now + work if self.hours is None else self.hours.end_of(work, now)

    def accounts(self) -> list[float]:
        return [*super().accounts(), self._mobilisations]


class _Arrival(Timer):
    def __init__(self, agenda: Agenda, rank: int, crew: Crew) -> None:
        super().__init__(agenda, rank)
        self._crew = crew

    def fire(self) -> None:
        self._crew.serve_queue()
