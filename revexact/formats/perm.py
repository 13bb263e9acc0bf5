"""A function as the list of its outputs for 0, 1, 2, ..., and a permutation also as cycles."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.spec import Spec
from revexact.formats import arrays, bit_string, cycles, layouts, pla
from revexact.formats.text import (
    Lines,
    numbers,
    refuse_too_many,
    split_keyword,
    warn,
    warn_of_reading,
    whole_number,
)

OPEN = r"-+|[x?*]|none|null|nan"  # a row that does not matter
_WORD = re.compile(r"""[^\s,;()\[\]{}"'|&]+""")
_OPEN = re.compile(OPEN, re.IGNORECASE)
_ENTRY = re.compile(rf"(0x)?[0-9a-f]+|{OPEN}|[01-]*[01]-[01-]*|-+[01][01-]*", re.IGNORECASE)
_ROW_LABEL = re.compile(r"[^\W\d][\w-]{0,20}(?: ?[(\[]\w{1,20}[)\]])?(?:[:\s,;|&]+)")
_DECLARED_SIZE = re.compile(r"[^\[]*\w ?\[(\d{1,8})\]\s*=")


class Expecting(Enum):
    """What the list should be, which decides what is refused and what gets a warning."""

    PERMUTATION = auto()
    LIKELY_PERMUTATION = auto()
    FUNCTION = auto()
    TABLE = auto()  # as the user has said


class _List(NamedTuple):
    rows: list[list[str]]
    text: str
    width: int | None
    is_labelled: bool


def read(text: str, first: int | None = None, expecting: Expecting = Expecting.PERMUTATION) -> Spec:
    """`first` is the number that counting starts from, if the user has said so."""
    refuse_too_many(_WORD.pattern, text, limits.TABLE_ROWS)
    lines = Lines(arrays.plain(text))
    with lines.located():
        found = _gathered(lines)
        words = [word for row in found.rows for word in row]
        is_tuple = found.text.count("(") == 1 and (
            expecting is Expecting.TABLE
            or re.search(r",\s*\)", found.text)
            or (len(words) > 4 and found.text.lower().count("0x") == len(words))
        )
        if cycles.are_cycles(found.text) and not (is_tuple and found.width is None):
            if stray := next((word for word in words if not layouts.NUMBER.fullmatch(word)), None):
                raise _no_number(stray)
            return Spec.from_permutation(cycles.images(found.text, found.width, first))
        if not words:
            raise InputError("the file lists no permutation", "List the images of 0, 1, 2, ...")
        has_layout = len(found.rows) > 1 and "{" not in found.text
        if found.is_labelled or (has_layout and not _is_permutation(words)):
            words = layouts.without_inputs(found.rows, found.is_labelled) or words
        spec = _from_words(words, first, expecting)
        if found.width not in (None, len(spec.inputs)):
            raise InputError(
                f".numvars {found.width} does not fit {spec.rows} images", "Correct either one"
            )
        return spec


def _gathered(lines: Lines) -> _List:
    data, width, size = list[str](), None, None
    numbered = [(lines.number, line) for line in lines]
    if is_labelled := _are_two_labelled_rows([line for _, line in numbered[-2:]]):
        numbered[-2:] = [(n, _ROW_LABEL.sub("", line, 1)) for n, line in _bare(numbered[-2:])]
    for lines.number, line in numbered:
        keyword, rest = split_keyword(line)
        if keyword == ".numvars":
            limits.TABLE_INPUTS.check(width := whole_number(rest, keyword))
            continue
        declaration, line = arrays.unwrapped(line)
        if declaration and data:
            raise InputError("a second name starts here", "Keep one table in a file")
        if declared := _DECLARED_SIZE.fullmatch(declaration):
            size = int(declared[1])
        words = _WORD.findall(line)
        strays = [word for word in words if word != "/" and not _ENTRY.fullmatch(word)]
        if not strays:
            data += line.split("/")
        elif data or declaration or 2 * len(strays) < len(words) > 3:  # or else it is a title
            raise _no_number(strays[0])
    rows = [words for line in data if (words := _WORD.findall(line))]
    if size is not None and 1 < (count := sum(map(len, rows))) != size:
        raise InputError(f"the array of {size} has {count} entries", "Give each entry")
    return _List(rows, " ".join(data), width, is_labelled)


def _bare(numbered: list[tuple[int | None, str]]) -> list[tuple[int | None, str]]:
    return [(number, line.strip("|\\ \t").replace('"', "")) for number, line in numbered]


def _are_two_labelled_rows(lines: list[str]) -> bool:
    bare = [line for _, line in _bare([(None, line) for line in lines])]
    if len(bare) < 2 or not all(_ROW_LABEL.match(line) for line in bare):
        return False
    first, second = (len(_WORD.findall(_ROW_LABEL.sub("", line, 1))) for line in bare)
    return first == second > 1 and first.bit_count() == 1


def _no_number(word: str) -> InputError:
    return InputError(
        f"{excerpt(word)} is not a number",
        "List whole numbers from 0 upwards, and - for an open row",
    )


def _is_permutation(words: Sequence[str]) -> bool:
    """Whether they are each of 0, 1, 2, ..., or of 1, 2, 3, ..., once."""
    if max(map(len, words)) > 15 or not all(map(layouts.NUMBER.fullmatch, words)):
        return False
    values = sorted(numbers(words))
    return values[0] <= 1 and values == list(range(values[0], values[0] + len(values)))


