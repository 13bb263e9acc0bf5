"""Tables as papers print them, with the inputs in a row, a column or both margins."""

from __future__ import annotations

import re
from collections.abc import Sequence

from revexact.formats.text import warn

NUMBER = re.compile(r"(0x)?[0-9a-f]+", re.IGNORECASE)


def without_inputs(rows: Sequence[Sequence[str]], is_labelled: bool) -> list[str] | None:
    """The outputs in the order of their inputs, if the rows give both."""
    lengths = [len(row) for row in rows]
    if len(rows) > 2 and set(lengths) == {2}:
        return _by_input([row[0] for row in rows], [row[1] for row in rows])
    if len(rows) == 2 and lengths[0] == lengths[1]:
        outputs = _by_input(rows[0], rows[1])
        if outputs and not is_labelled:
            warn(
                f"reading the first row as the inputs and the second as their outputs. For one "
                f"table of {sum(lengths)} entries, put them on one line. Labels such as x and "
                "S(x) before the rows keep this reading."
            )
        return outputs
    if len(rows) > 2 and set(lengths[1:]) == {(width := lengths[0]) + 1}:
        starts = [row[0] for row in rows[1:]]
        margins = (range(len(starts)), range(0, width * len(starts), width))
        if list(range(width)) in _readings(rows[0]) and any(
            list(margin) in _readings(starts) for margin in margins
        ):
            return [word for row in rows[1:] for word in row[1:]]
    return None


def _by_input(inputs: Sequence[str], outputs: Sequence[str]) -> list[str] | None:
    for keys in _readings(inputs):
        first = min(keys)
        if first <= 1 and sorted(keys) == list(range(first, first + len(keys))):
            is_hex = any(not word.isdigit() for word in inputs) and "".join(outputs).strip("01-")
            by_key = dict(zip(keys, outputs, strict=True))
            words = [by_key[key] for key in sorted(keys)]
            if first and not all(
                word.isdigit() and 0 < int(word[:16]) <= len(keys) for word in words
            ):
                return None
            if first:
                return [str(int(word) - 1) for word in words]
            return [f"0x{word}" if is_hex and word.isdigit() else word for word in words]
    return None


def _readings(words: Sequence[str]) -> list[list[int]]:
    """The words as numbers, in each base that they allow."""
    if not all(NUMBER.fullmatch(word) and len(word) < 24 for word in words):
        return []
    digits = "".join(words)
    bases = [2] * (not digits.strip("01")) + [10] * digits.isdigit() + [16]
    return [[int(word, base) for word in words] for base in bases]
