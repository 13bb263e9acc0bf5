"""Functions as Python holds them: lists, dicts and numpy arrays, and numpy's own files."""

from __future__ import annotations

import io
import math
from typing import Any

from revexact.base import limits
from revexact.base.arguments import whole
from revexact.base.errors import InputError, excerpt
from revexact.core.spec import Matrix, Spec, in_row_order
from revexact.formats import mat, numeric, perm, table
from revexact.formats.columns import Columns
from revexact.formats.perm import Expecting

_FIRST = {"perm": 0, "one-based": 1}


def read(source: Any, format: str | None, expecting: Expecting) -> Spec | Matrix:
    if hasattr(source, "columns"):  # iterating over a data frame gives its column names
        raise InputError(
            "a data frame could be a table or a matrix", "Save it as CSV, or give an array"
        )
    try:
        if hasattr(source, "items") and any(isinstance(k, str | tuple) for k, _ in source.items()):
            return table.read("\n".join(f"{_word(k)} -> {_word(v)}" for k, v in source.items()))
        is_array = hasattr(source, "tolist") and not hasattr(source, "items")
        entries = in_row_order(source.tolist() if is_array else source)
        if entries and all(isinstance(entry, str) for entry in entries):
            text = "\n".join(entries)
            if format in ("mat", "unitary"):
                return mat.read(text) if format == "mat" else mat.read_unitary(text)
            return numeric.read_table(text) if format else numeric.read(text, "", expecting)
        if entries and hasattr(entries[0], "__iter__"):
            return _from_rows([in_row_order(row) for row in entries], format)
        return _from_list(entries, format, expecting)
    except TypeError:
        raise InputError(
            f"cannot read a spec from {excerpt(source)}",
            "Give a path, a list of whole numbers or a square array of 0s and 1s",
        ) from None


def _word(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, tuple | list):
        return "".join("-" if bit is None else str(whole("a bit", bit, 0, 1)) for bit in value)
    return "-" if value is None else str(whole("an entry", value, 0, 2**48))


def _from_list(entries: tuple[Any, ...], format: str | None, expecting: Expecting) -> Spec | Matrix:
    limits.TABLE_INPUTS.check(0 if format == "mat" else (len(entries) - 1).bit_length())
    values = [
        None if entry is None or entry != entry else whole("an entry", entry, 0)  # NaN is open
        for entry in entries
    ]
    size = math.isqrt(len(values))
    is_square = size > 1 and size * size == len(values) and set(values) <= {0, 1}
    if format in ("mat", "unitary") or (format is None and is_square):
        text = " ".join(map(_word, values))
        if format is None:
            return numeric.read(text, "", expecting)
        return mat.read(text) if format == "mat" else mat.read_unitary(text)
    if format in _FIRST:
        return perm.from_entries(values, _FIRST[format], Expecting.PERMUTATION)
    _check_format(format, "table", "bits")
    return perm.from_entries(values, None, Expecting.TABLE if format else expecting)


def _from_rows(rows: list[tuple[Any, ...]], format: str | None) -> Spec | Matrix:
    _check_format(format, "mat", "unitary", "table")
    inputs, widths = len(rows).bit_length() - 1, set(map(len, rows))
    may_be_table = format is None and widths != {len(rows)} and len(rows) == 1 << inputs
    if format == "table" or (may_be_table and len(widths) == 1 and min(widths) > inputs > 0):
        if len(widths) > 1 or min(widths) <= inputs or len(rows) < 2:
            raise InputError("these rows are no truth table", "Give each its inputs and outputs")
        found = Columns((len(rows) - 1).bit_length(), list(map(_word, rows)), (), False)
        if format or found.is_complete:
            return found.spec()
    matrix = Matrix.from_rows(rows)
    if format is None:
        numeric.warn_if_unitary(matrix)
    return mat.as_unitary(matrix) if format == "unitary" else matrix


def _check_format(format: str | None, *allowed: str) -> None:
    if format not in (None, *allowed):
        raise InputError(f"these numbers cannot be read as {format}", "Leave --format out")


def array_in(data: bytes) -> Any:
    """The array in a .npy file. Its header cannot make this take more memory than the file."""
    import numpy as np
    from numpy.lib import format as npy

    file = io.BytesIO(data)
    try:
        is_first = npy.read_magic(file) == (1, 0)
        header = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
        shape, is_by_column, kind = header(file)
        if kind.kind not in "biufc" or len(shape) not in (1, 2) or min(shape) < 1:
            raise InputError("the array is no list or matrix of numbers", "Save one that is")
        if len(shape) == 2 and shape[0] == shape[1]:
            limits.LINES.check(shape[0])
        else:
            limits.TABLE_INPUTS.check((shape[0] - 1).bit_length())
        flat = np.frombuffer(data, kind, offset=file.tell())
        return flat.reshape(shape, order="F" if is_by_column else "C")
    except InputError:
        raise
    except Exception:  # numpy reads the header with Python's own parsers, which raise many kinds
        raise InputError("this .npy file is damaged", "Save it again") from None
