"""A wide Toffoli gate as Toffoli gates with two controls, on borrowed lines or on one clean line.

`narrowed` is Lemmas 7.2 and 7.3 of Barenco et al., "Elementary gates for quantum computation"
(1995). A borrowed line may hold any value and gets it back: every gate that reads it runs twice,
once before and once after it changes, so its first value cancels.

`on_one_clean_line` is from Khattar and Gidney, "Rise of conditionally clean ancillae" (2024).
Wherever an AND is 1, its two controls have known values, and so can hold further ANDs. Wherever it
is 0 they hold nonsense, but that is multiplied by 0.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from revexact.core.gates import Gate


def narrowed(gate: Gate, free: Sequence[int]) -> list[Gate]:
    """Needs a free line from three controls on. With c - 2 free lines it takes 4(c - 2) gates."""
    controls, (target,) = gate.controls, gate.targets
    if len(controls) <= 2:
        return [gate]

    def part(onto: int, lines: Sequence[int]) -> Gate:
        return Gate.toffoli(onto, lines, set(gate.negative).intersection(lines))

    if len(free) < len(controls) - 2:
        half, spare = (len(controls) + 1) // 2, free[0]
        first, second = controls[:half], controls[half:]
        compute = narrowed(part(spare, first), [*second, target, *free[1:]])
        apply = narrowed(part(target, [*second, spare]), [*first, *free[1:]])
        return (compute + apply) * 2
    chain = [*free[: len(controls) - 2], target]
    climb = [part(chain[i + 1], [chain[i], line]) for i, line in enumerate(controls[2:])]
    ladder = [*climb[-2::-1], part(chain[0], controls[:2]), *climb[:-1]]
    return [climb[-1], *ladder] * 2


def on_one_clean_line(gate: Gate, clean: int) -> list[Gate]:
    """2c - 3 Toffoli gates and some NOTs: one on the target, between a half and its mirror image.

    The `clean` line starts and ends at 0.
    """
    if len(gate.controls) <= 2:
        return [gate]
    negative, half = set(gate.negative), list[Gate]()

    def conjunction(onto: int, *lines: int) -> Gate:
        return Gate.toffoli(onto, lines, negative.intersection(lines))

    def hold(known: int, *lines: int) -> int:
        """Put an AND on a control that is known to have fired."""
        half.append(conjunction(known, *lines))
        if known in negative:
            negative.remove(known)
        else:
            half.append(Gate.toffoli(known))
        return known

    pairs = [gate.controls[start : start + 2] for start in range(0, len(gate.controls), 2)]
    half.append(conjunction(clean, *pairs[0]))
    # One line of each pair takes the next pair's AND, and the other that of all later controls.
    ands = [hold(one[1], *two) if len(two) == 2 else two[0] for one, two in pairwise(pairs)]
    rest = ands.pop()
    while ands:
        own = ands.pop()
        rest = hold(pairs[len(ands)][0], own, rest)
    return [*half, conjunction(gate.targets[0], clean, rest), *half[::-1]]
