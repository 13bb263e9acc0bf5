"""A function as the list of its outputs for 0, 1, 2, ..., and a permutation also as cycles."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.bits import to_words
from revexact.core.spec import Spec, address_bits
from revexact.formats.functions import pla
from revexact.formats.functions.numbers import arrays, bit_string, cycles, headings
from revexact.formats.functions.numbers.arrays import NUMBER, OPEN, WORD, numbers
from revexact.formats.text import (
    Lines,
    is_title,
    refuse_too_many,
    split_keyword,
    warn,
    whole_number,
)

if TYPE_CHECKING:
    from revexact.formats.functions.numbers.columns import Columns

_ROW_END = re.compile(r"[/;)\]}]")
_ENTRY = re.compile(rf"{NUMBER.pattern}|{OPEN.pattern}|[01-]+", re.IGNORECASE)
_ROW_LABEL = re.compile(r"([^\W\d][\w-]{0,20}(?: ?[(\[]\w{1,20}[)\]])?)[:\s,;|&]+")
_DECLARED_SIZE = re.compile(r"[^\[]*\w ?\[(\d{1,8})\]\s*=")


class Listing(NamedTuple):
    rows: list[list[str]]
    line_numbers: list[int | None]
    text: str
    width: int | None  # as .numvars gives it
    labels: list[str]  # of two rows, such as x and S(x)

    @property
    def words(self) -> list[str]:
        return [word for row in self.rows for word in row]

    @property
    def is_flat(self) -> bool:
        """Whether it is one row, one column, or one array whose line ends mean nothing."""
        is_array = sum(map(self.text.count, "[{(")) == 1 and "," in self.text
        return is_array or len(self.rows) == 1 or max(map(len, self.rows)) == 1

    def are_cycles(self, prefers_tuple: bool = False) -> bool:
        words = self.words
        is_tuple = self.text.count("(") == 1 and (
            prefers_tuple
            or re.search(r",\s*\)", self.text)
            or (len(words) > 4 and self.text.lower().count("0x") == len(words))
        )
        return cycles.are_cycles(self.text) and not (is_tuple and self.width is None)

    def without_inputs(self) -> Columns | list[str]:
        """The table that its rows or columns make, or else just its outputs."""
        words, is_array = self.words, self.is_flat and "{" in self.text
        if not self.labels and (len(self.rows) < 2 or is_array or is_permutation(words)):
            return words
        from revexact.formats.functions.numbers import layouts  # a plain list starts without it

        is_wrapped = self.is_flat and not arrays.base_counting([row[0] for row in self.rows])
        found = layouts.in_two_rows(self.rows, self.labels, self.line_numbers[-1]) or (
            None if is_wrapped else layouts.in_two_columns(self.rows, self.line_numbers)
        )
        if outputs := found or layouts.inside_margins(self.rows):
            return outputs
        if self.labels:
            warn(f"skipped the labels {' and '.join(map(excerpt, self.labels))} of the two rows.")
        if not self.is_flat:
            layouts.warn_if_numbered(self.rows)
        return words


def read(text: str, is_table: bool = True, first: int = 0) -> Spec:
    """A table is any function, and rows past the end of its list are open."""
    lines = Lines(arrays.plain(text))
    with lines.located():
        found = gathered(lines)
        if found.are_cycles(prefers_tuple=is_table):
            if stray := next((word for word in found.words if not NUMBER.fullmatch(word)), None):
                raise _no_number(stray)
            return Spec.from_permutation(cycles.images(found.text, found.width, first))
        outputs = found.without_inputs()
        if isinstance(outputs, list):
            spec = _from_words(outputs, first, may_be_short=is_table and found.is_flat)
        else:
            spec = outputs.spec()
        if found.width not in (None, len(spec.inputs)):
            raise InputError(
                f".numvars {found.width} does not fit {spec.rows} images", "Correct either one"
            )
        return spec if is_table else as_permutation(spec)


read_permutation = partial(read, is_table=False)
read_one_based = partial(read, is_table=False, first=1)


def gathered(lines: Lines) -> Listing:
    refuse_too_many(WORD.pattern, lines.text, limits.TABLE_ROWS)
    data, width, size = list[tuple[int | None, str]](), None, None
    numbered = [(lines.number, line) for line in lines]
    labels, named = _take_labels(numbered), None
    for lines.number, line in numbered:
        if line.isascii() and line.isdigit():  # as nearly every line of a long list is
            data.append((lines.number, line))
            continue
        keyword, rest = split_keyword(line)
        if keyword == ".numvars":
            limits.TABLE_INPUTS.check(width := whole_number(rest, keyword))
            continue
        declaration, rest = arrays.unwrapped(line)
        if declaration and data:
            raise InputError("a second name starts here", "Keep one table in a file")
        if declared := _DECLARED_SIZE.fullmatch(declaration):
            size = int(declared[1])
        words = WORD.findall(rest)
        if not (strays := [word for word in words if not _ENTRY.fullmatch(word)]):
            data.append((lines.number, rest))
        elif data or declaration or 2 * len(strays) < len(words) > 3 or not is_title(line):
            raise _no_number(strays[0])
        elif len(words) == 1 and headings.role_of(line) == headings.INPUT:
            raise InputError("the header names no output", "Add a column of outputs")
        elif len(words) > 2 or headings.role_of(line) != headings.OUTPUT:
            lines.skip_title(line)
            if words[0] in strays and words[-1] not in strays and len(words[-1]) > 3:
                named = words[0]
    rows = [(number, row) for number, line in data for row in _rows_on(line)]
    if size is not None and 1 < (count := sum(len(row) for _, row in rows)) != size:
        raise InputError(f"the array of {size} has {count} entries", "Give each entry")
    text = " ".join(line for _, line in data)
    if not rows and named:
        remedy = "Remove it, and keep one table in a file"
        raise InputError(f"the name {excerpt(named)} stands before the numbers", remedy)
    if not rows and not cycles.are_cycles(text):
        raise InputError("the file lists no outputs", "List them for the inputs 0, 1, 2 and so on")
    return Listing([row for _, row in rows], [number for number, _ in rows], text, width, labels)


def _rows_on(line: str) -> list[list[str]]:
    """A semicolon or bracket ends a row, unless it follows every entry."""
    if line.isdigit():
        return [[line]]
    rows = [words for part in _ROW_END.split(line) if (words := WORD.findall(part))]
    return [[row[0] for row in rows]] if {len(row) for row in rows} == {1} else rows


def _take_labels(numbered: list[tuple[int | None, str]]) -> list[str]:
    """Remove and return the labels of the last two lines, if those are rows of one length."""
    last = [(number, line.strip("|\\ \t").replace('"', "")) for number, line in numbered[-2:]]
    labels = [label[1] for _, line in last if (label := _ROW_LABEL.match(line))]
    rows = [(number, _ROW_LABEL.sub("", line, 1)) for number, line in last]
    lengths = {len(WORD.findall(line)) for _, line in rows}
    if len(labels) < 2 or len(lengths) > 1 or min(lengths) < 2:
        return []
    if min(lengths).bit_count() > 1 and not any(headings.likely_roles(labels)):
        return []
    numbered[-2:] = rows
    return labels


def _no_number(word: str) -> InputError:
    return InputError(
        arrays.no_number(word),
        "List whole numbers from 0 upwards, and - for an open row",
    )


def is_permutation(words: Sequence[str]) -> bool:
    are_numbers = all(len(word) < 16 and NUMBER.fullmatch(word) for word in words)
    return are_numbers and arrays.is_each_once(numbers(words))


def are_binary(words: Sequence[str]) -> bool:
    """Whether they are words of several bits, all of one length."""
    is_even = len(set(map(len, words))) == 1 < len(words[0])
    return is_even and arrays.are_bits(words) and not is_permutation(words)


def _from_words(words: list[str], first: int, may_be_short: bool) -> Spec:
    if len(words) == 1:
        word = words[0].lower()
        if not word.removeprefix("0b").strip("01-"):
            return bit_string.from_bits(word)
        if not hex_entries(word.removeprefix("0x")):
            return bit_string.from_hex(word)
    elif are_binary(words) and not first:
        return pla.spec_of_words(words)
    return from_entries(entries_of(words), first, may_be_short)


def entries_of(words: Sequence[str]) -> list[int | None]:
    """Each row's output, or None where it is open. A hex string may come whole or in groups."""
    joined = "".join(words).lower()
    if len(words) == 1:
        return list(hex_entries(joined.removeprefix("0x")))
    grouped = hex_entries(joined) if min(map(len, words)) > 1 else []
    if grouped and sorted(grouped) == list(range(len(grouped))) and not is_permutation(words):
        return list(grouped)
    given = [word for word in words if not OPEN.fullmatch(word)]
    if stray := next((word for word in given if "-" in word), None):
        raise _no_number(stray)
    values = iter(numbers(given))
    return [None if OPEN.fullmatch(word) else next(values) for word in words]


