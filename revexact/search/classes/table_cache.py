"""Search tables on disk: versioned, checked on every first use, and written atomically.

A table that is missing, damaged, of another version or laid out by other code is simply built
again. A run that needs a table which another is building waits for it. The lock only saves work:
where there can be none, each run writes a whole file, and either may win.
"""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np

from revexact.base.atomic import remove_abandoned, replacing
from revexact.base.cache import folder
from revexact.base.errors import InputError
from revexact.runtime.compiled import Words
from revexact.search.classes.hashed import checksum

VERSION = 1
_MAGIC = int.from_bytes(b"revexact", "little")
_HEADER_WORDS = 8  # the magic word, the version, the count, the checksum, and zeros
_SMALLEST_STORED = 1000  # smaller tables are built faster than they are read
_POLL_SECONDS = 0.1


class ClassTable(NamedTuple):
    """The classes at one distance from the identity, in read-only words."""

    slots: Words
    classes: int


class Layout(Protocol):
    def can_look_up(self, table: ClassTable) -> bool:
        """Whether today's code finds a sample of the table's entries.

        Under another hash or canonical form lookups would miss, and a miss counts as a proof.
        """


_open: dict[Path, tuple[tuple[int, ...] | None, ClassTable]] = {}


def path_for(kind: str, gates: Words, depth: int) -> Path:
    digest = hashlib.sha256(np.sort(gates).tobytes()).hexdigest()[:16]
    return folder() / f"{kind}-{digest}-{depth}.v{VERSION}.table"


def stored_bytes(path: Path) -> int | None:
    """How much memory the table would take, if there is one."""
    if stamp := _stamp(path):
        return stamp[0]
    return _open[path][1].slots.nbytes if path in _open and _open[path][0] is None else None


def is_open(path: Path) -> bool:
    """Whether this process has checked the table already, so that loading it costs nothing."""
    return path in _open


def load(path: Path, layout: Layout) -> ClassTable | None:
    stamp = _stamp(path)
    if path in _open and _open[path][0] == stamp:
        return _open[path][1]
    try:
        words = np.asarray(np.memmap(path, np.uint64, mode="r"))
    except (OSError, ValueError):
        return None
    if len(words) <= _HEADER_WORDS:
        return None
    table = ClassTable(words[_HEADER_WORDS:], int(words[2]))
    if not np.array_equal(words[:_HEADER_WORDS], _header(path, table)):
        return None
    if not layout.can_look_up(table):
        return None
    _open[path] = stamp, table
    return table


@contextmanager
def building(path: Path, before: int, keep_alive: Callable[[], None]) -> Iterator[None]:
    """Wait until no other run builds this table, and keep others waiting until the block ends.

    Look for the table inside the block. `before` counts the classes that it is built from, and
    `keep_alive` may raise to end the wait.
    """
    if before < _SMALLEST_STORED or stored_bytes(path) is not None:
        yield
        return
    from filelock import FileLock, Timeout

    lock = FileLock(path.with_suffix(".lock"))
    with suppress(OSError, NotImplementedError):  # a read-only folder, or one without locks
        path.parent.mkdir(parents=True, exist_ok=True)
        while not lock.is_locked:
            with suppress(Timeout):
                lock.acquire(timeout=_POLL_SECONDS)
            if not lock.is_locked:
                keep_alive()
    try:
        yield
    finally:
        if lock.is_locked:
            with suppress(OSError):
                os.unlink(lock.lock_file)
            lock.release()


def store(path: Path, layout: Layout, table: ClassTable) -> ClassTable:
    """Keep a table for later, and return the copy to use. A read-only folder is no error."""
    if table.classes >= _SMALLEST_STORED:
        with suppress(OSError, InputError):
            path.parent.mkdir(parents=True, exist_ok=True)
            remove_abandoned(path.parent)
            with replacing(path) as partial, open(partial, "wb") as file:
                file.write(_header(path, table).data)
                file.write(table.slots.data)
            table = load(path, layout) or table
    _open[path] = _stamp(path), table
    return table


def _header(path: Path, table: ClassTable) -> Words:
    # The name and count seed the checksum, so a sound table under the wrong name fails too.
    seed = hashlib.sha256(f"{path.name} {table.classes}".encode()).digest()[:8]
    total = checksum(table.slots, np.uint64(int.from_bytes(seed)))
    return np.array([_MAGIC, VERSION, table.classes, int(total), 0, 0, 0, 0], np.uint64)


def _stamp(path: Path) -> tuple[int, ...] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_ino, status.st_mtime_ns
