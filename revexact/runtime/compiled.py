"""Numba kernels, and the threads that run them while the caller watches the clock."""

from __future__ import annotations

import json
import os
import pickle
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from contextvars import copy_context
from functools import cache, partial
from importlib import import_module
from operator import attrgetter
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, Self, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from revexact.base.cache import kernel_folder
from revexact.runtime import compiling, kernel_cache, machine_code
from revexact.runtime.tracker import Clock, Finished

Words = NDArray[np.uint64]
Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Value = TypeVar("Value")
_THREAD_NAME = "revexact kernels"
_PRIVATE_NAMES = {
    "core.compiler": "Compiler Flags.no_compile CompileResult._rebuild CompileResult._reduce",
    "core.cpu": "CPUTargetOptions._nrt CPUContext.insert_user_function",
    "core.runtime": "rtsys.initialize",
    "core.serialize": "dumps",
    "dispatcher": "_cache add_overload get_call_template get_overload overloads",
    "library": "_optimize_functions _optimize_final_module _finalize_final_module _finalized "
    "_final_module add_ir_module enable_object_caching codegen._tm codegen.magic_tuple",
}


def _lacking() -> str | None:
    """Say what numba no longer has, of what is used here and is not its public interface."""
    try:
        dispatcher = numba.njit(lambda: None)
        library = dispatcher.targetctx.codegen().create_library("probe")
        samples = {"dispatcher": dispatcher, "library": library}
        for home, names in _PRIVATE_NAMES.items():
            attrgetter(*names.split())(samples.get(home) or import_module(f"numba.{home}"))
    except (AttributeError, ImportError) as error:
        cause = f"revexact cannot keep the code that numba {numba.__version__} compiles ({error})"
        compiling.cannot_keep(cause, "Upgrade revexact, or install an earlier numba")
        return cause
    return None


_LACKING = _lacking()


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
    if _LACKING:
        options.pop("_nrt", None)
        return cast(Function, numba.njit(nogil=True, **options)(function))
    jit = partial(numba.njit, nogil=True, no_cfunc_wrapper=True, **options)
    # Unrolling loops takes a quarter of the time, and pays only in the exact searches.
    unrolls = function.__module__.startswith("revexact.search.")
    whole = jit(pipeline_class=partial(_whole_compiler, unrolls))(function)
    part = jit(pipeline_class=_part_compiler, no_cpython_wrapper=True)(function)

    def add_part(result: Any) -> None:  # it has no entry point to be known by
        part.overloads[result.signature.args] = result._replace(entry_point=result.fndesc)
        part.targetctx.insert_user_function(result.fndesc, result.fndesc, [result.library])

    def template(types: Any, named: Any) -> Any:  # one copy serves all constant arguments
        return part.get_call_template(tuple(map(numba.types.unliteral, types)), named)

    # Python calls the whole, and other kernels are led to the part.
    whole.get_call_template, whole.get_overload = template, part.get_overload
    whole._cache, part.add_overload = _Cache(whole), add_part
    return cast(Function, whole)


def _whole_compiler(unrolls: bool, typing: Any, target: Any, _: None, *rest: Any) -> Any:
    library = machine_code.for_whole(target.codegen().create_library("whole"), unrolls)
    return numba.core.compiler.Compiler(typing, target, library, *rest)


def _part_compiler(typing: Any, target: Any, _: None, *rest: Any) -> Any:
    library = machine_code.for_part(target.codegen().create_library("part"))
    compiler = numba.core.compiler.Compiler(typing, target, library, *rest)
    compiler.state.flags.no_compile = True
    return compiler


class _Cache:
    """What numba asks before it compiles a kernel, and tells afterwards."""

    cache_path = None

    def __init__(self, dispatcher: Any) -> None:
        self._kernel = dispatcher

    @cache  # noqa: B019  (kernels are never freed)
    def _path_and_job(self, folder: Path, signature: Any) -> tuple[Path, str]:
        versions = sys.implementation.cache_tag, numba.__version__, np.__version__
        processor = self._kernel.targetctx.codegen().magic_tuple()
        switches = numba.config.BOUNDSCHECK, int(numba.config.OPT)
        path = kernel_cache.path_for(self._kernel, signature, (versions, processor, switches))
        return path, json.dumps([_name(self._kernel), *map(_described, signature)])

    def load_overload(self, signature: Any, context: Any) -> Any:
        path, job = self._path_and_job(kernel_folder(), signature)
        if code := kernel_cache.load(path):
            numba.core.runtime.rtsys.initialize(context)
            with suppress(Exception):  # whatever is wrong with it, compiling mends it
                return numba.core.compiler.CompileResult._rebuild(context, *pickle.loads(code))
        # An ending Python waits for the threads of a stopped run, so they begin no further kernel.
        is_ending = getattr(threading, "_SHUTTING_DOWN", False)
        if is_ending and threading.current_thread().name.startswith(_THREAD_NAME):
            raise Finished
        compiling.on_miss(job)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        path, job = self._path_and_job(kernel_folder(), signature)
        if result.library.has_dynamic_globals:
            failure: str | None = f"{self._kernel.__name__} holds addresses of this process"
        else:
            failure = kernel_cache.store(path, numba.core.serialize.dumps(result._reduce()))
        compiling.on_compiled(job)
        if failure:
            remedy = "Free some space, or set NUMBA_CACHE_DIR to another folder"
            compiling.cannot_keep(f"{path.parent}: {failure}", remedy)


def _name(value: Any) -> str:
    return f"{value.__module__}:{value.__qualname__}"


def _described(kind: Any) -> object:
    """A type in JSON: a number as "int64", an array as "int64 2C", a tuple as a list."""
    if isinstance(kind, numba.types.BaseTuple):
        return [_name(getattr(kind, "instance_class", tuple)), *map(_described, kind)]
    if isinstance(kind, numba.types.Array):
        return f"{kind.dtype} {kind.ndim}{kind.layout}" + ("" if kind.mutable else " readonly")
    return str(kind)


def _type_of(description: str | list[Any]) -> Any:
    if isinstance(description, list):
        fields = [_type_of(each) for each in description[1:]]
        return numba.types.BaseTuple.from_types(fields, resolve_name(description[0]))
    name, *array = description.split()
    kind = numba.from_dtype(np.dtype(name))
    if not array:
        return kind
    return numba.types.Array(kind, int(array[0][0]), array[0][1], readonly="readonly" in array)


def compile_job(job: str) -> None:
    """Load the kernel from the cache, or else compile it."""
    name, *types = json.loads(job)
    resolve_name(name).compile(tuple(map(_type_of, types)))


def serve() -> None:
    """The life of a child process of `compiling`. An empty line asks for the next job."""
    print(flush=True)
    while not compiling.not_kept and (job := sys.stdin.readline()):
        with suppress(Exception):  # the run that needs it will compile it, and show the error
            compile_job(job)
        print(flush=True)
    os._exit(0)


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
        return self._result(self._executor.submit(copy_context().run, function, *arguments))

    def map(self, function: Callable[[Item], Value], items: Iterable[Item]) -> Iterator[Value]:
        """Results in order. Work is handed out just ahead of use, so the caller may stop early."""
        pending: deque[Future[Value]] = deque()
        try:
            for item in items:
                pending.append(self._executor.submit(copy_context().run, function, item))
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
