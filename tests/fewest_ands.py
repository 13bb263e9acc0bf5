"""The fewest ANDs by brute force. It shares no code with the package."""

import random
from functools import cache
from itertools import combinations


def inputs_of(width):
    return [sum((row >> bit & 1) << row for row in range(1 << width)) for bit in range(width)]


@cache
def spaces(width, ands):
    """Every set of functions that so many ANDs and any XORs make available together."""
    if ands == 0:
        space = {0}
        for column in (2**2**width - 1, *inputs_of(width)):
            space |= {member ^ column for member in space}
        return {frozenset(space)}
    return {
        space | {member ^ product for member in space}
        for space in spaces(width, ands - 1)
        for product in {a & b for a, b in combinations(space, 2)} - space
    }


def minimum(rows, enough=4):
    """For a table of output words over 0, 1 and -, for which so many ANDs are enough."""
    width = len(rows).bit_length() - 1
    wanted = [
        [sum((bit in bits) << row for row, bit in enumerate(column)) for bits in ("1", "01")]
        for column in zip(*rows, strict=True)
    ]
    for ands in range(enough):
        for space in spaces(width, ands):
            if all(any(f & care == value for f in space) for value, care in wanted):
                return ands
    return enough


def random_rows(width, outputs, seed, open_share=0.0):
    source = random.Random(seed)
    return [
        "".join(
            "-" if source.random() < open_share else source.choice("01") for _ in range(outputs)
        )
        for _ in range(1 << width)
    ]


def planted_rows(width, outputs, ands, seed, open_share=0.0):
    """A table that needs at most so many ANDs, and often all of them."""
    source, signals = random.Random(seed), [2**2**width - 1, *inputs_of(width)]

    def form():
        total = 0
        for signal in signals:
            total ^= signal * source.getrandbits(1)
        return total

    for _ in range(ands):
        last = form() & form()
        signals.append(last)
    signals.pop()
    columns = [form() ^ last * (output == 0 or source.getrandbits(1)) for output in range(outputs)]
    return [
        "".join("-" if source.random() < open_share else str(c >> row & 1) for c in columns)
        for row in range(1 << width)
    ]
