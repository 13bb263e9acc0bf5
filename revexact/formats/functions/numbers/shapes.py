"""Which format bare numbers are in: a table with its inputs, a matrix, or a list of outputs.

Nothing is read here. Each test looks at the shape of the text, and the first that fits names the
format. Where a second reading is likely, a warning names that too.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from math import isqrt
from typing import NamedTuple

from revexact.base.errors import InputError, excerpt
from revexact.core import gf2
from revexact.core.spec import Matrix, Spec
from revexact.formats.functions.numbers import (
    arrays,
    bit_string,
    cycles,
    entries,
    lists,
    mat,
    table,
)
from revexact.formats.functions.numbers.columns import Columns
from revexact.formats.text import Lines, attempt, quietly, read_as, warn_of_reading


class Guess(NamedTuple):
    format: str
    description: str
    may_be_mistyped: bool = False  # whether it is numbers that were perhaps meant as a permutation
    read: Callable[[], Spec] | None = None  # the format's reader, from where the guess left off


_ENTRIES = Guess("table", "a table of inputs and outputs")
_COLUMNS = Guess("table", "a truth table")
_LIST = Guess("table", "a list of outputs")
_PERMUTATION = Guess("perm", "a list of outputs")
_CYCLES = Guess("perm", "cycles")
_BITS = Guess("bits", "a string of bits")
_HEX = Guess("hex", "a truth table in hex")
_MATRIX = Guess("mat", "a matrix")
_FLATTENED = Guess("mat", "a flattened matrix")
_OVER_GF2 = "a matrix over GF(2)"


def guess(text: str, extension: str, expects_permutation: bool) -> Guess:
    text = arrays.plain(arrays.within_limits(text))
    if entries.is_indexed(text):
        return _ENTRIES
    survey = table.Survey(text)
    cells, found = survey.cells, survey.found
    if extension == ".mat":
        return _matrix(_bit_rows(text), found)
    is_headed = cells and cells.is_headed and (cells.has_roles or not found)
    if is_headed or (found and _is_table(found, extension)):
        return _COLUMNS._replace(may_be_mistyped=bool(found and found.is_numbers), read=survey.spec)
    block = None if extension == ".perm" else _of_bits(text, found, expects_permutation)
    taken = block or _of_list(text, may_be_short=extension != ".perm")
    return taken._replace(read=survey.spec) if taken.format == "table" else taken


def _is_table(found: Columns, extension: str) -> bool:
    has_open_entries = any("-" in row for row in found.rows)
    if not found.is_complete:
        is_marked = bool(found.labels) or found.is_grouped
        return is_marked and (has_open_entries or not found.is_square or found.is_numbers)
    is_plain = found.is_grouped or (found.labels and found.is_counting and found.inputs > 1)
    return bool(is_plain) or has_open_entries or not found.is_square or extension == ".perm"


def _of_bits(text: str, found: Columns | None, expects_permutation: bool) -> Guess | None:
    """A matrix or truth table of 0s and 1s, or None if the text is more likely a list."""
    rows = _bit_rows(text)
    if table.is_flat_array(text):
        if _is_invertible(rows):
            warn_of_reading(_OVER_GF2, "one list of outputs", "table", "mat")
            return _MATRIX
    elif _is_block(rows, text) if rows else _is_nearly_bits(text):
        return _of_block(text, rows, found)
    flat = "".join(rows)
    if not flat or isqrt(len(flat)) ** 2 != len(flat):
        return None
    if len(flat).bit_count() > 1:
        return _FLATTENED
    if not _is_invertible(rows := mat.squared([flat])):
        return None
    if re.findall(r"[01]+", text)[-len(rows) :] == rows and len(rows) > 2:
        warn_of_reading(_OVER_GF2, "one string of bits", "bits", "mat")
        return _MATRIX
    if expects_permutation:
        warn_of_reading("a function's outputs", "a flattened matrix", "mat", "table")
    return None


def _bit_rows(text: str) -> list[str]:
    """No rows if they are past a matrix's limits, since a list may well be that long."""
    with quietly(), suppress(InputError):
        return mat.rows_of(Lines(text))
    return []


def _is_invertible(rows: list[str]) -> bool:
    is_square = len(rows) > 1 and len(rows) == len(rows[0])
    return is_square and gf2.rank([int(row, 2) for row in rows]) == len(rows)


def _is_block(rows: list[str], text: str) -> bool:
    """Whether the bits have rows and columns, and are not just one output word a line."""
    height, width = len(rows), len(rows[0])
    last_line = text[-200:].rstrip().rpartition("\n")[2]
    has_gaps = re.search(r"[01][\s,;|]*[ \t,;|>][01-]\W*$", last_line) is not None
    return min(height, width) > 1 and (has_gaps or height != 1 << width)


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


