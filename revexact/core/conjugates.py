"""Turn affine conjugates of Toffoli gates into a short circuit.

CNOT and NOT gates change the basis until the next conjugate is a plain gate. They are never undone:
all later conjugates, and the outputs, are rewritten in the new basis instead. Each step takes the
CNOT that leaves those sparsest, and the shortest of several tries with random ties is kept.
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence
from itertools import permutations
from typing import NamedTuple

from revexact.core.bits import ones, set_bits
from revexact.core.circuit import Circuit
from revexact.core.gates import Gate, Kind
from revexact.core.problem import Placement, Problem

_EFFORT = 2500  # tries, times lines and gates


class Conjugate(NamedTuple):
    """Add `direction` where all factors are 1. Bit i stands for line i, and the next bit for 1."""

    direction: int
    factors: Sequence[int]

    def image(self, state: int, lines: int) -> int:
        fires = all((factor & (state | 1 << lines)).bit_count() % 2 for factor in self.factors)
        return state ^ self.direction if fires else state


def affine_forms(images: Sequence[int]) -> list[int]:
    """Each output bit of an affine map, written like a factor."""
    lines = len(images).bit_length() - 1
    columns = [*(images[1 << line] ^ images[0] for line in range(lines)), images[0]]
    return [sum((c >> bit & 1) << i for i, c in enumerate(columns)) for bit in range(lines)]


def realised(problem: Problem, conjugates: Sequence[Conjugate], outputs: Sequence[int]) -> Circuit:
    tries = 1 + _EFFORT // (problem.lines * (len(conjugates) + 1))
    frames = (_Frame(problem, conjugates, outputs, random.Random(seed)) for seed in range(tries))
    gates, lines = min((frame.built() for frame in frames), key=lambda found: len(found[0]))
    return problem.circuit(gates, Placement(lines, problem.embedding.constants))


class _Frame:
    def __init__(
        self,
        problem: Problem,
        conjugates: Sequence[Conjugate],
        outputs: Sequence[int],
        source: random.Random,
    ) -> None:
        self._problem, self._random, self._one = problem, source, 1 << problem.lines
        self._counts = [len(each.factors) for each in conjugates]
        self._directions = [each.direction for each in conjugates]
        self._forms = [*(form for each in conjugates for form in each.factors), *outputs]
        self._gates: list[Gate] = []

    def built(self) -> tuple[list[Gate], tuple[int, ...]]:
        for count in self._counts:
            self._add_conjugate(count)
        return self._gates, self._place_outputs()

    def _lines(self, word: int) -> list[int]:
        return list(set_bits(word & ones(self._problem.lines)))

    def _after(self, control: int, target: int) -> tuple[list[int], list[int]]:
        return (
            [vector ^ (vector >> control & 1) << target for vector in self._directions],
            [form ^ (form >> target & 1) << control for form in self._forms],
        )

    def _add_cnot(self, options: Iterable[tuple[int, ...]]) -> None:
        def density(option: tuple[int, ...]) -> float:
            directions, forms = self._after(*option)
            return sum(map(int.bit_count, directions + forms)) + 3 * self._random.random()

        control, target = min(options, key=density)
        self._directions, self._forms = self._after(control, target)
        self._gates.append(Gate.toffoli(target, [control]))

    def _add_not(self, line: int) -> None:
        self._forms = [form ^ self._one * (form >> line & 1) for form in self._forms]
        self._gates.append(Gate.toffoli(line))

    def _add_conjugate(self, count: int) -> None:
        while len(moved := self._lines(self._directions[0])) > 1:
            self._add_cnot(permutations(moved, 2))
        for _ in range(self._random.randrange(4)):  # other factors with the same product
            first, second = self._random.sample(range(count), 2)
            self._forms[first] ^= self._forms[second] ^ self._one
        controls: list[int] = []
        for _ in range(count):
            for line in controls:  # the gate fires only where these are 1
                self._forms[0] ^= (self._forms[0] >> line & 1) * (1 << line | self._one)
            while len(read := self._lines(self._forms[0])) > 1:
                self._add_cnot(permutations(read, 2))
            if self._forms[0] & self._one:
                self._add_not(read[0])
            controls += read
            del self._forms[0]
        del self._directions[0]
        self._gates += _cheapest_form(self._problem, moved[0], controls)

    def _place_outputs(self) -> tuple[int, ...]:
        problem, homes = self._problem, dict[int, int]()
        wanted = problem.default_placement.output_lines
        order = self._random.sample(range(len(wanted)), len(wanted))
        for output in sorted(order, key=lambda output: wanted[output] not in problem.restored):
            usable = [i for i in self._lines(self._forms[output]) if i not in homes.values()]
            is_fixed = not problem.permute_outputs or wanted[output] in problem.restored
            home = homes[output] = wanted[output] if is_fixed else self._random.choice(usable)
            if home not in usable:
                self._add_cnot((home, line) for line in usable)
            while others := [i for i in self._lines(self._forms[output]) if i != home]:
                self._add_cnot((line, home) for line in others)
            if self._forms[output] & self._one:
                self._add_not(home)
        return tuple(homes[output] for output in range(len(wanted)))


def _cheapest_form(problem: Problem, target: int, controls: list[int]) -> list[Gate]:
    """A Toffoli gate, from the library's cheapest gate on as many lines and from CNOTs."""
    kind, (first, *rest) = problem.nonlinear_gates[len(controls)].kind, controls
    if kind is Kind.TOFFOLI:
        return [Gate.toffoli(target, controls)]
    if kind is Kind.FREDKIN:
        outer = Gate.toffoli(first, [target])
        return [outer, Gate.fredkin(first, target, rest), outer]
    return [Gate.peres(first, rest[0], target), Gate.toffoli(rest[0], [first])]
