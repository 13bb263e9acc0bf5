"""What the lines can span in a five-line circuit with just so many Toffoli gates.

Affine gates keep the span of the lines and the constant 1, and a Toffoli gate is a step from one
span to another. A step brings at most one more output into the span, and only if its product is a
sum of lines and outputs. So where there are few more steps than outputs, few spans lie on any way
to one that holds all outputs. All vectors here are truth tables over the spec's rows.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from revexact.runtime.compiled import Threads, inlined, kernel
from revexact.search.batches import batches
from revexact.search.toffoli_count.steps import (
    LINES,
    Functions,
    Numbers,
    ToffoliSteps,
    reduced,
    steps_on,
    summed,
)

_MOST_STEPS = 1_000_000  # that lead on from the spans after any one gate
_PARENTS_AT_ONCE = 256


def spans_on_the_way(
    start: Sequence[int], outputs: Sequence[int], one: int, gates: int, threads: Threads
) -> list[Functions] | None:
    """The `canonical` bases before the first gate and after each, in rising order.

    `one` is the constant. The last list is empty if there is no way, and there are no lists if
    there are too many spans.
    """
    layers, edges = [np.array([start], np.uint32)], []
    threads.call(_make_canonical, layers[0], one)
    for left in reversed(range(gates)):
        following = partial(_following, np.array(outputs), one, left, steps_on(LINES))
        found, parents = list[Functions](), list[Numbers]()
        for bases, places in threads.map(following, batches(layers[-1], _PARENTS_AT_ONCE)):
            parents.append(places + _PARENTS_AT_ONCE * len(found))
            found.append(bases)
            if sum(map(len, found)) > _MOST_STEPS:
                return None
        spans, numbers = threads.call(_numbered, np.concatenate(found))
        if not len(spans):
            return [spans]
        layers.append(spans)
        edges.append((np.concatenate(parents), numbers))
    useful = np.arange(len(layers[-1]))
    for index, (before, after) in reversed(list(enumerate(edges))):
        useful = np.unique(before[np.isin(after, useful)])
        layers[index] = layers[index][useful]
    return layers


def _numbered(bases: Functions) -> tuple[Functions, Numbers]:
    spans, numbers = np.unique(bases, axis=0, return_inverse=True)
    return spans, numbers.ravel()


@inlined
def canonical(basis: Functions, one: int) -> None:
    """Make it the span's one basis in reduced echelon form, modulo the constant, and sorted."""
    for line in range(LINES):
        basis[line] = min(basis[line], basis[line] ^ one)
    for pivot in range(LINES):
        for line in range(LINES):
            if line != pivot:
                basis[line] = min(basis[line], basis[line] ^ basis[pivot])
    for end in range(LINES - 1, 0, -1):
        for line in range(end):
            low, high = min(basis[line], basis[line + 1]), max(basis[line], basis[line + 1])
            basis[line], basis[line + 1] = low, high


@kernel
def _make_canonical(bases: Functions, one: int) -> None:
    for basis in bases:
        canonical(basis, one)


@inlined
def _missing(basis: Functions, outputs: Numbers, one: int, together: Numbers) -> int:
    """The outputs' rank modulo a canonical span. `together` gets a basis of both."""
    together[0], rank = one, 0
    for line in range(LINES):
        together[1 + line] = basis[line]
    for index in range(len(outputs)):
        rest = together[1 + LINES + index] = reduced(outputs[index], together, 1 + LINES + index)
        rank += rest != 0
    return rank


@kernel
def _following(
    outputs: Numbers, one: int, left: int, steps: ToffoliSteps, bases: Functions
) -> tuple[Functions, Numbers]:
    """The spans after one step that lack at most `left` outputs, and each one's parent."""
    found = np.empty((len(bases) * steps.directions.size, LINES), np.uint32)
    parents, count = np.empty(len(found), np.int64), 0
    together, scratch = np.empty((2, 1 + LINES + len(outputs)), np.int64)
    for parent, basis in enumerate(bases):
        has_to_gain = _missing(basis, outputs, one, together) > left
        for plane in range(len(steps.planes)):
            product = summed(basis, steps.planes[plane, 0]) & summed(basis, steps.planes[plane, 1])
            if has_to_gain and reduced(product, together, len(together)):
                continue
            for direction in steps.directions[plane]:
                for line in range(LINES):
                    found[count, line] = basis[line] ^ product & -(direction >> line & 1)
                canonical(found[count], one)
                parents[count] = parent
                count += _missing(found[count], outputs, one, scratch) <= left
    return found[:count].copy(), parents[:count].copy()
