"""NCV gates that add a product of lines to a target, in as few gates as we know.

Since a + b - (a xor b) = 2ab, three V gates and a CNOT add a pair, and leave a xor b behind
(Barenco et al., 1995). A longer product is split into an outer part O and an inner part I. Any line
w passes through w, w^O, w^O^I and w^I, with a V or V+ from w to the target at each stop: the turns
sum to a NOT just when both parts hold (Miller, Wille and Sasanian, 2011). Every part runs twice,
the second time backwards, so it may leave litter on lines that nothing reads in between.

Where no such line is left, I only matters while O holds. O's two lines then have known values, and
serve as clean work lines (Khattar and Gidney, "Rise of conditionally clean ancillae", 2024).

Negative controls only change signs. If all are negative, the product's complement is added.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

V, NOT, V_INVERSE = 1, 2, 3
NO_CONTROL = -1
Turn = tuple[int, int, int]  # a target, a control, and quarter turns
Literal = tuple[int, bool]  # a line, and whether it fires on 0
Product = Sequence[Literal]


class Room(NamedTuple):
    """What a part may do to other lines, until its inverse runs."""

    spare: Sequence[int] = ()  # it may leave litter on these
    borrowed: Sequence[int] = ()  # it has to restore these
    read: Collection[int] = ()  # those of its own lines that it has to restore


def backwards(turns: Sequence[Turn]) -> list[Turn]:
    return [(target, control, -amount % 4) for target, control, amount in reversed(turns)]


def is_complemented(product: Product) -> bool:
    return all(negative for _, negative in product)


def littering_size(controls: int, spare: int, borrowed: int) -> int:
    """The length of `littering`, where no control has to be restored."""
    if controls <= 2 * spare + 2:
        return max(6 * controls - 8, 1)
    if spare:
        return 8 * controls - 4 * spare - 12
    return restoring_size(controls, borrowed)


def restoring_size(controls: int, free: int) -> int:
    """The length of `restoring`."""
    if controls <= 2:
        return 5 if controls == 2 else 1
    if free == 1 and controls > 4:
        return 16 * controls - 42
    halves = (controls // 2, (controls + 1) // 2)
    return 4 + 2 * sum(littering_size(half, free - 1, 0) for half in halves)


def littering(product: Product, target: int, room: Room) -> list[Turn]:
    """Add the product, for a caller who runs the same gates backwards later."""
    if len(product) > 2 and not room.spare:
        return restoring(product, target, room.borrowed)
    rest, spare = sorted(product, key=lambda each: each[0] not in room.read), iter(room.spare)
    opening, closing, helper = list[Turn](), list[list[Turn]](), next(spare, None)
    while len(rest) > 2 and helper is not None:
        size = min(len(rest) - 2, 2)
        outer, rest = rest[:size], rest[size:]
        before, after = around(outer, target, helper, is_complemented(rest), Room())
        opening += before
        closing.append(after)
        target, helper = helper, next(spare, None)
    if len(rest) > 2:
        opening += _on_known_lines(rest, target, _after_pair(*outer), room.read)
    else:
        opening += _short(rest, target, room.read)
    return opening + [turn for after in reversed(closing) for turn in after]


def restoring(
    product: Product, target: int, free: Sequence[int], entangling: bool = False
) -> list[Turn]:
    """Add the product, and change nothing else. From three controls on it needs a free line.

    With `entangling`, the target holds the litter if there is only one, even while it is v0 or v1.
    """
    if len(product) <= 2:
        return _short(product, target, [line for line, _ in product])
    helper, spare = free[0], free[1:] or ([target] if entangling else [])
    if spare or len(product) <= 4:
        outer, inner = product[: len(product) // 2], product[len(product) // 2 :]
        room = Room(spare)
        core = littering(inner, helper, room)
    else:
        outer, inner = product[:2], product[2:]
        room = Room(read=[line for line, _ in outer])
        core = _on_known_lines(inner, helper, outer, ())
    before, after = around(outer, target, helper, is_complemented(inner), room)
    return [*before, *core, *after, *backwards(core)]


def around(
    outer: Product, target: int, helper: int, inner_is_complemented: bool, room: Room
) -> tuple[list[Turn], list[Turn]]:
    """Gates to put before and after those that add I to `helper`, so `target` gains I * `outer`."""
    if not outer:
        return [(target, helper, NOT)], [(target, helper, NOT)]
    signs = (True, is_complemented(outer), is_complemented(outer) == inner_is_complemented)
    first, second, third, fourth = (
        (target, helper, V if sign else V_INVERSE) for sign in (*signs, inner_is_complemented)
    )
    part = littering(outer, helper, room)
    return [first, *part, second], [third, *backwards(part), fourth]


def _short(product: Product, target: int, read: Collection[int]) -> list[Turn]:
    """Up to two controls. A pair leaves its sum on its last line that is not in `read`."""
    if len(product) < 2:
        return [(target, product[0][0] if product else NO_CONTROL, NOT)]
    (a, not_a), (b, not_b) = sorted(product, key=lambda each: each[0] not in read)
    turns = [
        (target, a, V_INVERSE if not_a > not_b else V),
        (target, b, V_INVERSE if not_b > not_a else V),
        (b, a, NOT),
        (target, b, V if not_a or not_b else V_INVERSE),
    ]
    return [*turns, (b, a, NOT)] if b in read else turns


def _after_pair(first: Literal, second: Literal) -> tuple[Literal, Literal]:
    """What holds on the lines of a pair that held, once `_short` has left its sum behind."""
    return first, (second[0], first[1] == second[1])


def _on_known_lines(
    product: Product, target: int, known: Product, read: Collection[int]
) -> list[Turn]:
    """Add a product of three or more controls, provided that the two literals `known` hold.

    A pair is added to a known line, which then stands for it. The pair's own lines are known
    whenever that line holds: one takes the next pair, and the other what the later pairs come to.
    """
    *paired, last = product
    turns: list[Turn] = []

    def added(first: Literal, second: Literal, onto: Literal) -> Literal:
        turns.extend(_short((first, second), onto[0], ()))
        return onto[0], onto[1] == is_complemented((first, second))

    waiting: list[tuple[Literal, Literal]] = []  # a pair's stand-in, and a line known without it
    for first, second in zip(paired[::2], paired[1::2], strict=False):
        waiting.append((added(first, second, known[0]), known[1]))
        known = _after_pair(first, second)
    whole = paired[-1] if len(paired) % 2 else waiting.pop()[0]
    for stand_in, onto in reversed(waiting):
        whole = added(stand_in, whole, onto)
    core = _short((whole, last), target, {whole[0], *read})
    result = [*turns, *core, *backwards(turns)]
    if is_complemented((whole, last)) != is_complemented(product):
        result.append((target, NO_CONTROL, NOT))
    return result
