"""Does a Clifford+T circuit act as a classical one, with no phase, whatever is measured?

Nothing that a piece claims is believed. The proof has three parts.

1. Each recipe, with its debts and its lag, is exactly the gate that it claims to be (`recipes`).
2. So the circuit is right if the debts make no difference. A debt turns by a value of the lines,
   times a product of X gates on the piece's targets. From one debt of an account to the next, no
   piece reads a line of that product, as CNOTs carry it along. The earlier debt can therefore move
   to the later, where the two are on the same operator if their values are equal. Each account adds
   up to nothing, and so do the lags.
3. For every input, by simulation or the miter: those values are equal, every premise holds, and the
   claimed gates leave every line as the original does.

A series of outcomes then gives all basis states the same positive factor, and so keeps every
superposition.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce
from operator import or_, xor

from revexact.base.errors import CheckError
from revexact.checking.equivalence import MITER, SIMULATION, Verification, chunks
from revexact.checking.recipes import acts_as_claimed
from revexact.core.bits import ones, set_bits
from revexact.core.circuit import Circuit
from revexact.core.clifford_t import (
    ALWAYS_ZERO,
    ONE,
    RECIPES_KEPT,
    CliffordT,
    Operation,
    Piece,
    Recipe,
)
from revexact.core.four_valued import simulate, start_columns
from revexact.runtime.tracker import Clock, KeepAlive, watched

_AFFINE = {1: (Operation("x", (0,)),), 2: (Operation("cx", (0, 1)),)}
_ALWAYS_SIMULATED = 16  # inputs
_MOST_SIMULATED = 20_000  # pieces, times 2 for each further input


def confirm_clifford_t(result: CliffordT, original: Circuit, clock: Clock) -> Verification:
    inputs, equivalent = len(original.embedding.inputs), None
    further = inputs - _ALWAYS_SIMULATED
    is_small = further <= 0 or (1 + len(result.pieces)) << further <= _MOST_SIMULATED
    with clock.until_stopped():
        clock.announce("simulating" if is_small else "solving the miter")
        proof = _Proof(result, original, clock.keep_alive)
        if not proof.has_true_claims() or not proof.has_settled_debts():
            equivalent = False
        elif is_small:
            equivalent = not any(any(proof.faults(*each)) for each in chunks(inputs, inputs))
        else:
            from revexact.checking.miter import distinguishing_input

            equivalent = distinguishing_input(inputs, proof.faults, clock) is None
    if equivalent is False:
        raise CheckError("internal error: a Clifford+T circuit differs from the original")
    method = SIMULATION if is_small else MITER
    return Verification(equivalent, method, None, clock.seconds, clock.stopped)


class _Proof:
    def __init__(self, result: CliffordT, original: Circuit, keep_alive: KeepAlive) -> None:
        self._result, self._original, self._keep_alive = result, original, keep_alive
        self._debts = Counter(account for piece in result.pieces for account in piece.accounts)

    def _pieces(self) -> Iterator[Piece]:
        self._keep_alive()
        return watched(self._result.pieces, self._keep_alive, 100)

    def has_true_claims(self) -> bool:
        return all(
            len(set(lines)) == len(lines) == recipe.width
            and len(accounts) == len(recipe.debts)
            and (_is_affine(recipe) or acts_as_claimed(recipe))
            for recipe, lines, accounts in self._pieces()
        )

    def has_settled_debts(self) -> bool:
        """Each move of a debt is marked on the lines of its X gates, and unmarked on arrival."""
        marks: list[set[tuple[int, int]]] = [set() for _ in range(self._result.lines)]
        seen, totals, lag = Counter[int](), Counter[int](), 0
        for recipe, lines, accounts in self._pieces():
            if _is_affine(recipe):
                if len(lines) == 2:
                    marks[lines[1]] ^= marks[lines[0]]
                continue
            if any(reduce(xor, [marks[lines[i]] for i in read]) for read in _read(recipe)):
                return False
            lag, targets = lag + recipe.lag, _targets(recipe)
            for (parity, eighths), account in zip(recipe.debts, accounts, strict=True):
                if account == ALWAYS_ZERO and parity & targets:
                    return False
                totals[account] += eighths
                seen[account] = place = seen[account] + 1
                # Move k goes from the account's debt k to the next.
                moves = {(account, k) for k in (place - 1, place) if 0 < k < self._debts[account]}
                for i in _lines_in(parity & targets):
                    marks[lines[i]] ^= moves
        del totals[ALWAYS_ZERO]
        return not any(marks) and not any(total % 8 for total in (lag, *totals.values()))

    def faults(self, columns: Sequence[int], patterns: int) -> list[int]:
        """Masks of the patterns in which the last part of the proof fails."""
        given, everywhere = self._original.embedding, ones(patterns)
        start = start_columns(given.constants, given.inputs, columns, patterns)
        start += [0] * (self._result.lines - given.lines)
        state, masks = list(start), []
        values, left = {ALWAYS_ZERO: 0}, self._debts.copy()
        for recipe, lines, accounts in self._pieces():
            if _is_affine(recipe):
                state[lines[-1]] ^= state[lines[0]] if len(lines) == 2 else everywhere
                continue
            own, targets = [everywhere, *[state[line] for line in lines]], _targets(recipe)
            if recipe.premise:
                first, second, held = (_sum(own, parity) for parity in recipe.premise)
                masks.append(first & second ^ held)
            for (parity, _), account in zip(recipe.debts, accounts, strict=True):
                value = _sum(own, parity & ~targets)
                masks.append(value ^ values.setdefault(account, value))
                left[account] -= 1
                if not left[account]:
                    del values[account]  # a column is long
            for first, second, onto in recipe.products:
                product = _sum(own, first) & _sum(own, second)
                for i in _lines_in(onto):
                    state[lines[i]] ^= product
        wanted = simulate(self._original.gates, start, patterns, self._keep_alive).high
        return list(filter(None, [*masks, *map(xor, state, wanted)]))


def _is_affine(recipe: Recipe) -> bool:
    return recipe.gates == _AFFINE.get(recipe.width)


def _targets(recipe: Recipe) -> int:
    return reduce(or_, [product.targets for product in recipe.products], 0)


@lru_cache(RECIPES_KEPT)
def _read(recipe: Recipe) -> set[tuple[int, ...]]:
    """The sums of lines that it depends on. X gates pass it if they leave each as it is."""
    if recipe.premise:
        return {(line,) for line in range(recipe.width)}
    factors = [parity for product in recipe.products for parity in (product.first, product.second)]
    owed = [debt.parity & ~_targets(recipe) for debt in recipe.debts]
    return {_lines_in(parity) for parity in factors + owed} - {()}


@lru_cache(RECIPES_KEPT)
def _lines_in(parity: int) -> tuple[int, ...]:
    return tuple(set_bits(parity >> 1))


def _sum(columns: Sequence[int], parity: int) -> int:
    """The first column is the constant's."""
    total = columns[0] if parity & ONE else 0
    for line in _lines_in(parity):
        total ^= columns[line + 1]
    return total
