"""Machine code on disk, one file for each kernel and its argument types.

Numba's own cache looks only at a kernel's file, so it serves stale code once a constant or helper
elsewhere has changed. Here a file is named by a digest of all that the compiler reads: the kernel's
bytecode, and that of every function and the value of every constant that it reaches. A file is
whole and never changes, so runs need no lock. One that fails its checksum is compiled again.
"""

from __future__ import annotations

import hashlib
import os
import pickle
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from revexact.base.atomic import remove_abandoned, replacing
from revexact.base.cache import kernel_folder
from revexact.base.errors import InputError

MOST_BYTES = 64 * 2**20  # room for several releases and processors
_CHECKSUM_BYTES = 32
_LIBRARIES = {"numpy", "numba", "llvmlite", *sys.stdlib_module_names}  # their versions stand in


def path_for(kernel: Any, signature: Any, compiler: object) -> Path:
    facts = [compiler, *_facts(kernel, (), set()), *_type_facts(signature)]
    digest = hashlib.sha256(repr(facts).encode()).hexdigest()[:32]
    return kernel_folder() / f"{kernel.__name__}-{digest}.kernel"


def _facts(value: Any, attributes: tuple[str, ...], seen: set[object]) -> Iterator[object]:
    """What compiled code can learn from a value, of which it may read these attributes."""
    if hasattr(value, "py_func"):  # a kernel
        yield sorted(value.targetoptions.items())
    value = getattr(value, "py_func", None) or getattr(value, "_defn", value)  # or an intrinsic
    parts: list[Any] = []
    if isinstance(value, FunctionType | ModuleType | type):
        home = getattr(value, "__module__", value.__name__)
        yield home, value.__name__, getattr(value, "_fields", None)
        if home.partition(".")[0] in _LIBRARIES or (value, attributes) in seen:
            return
        seen.add((value, attributes))
        if isinstance(value, FunctionType):
            attributes = tuple(_names(value.__code__))
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            parts = [value.__code__, value.__defaults__, *cells]
        members = value.__globals__ if isinstance(value, FunctionType) else vars(value)
        parts += [members[name] for name in attributes if name in members]
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames, value.co_argcount
        parts = list(value.co_consts)
    elif isinstance(value, tuple):
        yield len(value)
        parts = [type(value), *value]
    elif type(value).__module__ == "numpy":  # an array's repr leaves entries out
        yield pickle.dumps(value)
    else:
        yield re.sub(" at 0x[0-9a-f]+", "", repr(value))
    for part in parts:
        yield from _facts(part, attributes, seen)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _type_facts(types: Any) -> Iterator[object]:
    """A named tuple's type does not show the order of its fields."""
    for each in types:
        yield str(each), getattr(each, "fields", None)
        yield from _type_facts(getattr(each, "types", ()))


def load(path: Path) -> bytes | None:
    try:
        data = path.read_bytes()
    except OSError:
        return None
    with suppress(OSError):
        os.utime(path)  # what is in use stays longest
    code = data[_CHECKSUM_BYTES:]
    return code if data[:_CHECKSUM_BYTES] == _checksum(path, code) else None


def store(path: Path, code: bytes) -> str | None:
    """Keep the code, and drop the longest unused beyond the limit. Say why, if it is not kept."""
    try:
        with replacing(path) as partial:
            path.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(_checksum(path, code) + code)
    except InputError as error:
        return error.cause
    with suppress(OSError):  # another run is at it too
        remove_abandoned(path.parent)
        files, total = {each: each.stat() for each in path.parent.glob("*.kernel")}, 0
        for file in sorted(files, key=lambda each: -files[each].st_mtime):
            total += files[file].st_size
            if total > MOST_BYTES:
                file.unlink()
    return None


def _checksum(path: Path, code: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + code).digest()
