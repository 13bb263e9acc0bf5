"""Functions as Python holds them: lists, dicts and numpy arrays, and numpy's own files."""

from __future__ import annotations

import io
import math
from typing import Any

from revexact.base import limits
from revexact.base.arguments import whole
from revexact.base.errors import InputError, excerpt
from revexact.core.spec import Matrix, Spec, in_row_order
from revexact.formats.functions.numbers import columns, entries, lists, mat, shapes
from revexact.formats.functions.numbers.columns import Columns

_FIRST = {"perm": 0, "one-based": 1}


def read(source: Any, format: str | None, expects_permutation: bool) -> Spec | Matrix | str:
    """The function, or the text that stands for it where that has a reader already."""
    if isinstance(source, Matrix):
        return mat.as_unitary(source)
    if hasattr(source, "columns"):  # iterating over a data frame gives its column names
        raise InputError(
            "a data frame could be a table or a matrix", "Save it as CSV, or give an array"
        )
    try:
        if hasattr(source, "items"):
            return _from_dict(source, format, expects_permutation)
        rows = in_row_order(source.tolist() if hasattr(source, "tolist") else source)
        return _from_sequence(rows, format, expects_permutation)
    except TypeError:
        raise InputError(
            f"cannot read a spec from {excerpt(source)}",
            "Give a path, a list of whole numbers or a square array of 0s and 1s",
        ) from None


def as_text(source: Any) -> str:
    """Rows, for a reader that takes their columns by name or number."""
    rows = source.tolist() if hasattr(source, "tolist") else source
    has_rows = isinstance(rows, list | tuple)
    if not (has_rows and all(isinstance(row, str | list | tuple) for row in rows)):
        raise InputError("--inputs names columns, but this has none", "Leave --inputs out")
    return "\n".join(row if isinstance(row, str) else ",".join(map(_word, row)) for row in rows)


def _from_dict(source: Any, format: str | None, expects_permutation: bool) -> Spec | Matrix | str:
    if any(isinstance(key, str | tuple) for key, _ in source.items()):
        return entries.read("\n".join(f"{_word(k)} -> {_word(v)}" for k, v in source.items()))
    by_row = {whole("a key", key, 0): entry for key, entry in source.items()}
    if format in (None, "table") and max(by_row, default=-1) >= len(by_row):
        outputs = ["-" if (n := _entry(entry)) is None else hex(n) for entry in by_row.values()]
        return columns.of_pairs(list(map(hex, by_row)), outputs, is_stated=True).spec()
    return _from_sequence(in_row_order(by_row), format, expects_permutation)


def _from_sequence(
    rows: tuple[Any, ...], format: str | None, expects_permutation: bool
) -> Spec | Matrix | str:
    if rows and all(isinstance(row, str) for row in rows):
        return "\n".join(rows)
    if rows and hasattr(rows[0], "__iter__"):
        return _from_rows([in_row_order(row) for row in rows], format)
    return _from_list(rows, format, expects_permutation)


def _entry(value: Any) -> int | None:
    return None if value is None or value != value else whole("an entry", value, 0)  # NaN is open


def _word(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, tuple | list):
        return "".join("-" if bit is None else str(whole("a bit", bit, 0, 1)) for bit in value)
    return "-" if value is None else str(whole("an entry", value, 0, 2**48))


def _from_list(rows: tuple[Any, ...], format: str | None, expects_permutation: bool) -> Spec | str:
    limits.TABLE_INPUTS.check(0 if format == "mat" else (len(rows) - 1).bit_length())
    values = list(map(_entry, rows))
    size = math.isqrt(len(values))
    is_square = size > 1 and size * size == len(values) and set(values) <= {0, 1}
    if format in ("mat", "unitary") or (format is None and is_square):
        return " ".join(map(_word, values))
    if format in _FIRST:
        return lists.as_permutation(lists.from_entries(values, _FIRST[format], may_be_short=False))
    _check_format(format, "table", "bits")
    if format is None:
        lists.check_guess(values)
    spec = lists.from_entries(values, 0, may_be_short=True)
    if format is None and expects_permutation:
        lists.warn_if_mistyped(spec)
    return spec


def _from_rows(rows: list[tuple[Any, ...]], format: str | None) -> Spec | Matrix:
    _check_format(format, "mat", "unitary", "table")
    inputs, widths = len(rows).bit_length() - 1, set(map(len, rows))
    may_be_table = format is None and widths != {len(rows)} and len(rows) == 1 << inputs
    if format == "table" or (may_be_table and len(widths) == 1 and min(widths) > inputs > 0):
        if len(widths) > 1 or min(widths) <= inputs or len(rows) < 2:
            raise InputError("these rows are no truth table", "Give each its inputs and outputs")
        found = Columns((len(rows) - 1).bit_length(), list(map(_word, rows)))
        if format or found.is_complete:
            return found.spec()
    matrix = Matrix.from_rows(rows)
    if format is None:
        shapes.warn_if_unitary(matrix)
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
