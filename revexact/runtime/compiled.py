"""Numba kernels, and the threads that run them while the caller watches the clock."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, Self, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from revexact.runtime.tracker import Clock

Words = NDArray[np.uint64]
Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Value = TypeVar("Value")


def kernel(function: Function) -> Function:
    """Compile without the GIL, and keep the machine code if there is anywhere to write it."""
    return _compiled(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no array, and so need not count references to those that it slices."""
    return _compiled(function, _nrt=False, error_model="numpy")


def inlined(function: Function) -> Function:
    """A part of lean kernels that runs so briefly that passing its arrays would take longer."""
    return _compiled(function, _nrt=False, error_model="numpy", forceinline=True)


def _compiled(function: Function, **options: object) -> Function:
    try:
        return cast(Function, numba.njit(nogil=True, cache=True, **options)(function))
    except RuntimeError:
        return cast(Function, numba.njit(nogil=True, **options)(function))


# Only this module imports numba: two threads that enter it by different modules can deadlock.
@numba.extending.intrinsic  # type: ignore[untyped-decorator]
def ones_in(context: Any, word: Any) -> Any:
    return word(word), lambda _, builder, __, arguments: builder.ctpop(arguments[0])


def packed(numbers: Sequence[int], bits: int) -> Words:
    """A row of words for each number of so many bits, with its lowest word first."""
    words = -(-bits // 64)
    data = b"".join(number.to_bytes(8 * words, "little") for number in numbers)
    return np.frombuffer(data, "<u8").astype(np.uint64).reshape(len(numbers), words)


class Threads:
    """Kernels and their first compilation cannot be interrupted, so they run on other threads."""

    def __init__(self, cores: int, clock: Clock) -> None:
        self._executor, self._cores, self._clock = ThreadPoolExecutor(cores), cores, clock

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: type[BaseException] | None, *details: object) -> None:
        # After a normal end no thread may still read a table. A stopped run does not wait.
        self._executor.shutdown(wait=error is None, cancel_futures=True)

    def call(self, function: Callable[..., Value], *arguments: object) -> Value:
        return self._result(self._executor.submit(function, *arguments))

    def map(self, function: Callable[[Item], Value], items: Iterable[Item]) -> Iterator[Value]:
        """Results in order. Work is handed out just ahead of use, so the caller may stop early."""
        pending: deque[Future[Value]] = deque()
        try:
            for item in items:
                pending.append(self._executor.submit(function, item))
                if len(pending) > 2 * self._cores:
                    yield self._result(pending.popleft())
            while pending:
                yield self._result(pending.popleft())
        finally:
            for future in pending:
                future.cancel()

    def _result(self, future: Future[Value]) -> Value:
        self._clock.keep_alive()
        while not wait([future], timeout=0.05).done:
            self._clock.keep_alive()
        return future.result()
