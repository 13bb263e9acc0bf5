"""Bare numbers: a list of outputs, a table with its inputs, or a matrix."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from math import isqrt

from revexact.base import limits
from revexact.base.errors import InputError, TooLargeError
from revexact.core import gf2
from revexact.core.spec import Matrix, Spec
from revexact.formats import arrays, columns, mat, perm, table
from revexact.formats.columns import Columns
from revexact.formats.perm import Expecting
from revexact.formats.text import Lines, refuse_too_many, warn_of_reading

_MATRIX = "a matrix over GF(2)"


@contextmanager
def read_as(what: str) -> Iterator[None]:
    """Say in any error which format was guessed."""
    try:
        yield
    except TooLargeError:
        raise
    except InputError as error:
        error.cause = f"read as {what}, {error.cause}"
        error.remedy += ". If it is something else, name its --format"
        raise


def read_table(text: str) -> Spec:
    """What the user has called a table, in any of its forms."""
    text = arrays.plain(_within_limits(text))
    if table.is_indexed(text):
        return table.read(text)
    found = _columns_in(text)
    if found and (found.is_complete or found.labels or found.is_grouped):
        return found.spec()
    return perm.read(text, expecting=Expecting.TABLE)


def read(text: str, extension: str, expecting: Expecting) -> Spec | Matrix:
    text = arrays.plain(_within_limits(text))
    if table.is_indexed(text):
        with read_as("a table of inputs and outputs"):
            return table.read(text)
    found = _columns_in(text)
    if extension == ".mat":
        return _with_warnings(mat.read(text), found)
    if found and _is_table(found, extension):
        with read_as("a truth table"):
            return found.spec()
    if extension != ".perm" and (block := _from_bits(text, found, expecting)):
        return block
    with read_as("a list of outputs"):
        return perm.read(text, expecting=expecting)


def _from_bits(text: str, found: Columns | None, expecting: Expecting) -> Spec | Matrix | None:
    """A matrix or truth table of 0s and 1s, or None if the text is more likely a list."""
    rows = _bit_rows(text)
    if _is_flat_array(text):
        if _is_invertible(rows):
            warn_of_reading(_MATRIX, "one list of outputs", "table", "mat")
            return mat.from_bits(rows)
    elif _is_block(rows, text) if rows else _is_nearly_bits(text):
        return _from_block(text, found)
    flat = "".join(rows)
    return (
        _flattened(flat, text, expecting) if flat and isqrt(len(flat)) ** 2 == len(flat) else None
    )


def _within_limits(text: str) -> str:
    """Refuse what is too large for every reading, before any is tried."""
    if text.count("\n") > limits.TABLE_ROWS.most:
        refuse_too_many(r"\n[^\n#]", text, limits.TABLE_ROWS)
    if len(line := max(text.split("\n"), key=len)) > limits.TABLE_ROWS.most:
        refuse_too_many("[:>]" if ":" in line or ">" in line else r"\w+", line, limits.TABLE_ROWS)
        if line.strip().isalnum():
            limits.TABLE_ROWS.check(len(line))
    return text


def _columns_in(text: str) -> Columns | None:
    try:
        return None if _is_flat_array(text) else columns.read(text)
    except TooLargeError:
        raise
    except InputError:
        return None


def _bit_rows(text: str) -> list[str]:
    try:
        return mat.rows_of(Lines(text))
    except InputError:
        return []


def _is_flat_array(text: str) -> bool:
    """Whether one pair of brackets holds all entries, so that line ends mean nothing."""
    body = text.partition("=")[2] or text
    if body.count("[") + body.count("{") != 1 or "," not in body:
        return False
    return re.search(r"\d[^\S\n]*+[;\n][\s;]*+\d", re.split(r"[\[{]", body)[1]) is None


def _is_invertible(rows: list[str]) -> bool:
    is_square = len(rows) > 1 and len(rows) == len(rows[0])
    return is_square and gf2.rank([int(row, 2) for row in rows]) == len(rows)


def _is_block(rows: list[str], text: str) -> bool:
    """Whether the bits have rows and columns, and are not just one output word a line."""
    height, width = len(rows), len(rows[0])
    last_line = text[-200:].rstrip().rpartition("\n")[2]
    has_gaps = re.search(r"[01][\s,;|]*[ \t,;|>][01-]\W*$", last_line) is not None
    return min(height, width) > 1 and (has_gaps or height != 1 << width)


def _is_table(found: Columns, extension: str) -> bool:
    has_open_entries = any("-" in row for row in found.rows)
    if not found.is_complete:
        is_marked = bool(found.labels) or found.is_grouped
        return is_marked and (has_open_entries or not found.is_square)
    is_plain = found.is_grouped or (found.labels and found.is_counting and found.inputs > 1)
    return bool(is_plain) or has_open_entries or not found.is_square or extension == ".perm"


def _is_nearly_bits(text: str) -> bool:
    """A block of bits with a fault in it should not pass for a list of numbers."""
    lines = [line for line in Lines(text[:100_000]) if re.match(r"\W*\d", line)]
    cells = re.findall(r"\d+", block := " ".join(lines))
    is_grid = 2 <= len(lines) <= len("".join(cells)) // 2
    if not is_grid or "(" in block or "0x" in block.lower():
        return False
    if len(lines) > 2 and re.fullmatch(r"([2-9]|\d\d+)\W+\1", lines[0]):  # a size header
        cells = cells[2:]
    digits = "".join(cells)
    others = len(digits.replace("0", "").replace("1", ""))
    return 8 * others < len(digits) and (others > 0 or "-" not in block)


def _from_block(text: str, found: Columns | None) -> Spec | Matrix:
    try:
        with read_as("a matrix"):
            return _with_warnings(mat.read(text), found)
    except InputError:
        if found and found.is_complete:
            if not (found.labels or (found.is_counting and found.inputs > 1)):
                warn_of_reading("a truth table", "a singular matrix", "mat", "table")
            return found.spec()
        first = next(iter(Lines(text)))
        has_header = re.search(r"[^\W\d]\W*[,;\t|]\W*\w", first) and "[" not in first
        if found and (found.labels or not found.is_square) and len(found.rows).bit_count() == 1:
            with read_as("a truth table"):
                return found.spec()
        if has_header and not found:
            with read_as("a truth table"):
                columns.read(text)
        raise


def _flattened(bits: str, text: str, expecting: Expecting) -> Matrix | None:
    """The matrix, unless the bits are more likely a function's outputs."""
    rows = mat.squared([bits])
    if len(bits).bit_count() > 1:
        with read_as("a flattened matrix"):
            return mat.from_bits(rows)
    if not _is_invertible(rows):
        return None
    if re.findall(r"[01]+", text)[-len(rows) :] == rows and len(rows) > 2:
        warn_of_reading(_MATRIX, "one string of bits", "bits", "mat")
        return mat.from_bits(rows)
    if expecting is Expecting.LIKELY_PERMUTATION:
        warn_of_reading("a function's outputs", "a flattened matrix", "mat", "table")
    return None


def _with_warnings(matrix: Matrix, found: Columns | None) -> Matrix:
    if found and (
        found.is_grouped
        or (found.is_complete and (found.labels or (found.is_counting and found.inputs > 1)))
    ):
        warn_of_reading(_MATRIX, f"a truth table with {found.inputs} inputs", "table", "mat")
    else:
        warn_if_unitary(matrix)
    return matrix


def warn_if_unitary(matrix: Matrix) -> None:
    if mat.is_unitary(matrix) and matrix.rows != gf2.identity(size := len(matrix.rows)):
        warn_of_reading(_MATRIX, f"a unitary on {size.bit_length() - 1} qubits", "unitary", "mat")
