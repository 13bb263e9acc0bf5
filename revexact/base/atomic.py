"""Files that are either replaced whole or left as they were."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from revexact.base.errors import accessing

_ABANDONED_SECONDS = 3600


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path, which takes the place of `path` once it is whole."""
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".{os.urandom(6).hex()}.partial{target.suffix}")
    with accessing(path, "write", "Check the path and the free space"):
        try:
            yield partial
            with open(partial, "rb") as file:
                os.fsync(file.fileno())
            if target.exists():
                partial.chmod(target.stat().st_mode)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)


@contextmanager
def restored_on(
    error: type[Exception], path: str | os.PathLike[str]
) -> Iterator[Callable[[], None]]:
    """Yield a function to call before each write. On this error, the writes are undone."""
    target, originals = Path(os.path.realpath(path)), list[tuple[bytes, int] | None]()

    def keep_original() -> None:
        with accessing(path, "read"):
            if not originals:
                is_there = target.is_file()
                originals.append(
                    (target.read_bytes(), target.stat().st_mtime_ns) if is_there else None
                )

    try:
        yield keep_original
    except error:
        if originals and (original := originals[0]):
            with replacing(path) as partial:
                partial.write_bytes(original[0])
                os.utime(partial, ns=(original[1], original[1]))
        elif originals:
            target.unlink(missing_ok=True)
        raise


def remove_abandoned(folder: Path) -> None:
    """Delete what killed runs have left half written."""
    for partial in folder.glob(".*.partial.*"):
        if time.time() - partial.stat().st_mtime > _ABANDONED_SECONDS:
            partial.unlink()
