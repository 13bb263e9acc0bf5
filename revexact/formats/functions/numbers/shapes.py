"""Which format bare numbers are in: a table with its inputs, a matrix, or a list of outputs.

`guess` tries the rules in order, and the first that fits names the format. Where a second reading
is likely, a warning names that too. The rules are frozen: a new kind of input gets an extension, a
keyword or an option. `tests/data/typed-inputs.tsv` holds what they have to keep reading.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from math import isqrt
from typing import NamedTuple

from revexact.base.errors import InputError, excerpt
from revexact.core import gf2
from revexact.core.spec import Matrix, Spec
from revexact.formats.functions.numbers import arrays, bit_string, cycles, entries, lists, mat
from revexact.formats.functions.numbers.columns import Columns
from revexact.formats.functions.numbers.headings import INPUT, OUTPUT
from revexact.formats.functions.numbers.table import Survey, is_flat_array
from revexact.formats.text import Lines, attempt, quietly, read_as, warn, warn_of_reading


class Guess(NamedTuple):
    format: str
    description: str
    may_be_mistyped: bool = False  # whether it is numbers that were perhaps meant as a permutation
    read: Callable[[], Spec] | None = None  # the format's reader, from where the guess left off


_ENTRIES = Guess("table", "a table of inputs and outputs")
_COLUMNS = Guess("table", "a truth table")
_LIST = Guess("table", "a list of outputs")
_PERMUTATION = Guess("perm", "a list of outputs")
_BITS = Guess("bits", "a string of bits")
_HEX = Guess("hex", "a truth table in hex")
_MATRIX = Guess("mat", "a matrix")
_OVER_GF2 = "a matrix over GF(2)"


class _Numbers(Survey):
    @cached_property
    def bit_rows(self) -> list[str]:
        """No rows if they are past a matrix's limits, since a list may well be that long."""
        with quietly(), suppress(InputError):
            return mat.rows_of(Lines(self.text))
        return []


def guess(text: str, extension: str, expects_permutation: bool) -> Guess:
    text = arrays.plain(arrays.within_limits(text))
    if entries.is_indexed(text):
        return _ENTRIES
    given = _Numbers(text)
    if extension == ".mat":
        taken = _matrix(given)
    elif extension == ".perm":
        taken = _headed(given) or _marked(given, may_be_matrix=False) or _list(text, False)
    else:
        taken = (
            _headed(given)
            or _marked(given, may_be_matrix=True)
            or _block(given)
            or _flattened(given, expects_permutation)
            or _list(text, may_be_short=True)
        )
    return taken._replace(read=given.spec) if taken.format == "table" else taken


def _headed(given: _Numbers) -> Guess | None:
    """A header that names an output makes a table. So does any other, if only to name its fault."""
    cells, found = given.cells, given.found
    if not (cells and cells.is_headed) or (found and not cells.names_output):
        return None
    if (cells.is_one_sided(INPUT) or cells.is_one_sided(OUTPUT)) and _is_invertible(given.bit_rows):
        return _matrix(given)
    return _COLUMNS._replace(may_be_mistyped=bool(found and found.is_numbers))


def _marked(given: _Numbers, may_be_matrix: bool) -> Guess | None:
    """Columns are a table if they have names, a divider or every row, and are unlike a matrix."""
    found = given.found
    if not (found and (found.labels or found.is_grouped or found.is_complete)):
        return None
    is_table = found.is_numbers or not found.is_square or any("-" in row for row in found.rows)
    if given.cells and given.cells.has_arrow and given.cells.divider:
        is_table = True
    if found.is_complete and not is_table:
        is_table = found.is_grouped or not may_be_matrix or bool(found.labels and _counts(found))
    return _COLUMNS._replace(may_be_mistyped=found.is_numbers) if is_table else None


def _block(given: _Numbers) -> Guess | None:
    """Bits in rows and columns: an invertible matrix, a full table, or a word of bits a row."""
    text, rows, found = given.text, given.bit_rows, given.found
    if is_flat_array(text):
        if not _is_invertible(rows):
            return None
        warn_of_reading(_OVER_GF2, "one list of outputs", "table", "mat")
        return _MATRIX
    if not (_has_columns(rows, text) if rows else _is_nearly_bits(text)):
        return None
    if _is_invertible(rows):
        return _matrix(given)
    if found and found.is_complete:
        if not (found.labels or _counts(found)):
            warn_of_reading("a truth table", "a singular matrix", "mat", "table")
        return _COLUMNS
    if listing := attempt(lists.gathered, Lines(text)):
        _refuse_other_words(words := listing.words, listing.rows[0])
        if lists.are_binary(words) and len(words) == 1 << len(words[0]):
            return _list(text, may_be_short=True)
    # It is none of them, and the likelier reader names the fault.
    if found and (found.labels or not found.is_square) and len(found.rows).bit_count() == 1:
        with read_as(_COLUMNS.description), quietly():
            found.spec()
    return _MATRIX


def _flattened(given: _Numbers, expects_permutation: bool) -> Guess | None:
    """n * n bits are a matrix, unless they are as many as a function has rows."""
    bits = "".join(given.bit_rows)
    if not bits or isqrt(len(bits)) ** 2 != len(bits):
        return None
    if len(bits).bit_count() > 1:
        return Guess("mat", "a flattened matrix")
    if not _is_invertible(rows := mat.squared([bits])):
        return None
    if len(rows) > 2 and re.findall(r"[01]+", given.text)[-len(rows) :] == rows:  # a word a row
        warn_of_reading(_OVER_GF2, "one string of bits", "bits", "mat")
        return _MATRIX
    if expects_permutation:
        warn_of_reading("a function's outputs", "a flattened matrix", "mat", "table")
    return None


