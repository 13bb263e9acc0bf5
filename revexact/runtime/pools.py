"""Places to run calls side by side. Each seat of a pool is one process, which keeps its state."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

from revexact.runtime.tracker import Clock
from revexact.runtime.worker import Overrun, Worker, hire, next_ready, release

Seat = Hashable
OnEvent = Callable[[Any], object]


class Reply(NamedTuple):
    seat: Seat
    value: Any  # None if the call ended at its own alarm


class Pool(ABC):
    @property
    def turn_seconds(self) -> float:
        """The least work that is worth a call."""
        return 0.01

    @abstractmethod
    def seats(self) -> Sequence[Seat]:
        """The seats that exist now."""

    @abstractmethod
    def is_busy(self, seat: Seat) -> bool:
        """Whether the seat has a call whose end has not been heard."""

    @abstractmethod
    def start(self, seat: Seat, function: Callable[..., Any], *arguments: object) -> None:
        """Have a free seat call `function(send_event, *arguments)`."""

    @abstractmethod
    def next_reply(self, on_event: OnEvent) -> Reply | None:
        """A call that has ended, or None after a short wait. Raises at the deadline."""

    @abstractmethod
    def abandon(self, seat: Seat) -> None:
        """Free a busy seat. Nothing more is heard of its call."""

    @abstractmethod
    def close(self, has_failed: bool) -> None:
        """End all work."""


class LocalPool(Pool):
    """Child processes, each started when it first gets a call."""

    def __init__(self, purpose: Hashable, size: int, clock: Clock) -> None:
        self._purpose, self._size, self._clock = purpose, size, clock
        self._workers: dict[Seat, Worker] = {}
        clock.on_pause.append(self._pause)

    def _pause(self, is_paused: bool) -> None:
        for worker in self._workers.values():
            worker.pause(is_paused)

    def seats(self) -> Sequence[Seat]:
        return range(self._size)

    def is_busy(self, seat: Seat) -> bool:
        return seat in self._workers and self._workers[seat].is_busy

    def start(self, seat: Seat, function: Callable[..., Any], *arguments: object) -> None:
        if seat not in self._workers:
            self._workers[seat] = hire(self._purpose)
        self._workers[seat].start(function, *arguments)

    def next_reply(self, on_event: OnEvent) -> Reply | None:
        busy = {worker: seat for seat, worker in self._workers.items() if worker.is_busy}
        if (worker := next_ready(busy, self._clock)) is None:
            return None
        seat = busy[worker]
        self._workers[seat] = self._workers.pop(seat)  # to the back, so that none goes unheard
        try:
            message = worker.receive()
        except Overrun:
            self.abandon(seat)
            return Reply(seat, None)
        if worker.is_busy:
            on_event(message)
            return None
        return Reply(seat, message)

    def abandon(self, seat: Seat) -> None:
        self._workers.pop(seat).close()

    def close(self, has_failed: bool) -> None:
        self._clock.on_pause.remove(self._pause)
        for worker in self._workers.values():
            worker.close() if has_failed else release(worker)
