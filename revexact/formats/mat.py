""".mat files: a matrix over GF(2), one row of 0s and 1s a line."""

from __future__ import annotations

import re

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.bits import inverted, lowest_bit
from revexact.core.spec import Matrix, Spec
from revexact.formats.text import Lines

_SEPARATORS = re.compile(r"""[\s,;()\[\]{}"']+""")
_ROW_END = re.compile(r"[\])}]")
_WRAPPER = re.compile(r"^(\w+\s*=\s*)?((np\.|numpy\.)?(array|matrix)\()?|,\s*dtype=[\w.]+")
_FLOAT = re.compile(r"(?<![\d.])([01])\.0*(?:e[+-]0+)?(?![\w.])")


def read(text: str) -> Matrix:
    return Matrix(tuple(int(row[::-1], 2) for row in _square(text)))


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


def _square(text: str) -> list[str]:
    lines, rows = Lines(text), list[str]()
    with lines.located():
        for line in lines:
            for row in _rows_on(line, is_first=not rows):
                limits.LINES.check(max(len(row), len(rows) + 1))
                if rows and len(row) != len(rows[0]):
                    raise InputError(
                        f"this row has {len(row)} entries, and the first has {len(rows[0])}",
                        "Give a square matrix",
                    )
                rows.append(row)
        if not rows or len(rows) != len(rows[0]):
            raise InputError(
                f"the matrix has {len(rows)} rows of {len(rows[0]) if rows else 0} entries",
                "Give a square matrix, one row a line",
            )
    return rows


def _rows_on(line: str, is_first: bool) -> list[str]:
    line = _WRAPPER.sub("", line) if not line.isdigit() else line
    line = _FLOAT.sub(r"\1", line) if "." in line else line
    if stray := _SEPARATORS.sub("", line).strip("01"):
        if is_first and re.search(r"[^\W\d]{2}", line):  # a title
            return []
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
