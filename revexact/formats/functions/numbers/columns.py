"""Truth tables whose rows give their inputs beside their outputs, as bits or as two numbers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.spec import Spec
from revexact.formats.functions import pla
from revexact.formats.functions.numbers.arrays import (
    NUMBER,
    OPEN,
    are_bits,
    base_counting,
    no_number,
    numbers,
)
from revexact.formats.text import warn

NAME_THEM = "name the inputs with --inputs, or head the columns `input` and `output`"
_BLANK = ("", "nan")
_ON_SET = "a list of the rows where the function is 1: for that, use --format on-set"


class Columns(NamedTuple):
    """Rows of bits, the inputs first."""

    inputs: int
    rows: Sequence[str]
    labels: Sequence[str] = ()  # one for each column, or none
    is_grouped: bool = False  # whether the table shows where its inputs end
    is_stated: bool = False  # whether a header or an arrow also says which side they are
    is_numbers: bool = False  # whether the bits were given as numbers
    key_name: str = ""  # the heading of the input's numbers

    @property
    def is_complete(self) -> bool:
        """Whether the first columns hold each input pattern once."""
        patterns = {row[: self.inputs] for row in self.rows}
        is_full = len(patterns) == len(self.rows) == 1 << self.inputs
        return is_full and "-" not in "".join(patterns)

    @property
    def is_square(self) -> bool:
        return len(self.rows) == len(self.rows[0])

    @property
    def is_counting(self) -> bool:
        """Whether the rows are in a usual order, which a matrix is only by chance."""
        return _count_up([row[: self.inputs] for row in self.rows])

    @property
    def counts_on_right(self) -> bool:
        is_full = len(self.rows) == 1 << self.inputs
        return is_full and _count_up([row[-self.inputs :] for row in self.rows])

    @property
    def may_be_on_set(self) -> bool:
        """Whether every row ends in 1, and they are too few to be all rows of the other columns."""
        is_short = len(self.rows) < 1 << (len(self.rows[0]) - 1)
        is_open = not self.is_grouped or self.inputs == len(self.rows[0]) - 1
        return is_short and is_open and all(row[-1] == "1" for row in self.rows)

    def spec(self) -> Spec:
        inputs, outputs = self.inputs, len(self.rows[0]) - self.inputs
        limits.TABLE_INPUTS.check(inputs)
        limits.TABLE_OUTPUTS.check(outputs)
        if self.is_complete:
            spec = pla.spec_of_words([row[inputs:] for row in sorted(self.rows)])
            self._warn_of_other_inputs()
        else:
            spec = self._with_open_rows(inputs, outputs)
        return labelled(spec, self.labels)

    def _warn_of_other_inputs(self) -> None:
        if self.may_be_on_set:
            warn(
                f"reading the first {self.inputs} columns as the inputs. The table could also be "
                f"{_ON_SET}. To keep this reading, {NAME_THEM}."
            )
        elif self.inputs > 1 and not (self.is_stated or self.is_counting) and self.counts_on_right:
            warn(
                "reading the inputs from the left, though it is the right side that counts up. "
                f"To say which is which, {NAME_THEM}."
            )

    def _with_open_rows(self, inputs: int, outputs: int) -> Spec:
        patterns = sorted(row[:inputs] for row in self.rows)
        other = f" It could also be {_ON_SET}" if self.may_be_on_set else ""
        if twice := next((a for a, b in pairwise(patterns) if a == b), None):
            remedy = f"Give each pattern once, or {NAME_THEM}.{other}".removesuffix(".")
            raise InputError(f"two rows have the inputs {twice}", remedy)
        covered = pla.spec_of_cubes(inputs, 1, (f"{pattern}1" for pattern in patterns))
        spec = pla.spec_of_cubes(inputs, outputs, self.rows)
        if missing := spec.rows - covered.cares[0].bit_count():
            warn(
                f"the table lacks {missing} of the {spec.rows} rows of {inputs} inputs. Leaving "
                f"them open; a row with - for its outputs says so.{other and f'{other}.'}"
            )
        return spec


def labelled(spec: Spec, labels: Sequence[str]) -> Spec:
    split = len(spec.inputs)
    return (
        replace(spec, inputs=tuple(labels[:split]), outputs=tuple(labels[split:]))
        if labels
        else spec
    )


def _count_up(words: list[str]) -> bool:
    counting = [f"{row:0{len(words[0])}b}" for row in range(len(words))]
    return words in (counting, counting[::-1], [word[::-1] for word in counting])


def of_pairs(
    keys: Sequence[str],
    outputs: Sequence[str],
    is_stated: bool,
    line_numbers: Sequence[int | None] = (),
) -> Columns:
    """Inputs and outputs as numbers. Each side is binary, decimal or hex, as its digits show."""
    _check_pairs(keys, outputs, line_numbers or [None] * len(keys))
    is_open = [not word or OPEN.fullmatch(word) is not None for word in outputs]
    given = [word for word, is_left_open in zip(outputs, is_open, strict=True) if not is_left_open]
    if not given:
        raise InputError("no row has an output", "Fill that column in")
    if blank := [key for key, word in zip(keys, outputs, strict=True) if word.lower() in _BLANK]:
        more = f" and {len(blank) - 1} more" if len(blank) > 1 else ""
        warn(f"the input {blank[0]}{more} has no output. Leaving it open; a - says so.")
    base = _base_of(keys, given)
    if are_bits(given) and (base == 2 or len(set(map(len, given))) == 1):
        words = given
    else:
        words = [f"{value:b}" for value in numbers(given, is_hex=base == 16)]
    patterns = keys if base == 2 else [f"{key:b}" for key in numbers(keys, is_hex=base == 16)]
    if base != 2 and _count_from_one(patterns, words):
        patterns, words = ([f"{int(w, 2) - 1:b}" for w in side] for side in (patterns, words))
    inputs, width = max(map(len, patterns)), max(map(len, words), default=1)
    limits.TABLE_INPUTS.check(inputs)
    filled = (word.rjust(width, "0") for word in words)
    rows = [
        pattern.rjust(inputs, "0") + ("-" * width if is_left_open else next(filled))
        for pattern, is_left_open in zip(patterns, is_open, strict=True)
    ]
    return Columns(inputs, rows, (), True, is_stated, is_numbers=True)


def _check_pairs(keys: Sequence[str], outputs: Sequence[str], at: Sequence[int | None]) -> None:
    is_binary, seen = _are_patterns(keys), set()
    are_words = are_bits([word for word in outputs if not OPEN.fullmatch(word)])
    for key, output, line in zip(keys, outputs, at, strict=True):
        if not (is_binary or NUMBER.fullmatch(key)):
            cause = f"the input {no_number(key.strip())}"
            raise InputError(cause, "Give whole numbers from 0 upwards", line=line)
        if output and not (are_words or NUMBER.fullmatch(output) or OPEN.fullmatch(output)):
            cause = f"the output {no_number(output.strip())}"
            raise InputError(cause, "Give whole numbers from 0 upwards, or - if open", line=line)
        if key in seen:
            remedy = "Keep one of them. If these are all outputs, put them on one line"
            raise InputError(f"the input {excerpt(key)} has two entries", remedy, line=line)
        seen.add(key)


def _are_patterns(keys: Sequence[str]) -> bool:
    return are_bits(keys) and len(set(map(len, keys))) == 1 <= len(keys[0])


def _base_of(keys: Sequence[str], outputs: Sequence[str]) -> int:
    if _are_patterns(keys):
        return 2
    if (base := base_counting(keys)) and base != 16:
        return base
    return 16 if _has_bare_letters([*keys, *outputs]) else 10


def _has_bare_letters(words: Sequence[str]) -> bool:
    digits = "".join(word for word in words if word[:2].lower() not in ("0x", "0b"))
    return bool(digits.strip("0123456789-"))


def _count_from_one(patterns: Sequence[str], words: Sequence[str]) -> bool:
    """Whether both sides are within 1 to 2^n, and there is a row for each."""
    size = len(patterns)
    if size.bit_count() != 1 or len(words) != size or "-" in "".join(words):
        return False
    return all(0 < int(word, 2) <= size for word in (*patterns, *words))
