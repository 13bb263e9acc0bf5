"""A low T depth for the same T gates: pieces that commute are reordered, and some run backwards."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from operator import itemgetter

from revexact.core.clifford_t import RECIPES_KEPT, T_GATES, Piece, Recipe, advance
from revexact.quantum.phases import targets_of
from revexact.quantum.recipes import CNOT, NOT
from revexact.quantum.scheduling import Demand, orders
from revexact.runtime.tracker import KeepAlive, watched


def shallow(pieces: Sequence[Piece], lines: int, tries: int, keep_alive: KeepAlive) -> list[Piece]:
    """The best of so many orders, of which the given one is the first."""

    def demand(piece: Piece) -> Demand:
        keep_alive()
        (reads, writes, duration), own = _demand(piece.recipe), piece.lines
        return Demand([own[i] for i in reads], [own[i] for i in writes], duration)

    tried = islice(orders(pieces, demand, lines), tries)
    return min((_directed(order, lines, keep_alive) for order in tried), key=itemgetter(0))[1]


def _directed(pieces: list[Piece], lines: int, keep_alive: KeepAlive) -> tuple[int, list[Piece]]:
    """The T depth, with each piece forwards or backwards, whichever frees its lines sooner."""
    reached, result = [0] * lines, []
    for piece in watched(pieces, keep_alive, 1000):
        ends = [reached[line] for line in piece.lines]
        other_ends = ends.copy()
        advance(ends, piece.recipe.gates, T_GATES)
        if backwards := _backwards(piece.recipe):
            advance(other_ends, backwards.gates, T_GATES)
        if backwards and sum(other_ends) < sum(ends):
            ends = other_ends
            result.append(Piece(backwards, piece.lines, piece.accounts))
        else:
            result.append(piece)
        for line, end in zip(piece.lines, ends, strict=True):
            reached[line] = end
    return max(reached), result


@lru_cache(RECIPES_KEPT)
def _backwards(recipe: Recipe) -> Recipe | None:
    """The CNOTs of a phase visit the same parities in either direction."""
    return replace(recipe, gates=recipe.gates[::-1]) if recipe.t_count else None


@lru_cache(RECIPES_KEPT)
def _demand(recipe: Recipe) -> Demand:
    lines = range(recipe.width)
    if recipe in (NOT, CNOT):
        return Demand(lines[:-1], lines[-1:], 0)
    advance(ends := [0] * recipe.width, recipe.gates, T_GATES)
    writes = [line for line in lines if targets_of(recipe.products) >> line & 1]
    return Demand([i for i in lines if recipe.premise or i not in writes], writes, max(ends))
