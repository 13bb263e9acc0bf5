"""First ESOPs: the Reed-Muller form, and the best pseudo-Kronecker form (Drechsler, 1999).

A function is any two of its three parts, f0, f1 and their difference, each times a literal or 1.
The pseudo-Kronecker form drops the dearest part at every node. It includes every fixed-polarity
Reed-Muller form, so it is at least as good as the best of those.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from revexact.core.bits import ones, reed_muller, to_words, word_of
from revexact.core.esop import Cube
from revexact.core.spec import Spec

_SMALL = 5  # inputs; a function of no more takes too little time to look at the clock


def positive_polarity(spec: Spec) -> Iterator[Cube]:
    words = to_words([reed_muller(column, len(spec.inputs)) for column in spec.values], spec.rows)
    return (Cube(product, product, chosen) for product, chosen in enumerate(words) if chosen)


def pseudo_kronecker(spec: Spec, keep_alive: Callable[[], None]) -> Iterator[Cube]:
    for output, column in enumerate(spec.values):
        chosen = word_of([output], len(spec.outputs))
        for care, value in kronecker_cubes(column, len(spec.inputs), keep_alive):
            yield Cube(care, value, chosen)


def kronecker_cubes(
    column: int, inputs: int, keep_alive: Callable[[], object]
) -> Iterator[tuple[int, int]]:
    """One output's cubes, each as the inputs that it has and those of them that are not negated."""
    known: list[dict[int, int]] = [{0: 0} for _ in range(inputs + 1)]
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

    def cubes(column: int, inputs: int, care: int, value: int) -> Iterator[tuple[int, int]]:
        if column and not inputs:
            yield care, value
        elif column:
            low, high, difference = three = parts(column, inputs)
            bit = 1 << (inputs - 1)
            same, negative, positive = (care, value), (care | bit, value), (care | bit, value | bit)
            expansions = (
                ((high, same), (difference, negative)),
                ((low, same), (difference, positive)),
                ((low, negative), (high, positive)),
            )
            dearest = max(range(3), key=lambda index: count(three[index], inputs - 1))
            for part, longer in expansions[dearest]:
                yield from cubes(part, inputs - 1, *longer)

    return cubes(column, inputs, 0, 0)


def completed(column: int, care: int, inputs: int, keep_alive: Callable[[], object]) -> int:
    """A function with these values where they matter. It depends little on the first inputs.

    The two halves differ only as the rows force them to that matter in both.
    """
    column &= care
    if not column or care == ones(1 << inputs):
        return column
    if column == care:
        return ones(1 << inputs)
    if inputs > _SMALL:
        keep_alive()
    half = 1 << (inputs - 1)
    low, high, low_care, high_care = (
        column & ones(half),
        column >> half,
        care & ones(half),
        care >> half,
    )
    difference = completed(low ^ high, low_care & high_care, inputs - 1, keep_alive)
    low = completed(
        low | (high ^ difference) & high_care, low_care | high_care, inputs - 1, keep_alive
    )
    return low | (low ^ difference) << half
