"""Numba kernels, and the threads that run them while the caller watches the clock."""

from __future__ import annotations

import pickle
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import Any, Self, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, compiler, serialize
from numpy.typing import NDArray

from revexact.runtime import kernel_cache, warm_up
from revexact.runtime.tracker import Clock, Finished

Words = NDArray[np.uint64]
Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Value = TypeVar("Value")
_THREAD_NAME = "revexact kernels"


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
    dispatcher = numba.njit(nogil=True, **options)(function)
    dispatcher._cache = _Cache(dispatcher)
    return cast(Function, dispatcher)


class _Cache(caching.NullCache):  # type: ignore[misc]
    """What numba asks before it compiles a kernel, and tells afterwards."""

    def __init__(self, dispatcher: Any) -> None:
        self._kernel = dispatcher

    def _path(self, signature: Any) -> Path:
        versions = sys.implementation.cache_tag, numba.__version__, np.__version__
        processor = self._kernel.targetctx.codegen().magic_tuple()
        switches = numba.config.BOUNDSCHECK, int(numba.config.OPT)
        return kernel_cache.path_for(self._kernel, signature, (versions, processor, switches))

    def load_overload(self, signature: Any, context: Any) -> Any:
        if code := kernel_cache.load(self._path(signature)):
            context.refresh()
            with suppress(Exception):  # whatever is wrong with it, compiling mends it
                return compiler.CompileResult._rebuild(context, *pickle.loads(code))
        # An ending Python waits for the threads of a stopped run, so they begin no further kernel.
        is_ending = getattr(threading, "_SHUTTING_DOWN", False)
        if is_ending and threading.current_thread().name.startswith(_THREAD_NAME):
            raise Finished
        warm_up.note_compiling(self._kernel)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:
            warm_up.note_not_kept(f"{self._kernel.__name__} holds addresses of this process")
        elif reason := kernel_cache.store(self._path(signature), serialize.dumps(result._reduce())):
            warm_up.note_not_kept(reason)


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
        self._executor = ThreadPoolExecutor(cores, _THREAD_NAME)
        self._cores, self._clock = cores, clock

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
