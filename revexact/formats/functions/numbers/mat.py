""".mat files: a matrix over GF(2), one row of 0s and 1s a line."""

from __future__ import annotations

import re
from itertools import islice
from math import isqrt

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.bits import inverted, lowest_bit
from revexact.core.spec import Matrix, Spec
from revexact.formats.functions.numbers import arrays
from revexact.formats.text import Lines, is_title

_SEPARATORS = re.compile(r"""[\s,;()\[\]{}"'|&]+""")
_ROW_END = re.compile(r"[\])}]")
_BRACKETED_ENTRY = re.compile(r"\((\d)\)")  # as numpy saves a complex number
_SIZE = re.compile(
    r"(\d{1,9})(?:(?:\s*[x\N{MULTIPLICATION SIGN},;]\s*|\s+)(\d{1,9}))?[,;\s]*", re.I
)


def read(text: str) -> Matrix:
    lines = Lines(arrays.plain(text))
    with lines.located():
        rows = squared(rows_of(lines))
    return from_bits(rows)


def from_bits(rows: list[str]) -> Matrix:
    return Matrix(tuple(int(row[::-1], 2) for row in rows))


def read_unitary(text: str) -> Spec:
    return as_unitary(read(text))


def is_unitary(matrix: Matrix) -> bool:
    """Whether it could be the permutation matrix of a circuit on qubits."""
    size = len(matrix.rows)
    is_permutation = all(row.bit_count() == 1 for row in matrix.rows) and not matrix.offset
    return size > 1 and size.bit_count() == 1 and is_permutation


def as_unitary(matrix: Matrix) -> Spec:
    """Column x has its 1 in the row of x's image."""
    if not is_unitary(matrix):
        raise InputError(
            "this is no permutation matrix of 2, 4, 8, ... rows",
            "Give one 1 in each row and column, or use --format mat",
        )
    return Spec.from_permutation(inverted([lowest_bit(row) for row in matrix.rows]))


def rows_of(lines: Lines) -> list[str]:
    """The rows of bits, under any title and size header. They need not be square."""
    numbered = [(lines.number, line) for line in islice(lines, limits.TABLE_ROWS.most + 1)]
    limits.TABLE_ROWS.check(len(numbered))  # a flattened matrix may have an entry a line
    start = next((i for i, (_, line) in enumerate(numbered) if not _is_title(line)), -1)
    for lines.number, line in numbered[:start]:
        lines.skip_title(line)
    numbered = numbered[start:]
    size, skipped = _header([line for _, line in numbered])
    rows: list[str] = []
    for lines.number, line in _without_index(numbered[skipped:]):
        for row in _rows_on(line):
            limits.LINES.check(max(isqrt(len(row)), len(rows) + 1 if len(row) > 1 else 0))
            if rows and len(row) != len(rows[0]):
                raise InputError(
                    f"this row has {len(row)} entries, and the first has {len(rows[0])}",
                    "Give a square matrix",
                )
            rows.append(row)
    if size is not None and (entries := sum(map(len, rows))) != size * size:
        raise InputError(
            f"the header gives {size} rows of {size}, and {entries} entries follow",
            "Correct the header, and keep one matrix in a file",
        )
    return rows if size is None else squared(["".join(rows)])


def squared(rows: list[str]) -> list[str]:
    """One row or column of n * n entries is a flattened matrix, row by row."""
    width = len(rows[0]) if rows else 0
    size = isqrt(width * len(rows))
    if min(width, len(rows)) == 1 and size * size == width * len(rows):
        flat = "".join(rows)
        return [flat[start : start + size] for start in range(0, size * size, size)]
    if not rows or len(rows) != width:
        raise InputError(
            f"the matrix has {len(rows)} rows of {width} entries",
            "Give a square matrix, one row a line",
        )
    return rows


def _is_title(line: str) -> bool:
    declaration, rest = arrays.unwrapped(line)
    has_words = re.search(r"[^\W\d]{2}|^\W*[^\W\d]", rest) is not None
    return not declaration and has_words and is_title(line)


def _header(lines: list[str]) -> tuple[int | None, int]:
    """The size that `n`, `n n`, or a count of 1 above `n n` gives, and how many lines it takes."""
    for count in (2, 1):
        match = _SIZE.fullmatch(lines[count - 1]) if len(lines) > count else None
        if not match or (count == 2 and not (lines[0].strip(",;") == "1" and match[2])):
            continue
        size, is_bits = int(match[1]), not (match[1] + (match[2] or "")).strip("01")
        if (
            int(match[2] or size) == size
            and size
            and (not is_bits or len(lines) - count == size > 1)
        ):
            limits.LINES.check(size)
            if not is_bits or len(_SEPARATORS.sub("", lines[count])) == size:
                return size, count
    return None, 0


def _without_index(numbered: list[tuple[int | None, str]]) -> list[tuple[int | None, str]]:
    """pandas numbers the columns in a first row that starts with an empty cell, and the rows."""
    counting = "".join(f",{column}" for column in range(len(numbered) - 1))
    if len(numbered) < 2 or numbered[0][1] not in (counting, counting[1:]):
        return numbered
    if numbered[0][1] == counting[1:]:
        return numbered[1:]
    return [(number, line.partition(",")[2]) for number, line in numbered[1:]]


def _rows_on(line: str) -> list[str]:
    line = arrays.unwrapped(line)[1]
    line = _BRACKETED_ENTRY.sub(r"\1", line) if "(" in line else line
    if stray := _SEPARATORS.sub("", line).strip("01"):
        raise InputError(f"unexpected {excerpt(stray[0])} in a row", "Use only 0 and 1")
    rows = []
    for part in _ROW_END.split(line):
        # Semicolons part entries, as in a spreadsheet, or rows, as in MATLAB.
        pieces = [piece for text in part.split(";") if (piece := _SEPARATORS.sub("", text))]
        rows += ["".join(pieces)] if {len(piece) for piece in pieces} == {1} else pieces
    return rows


def write(matrix: Matrix | None) -> str:
    if matrix is None or matrix.offset:
        raise InputError(
            "a .mat file holds only a linear permutation", "Write a .pla or .real file"
        )
    return "\n".join(matrix.row_texts()) + "\n"
