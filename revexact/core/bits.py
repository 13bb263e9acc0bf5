"""Truth-table columns as Python integers: bit r of a column is its value in row r.

A *word* is one row across several columns, with the first column in the most significant bit.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache


def ones(count: int) -> int:
    return (1 << count) - 1


def lowest_bit(value: int) -> int:
    return (value & -value).bit_length() - 1


def set_bits(value: int) -> Iterator[int]:
    """The positions of the 1s, in rising order."""
    digits = f"{value:b}"[::-1]
    position = digits.find("1")
    while position >= 0:
        yield position
        position = digits.find("1", position + 1)


def submasks(mask: int) -> Iterator[int]:
    """Every value whose 1s lie within `mask`, in rising order."""
    part = 0
    while True:
        yield part
        if part == mask:
            return
        part = (part - mask) & mask


def word_of(lines: Iterable[int], width: int) -> int:
    """The word with a 1 on each of these lines."""
    return sum(1 << (width - 1 - line) for line in lines)


def lines_of(word: int, width: int) -> list[int]:
    """The lines on which this word has a 1, in rising order."""
    return [width - 1 - position for position in set_bits(word)][::-1]


def bit_on(word: int, line: int, width: int) -> int:
    return word >> (width - 1 - line) & 1


@lru_cache(maxsize=32)
def input_columns(inputs: int) -> tuple[int, ...]:
    """The input side of the full truth table."""
    columns = []
    for position in reversed(range(inputs)):
        run = 1 << position
        column = ones(run) << run
        for doubling in range(position + 1, inputs):
            column |= column << (1 << doubling)
        columns.append(column)
    return tuple(columns)


def to_words(columns: Sequence[int], rows: int) -> list[int]:
    if not columns or not rows:
        return [0] * rows
    digits = [f"{column:0{rows}b}" for column in columns]
    return [int("".join(row), 2) for row in zip(*digits, strict=True)][::-1]


def to_columns(words: Sequence[int], width: int) -> list[int]:
    if not words:
        return [0] * width
    digits = "".join([f"{word:0{width}b}" for word in reversed(words)])
    return [int(digits[column::width], 2) for column in range(width)]


def differing(columns: Iterable[int], values: Iterable[int], cares: Iterable[int]) -> int:
    """The rows in which some column is not its value, where that matters."""
    rows = 0
    for column, value, care in zip(columns, values, cares, strict=True):
        rows |= (column ^ value) & care
    return rows


def is_odd(permutation: Sequence[int]) -> bool:
    return sum(len(cycle) - 1 for cycle in cycles(permutation)) % 2 == 1


def cycles(permutation: Sequence[int]) -> Iterator[list[int]]:
    """The cycles of two or more elements, each listed as x, p(x), p(p(x)), ..."""
    seen = bytearray(len(permutation))
    for start in range(len(permutation)):
        cycle, element = [], start
        while not seen[element]:
            seen[element] = 1
            cycle.append(element)
            element = permutation[element]
        if len(cycle) > 1:
            yield cycle


def inverted(permutation: Sequence[int]) -> list[int]:
    inverse = [0] * len(permutation)
    for source, image in enumerate(permutation):
        inverse[image] = source
    return inverse


def reed_muller(column: int, inputs: int) -> int:
    """The positive-polarity Reed-Muller form: bit w is the product of the inputs in the word w."""
    for position, where_one in enumerate(reversed(input_columns(inputs))):
        column ^= column << (1 << position) & where_one
    return column


def stretched(column: int, times: int) -> int:
    """The column with each row repeated, as when inputs that it ignores are added at the end."""
    return int("".join([digit * times for digit in f"{column:b}"]), 2)
