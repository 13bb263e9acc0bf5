"""Does a Clifford+T circuit act as a classical one, with no phase, whatever is measured?

Each recipe is run on state vectors, from every Boolean input and for every outcome. An input is
*safe* if the recipe acts on it as a Toffoli gate does, with an amplitude that is the same for all
safe inputs. The circuit of those Toffoli gates is then compared with the original, by simulation or
the miter, and an input that reaches a recipe unsafely counts as a difference. If there is none,
a series of outcomes gives all basis states the same factor, and so keeps every superposition.
"""

from __future__ import annotations

import cmath
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from itertools import product

from revexact.base.errors import CheckError
from revexact.checking.equivalence import Verification, compare
from revexact.checking.pairs import Pair
from revexact.core.bits import ones
from revexact.core.circuit import Circuit
from revexact.core.clifford_t import CliffordT, Operation
from revexact.core.gates import Gate
from revexact.runtime.tracker import Clock, watched

_EIGHTHS = {"t": 1, "s": 2, "sdg": 6, "tdg": 7}  # of a turn
_HALF, _TOLERANCE = 0.5**0.5, 1e-9


def confirm_clifford_t(result: CliffordT, original: Circuit, clock: Clock) -> Verification:
    verification = compare(_GuardedPair(result, original), clock)
    if verification.equivalent is False:
        raise CheckError("internal error: a Clifford+T circuit differs from the original")
    return verification


class _GuardedPair(Pair):
    def __init__(self, result: CliffordT, original: Circuit) -> None:
        gates = tuple(Gate.toffoli(lines[-1], lines[:-1]) for _, lines in result.blocks)
        super().__init__(Circuit(result.embedding, gates), original)
        self._guards = [(lines, _unsafe(recipe, len(lines))) for recipe, lines in result.blocks]

    def differences(
        self, columns: Sequence[int], patterns: int, alive: Callable[[], None]
    ) -> tuple[list[int], int]:
        masks, lost = super().differences(columns, patterns, alive)
        state, everywhere = self.start(columns, patterns), ones(patterns)
        for lines, unsafe in watched(self._guards, alive, 1000):
            before, fires = state[lines[-1]], everywhere
            for line in lines[:-1]:
                fires &= state[line]
            after = state[lines[-1]] = before ^ fires
            if reached := {"never": 0, "before": before, "after": after}[unsafe]:
                masks.append(reached)
        return masks, lost


@cache
def _unsafe(recipe: tuple[Operation, ...], width: int) -> str:
    """A recipe is safe for all inputs, or else unless its target is 1 `before` or `after` it."""
    top, measurements = 1 << (width - 1), sum(gate.name == "measure" for gate in recipe)
    outcomes = list(product((0, 1), repeat=measurements))
    image = {x: x ^ top if x % top == top - 1 else x for x in range(2 * top)}
    amplitudes = {x: [_run(recipe, x, each)[image[x]] for each in outcomes] for x in image}
    safe = {
        x
        for x, own in amplitudes.items()
        if abs(sum(abs(amplitude) ** 2 for amplitude in own) - 1) < _TOLERANCE
        and all(abs(a - b) < _TOLERANCE for a, b in zip(own, amplitudes[0], strict=True))
    }
    needed = {
        "never": set(image),
        "before": set(range(top)),
        "after": {image[x] for x in range(top)},
    }
    for name, inputs in needed.items():
        if inputs <= safe:
            return name
    raise CheckError("internal error: Clifford+T gates do not act as a Toffoli gate")


def _run(recipe: Sequence[Operation], start: int, outcomes: Sequence[int]) -> dict[int, complex]:
    state, waiting, seen = defaultdict(complex, {start: 1 + 0j}), iter(outcomes), dict[int, int]()
    for name, lines, condition in recipe:
        if condition is not None and not seen[condition]:
            continue
        if name == "measure":
            seen[lines[0]] = next(waiting)
        bit, after = 1 << lines[-1], defaultdict[int, complex](complex)
        for basis, amplitude in state.items():
            is_one = bool(basis & bit)
            if name == "h":
                after[basis & ~bit] += amplitude * _HALF
                after[basis | bit] += amplitude * (-_HALF if is_one else _HALF)
            elif name == "measure":
                after[basis] += amplitude * (is_one == seen[lines[0]])
            elif name in ("x", "cx"):
                after[basis ^ bit * all(basis >> line & 1 for line in lines[:-1])] += amplitude
            else:
                after[basis] += amplitude * cmath.exp(1j * cmath.pi / 4 * _EIGHTHS[name] * is_one)
        state = after
    return state
