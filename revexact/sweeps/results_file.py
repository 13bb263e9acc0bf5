"""The results file: one JSON object a line, one line a run, and nothing else."""

from __future__ import annotations

import fcntl
import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from revexact.base.errors import InputError, accessing, excerpt
from revexact.formats.own.problem_json import Json
from revexact.formats.text import PathLike, check_writable, decode, naming
from revexact.sweeps.runs import VERSION

_ROW_START = '{"version": '
_NUMBER = int | float
_FIELDS = {
    "id": str,
    "instance": str,
    "hash": str,
    "backend": str,
    "status": str,
    "options": dict,
    "steps": list,
    "cost": _NUMBER | None,
    "lower_bound": _NUMBER | None,
    "wall_seconds": _NUMBER,
    "cpu_seconds": _NUMBER,
    "peak_memory_bytes": _NUMBER,
}


def read_rows(path: PathLike) -> list[Json]:
    """Every whole row. A last row that a kill cut short is left out."""
    with naming(path), accessing(path, "read"), open(path, "rb") as file:
        return _parsed(decode(file.read()))[0]


def _parsed(text: str) -> tuple[list[Json], bool]:
    """The rows, and whether a torn one follows them."""
    rows, lines = list[Json](), text.split("\n")
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        try:
            row = json.loads(line)
        except (ValueError, RecursionError):
            if number == len(lines) and _ROW_START.startswith(line[: len(_ROW_START)]):
                return rows, True
            row = None
        if isinstance(row, dict) and row.get("version", VERSION) != VERSION:
            raise InputError(
                f"unknown version {excerpt(row['version'])}", "Upgrade revexact", line=number
            )
        is_row = isinstance(row, dict) and all(
            isinstance(row.get(k, ...), t) for k, t in _FIELDS.items()
        )
        if not is_row or not isinstance(row["options"].get("timeout"), _NUMBER):
            remedy = "Remove the line, or name a file that `revexact bench` wrote"
            raise InputError("this is no row of a results file", remedy, line=number)
        rows.append(row)
    return rows, False


@contextmanager
def appending(path: PathLike) -> Iterator[tuple[list[Json], Callable[[Json], None]]]:
    """The rows so far, and a function that adds one durably. Only one sweep may hold the file."""
    check_writable(path)
    with accessing(path, "open"):
        file = open(path, "a+b", buffering=0)  # noqa: SIM115

    def append(row: Json) -> None:
        data = json.dumps(row).encode() + b"\n"
        with accessing(path, "write", "Free some space, and run the same command again"):
            while data:
                data = data[file.write(data) :]
            os.fsync(file.fileno())

    with file:
        with naming(path):
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(
                    "another sweep is writing to it", "Wait, or name another file"
                ) from None
            file.seek(0)
            data = file.read()
            rows, is_torn = _parsed(data.decode("utf-8-sig", errors="replace"))
        if is_torn:
            file.truncate(data.rfind(b"\n") + 1)
        elif data and not data.endswith(b"\n"):
            file.write(b"\n")
        yield rows, append