def hex_entries(digits: str) -> list[int]:
    """A digit an entry up to 16 entries, and else two. None if it is no such string."""
    if len(digits) > 512 or digits.strip("0123456789abcdef"):
        return []
    step = 1 if len(digits) <= 16 else 2
    return [int(digits[start : start + step], 16) for start in range(0, len(digits), step)]


def from_entries(entries: Sequence[int | None], first: int, may_be_short: bool) -> Spec:
    """None is an open row. The outputs are as many as the largest entry needs."""
    rows = cycles.counted_from(first, entries)
    if may_be_short and len(rows) > 2 and len(rows).bit_count() > 1:
        limits.TABLE_INPUTS.check(inputs := len(rows).bit_length())
        warn(
            f"the list ends after {len(rows)} of the {1 << inputs} rows of {inputs} inputs. "
            "Leaving the others open; a - for each says so."
        )
        rows += [None] * ((1 << inputs) - len(rows))
    return Spec.from_table(rows, max([1, *filter(None, rows)]).bit_length())


def as_permutation(spec: Spec) -> Spec:
    if not spec.is_complete:
        raise InputError("a permutation has no open row", "Use --format table")
    return Spec.from_permutation(to_words(spec.values, spec.rows))


def check_guess(entries: Sequence[int | None], may_be_short: bool = True) -> None:
    """Refuse a list that only `--format table` may take: it is likelier to hold a slip."""
    given = [entry for entry in entries if entry is not None]
    if sorted(given) == list(range(1, len(entries) + 1)):
        raise InputError(
            "these images count from 1, not from 0",
            "Use --format one-based, or --format table if they are the outputs",
        )
    stays_within = len(given) == len(entries) and 1 < max(given, default=0) < len(entries)
    if not (may_be_short and stays_within):
        try:
            address_bits(len(entries))
        except InputError as error:
            if len(entries) > 2:
                error.remedy += ", or use --format table to leave the rest open"
            raise


def warn_if_mistyped(spec: Spec) -> None:
    """Where a permutation is expected, a list with a repeated or large entry may hold a slip."""
    inputs, outputs = len(spec.inputs), len(spec.outputs)
    rows = zip(to_words(spec.values, spec.rows), to_words(spec.cares[:1], spec.rows), strict=True)
    given = [value for value, matters in rows if matters]
    missing = set(range(spec.rows)).difference(given)
    if missing and (outputs > inputs or (outputs == inputs > 1 and len(set(given)) < len(given))):
        warn(
            f"this is no permutation: {min(missing)} is missing. Reading it as a table with "
            f"{inputs} inputs and {outputs} outputs. --format table keeps this reading."
        )


def write(spec: Spec) -> str:
    images = spec.permutation()
    if images is None or not spec.inputs:
        raise InputError(
            "a .perm file holds only a reversible function without don't cares or garbage",
            "Write a .pla or .spec file",
        )
    return " ".join(map(str, images)) + "\n"
