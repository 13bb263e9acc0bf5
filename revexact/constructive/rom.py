"""Oracles whose inputs are read-only (Shende et al., 2003, Lemma 38, after Travaglione et al.).

Each product of the positive-polarity Reed-Muller form is added to the target in turn. A product of
k inputs is the commutator of a Toffoli gate and the circuit for k - 1 inputs on the other writable
line, so that line's own value cancels. It takes 3 * 2^(k-1) - 2 gates with one input control each.
"""

from __future__ import annotations

from collections.abc import Sequence

from revexact.base import limits
from revexact.core.bits import lines_of, reed_muller, set_bits
from revexact.core.gates import Gate


def xor_construction(column: int, inputs: int, target: int, spare: int) -> list[Gate]:
    products = [lines_of(term, inputs) for term in set_bits(reed_muller(column, inputs))]
    limits.GATES.check(sum(3 << len(product) for product in products) // 2)
    return [gate for product in products for gate in _product(product, target, spare)]


def _product(inputs: Sequence[int], target: int, spare: int) -> list[Gate]:
    if len(inputs) <= 1:
        return [Gate.toffoli(target, inputs)]
    return [Gate.toffoli(target, [inputs[-1], spare]), *_product(inputs[:-1], spare, target)] * 2
