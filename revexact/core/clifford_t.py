"""A circuit of H, S, T, X and CNOT gates, perhaps with measurements. Only `map` makes one.

It comes in pieces, each with a claim that the checker can test. In a claim, a *parity* is a mask:
its lowest bit is the constant 1, and the higher ones are the piece's lines.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from revexact.base.converters import converter
from revexact.core.circuit import Embedding, Readout

T_GATES = ("t", "tdg")
_NAMES = frozenset({*T_GATES, "h", "s", "sdg", "x", "cx", "measure"})
RECIPES_KEPT = 1 << 14  # in a cache
ONE = 1  # the constant, as a parity
ALWAYS_ZERO = 0  # the account of parities that are 0 for every input, where nothing is owed


class Operation(NamedTuple):
    name: str  # as in OpenQASM
    lines: tuple[int, ...]
    condition: int | None = None  # it acts only if this line's last measurement gave 1


class Product(NamedTuple):
    """A Toffoli gate between CNOTs: it adds the product of two parities to each of its targets."""

    first: int
    second: int
    targets: int


class Debt(NamedTuple):
    """A phase that a recipe leaves to others. It reads the recipe's targets in the X basis."""

    parity: int
    eighths: int  # of a turn, wherever the parity is 1


@dataclass(frozen=True, eq=False)
class Recipe:
    """Gates, and what they are claimed to do. A lone NOT or CNOT speaks for itself."""

    width: int
    gates: tuple[Operation, ...]
    products: tuple[Product, ...] = ()
    debts: tuple[Debt, ...] = ()
    lag: int = 0  # the eighths of a global phase that it leaves to others
    premise: Product | None = None  # it works only if this product equals the targets' parity

    @cached_property
    def t_count(self) -> int:
        return sum(gate.name in T_GATES for gate in self.gates)


class Piece(NamedTuple):
    """A recipe in its place: its line i is `lines[i]`."""

    recipe: Recipe
    lines: tuple[int, ...]
    # One for each debt. The debts of an account are on the same value, and add up to nothing.
    accounts: tuple[int, ...] = ()


def advance(reached: list[int], gates: Iterable[Operation], counted: Collection[str]) -> None:
    """Extend the longest path to each line by these gates."""
    for name, lines, condition in gates:
        if condition is not None:
            end = max([reached[line] for line in (*lines, condition)]) + (name in counted)
            for line in (*lines, condition):
                reached[line] = end
        elif len(lines) == 2:
            control, target = lines
            end = reached[control] if reached[control] > reached[target] else reached[target]
            reached[control] = reached[target] = end + (name in counted)
        elif name in counted:
            reached[lines[0]] += 1


@dataclass(frozen=True)
class CliffordT:
    """It computes its function only if the embedding's constant lines start as stated."""

    embedding: Embedding
    pieces: tuple[Piece, ...] = field(repr=False)
    readout: Readout | None = field(default=None, compare=False, repr=False)

    @property
    def lines(self) -> int:
        return self.embedding.lines

    @cached_property
    def gates(self) -> tuple[Operation, ...]:
        return tuple(
            Operation(name, tuple([lines[i] for i in own]), None if bit is None else lines[bit])
            for recipe, lines, _ in self.pieces
            for name, own, bit in recipe.gates
        )

    @cached_property
    def t_count(self) -> int:
        return sum(piece.recipe.t_count for piece in self.pieces)

    @cached_property
    def t_depth(self) -> int:
        """The most T gates on any path through the circuit."""
        return self._longest_path(T_GATES)

    @cached_property
    def depth(self) -> int:
        return self._longest_path(_NAMES)

    def _longest_path(self, counted: Collection[str]) -> int:
        reached = [0] * self.lines
        for recipe, lines, _ in self.pieces:
            own = [reached[line] for line in lines]
            advance(own, recipe.gates, counted)
            for line, end in zip(lines, own, strict=True):
                reached[line] = end
        return max(reached)

    @property
    def measured(self) -> list[int]:
        """The lines that a measurement returns to 0. Each gets one classical bit."""
        return sorted({gate.lines[0] for gate in self.gates if gate.name == "measure"})

    def to_qiskit(self) -> Any:
        """A Qiskit `QuantumCircuit`, in which line i is qubit i."""
        return converter("qiskit").clifford_t_to_qiskit(self)
