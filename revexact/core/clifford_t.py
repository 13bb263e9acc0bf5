"""A circuit of H, S, T, X and CNOT gates, perhaps with measurements. Only `map` makes one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from revexact.base.converters import converter
from revexact.core.circuit import Embedding, Readout

T_GATES = ("t", "tdg")


class Operation(NamedTuple):
    name: str  # as in OpenQASM: h, s, sdg, t, tdg, x, cx or measure
    lines: tuple[int, ...]
    condition: int | None = None  # it acts only if this line's last measurement gave 1


class Block(NamedTuple):
    """What stands for one NOT, CNOT or Toffoli gate. Line i of the recipe is `lines[i]`."""

    recipe: tuple[Operation, ...]
    lines: tuple[int, ...]  # the target comes last


@dataclass(frozen=True)
class CliffordT:
    """It computes its function only if the embedding's constant lines start as stated."""

    embedding: Embedding
    blocks: tuple[Block, ...] = field(repr=False)
    readout: Readout | None = field(default=None, compare=False, repr=False)

    @property
    def lines(self) -> int:
        return self.embedding.lines

    @cached_property
    def gates(self) -> tuple[Operation, ...]:
        return tuple(
            Operation(name, tuple([lines[i] for i in own]), None if bit is None else lines[bit])
            for recipe, lines in self.blocks
            for name, own, bit in recipe
        )

    @cached_property
    def t_count(self) -> int:
        return sum(gate.name in T_GATES for gate in self.gates)

    @cached_property
    def t_depth(self) -> int:
        """The most T gates on any path through the circuit."""
        return self._longest_path(T_GATES.__contains__)

    @cached_property
    def depth(self) -> int:
        return self._longest_path(bool)

    def _longest_path(self, counts: Callable[[str], bool]) -> int:
        reached = [0] * self.lines
        for name, lines, condition in self.gates:
            touched = lines if condition is None else (*lines, condition)
            end = counts(name) + max([reached[line] for line in touched])
            for line in touched:
                reached[line] = end
        return max(reached)

    @property
    def measured(self) -> list[int]:
        """The lines that a measurement returns to 0. Each gets one classical bit."""
        return sorted({gate.lines[0] for gate in self.gates if gate.name == "measure"})

    def to_qiskit(self) -> Any:
        """A Qiskit `QuantumCircuit`, in which line i is qubit i."""
        return converter("qiskit").clifford_t_to_qiskit(self)
