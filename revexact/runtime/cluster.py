"""A Dask cluster as a pool. Each thread of each Dask worker is a seat.

A task only passes its call on to a child process, since a solver would hold the GIL and silence the
Dask worker. That process outlives the task, and a seat's tasks go to the same Dask worker while it
lives. Dask itself repeats the task of a worker that is lost.
"""

from __future__ import annotations

import logging
import math
import os
import queue
import time
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from typing import Any, cast

from revexact.base.errors import InputError, RevexactError, SolverError
from revexact.runtime.pools import OnEvent, Pool, Reply, Seat
from revexact.runtime.tracker import Clock, LimitReached
from revexact.runtime.worker import Overrun, hire, release

_CONNECT_SECONDS, _CENSUS_SECONDS, _POLL_SECONDS, _LINGER_SECONDS = 10.0, 1.0, 0.05, 5.0
_TURN_SECONDS, _TASKS_A_SECOND = 0.25, 200  # so that the scheduler keeps up
_RETRIES = 2  # for a solver that dies while its Dask worker lives


def connected(address: str, seconds: float = math.inf) -> Any:
    """A `distributed.Client`, which the caller has to close."""
    try:
        import distributed
    except ImportError:
        raise InputError("Dask is not installed", "Install revexact's `dask` extra") from None
    timeout = max(min(seconds, _CONNECT_SECONDS), 1.0)
    try:
        return distributed.Client(address, timeout=timeout, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers: {error}", "Start `dask scheduler`") from None


class ClusterPool(Pool):
    def __init__(self, address: str, clock: Clock) -> None:
        self._client, self._clock = connected(address, clock.remaining), clock
        # The client logs a lost scheduler with tracebacks. One message of ours says the same.
        self._log, self._muffler = logging.getLogger("distributed.client"), _Muffler()
        self._log.addFilter(self._muffler)
        self._run = os.urandom(8).hex()
        self._seats: list[tuple[str, int]] = []
        self._counted = -math.inf
        self._futures: dict[Seat, Any] = {}
        self._ended: queue.SimpleQueue[tuple[Seat, Any]] = queue.SimpleQueue()

    @property
    def turn_seconds(self) -> float:
        return max(_TURN_SECONDS, len(self._seats) / _TASKS_A_SECOND)

    def seats(self) -> Sequence[Seat]:
        if time.monotonic() - self._counted > (_CENSUS_SECONDS if self._seats else _POLL_SECONDS):
            try:
                threads = self._client.nthreads()
            except Exception as error:
                raise _lost(error) from None
            self._seats = [(name, i) for name in sorted(threads) for i in range(threads[name])]
            self._counted = time.monotonic()
            if not self._seats:
                self._clock.announce("waiting for a Dask worker")
        return self._seats

    def is_busy(self, seat: Seat) -> bool:
        return seat in self._futures

    def start(self, seat: Seat, function: Callable[..., Any], *arguments: object) -> None:
        address, _ = cast(tuple[str, int], seat)
        placement = {"workers": [address], "allow_other_workers": True}
        call, key = (
            _Call((self._run, seat), function, arguments),
            f"revexact-{os.urandom(16).hex()}",
        )
        try:
            future = self._client.submit(call, key=key, retries=_RETRIES, **placement)
        except Exception as error:
            raise _lost(error) from None
        self._futures[seat] = future
        future.add_done_callback(lambda ended: self._ended.put((seat, ended)))

    def next_reply(self, on_event: OnEvent) -> Reply | None:
        # Not `keep_alive`: the cluster need not wait while another engine has this machine's cores.
        if self._clock.remaining <= 0:
            raise LimitReached("timeout")
        try:
            seat, future = self._ended.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            return None
        if seat not in self._futures or self._futures[seat] is not future:
            return None
        del self._futures[seat]
        try:
            events, value = future.result(timeout=_CENSUS_SECONDS)
        except TimeoutError:  # its worker was lost after the task had ended
            self._futures[seat] = future
            self._ended.put((seat, future))
            return None
        except (RevexactError, LimitReached):
            raise
        except Exception as error:
            raise _lost(error) from None
        for event in events:
            on_event(event)
        return Reply(seat, value)

    def abandon(self, seat: Seat) -> None:
        with suppress(OSError):
            self._futures.pop(seat).cancel()

    def close(self, has_failed: bool) -> None:
        with suppress(OSError):
            self._client.close()
        self._log.removeFilter(self._muffler)


class _Muffler(logging.Filter):
    def filter(self, record: logging.LogRecord) -> bool:
        return record.levelno < logging.ERROR


class _Call:
    """A task. Dask would search plain arguments for keys and tasks of its own."""

    def __init__(
        self, purpose: Hashable, function: Callable[..., Any], arguments: tuple[object, ...]
    ) -> None:
        self.purpose, self.function, self.arguments = purpose, function, arguments

    def __call__(self) -> tuple[list[Any], Any]:
        worker, events = hire(self.purpose), list[Any]()
        try:
            value = worker.call(
                self.function, *self.arguments, clock=Clock(None), on_event=events.append
            )
        except Overrun:
            value = None
        finally:
            release(worker, _LINGER_SECONDS)
        return events, value


def _lost(error: Exception) -> SolverError:
    detail = str(error).strip().partition("\n")[0].rstrip(".")[:200]
    return SolverError(
        f"the cluster failed: {type(error).__name__}: {detail}. Check that the scheduler runs, and "
        "that it and every worker have this version of revexact."
    )
