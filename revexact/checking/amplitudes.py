"""The state vector of one Boolean input, for circuits that four values a line cannot follow.

Only the basis states with an amplitude are kept. Bit i of a basis state is line i.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from revexact.core.gates import QUARTER_TURNS, Gate, Kind, without_peres

State = dict[int, complex]
ENTANGLED = "entangled"
_TOLERANCE = 1e-9
_ROOT = (1 + 1j) / 2
# V to the power 0, 1, 2 and 3: how much of an amplitude stays, and how much crosses over.
_POWERS = ((1, 0), (_ROOT, 1 - _ROOT), (0, 1), (1 - _ROOT, _ROOT))
LEVELS = ("0", "v0", "1", "v1")  # what each of those powers makes of 0


def state_after(gates: Iterable[Gate], start: Sequence[int], spend: Callable[[int], None]) -> State:
    """`spend` is told the amplitudes of each step, and may raise to stop."""
    state: State = {sum(value << line for line, value in enumerate(start)): 1}
    for gate in without_peres(gates):
        spend(len(state))
        read, low = _mask(gate.controls), _mask(gate.negative)
        flip, after = _mask(gate.targets), defaultdict[int, complex](complex)
        for basis, amplitude in state.items():
            if basis & read != read ^ low:
                turns = 0
            elif gate.kind is Kind.FREDKIN:
                turns = 2 * ((basis & flip).bit_count() % 2)
            else:
                turns = QUARTER_TURNS[gate.kind]
            stays, crosses = _POWERS[turns]
            after[basis] += amplitude * stays
            after[basis ^ flip] += amplitude * crosses
        state = {basis: amplitude for basis, amplitude in after.items() if abs(amplitude) > 1e-14}
    return state


def _mask(lines: Iterable[int]) -> int:
    return sum(1 << line for line in lines)


def level_of(state: State, line: int) -> str:
    """The line's own value, if it has one of the four."""
    rests = {basis & ~(1 << line) for basis in state}
    halves = [(state.get(rest, 0), state.get(rest | 1 << line, 0)) for rest in rests]
    for name, (zero, one) in zip(LEVELS, _POWERS, strict=True):
        if all(abs(low * one - high * zero) < _TOLERANCE for low, high in halves):
            return name
    return ENTANGLED


def is_product(state: State, lines: int) -> bool:
    """Whether the state is its lines' values side by side, and has no phase of its own."""
    basis, wanted = max(state, key=lambda each: abs(state[each])), complex(1)
    for line in range(lines):
        if (level := level_of(state, line)) == ENTANGLED:
            return False
        wanted *= _POWERS[LEVELS.index(level)][basis >> line & 1]
    return abs(state[basis] - wanted) < _TOLERANCE


def with_first(state: State, first: Sequence[int], lines: int) -> State:
    """The same state with these lines moved to the front."""
    order = [*first, *sorted(set(range(lines)).difference(first))]
    return {
        sum((basis >> line & 1) << place for place, line in enumerate(order)): amplitude
        for basis, amplitude in state.items()
    }


def are_equal(one: State, other: State) -> bool:
    return all(abs(one.get(key, 0) - other.get(key, 0)) < _TOLERANCE for key in {*one, *other})
