"""The gates for one Toffoli gate, once folding has chosen what it applies.

A *form* is the gate's product: its controls a and b, each perhaps negated, and its target. Any
guest lines come after those three. The `flips` say, for each of the gate's eight parities, whether
it is the complement of its account's value. The `sign` may invert all eight phases.
"""

from __future__ import annotations

from functools import cache, lru_cache
from itertools import compress
from operator import xor

from revexact.core.bits import ones
from revexact.core.clifford_t import ONE, RECIPES_KEPT, Debt, Operation, Piece, Product, Recipe
from revexact.core.gates import Gate
from revexact.quantum.phases import SIGNS, eight_parities, network, recipe_for, without_constants

A, B, TARGET, FIRST_GUEST = range(4)  # the lines of a piece
WITHOUT_Y = 4  # of the eight parities come first
NOT, CNOT = Recipe(1, (Operation("x", (0,)),)), Recipe(2, (Operation("cx", (0, 1)),))


def affine_piece(gate: Gate) -> Piece:
    """For a NOT, or a CNOT with a positive control."""
    return Piece(CNOT if gate.controls else NOT, gate.lines)


def form_of(gate: Gate) -> Product:
    a, b = gate.controls
    return Product(2 << A | (a in gate.negative), 2 << B | (b in gate.negative), 2 << TARGET)


@cache
def shares(flips: tuple[int, ...]) -> tuple[int, ...]:
    """The eighths that a gate's phases add to their accounts."""
    return tuple(-sign if flip else sign for sign, flip in zip(SIGNS, flips, strict=True))


@lru_cache(RECIPES_KEPT)
def toffoli(
    form: Product, guests: int, flips: tuple[int, ...], sign: int, paid: tuple[int, ...]
) -> tuple[Recipe, list[int]]:
    """A gate that applies the eighths `paid`, and which of its eight parities have a debt."""
    parities = list(map(xor, eight_parities(*form, ones(guests) * (2 << FIRST_GUEST)), flips))
    owed = [(sign * share - done) % 8 for share, done in zip(shares(flips), paid, strict=True)]
    owing = [index for index, eighths in enumerate(owed) if eighths and parities[index]]
    debts = tuple(Debt(parities[index], owed[index]) for index in owing)
    phases, lag = without_constants(zip(parities, paid, strict=True))
    lag += sign * sum(compress(SIGNS, flips))
    return recipe_for(FIRST_GUEST + guests, (form,), debts, phases, lag), owing


@cache
def turning(form: Product, flips: tuple[int, ...], sign: int, constant: int) -> Recipe:
    """An S gate on a target that is the product plus a constant. It pays for the gate beside it."""
    premise = form._replace(targets=form.targets | constant)
    parities = map(xor, eight_parities(*form), flips[:WITHOUT_Y])
    debts = tuple(Debt(p, -sign * share) for p, share in zip(parities, shares(flips), strict=False))
    phases, lag = without_constants([(premise.targets, 2 * sign)])
    lag -= sign * sum(compress(SIGNS, flips[:WITHOUT_Y]))
    return Recipe(FIRST_GUEST, tuple(network(phases)), (), debts, lag, premise)


@cache
def measuring(form: Product, constant: int) -> Recipe:
    """For a gate that returns its target to a constant."""
    premise = form._replace(targets=form.targets | constant)
    nots = [Operation("x", (line,)) for line, parity in enumerate(premise) if parity & ONE]
    gates = (
        Operation("h", (TARGET,)),
        Operation("measure", (TARGET,)),
        Operation("h", (B,)),
        Operation("cx", (A, B), condition=TARGET),
        Operation("h", (B,)),
        Operation("x", (TARGET,), condition=TARGET),
    )
    return Recipe(FIRST_GUEST, (*nots, *gates, *nots), (form,), premise=premise)


def global_phase(eighths: int) -> Recipe:
    """(HS)^3 is one eighth of a turn, and (XS)^2 is two."""
    quarters, rest = divmod(eighths, 2)
    names = ["h", "s"] * 3 * rest + ["x", "s"] * 2 * quarters
    return Recipe(1, tuple(Operation(name, (0,)) for name in names), lag=-eighths)
