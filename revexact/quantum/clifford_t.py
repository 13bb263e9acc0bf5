"""Classical gates as Clifford+T gates.

A Toffoli gate takes 7 T gates, in three layers (Amy et al., 2013). Onto a line that is 0 it takes
4, and so does returning that line to 0 (Jones, 2013; Gidney, 2018). A measurement in the X basis
does the latter with none: the outcome 1 leaves a sign where both controls are 1, which a CZ gate
removes. A wider gate first gathers its controls, two at a time, on spare lines that are 0.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain, count, islice

from revexact.base import limits
from revexact.core.circuit import Circuit
from revexact.core.clifford_t import Block, CliffordT, Operation
from revexact.core.embed import with_added_lines
from revexact.core.gates import Gate, Kind, without_peres
from revexact.quantum.values import Values
from revexact.runtime.tracker import watched

Recipe = tuple[Operation, ...]


def _recipe(text: str) -> Recipe:
    """Gates on the lines a, b and c. After `if`, a gate waits for the measurement of c."""
    words = (gate.split() for gate in text.split(","))
    return tuple(
        Operation(name, tuple(map("abc".index, lines)), 2 if condition else None)
        for *condition, name, lines in words
    )


NOT, CNOT = _recipe("x a"), _recipe("cx ab")
TOFFOLI = _recipe(
    "h c, t a, t b, t c, cx ba, cx cb, cx ac, tdg b, cx ab, tdg a, tdg b, t c, cx cb, cx ac, cx ba,"
    "h c"
)
AND = _recipe("h c, t c, cx ac, cx bc, cx ca, cx cb, tdg a, tdg b, t c, cx ca, cx cb, h c, s c")
UNDO = _recipe("sdg c, h c, cx cb, cx ca, tdg c, t b, t a, cx cb, cx ca, cx bc, cx ac, tdg c, h c")
UNDO_BY_MEASURING = _recipe("h c, measure c, h b, if cx ab, h b, if x c")


def direct_t_count(circuit: Circuit) -> int:
    """With 7 T gates for each Toffoli gate."""
    return 7 * circuit.toffoli_count


def mapped(circuit: Circuit, measure: bool, keep_alive: Callable[[], None]) -> CliffordT:
    steps = list(watched(with_constants(circuit), keep_alive, 1000))
    # A circuit that measures nothing else gains no line for the sake of a measurement.
    measures_anyway = measure and any(
        len(gate.controls) > 2 or (len(gate.controls) == 2 and before is None and after is not None)
        for gate, before, after in steps
    )
    writer = _Writer(circuit, measure, measures_anyway)
    for step in watched(steps, keep_alive, 1000):
        writer.add(*step)
    embedding = with_added_lines(circuit.embedding, writer.lines - circuit.lines)
    return CliffordT(embedding, tuple(filter(None, writer.blocks)), circuit.readout)


def with_constants(circuit: Circuit) -> Iterator[tuple[Gate, int | None, int | None]]:
    """Toffoli gates, each with its target's value before and after it, where that is constant."""
    values = Values(circuit.embedding)
    for whole in without_peres(circuit.gates):
        for gate in _swapping(whole, values) if whole.kind is Kind.FREDKIN else [whole]:
            before = values.of[gate.targets[0]]
            after = values.of[gate.targets[0]] = before ^ values.fires(gate)
            yield gate, values.constant(before), values.constant(after)


def _swapping(gate: Gate, values: Values) -> tuple[Gate, ...]:
    """A Fredkin gate as Toffoli gates. Either line can be the target, and a constant one should."""
    first, second = gate.targets
    start = values.of[first]
    values.of[first] ^= values.of[second]
    end = start ^ values.fires(gate.expanded()[1])
    values.of[first] = start
    if values.constant(start) is None and values.constant(end) is None:
        return gate.expanded()
    exchanged = {line: line for line in gate.controls} | {first: second, second: first}
    return tuple(part.relabelled(exchanged) for part in gate.expanded())


class _Writer:
    def __init__(self, circuit: Circuit, measure: bool, may_add_line: bool) -> None:
        self.lines, self.blocks = circuit.lines, list[Block | None]()
        self._measure, self._may_add_line, self._size = measure, may_add_line, 0
        constants = enumerate(circuit.embedding.constants)
        self._zeros = dict.fromkeys(line for line, value in constants if value == 0)
        self._last_not: dict[int, int] = {}  # by line, while nothing else has touched it since

    def add(self, gate: Gate, before: int | None, after: int | None) -> None:
        (target,), controls = gate.targets, list(gate.controls)
        self._zeros.pop(target, None)
        self._invert(*gate.negative)
        if len(controls) < 2:
            self._put(CNOT if controls else NOT, *controls, target)
        else:
            has_spare = self._may_add_line or any(line not in controls for line in self._zeros)
            is_copied = self._measure and has_spare and before is None and after is None
            self._gathered(controls, target, len(controls) - 2 + is_copied, before, after)
        self._invert(*gate.negative)
        if after == 0:
            self._zeros[target] = None

    def _gathered(
        self, controls: list[int], target: int, spares: int, before: int | None, after: int | None
    ) -> None:
        undo = UNDO_BY_MEASURING if self._measure else UNDO
        unused = chain((line for line in self._zeros if line not in controls), count(self.lines))
        products = []
        for spare in list(islice(unused, spares)):
            products.append((controls.pop(0), controls.pop(0), spare))
            controls.append(spare)  # pairs first, so that the products form a shallow tree
            self._put(AND, *products[-1])
            self._zeros[spare], self.lines = None, max(self.lines, spare + 1)
        if len(controls) == 1 or (before is None and after is None):
            self._put(CNOT if len(controls) == 1 else TOFFOLI, *controls, target)
        else:
            recipe, constant = (AND, before) if after is None else (undo, after)
            self._invert(*[target] * bool(constant))
            self._put(recipe, *controls, target)
            self._invert(*[target] * bool(constant))
        for lines in reversed(products):
            self._put(undo, *lines)

    def _invert(self, *lines: int) -> None:
        for line in lines:
            self._put(NOT, line)

    def _put(self, recipe: Recipe, *lines: int) -> None:
        earlier = [self._last_not.pop(line, None) for line in lines]
        if recipe is NOT and earlier[0] is not None:
            self.blocks[earlier[0]] = None
            return
        if recipe is NOT:
            self._last_not[lines[0]] = len(self.blocks)
        self.blocks.append(Block(recipe, lines))
        self._size += len(recipe)
        limits.CLIFFORD_T_GATES.check(self._size)