def _from_words(words: list[str], first: int | None, expecting: Expecting) -> Spec:
    lengths, joined = set(map(len, words)), "".join(words).lower()
    if len(words) == 1:
        return _from_one_word(joined, first, expecting)
    if _is_permutation(words):
        return from_entries(numbers(words), first, expecting)
    if all(re.fullmatch("0b[01]+", word) for word in words):
        return from_entries([int(word, 2) for word in words], first, expecting)
    if len(lengths) == 1 and min(lengths) > 1 and not joined.strip("01-"):
        return _from_binary(words, expecting)
    if min(lengths) > 1 and sorted(grouped := _hex_entries(joined)) == [*range(len(grouped))]:
        words = list(map(str, grouped)) or words
    if stray := next((w for w in words if "-" in w and w.strip("-")), None):
        raise _no_number(stray)
    values = iter(numbers([word for word in words if not _OPEN.fullmatch(word)]))
    entries = [None if _OPEN.fullmatch(word) else next(values) for word in words]
    return from_entries(entries, first, expecting)


def _from_binary(words: list[str], expecting: Expecting) -> Spec:
    width = len(words[0])
    if expecting is Expecting.PERMUTATION and "-" not in "".join(words):
        return Spec.from_permutation([int(word[:64], 2) for word in words])
    if expecting in (Expecting.PERMUTATION, Expecting.TABLE) or len(words) == 1 << width:
        return pla.spec_of_words(words)
    if width.bit_count() == 1 and width >= 4:
        spec = bit_string.from_bits("".join(words))
        warn_of_reading("one string of bits", f"{len(words)} output words", "table", "bits")
    else:
        spec = pla.spec_of_words(words)
        warn_of_reading(f"{len(words)} output words", "one string of bits", "bits", "table")
    return spec


def _from_one_word(word: str, first: int | None, expecting: Expecting) -> Spec:
    entries = _hex_entries(word.removeprefix("0x"))
    is_permutation = bool(entries) and sorted(entries) == list(range(len(entries)))
    is_guess = expecting in (Expecting.LIKELY_PERMUTATION, Expecting.FUNCTION)
    if is_permutation or (entries and expecting is Expecting.PERMUTATION):
        if is_guess and word.startswith("0x") and len(entries) <= 8:
            warn_of_reading("a permutation", "a truth table in hex", "hex", "perm")
        return from_entries(entries, first, expecting)
    if expecting is Expecting.PERMUTATION:
        raise InputError(
            f"{excerpt(word)} is no hex string of at most 256 entries", "Separate the entries"
        )
    if not word.removeprefix("0b").strip("01-"):
        return bit_string.from_bits(word)
    fits = bool(entries) and max(entries) <= len(entries) and not word.startswith("0x")
    if not fits and (is_guess or not entries):
        spec = bit_string.from_hex(word)
        if len(entries) > 1 and not word.startswith("0x"):
            warn_of_reading("a truth table in hex", f"{len(entries)} outputs", "table", "hex")
        return spec
    spec = from_entries(entries, first, Expecting.TABLE)
    if is_guess:
        what = f"a table of {len(entries)} entries, which is no permutation"
        warn_of_reading(what, "a truth table in hex, with one output", "hex", "table")
    return spec


def _hex_entries(digits: str) -> list[int]:
    """A digit an entry up to 16 entries, and else two. None if it is no such string."""
    if len(digits) > 512 or digits.strip("0123456789abcdef"):
        return []
    step = 1 if len(digits) <= 16 else 2
    return [int(digits[start : start + step], 16) for start in range(0, len(digits), step)]


def from_entries(entries: Sequence[int | None], first: int | None, expecting: Expecting) -> Spec:
    """None is an open row. The outputs are as many as the largest entry needs."""
    given = cycles.counted_from(first, [entry for entry in entries if entry is not None])
    if expecting is not Expecting.TABLE and sorted(given) == list(range(1, len(entries) + 1)):
        raise InputError(
            "these images count from 1, not from 0",
            "Use --format one-based, or --format table if they are the outputs",
        )
    if expecting is Expecting.PERMUTATION:
        if len(given) < len(entries):
            raise InputError("a permutation has no open row", "Use --format table")
        return Spec.from_permutation(given)
    spec = Spec.from_table(entries, max([1, *given]).bit_length())
    inputs, outputs = len(spec.inputs), len(spec.outputs)
    may_be_mistyped = outputs > inputs or (outputs == inputs > 1 and len(set(given)) < len(given))
    if may_be_mistyped and expecting is Expecting.LIKELY_PERMUTATION:
        warn(
            f"this is no permutation: {min(set(range(spec.rows)).difference(given))} is missing. "
            f"Reading it as a table with {inputs} inputs and {outputs} outputs. --format table "
            "keeps this reading."
        )
    return spec


def write(spec: Spec) -> str:
    images = spec.permutation()
    if images is None or not spec.inputs:
        raise InputError(
            "a .perm file holds only a reversible function without don't cares or garbage",
            "Write a .pla or .spec file",
        )
    return " ".join(map(str, images)) + "\n"
