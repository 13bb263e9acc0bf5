"""Runs of Toffoli gates whose targets are never controls, each reduced as one cubic phase.

With the run's NOTs and CNOTs moved to its end, each gate adds a product of two parities to some
lines. If no product reads any of those, H gates on them turn the whole run into a phase on
parities, and `todd` finds fewer parities for it. What folding has moved elsewhere stays out.
The two phases differ by a polynomial of degree two with even coefficients, which takes no T gate.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_
from random import Random

from revexact.core.clifford_t import ONE, Debt, Piece, Product
from revexact.core.gates import Gate
from revexact.core.gf2 import combination
from revexact.quantum import todd
from revexact.quantum.phases import SIGNS, eight_parities, recipe_for, without_constants
from revexact.quantum.recipes import CNOT, NOT, TARGET, affine_piece
from revexact.quantum.reduction import reduced
from revexact.runtime.tracker import KeepAlive, watched

_MOST_GATES = 128  # Toffoli gates in a run
_EFFORT = 16_000_000  # steps of `todd` in one call: about two seconds


class Runs:
    """A circuit's pieces, and the best that has been found for each of its runs."""

    def __init__(self, pieces: Sequence[Piece], keep_alive: KeepAlive) -> None:
        self._pieces, self._keep_alive = pieces, keep_alive
        self._runs = [run for run in _runs(pieces, keep_alive) if len(run.products) > 1]
        self._source, self._spent = Random(0), 0

    def reduced(self) -> Sequence[Piece]:
        """One descent for each run, the longest first, as far as the effort goes."""
        for run in sorted(self._runs, key=lambda each: -len(each.products)):
            if self._spent < _EFFORT:
                points = {mask for mask, eighths in run.phases()[0].items() if eighths % 2}
                run.path = [points, *self._descent(points)]
        return self._rewritten()

    def reduced_again(self) -> Sequence[Piece]:
        """Further descents, which branch off the best. A longer run has many more to offer."""
        self._spent, attempts = 0, 0
        runs = [run for run in self._runs if len(run.path) > 1]
        while runs := [run for run in runs if attempts < (len(run.products) // 2) ** 4 - 1]:
            attempts += 1
            for run in runs:
                if self._spent >= _EFFORT:
                    return self._rewritten()
                path = run.path[: self._source.randrange(1, len(run.path))]
                path += self._descent(path[-1])
                if len(path[-1]) <= len(run.path[-1]):
                    run.path = path
        return self._rewritten()

    def _descent(self, points: set[int]) -> Iterator[set[int]]:
        for fewer in todd.fewer_points(points, self._source, self._spend):
            yield fewer
            if self._spent >= _EFFORT:
                return

    def _spend(self, steps: int) -> None:
        self._keep_alive()
        self._spent += steps

    def _rewritten(self) -> Sequence[Piece]:
        result, done = list[Piece](), 0
        for run in watched(self._runs, self._keep_alive):
            if len(run.path) > 1:
                result += (*self._pieces[done : run.start], run.as_piece())
                inside = self._pieces[run.start : run.end]
                affine = [piece.lines for piece in inside if piece.recipe in (NOT, CNOT)]
                gates = [Gate.toffoli(lines[-1], lines[:-1]) for lines in affine]
                result += map(affine_piece, reduced(gates))
                done = run.end
        return [*result, *self._pieces[done:]]


def _runs(pieces: Sequence[Piece], keep_alive: KeepAlive) -> Iterator[_Run]:
    run = None
    for position, piece in watched(enumerate(pieces), keep_alive, 1000):
        if run and not run.take(piece, position):
            yield run
            run = None
        if not run and piece.recipe.products and not piece.recipe.premise:
            run = _Run(position)
            run.take(piece, position)
    if run:
        yield run


class _Run:
    """Its parities are of the lines at its start, numbered as they come up."""

    def __init__(self, start: int) -> None:
        self.start = self.end = start
        self.products: list[Product] = []
        self.path: list[set[int]] = []  # of `todd`, from its own points to the fewest
        self._debts: list[Debt] = []
        self._accounts: list[int] = []
        self._read = self._written = 0
        self._holds: dict[int, int] = {}  # by line, its value
        self._flips: dict[int, int] = {}  # and the lines at the start that a NOT on it stands for

    def take(self, piece: Piece, position: int) -> bool:
        """False if the run has to end before it."""
        recipe, lines, accounts = piece
        new = [line for line in lines if line not in self._holds]
        if recipe.premise or len(self._holds) + len(new) > todd.MOST_LINES:
            return False
        for line in new:
            self._holds[line] = self._flips[line] = 2 << len(self._holds)
        if recipe is NOT:
            self._holds[lines[0]] ^= ONE
        elif recipe is CNOT:
            self._holds[lines[1]] ^= self._holds[lines[0]]
            self._flips[lines[0]] ^= self._flips[lines[1]]
        else:
            own = [self._holds[line] for line in lines]
            read = reduce(or_, own[:TARGET] + own[TARGET + 1 :], self._read)
            own[TARGET] = self._flips[lines[TARGET]]
            meanings = ONE, *own
            product = Product(*(combination(meanings, parity) for parity in recipe.products[0]))
            written = self._written | product.targets
            if read & written or len(self.products) == _MOST_GATES:
                return False
            self._read, self._written, self.end = read, written, position + 1
            self.products.append(product)
            self._debts += [Debt(combination(meanings, parity), k) for parity, k in recipe.debts]
            self._accounts += accounts
        return True

    def phases(self) -> tuple[dict[int, int], int]:
        """What its gates have to apply."""
        terms = [(parity, -eighths) for parity, eighths in self._debts]
        for product in self.products:
            terms += zip(eight_parities(*product), SIGNS, strict=True)
        return without_constants(terms)

    def as_piece(self) -> Piece:
        wanted, lag = self.phases()
        lines = tuple(self._holds)
        phases = _corrected(self.path[-1], wanted, len(lines))
        recipe = recipe_for(len(lines), tuple(self.products), tuple(self._debts), phases, lag)
        return Piece(recipe, lines, tuple(self._accounts))


def _corrected(points: set[int], wanted: dict[int, int], width: int) -> dict[int, int]:
    """A T gate on each point, and the S gates with which that is the phase `wanted`."""
    terms = [*wanted.items(), *((point, -1) for point in points)]
    fixes = [(point << 1, 1) for point in sorted(points)]
    for i in range(width):
        own = [(mask, eighths) for mask, eighths in terms if mask >> i & 1]
        fixes.append((2 << i, sum(eighths for _, eighths in own)))
        for j in range(i):
            if sum(eighths for mask, eighths in own if mask >> j & 1) % 4:
                fixes += [(2 << i, 2), (2 << j, 2), (2 << i | 2 << j, -2)]  # a CZ gate
    return without_constants(fixes)[0]
