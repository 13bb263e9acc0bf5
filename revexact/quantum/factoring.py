"""Shorten a run of Toffoli gates on one target by changing the basis of its controls.

Such a run adds a polynomial to its target, one product a gate. With a CNOT from x onto y before and
after it, the run has to add the same polynomial in terms of y' = y xor x. Putting y' xor x for y
turns each product K*y into K*y' xor K*x, and products that meet twice cancel. CNOTs are taken
greedily for as long as one pays for itself.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from itertools import groupby, permutations

from revexact.core.bits import set_bits
from revexact.core.gates import Gate, Kind

_SHORTEST_RUN, _LONGEST_RUN, _MOST_LINES = 4, 512, 32


def factored(
    gates: Sequence[Gate], price: Callable[[Gate], int], keep_alive: Callable[[], None]
) -> list[Gate]:
    @cache
    def price_of(controls: int) -> int:
        return price(Gate.toffoli(controls, range(controls)))

    result: list[Gate] = []
    for targets, group in groupby(gates, key=_run_target):
        run = list(group)
        for start in range(0, len(run), _LONGEST_RUN):
            part = run[start : start + _LONGEST_RUN]
            is_worthwhile = targets and len(part) >= _SHORTEST_RUN
            result += _rebased(part, price_of, keep_alive) if is_worthwhile else part
    return result


def _run_target(gate: Gate) -> tuple[int, ...]:
    return gate.targets if gate.kind is Kind.TOFFOLI and not gate.negative else ()


def _rebased(run: list[Gate], price: Callable[[int], int], alive: Callable[[], None]) -> list[Gate]:
    lines = sorted({line for gate in run for line in gate.controls})
    products = _times([sum(1 << line for line in gate.controls) for gate in run], 0)
    cnots = []
    while 2 <= len(lines) <= _MOST_LINES:
        alive()
        holding = {y: [p ^ 1 << y for p in products if p >> y & 1] for y in lines}
        changes = {(x, y): _times(holding[y], 1 << x) for x, y in permutations(lines, 2)}
        savings = {
            pair: sum(price(p.bit_count()) * (1 if p in products else -1) for p in toggled)
            for pair, toggled in changes.items()
        }
        x, y = best = max(savings, key=savings.__getitem__)
        if savings[best] <= 2 * price(1):
            break
        products ^= changes[best]
        cnots.append(Gate.toffoli(y, [x]))
    if not cnots:
        return run
    middle = [Gate.toffoli(run[0].targets[0], set_bits(product)) for product in sorted(products)]
    return [*cnots, *middle, *cnots[::-1]]


def _times(cofactors: list[int], factor: int) -> set[int]:
    products: set[int] = set()
    for cofactor in cofactors:
        products ^= {cofactor | factor}
    return products