def _of_block(text: str, rows: list[str], found: Columns | None) -> Guess | None:
    if _is_invertible(rows):
        return _matrix(rows, found)
    if found and found.is_complete:
        if not (found.labels or (found.is_counting and found.inputs > 1)):
            warn_of_reading("a truth table", "a singular matrix", "mat", "table")
        return _COLUMNS
    if listing := attempt(lists.gathered, Lines(text)):
        _refuse_slices(words := listing.words)
        _refuse_further_columns(listing.rows)
        if lists.are_binary(words) and len(words) == 1 << len(words[0]):
            return None
    if found and (found.labels or not found.is_square) and len(found.rows).bit_count() == 1:
        with read_as(_COLUMNS.description), quietly():
            found.spec()  # which names its fault
    return _MATRIX


def _matrix(rows: list[str], found: Columns | None) -> Guess:
    if not _is_invertible(rows):
        return _MATRIX
    if found and (
        found.is_grouped
        or (found.labels and len(rows) <= 8)  # a short table may lack rows
        or (found.is_complete and (found.labels or (found.is_counting and found.inputs > 1)))
    ):
        warn_of_reading(_OVER_GF2, f"a truth table with {found.inputs} inputs", "table", "mat")
    elif all(row.count("1") == 1 for row in rows):
        warn_if_unitary(mat.from_bits(rows))
    return _MATRIX


def warn_if_unitary(matrix: Matrix) -> None:
    if mat.is_unitary(matrix) and matrix.rows != gf2.identity(size := len(matrix.rows)):
        warn_of_reading(_OVER_GF2, f"a unitary on {size.bit_length() - 1} qubits", "unitary", "mat")


def _of_list(text: str, may_be_short: bool) -> Guess:
    lines = Lines(text)
    with read_as(_LIST.description), quietly() as warnings, lines.located():
        listing = lists.gathered(lines)
        words = None if listing.are_cycles() else listing.without_inputs()
    if words is None:
        if listing.width is None:
            cycles.warn_if_one_based(listing.text)
        return _CYCLES
    if isinstance(words, Columns):
        return _ENTRIES._replace(may_be_mistyped=True)
    if len(words) == 1:
        return _of_word(words[0].lower())
    _refuse_slices(words)
    _refuse_further_columns(listing.rows)
    if lists.are_binary(words):
        return _of_binary(words)
    images = arrays.numbers(words) if lists.is_permutation(words) else []
    if len(images).bit_count() == 1 and 0 in images:
        is_bare = not warnings and listing.width is None  # so the reader has nothing to add
        return _PERMUTATION._replace(
            read=partial(Spec.from_permutation, images) if is_bare else None
        )
    with read_as(_LIST.description), lines.located():
        lists.check_guess(lists.entries_of(words), may_be_short and listing.is_flat)
    return _LIST._replace(may_be_mistyped=True)


def _of_binary(words: list[str]) -> Guess:
    width, as_words = len(words[0]), f"{len(words)} output words"
    if len(words) == 1 << width:
        return _LIST
    if width.bit_count() == 1 and width >= 4:
        warn_of_reading(
            "one string of bits", f"{as_words}, or a word an output", "table or slices", "bits"
        )
        return _BITS
    warn_of_reading(as_words, "one string of bits", "bits", "table")
    return _LIST


def _of_word(word: str) -> Guess:
    images, is_number = lists.hex_entries(word.removeprefix("0x")), word.startswith("0x")
    if images and sorted(images) == list(range(len(images))):
        if is_number and len(images) <= 8:
            warn_of_reading("a permutation", _HEX.description, "hex", "perm")
        return _PERMUTATION
    if not word.removeprefix("0b").strip("01-"):
        return _BITS
    is_whole = len(images) > 1 and len(images).bit_count() == 1
    if is_number or not is_whole or max(images) > len(images):
        if is_whole and not is_number:
            warn_of_reading(_HEX.description, f"{len(images)} outputs", "table", "hex")
        return _HEX
    what = f"a table of {len(images)} entries, which is no permutation"
    warn_of_reading(what, "a truth table in hex, with one output", "hex", "table")
    return _LIST


def _refuse_slices(words: list[str]) -> None:
    """Words that are each an output's whole column come in both bit orders."""
    if not 2 < len(words) <= 16 or lists.is_permutation(words):
        return
    spec = attempt(bit_string.from_slices, words)
    if spec and len(spec.inputs) > 2 and spec.permutation():
        raise InputError(
            f"these look like {len(words)} outputs, each as one word of {spec.rows} rows",
            "Use --format slices if a word starts with row 0, --format truth if it ends with it, "
            "or --format table if each word is one row",
        )


def _refuse_further_columns(rows: list[list[str]]) -> None:
    first, *others = rows[0]
    size = isqrt(len(first))
    is_matrix = size > 2 and size * size == len(first) and not first.strip("01")
    if is_matrix and others and all(len(word) < len(first) for word in others):
        raise InputError(
            f"{excerpt(first)} looks like a flattened matrix of {size} rows, but "
            f"{excerpt(' '.join(others))} follows it",
            "Keep only the matrix, and one matrix in a file",
        )