def _list(text: str, may_be_short: bool) -> Guess:
    """All else is cycles, pairs, one word, words of bits, a permutation, or any other outputs."""
    lines = Lines(text)
    with read_as(_LIST.description), quietly() as warnings, lines.located():
        listing = lists.gathered(lines)
        words = None if listing.are_cycles() else listing.without_inputs()
    if words is None:
        if listing.width is None:
            cycles.warn_if_one_based(listing.text)
        return Guess("perm", "cycles")
    if isinstance(words, Columns):
        return _ENTRIES._replace(may_be_mistyped=True)
    if len(words) == 1:
        return _one_word(words[0].lower())
    _refuse_other_words(words, listing.rows[0])
    if lists.are_binary(words):
        return _words_of_bits(words, is_one_line=len(set(listing.line_numbers)) == 1)
    images = arrays.numbers(words) if lists.is_permutation(words) else []
    if len(images).bit_count() == 1 and 0 in images:
        if warnings or listing.width is not None:  # which only the reader reports and checks
            return _PERMUTATION
        return _PERMUTATION._replace(read=partial(Spec.from_permutation, images))
    with read_as(_LIST.description), lines.located():
        lists.check_guess(lists.entries_of(words), may_be_short and listing.is_flat)
    return _LIST._replace(may_be_mistyped=True)


def _one_word(word: str) -> Guess:
    """A permutation in hex, a string of bits, one output in hex, or a digit for each row."""
    images, is_number = lists.hex_entries(word.removeprefix("0x")), word.startswith("0x")
    if images and sorted(images) == list(range(len(images))):
        if is_number and len(images) <= 8:
            warn_of_reading("a permutation", _HEX.description, "hex", "perm")
        return _PERMUTATION
    if not word.removeprefix("0b").strip("01-"):
        return _BITS
    if is_number or len(images) < 2 or len(images).bit_count() > 1:
        return _HEX
    if max(images) > len(images):
        warn_of_reading(_HEX.description, f"{len(images)} outputs", "table", "hex")
        return _HEX
    what = f"a table of {len(images)} entries, which is no permutation"
    if 4 < len(word) <= 16 and lists.is_permutation(pairs := re.findall("..", word)):
        warn(f"reading this as {what}. For two digits an entry, write {' '.join(pairs)}.")
    else:
        warn_of_reading(what, "a truth table in hex, with one output", "hex", "table")
    return _LIST


def _words_of_bits(words: list[str], is_one_line: bool) -> Guess:
    """A word for each row, or one string in groups of 4, 8, 16, ..."""
    width, as_words = len(words[0]), f"{len(words)} output words"
    if len(words) == 1 << width:
        return _LIST
    if width < 4 or width.bit_count() > 1:
        warn_of_reading(as_words, "one string of bits", "bits", "table")
        return _LIST
    if is_one_line:  # of several lines, the reader warns
        other = f"{as_words}, or a word an output"
        warn_of_reading("one string of bits", other, "table or slices", "bits")
    return _BITS


def _matrix(given: _Numbers) -> Guess:
    rows, found = given.bit_rows, given.found
    if not _is_invertible(rows):
        return _MATRIX
    is_named = found and found.labels and (found.is_complete or len(rows) <= 8)
    if found and (is_named or found.is_grouped or (found.is_complete and _counts(found))):
        warn_of_reading(_OVER_GF2, f"a truth table with {found.inputs} inputs", "table", "mat")
    elif all(row.count("1") == 1 for row in rows):
        warn_if_unitary(mat.from_bits(rows))
    return _MATRIX


def warn_if_unitary(matrix: Matrix) -> None:
    if mat.is_unitary(matrix) and matrix.rows != gf2.identity(size := len(matrix.rows)):
        warn_of_reading(_OVER_GF2, f"a unitary on {size.bit_length() - 1} qubits", "unitary", "mat")


def _counts(found: Columns) -> bool:
    """One column of two rows counts up by chance."""
    return found.inputs > 1 and found.is_counting


def _is_invertible(rows: list[str]) -> bool:
    is_square = len(rows) > 1 and len(rows) == len(rows[0])
    return is_square and gf2.rank([int(row, 2) for row in rows]) == len(rows)


def _has_columns(rows: list[str], text: str) -> bool:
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


def _refuse_other_words(words: list[str], first_row: list[str]) -> None:
    """Two things pass for a list: a word for each output, and a flattened matrix with figures."""
    if 2 < len(words) <= 16 and not lists.is_permutation(words):
        spec = attempt(bit_string.from_slices, words)
        if spec and len(spec.inputs) > 2 and spec.permutation():
            raise InputError(
                f"these look like {len(words)} outputs, each as one word of {spec.rows} rows",
                "Use --format slices if a word starts with row 0, --format truth if it ends with "
                "it, or --format table if each word is one row",
            )
    first, *others = first_row
    size = isqrt(len(first))
    is_matrix = size > 2 and size * size == len(first) and not first.strip("01")
    if is_matrix and others and all(len(word) < len(first) for word in others):
        raise InputError(
            f"{excerpt(first)} looks like a flattened matrix of {size} rows, but "
            f"{excerpt(' '.join(others))} follows it",
            "Keep only the matrix, and one matrix in a file",
        )
