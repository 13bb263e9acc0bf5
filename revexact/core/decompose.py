"""A wide Toffoli gate as Toffoli gates with two controls, on borrowed lines.

These are Lemmas 7.2 and 7.3 of Barenco et al., "Elementary gates for quantum computation" (1995).
A borrowed line may hold any value and gets it back: every gate that reads it runs twice, once
before and once after it changes, so its first value cancels.
"""

from __future__ import annotations

from collections.abc import Sequence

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
