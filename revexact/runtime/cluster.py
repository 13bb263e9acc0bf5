"""A Dask cluster as a pool. Each thread of each Dask worker is a seat.

A task only passes its call on to a child process, since a solver would hold the GIL and silence the
Dask worker. That process outlives the task, and a seat's tasks go to the same Dask worker while it
lives. Dask itself repeats the task of a worker that is lost.
"""

from __future__ import annotations

import logging
import math
import os
import pickle
import queue
import time
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from typing import Any, cast

from revexact.base.errors import InputError, RevexactError, SolverError
from revexact.base.labels import one_line
from revexact.base.version import __version__, source_digest
from revexact.runtime.pools import OnEvent, Pool, Reply, Seat
from revexact.runtime.tracker import Clock, LimitReached
from revexact.runtime.worker import Overrun
from revexact.runtime.worker import call as call_worker

_CONNECT_SECONDS, _CENSUS_SECONDS, _POLL_SECONDS, _LINGER_SECONDS = 10.0, 1.0, 0.05, 5.0
_TURN_SECONDS, _TASKS_A_SECOND = 0.25, 200  # so that the scheduler keeps up
_RETRIES = 2  # for a solver that dies while its Dask worker lives
_MOST_NAMED = 3
_Answer = tuple[str, str, Any]  # a worker, its revexact, and the value of its call


class Cluster:
    """A Dask client that lets no worker with another revexact run anything.

    The workers that are there are asked at the start. For those that join later, each task travels
    as bytes, which only a worker with the same revexact opens.
    """

    def __init__(self, address: str, seconds: float = math.inf) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("Dask is not installed", "Install revexact's `dask` extra") from None
        timeout = max(min(seconds, _CONNECT_SECONDS), 1.0)
        self._own = f"revexact {__version__} (sources {source_digest()})"
        self._task = _portable_task(self._own)
        try:
            self.client = distributed.Client(address, timeout=timeout, set_as_default=False)
        except (OSError, ValueError) as error:
            cause = f"no Dask scheduler answers: {error}"
            raise InputError(cause, "Start `dask scheduler`") from None
        # The client logs a lost scheduler with tracebacks. One message of ours says the same.
        self._log = logging.getLogger("distributed.client")
        self._muffler = lambda record: record.levelno < logging.ERROR
        self._log.addFilter(self._muffler)
        try:
            with suppress(OSError):  # a worker that does not answer is checked by its first task
                answers = self.client.run(self._task, on_error="ignore", callback_timeout=timeout)
                self._require_same(answers.values())
        except BaseException:
            self.close()
            raise

    def submit(self, call: Callable[[], object], **options: object) -> Any:
        key = f"revexact-{os.urandom(16).hex()}"
        with _losses_reported():
            return self.client.submit(self._task, pickle.dumps(call), key=key, **options)

    def result(self, future: Any, seconds: float | None = None) -> Any:
        """None if it is not there in time, because its worker was lost after the task had ended."""
        with _losses_reported():
            try:
                answer = future.result(timeout=seconds)
            except TimeoutError:
                if seconds is None:
                    raise
                return None
        self._require_same([answer])
        return answer[2]

    def _require_same(self, answers: Iterable[_Answer]) -> None:
        if others := sorted((name, found) for name, found, _ in answers if found != self._own):
            named = [f"the Dask worker {name} has {found}" for name, found in others[:_MOST_NAMED]]
            if len(others) > _MOST_NAMED:
                named.append(f"{len(others) - _MOST_NAMED} more differ")
            cause = one_line(f"this is {self._own}, but {', '.join(named)}")
            raise InputError(cause, "Install the same revexact there, and restart the worker")

    def close(self) -> None:
        with suppress(OSError):
            self.client.close()
        self._log.removeFilter(self._muffler)


def _portable_task(wanted: str) -> Callable[..., _Answer]:
    """A nested function is sent as code, so it runs where revexact cannot be imported."""

    def task(call: bytes | None = None, dask_worker: Any = None) -> _Answer:
        import distributed

        worker, found = dask_worker or distributed.get_worker(), "no revexact"
        with suppress(Exception):
            found = f"revexact {import_module('revexact').__version__}"
            found += f" (sources {import_module('revexact.base.version').source_digest()})"
        name = (
            worker.address if worker.name == worker.address else f"{worker.address} ({worker.name})"
        )
        return name, found, pickle.loads(call)() if call and found == wanted else None

    return task


class ClusterPool(Pool):
    def __init__(self, address: str, clock: Clock) -> None:
        self._cluster, self._clock = Cluster(address, clock.remaining), clock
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
            with _losses_reported():
                threads = self._cluster.client.nthreads()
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
        call = partial(_in_a_child, (self._run, seat), function, *arguments)
        future = self._futures[seat] = self._cluster.submit(call, retries=_RETRIES, **placement)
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
        if (outcome := self._cluster.result(future, _CENSUS_SECONDS)) is None:
            self._ended.put((seat, future))
            return None
        del self._futures[seat]
        events, value = outcome
        for event in events:
            on_event(event)
        return Reply(seat, value)

    def abandon(self, seat: Seat) -> None:
        with suppress(OSError):
            self._futures.pop(seat).cancel()

    def close(self, has_failed: bool) -> None:
        self._cluster.close()


def _in_a_child(
    purpose: Hashable, function: Callable[..., Any], *arguments: object
) -> tuple[list[Any], Any]:
    events, value = list[Any](), None
    in_its_seat = partial(call_worker, purpose=purpose, linger=_LINGER_SECONDS)
    with suppress(Overrun):
        value = in_its_seat(function, *arguments, clock=Clock(None), on_event=events.append)
    return events, value


@contextmanager
def _losses_reported() -> Iterator[None]:
    try:
        yield
    except (RevexactError, LimitReached):
        raise
    except Exception as error:
        detail = str(error).strip().partition("\n")[0].rstrip(".")[:200]
        raise SolverError(
            f"the cluster failed: {type(error).__name__}: {detail}. Check that the scheduler and "
            "its workers run, and start the same command again."
        ) from None
