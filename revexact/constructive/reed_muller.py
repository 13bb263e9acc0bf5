"""First ESOPs: the Reed-Muller form, and the best pseudo-Kronecker form (Drechsler, 1999).

A function is any two of its three parts, f0, f1 and their difference, each times a literal or 1.
The pseudo-Kronecker form drops the dearest part at every node. It includes every fixed-polarity
Reed-Muller form, so it is at least as good as the best of those.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from revexact.core.bits import ones, reed_muller, set_bits, word_of
from revexact.core.esop import Cube
from revexact.core.spec import Spec

_SMALL = 5  # inputs; functions below this recur across outputs, and are worth remembering


def positive_polarity(spec: Spec) -> Iterator[Cube]:
    for output, column in enumerate(spec.values):
        chosen = word_of([output], len(spec.outputs))
        yield from (Cube(w, w, chosen) for w in set_bits(reed_muller(column, len(spec.inputs))))


def pseudo_kronecker(spec: Spec, keep_alive: Callable[[], None]) -> Iterator[Cube]:
    known: list[dict[int, int]] = [{0: 0} for _ in range(len(spec.inputs) + 1)]
    known[0][1] = 1

    def parts(column: int, inputs: int) -> tuple[int, int, int]:
        half = 1 << (inputs - 1)
        low, high = column & ones(half), column >> half
        return low, high, low ^ high

    def count(column: int, inputs: int) -> int:
        if (cubes := known[inputs].get(column)) is None:
            if inputs > _SMALL:
                keep_alive()
            counts = [count(part, inputs - 1) for part in parts(column, inputs)]
            cubes = known[inputs][column] = sum(counts) - max(counts)
        return cubes

    def cubes(column: int, inputs: int, prefix: Cube) -> Iterator[Cube]:
        if column and not inputs:
            yield prefix
        elif column:
            low, high, difference = three = parts(column, inputs)
            care, value, outputs = prefix
            bit = 1 << (inputs - 1)
            negative, positive = (
                Cube(care | bit, value, outputs),
                Cube(care | bit, value | bit, outputs),
            )
            expansions = (
                ((high, prefix), (difference, negative)),
                ((low, prefix), (difference, positive)),
                ((low, negative), (high, positive)),
            )
            dearest = max(range(3), key=lambda index: count(three[index], inputs - 1))
            for part, longer in expansions[dearest]:
                yield from cubes(part, inputs - 1, longer)

    for output, column in enumerate(spec.values):
        yield from cubes(column, len(spec.inputs), Cube(0, 0, word_of([output], len(spec.outputs))))
        for table in known[_SMALL:]:
            table.clear()
