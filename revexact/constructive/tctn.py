"""The T|C|T|N construction (Shende, Prasad, Markov and Hayes, "Synthesis of Reversible Logic
Circuits", 2003, Theorems 29 and 33).

NOT gates at the end take care of the image of 0. Toffoli gates before them move the unit vectors'
images until those are independent, and CNOT gates then produce these images. What remains fixes 0
and the unit vectors and is even, so Toffoli gates build it (Theorem 22): it is a product of pairs
of disjoint swaps, and each pair is one fixed pair, conjugated by the gates of Lemma 21.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations, islice

from revexact.base import limits
from revexact.constructive.linear import pmh_gates
from revexact.core import gf2
from revexact.core.bits import cycles, inverted, lines_of, set_bits, to_columns
from revexact.core.decompose import narrowed
from revexact.core.gates import Gate, expand
from revexact.core.simulation import permutation_of

_Step = tuple[int, int]  # a Toffoli gate's two controls and its target, as words


def tctn_stages(images: Sequence[int], keep_alive: Callable[[], None]) -> list[list[Gate]]:
    """The four stages. From four lines on, the permutation has to be even."""
    lines = len(images).bit_length() - 1
    zero_fixing = [image ^ images[0] for image in images]
    units = [1 << (lines - 1 - line) for line in range(lines)]
    second = _making_independent([zero_fixing[unit] for unit in units], lines)
    rest = [second[image] for image in zero_fixing]
    linear = pmh_gates(to_columns([rest[unit] for unit in units], lines), keep_alive)
    undo_linear = inverted(permutation_of(linear, lines))
    first = [undo_linear[image] for image in rest]
    inverters = [Gate.toffoli(line) for line in lines_of(images[0], lines)]
    toffolis = [_toffoli_stage(stage, lines, keep_alive) for stage in (first, second)]
    return [toffolis[0], linear, toffolis[1], inverters]


def _movable(lines: int, taken: Iterable[int] = ()) -> Iterator[int]:
    """The words with two or more 1s: all that Toffoli gates can move."""
    used = set(taken)
    return (word for word in range(1 << lines) if word & (word - 1) and word not in used)


def _making_independent(images: list[int], lines: int) -> list[int]:
    """Disjoint swaps of movable words, after which these words are linearly independent."""
    span, swaps = gf2.Span(), []
    dependent = [image for image in sorted(images, key=int.bit_count) if not span.add(image)]
    for image in dependent:
        swaps.append((image, next(word for word in _movable(lines) if span.add(word))))
    if lines > 3 and len(swaps) % 2:
        a, b = islice(_movable(lines, [*images, *(word for _, word in swaps)]), 2)
        swaps.append((a, b))
    permutation = list(range(1 << lines))
    for a, b in swaps:
        permutation[a], permutation[b] = b, a
    return permutation


def _toffoli_stage(images: Sequence[int], lines: int, keep_alive: Callable[[], None]) -> list[Gate]:
    def gates(steps: Iterable[_Step]) -> list[Gate]:
        return [_toffoli(controls, target, lines) for controls, target in steps]

    # A cycle is one reflection of its elements and then another, and each is disjoint swaps.
    first, second = (
        [
            (c[i], c[j])
            for c in cycles(images)
            for i in range(len(c))
            if i < (j := (shift - i) % len(c))
        ]
        for shift in (0, 1)
    )
    if lines <= 3:  # each gate swaps its controls' word with 111
        words = [[min(a, b)] if 7 in (a, b) else [a, b, a] for a, b in first + second]
        return gates((word, 7 ^ word) for swap in words for word in swap)
    if len(first) % 2:
        a, b = islice(_movable(lines, [*first[-1], *second[0]]), 2)
        first, second = [*first, (a, b)], [(a, b), *second]
    swaps, stage = first + second, []
    last_two_pairs = narrowed(Gate.toffoli(lines - 1, range(lines - 2)), [lines - 2])
    for one, other in zip(swaps[::2], swaps[1::2], strict=True):
        keep_alive()
        there = gates(_to_the_last_four([*one, *other], lines))
        stage += [*there, *last_two_pairs, *there[::-1]]
    return stage


@lru_cache(maxsize=4096)
def _toffoli(controls: int, target: int, lines: int) -> Gate:
    return Gate.toffoli(lines - target.bit_length(), lines_of(controls, lines))


def _to_the_last_four(words: list[int], lines: int) -> list[_Step]:
    """Lemma 21: steps that send four movable words to the four greatest words, in order."""
    top, steps = 1 << (lines - 1), list[_Step]()
    stops = [top | 4, top | 1, top | 2, top | 7]
    for index, stop in enumerate(stops):
        word = words[index]
        for controls, target in steps:
            if word & controls == controls:
                word ^= target
        # The words already placed have two 1s each, so any other pair of controls spares them.
        pairs = (1 << i | 1 << j for i, j in combinations(set_bits(word), 2))
        lever = next(pair for pair in pairs if pair not in stops[:index])
        anchor = stop if index < 3 else 3
        steps += [(lever, 1 << i) for i in set_bits(anchor & ~word)]
        steps += [(anchor, 1 << i) for i in set_bits((word | anchor) ^ stop)]
    return [*steps, (top | 1, 4), (top | 2, 4), *((top | 4, 1 << i) for i in range(3, lines - 1))]


def nots_last(gates: Iterable[Gate]) -> list[Gate]:
    """Theorem 29: the same function from positive controls, with every NOT gate at the end.

    A control on an inverted line is x xor 1, so its gate splits into one with it and one without.
    """
    inverted_lines, moved = set[int](), list[Gate]()
    for gate in expand(gates):
        flipped = [
            line for line in gate.controls if (line in inverted_lines) != (line in gate.negative)
        ]
        kept = [line for line in gate.controls if line not in flipped]
        limits.GATES.check(len(moved) + (1 << len(flipped)))
        for count in range(len(flipped) + 1):
            for chosen in combinations(flipped, count):
                if kept or chosen:
                    moved.append(Gate.toffoli(gate.targets[0], [*kept, *chosen]))
                else:
                    inverted_lines ^= set(gate.targets)
    return moved + [Gate.toffoli(line) for line in sorted(inverted_lines)]
