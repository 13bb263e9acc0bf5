"""Hold a product that several gates share on a line that is 0 (after Miller, Wille and Drechsler,
"Reducing Reversible Circuit Cost by Adding Lines", 2010).

One gate writes the product, and those that have it read that line instead. This keeps the function
as long as no gate between them writes the product's lines or touches the spare one. The same gate
clears the line again, unless nothing needs it later.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from random import Random
from typing import NamedTuple

from revexact.beam.search import Work
from revexact.core.bits import set_bits
from revexact.heuristics.irreversible import tuning
from revexact.heuristics.irreversible.cascade import Prices, Toffoli


class _Factoring(NamedTuple):
    gain: float
    factor: Toffoli  # its target is the spare line
    users: list[int]
    is_cleared: bool


def factored(
    cascade: Sequence[Toffoli], zeros: int, outputs: int, prices: Prices, source: Random
) -> Work[list[Toffoli]]:
    """`zeros` has the lines that start at 0, and `outputs` those whose last values matter."""
    gates, price = list(cascade), prices.by_controls.tolist()
    while True:
        tries: list[_Factoring] = []
        for line, first, end in _idle_ranges(gates, zeros):
            is_needed = end < len(gates) or bool(outputs >> line & 1)
            for _ in range(tuning.FACTOR_TRIES if end - first > 1 else 0):
                tries += _factorings(gates, line, range(first, end), is_needed, price, source)
            yield 4000 * tuning.FACTOR_TRIES * min(end - first, tuning.STRETCH_GATES) + 200 * len(
                gates
            )
        if not tries or (best := max(tries)).gain <= 0:
            return gates
        (line, controls, negative), users = best.factor, best.users
        for position in users:
            target, own, low = gates[position]
            gates[position] = Toffoli(target, own ^ controls | 1 << line, low ^ negative)
        if best.is_cleared:
            gates.insert(users[-1] + 1, best.factor)
        gates.insert(users[0], best.factor)


def _idle_ranges(gates: Sequence[Toffoli], zeros: int) -> Iterator[tuple[int, int, int]]:
    """Ranges of gates that leave a line alone while it is 0."""
    since, held = dict.fromkeys(set_bits(zeros), 0), dict[int, Toffoli]()
    for position, gate in enumerate(gates):
        for line in set_bits(gate.controls | 1 << gate.target):
            if line in since:
                yield line, since.pop(line), position
                if line == gate.target:
                    held[line] = gate
            elif line == gate.target and held.pop(line, None) == gate:
                since[line] = position + 1
        held = {line: each for line, each in held.items() if not each.controls >> gate.target & 1}
    yield from ((line, first, len(gates)) for line, first in since.items())


def _factorings(
    gates: Sequence[Toffoli],
    line: int,
    idle: range,
    is_needed: bool,
    price: Sequence[float],
    source: Random,
) -> Iterator[_Factoring]:
    """Some products of one gate's literals, each with the gates around it that can use it."""
    middle = source.choice(idle)
    _, controls, negative = gates[middle]
    others = source.sample(idle, min(3, len(idle)))
    shared = [controls & gates[i].controls & ~(negative ^ gates[i].negative) for i in others]
    for factor in {*shared, *(a & b for a, b in combinations(shared, 2))}:
        if (size := factor.bit_count()) < 2:
            continue
        users, reach = [], tuning.STRETCH_GATES // 2
        for side in (range(middle, idle.stop), range(middle - 1, idle.start - 1, -1)):
            for position in side[:reach]:
                target, own, low = gates[position]
                if factor >> target & 1:
                    break
                if own & factor == factor and low & factor == negative & factor:
                    users.append(position)
        counts = [gates[position].controls.bit_count() for position in users]
        saved = sum(price[count] - price[count - size + 1] for count in counts)
        gate = Toffoli(line, factor, negative & factor)
        yield _Factoring(saved - price[size] * (1 + is_needed), gate, sorted(users), is_needed)
