"""What the plugins ask of revexact. A circuit often repeats an operation, so answers are kept."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from itertools import combinations, product
from typing import Any

from qiskit.transpiler import CouplingMap

from revexact.base import limits
from revexact.base.errors import UnsupportedError
from revexact.commands.esop import esop
from revexact.commands.optimize import optimize
from revexact.commands.oracle import oracle
from revexact.commands.posing import cost_named
from revexact.commands.solve import solve
from revexact.core.circuit import Circuit, Embedding, numbered
from revexact.core.four_valued import matrix_of
from revexact.core.gates import Gate, Kind
from revexact.core.spec import Matrix, Spec
from revexact.qiskit_plugins.partition import ClassicalBlock
from revexact.qiskit_plugins.weighing import Edges
from revexact.runtime.tracker import Clock


def cores(jobs: int | None) -> int | None:
    """A parallel `transpile` already has a process on every core."""
    is_parallel = os.environ.get("QISKIT_IN_PARALLEL", "FALSE") != "FALSE"
    return 1 if jobs is None and is_parallel else jobs


def restriction(pairs: Iterable[tuple[int, int]], lines: int) -> Edges | None:
    """The pairs as a coupling map, unless they leave the lines apart or join them all."""
    edges = tuple(sorted({(min(pair), max(pair)) for pair in pairs}))
    if not edges or 2 * len(edges) == lines * (lines - 1):
        return None
    graph = CouplingMap(edges)
    return edges if graph.size() == lines and graph.is_connected() else None


@lru_cache(maxsize=256)
def cnots(
    matrix: Matrix, edges: Edges | None, timeout: float | None, jobs: int | None
) -> Circuit | None:
    if len(matrix.rows) == 1:
        return Circuit.from_gates(1, [])
    return solve(matrix, library="cnot", coupling=edges, timeout=timeout, jobs=jobs).circuit


def truth_table(expression: Any, clock: Clock) -> Spec | None:
    """None past the width of a table, or if Qiskit does not evaluate it in time."""
    if not 0 < expression.num_bits <= limits.ESOP_INPUTS.most:
        return None
    values = []
    for row in product((False, True), repeat=expression.num_bits):
        if clock.remaining <= 0:
            return None
        values.append(int(bool(expression.simulate(row))))
    return Spec.from_table(values, 1)


@lru_cache(maxsize=256)
def oracles(function: Spec, timeout: float | None, jobs: int | None) -> tuple[Circuit, ...]:
    """A cascade of one gate for each product, and a cheaper circuit that is made from it."""
    half = timeout and timeout / 2
    if (found := esop(function, cost="quantum", timeout=half, jobs=jobs).circuit) is None:
        return ()
    # Without the cascade's constant and garbage, since the target may hold anything.
    cascade = Circuit.from_gates(found.lines, found.gates)
    return tuple(dict.fromkeys([_cheaper(cascade, "quantum", None, half, jobs), cascade]))


@lru_cache(maxsize=256)
def oracles_with_ancillas(
    function: Spec, ancillas: int, timeout: float | None, jobs: int | None
) -> tuple[Circuit, ...]:
    """From a network: with the fewest ANDs, and with wide gates for Qiskit to take apart."""
    found, target = [], len(function.inputs)
    for share, options in (
        (0.8, {"cost": "toffoli", "library": "nct"}),
        (0.2, {"cost": "quantum", "library": "mct", "upper_bound": "construction"}),
    ):
        limit: dict[str, Any] = {"timeout": timeout and share * timeout, "jobs": jobs, **options}
        with suppress(UnsupportedError):
            result = oracle(function, backend="network", ancillas=ancillas, **limit)
            if result.circuit:
                found.append(_without_idle_ancillas(result.circuit, target + 1))
    return tuple(found)


def _without_idle_ancillas(circuit: Circuit, kept: int) -> Circuit:
    busy = sorted({line for gate in circuit.gates for line in gate.lines}.union(range(kept)))
    line_for = {old: new for new, old in enumerate(busy)}
    embedding = Embedding.in_place(numbered("x", kept), numbered("y", len(busy)))
    return Circuit(embedding, tuple(gate.relabelled(line_for) for gate in circuit.gates))


def alternatives(
    given: ClassicalBlock, cost: Any, is_routed: bool, timeout: float | None, jobs: int | None
) -> list[Circuit]:
    """Circuits for the same permutation, each cheaper than the block.

    Qiskit may remove swaps for nothing, so one of them leaves the swaps alone. And where gates are
    routed, one joins no pair of lines that the block does not.
    """
    clock = Clock(timeout)
    block = _with_cheaper_parts(given, cost, Clock(timeout and timeout / 2), jobs)
    forms: list[tuple[Circuit, list[Gate]]] = [(block, [])]
    if any(map(_is_swap, block.gates)):
        forms.insert(0, _with_swaps_last(block))
    searches: list[tuple[Circuit, list[Gate], Edges | None]] = [(*form, None) for form in forms]
    if is_routed and _is_linear(first := forms[0][0]):
        pairs = (pair for gate in first.gates for pair in combinations(gate.lines, 2))
        if edges := restriction(pairs, block.lines):
            searches.append((*forms[0], edges))
    found = []
    for done, (circuit, swaps, edges) in enumerate(searches):
        share = timeout and max(0, clock.remaining) / (len(searches) - done)
        shorter = _cheaper(circuit, cost, edges, share, jobs)
        found.append(block.with_gates([*shorter.gates, *swaps]))
    price = cost_named(cost, None)
    before = price.total(given.circuit.gates, block.lines)
    return [each for each in dict.fromkeys(found) if price.total(each.gates, each.lines) < before]


def _with_cheaper_parts(
    block: ClassicalBlock, cost: Any, clock: Clock, jobs: int | None
) -> Circuit:
    """A composite gate is narrower than its block, so it is searched first and alone."""
    parts = {
        gates: Circuit.from_gates(len(lines), gates)
        for gates, lines in block.parts
        if len(gates) > 1 and len(lines) < block.circuit.lines
    }
    for done, (gates, part) in enumerate(parts.items()):
        if (left := clock.remaining) > 0:
            share = None if left == math.inf else left / (len(parts) - done)
            parts[gates] = _cheaper(part, cost, None, share, jobs)
    return block.circuit.with_gates(
        gate.relabelled(lines)
        for gates, lines in block.parts
        for gate in (parts[gates].gates if gates in parts else gates)
    )


def _cheaper(
    circuit: Circuit, cost: Any, edges: Edges | None, timeout: float | None, jobs: int | None
) -> Circuit:
    """The same permutation, at no greater cost."""
    if len(circuit.gates) < 2:
        return circuit
    if _is_linear(circuit) and (matrix := matrix_of(circuit)):
        found = cnots(matrix, edges, timeout, jobs)
        return found if found and len(found.gates) < len(circuit.gates) else circuit
    return optimize(circuit, cost=cost, timeout=timeout, jobs=jobs).circuit


def _is_swap(gate: Gate) -> bool:
    return gate.kind is Kind.FREDKIN and not gate.controls


def _is_linear(circuit: Circuit) -> bool:
    return circuit.is_affine and all(gate.controls and not gate.negative for gate in circuit.gates)


def _with_swaps_last(circuit: Circuit) -> tuple[Circuit, list[Gate]]:
    """The other gates, and the fewest swaps that have to follow them."""
    holder, gates, swaps = list(range(circuit.lines)), [], []
    for gate in circuit.gates:
        if _is_swap(gate):
            first, second = gate.targets
            holder[first], holder[second] = holder[second], holder[first]
        else:
            gates.append(gate.relabelled(holder))
    for line in range(circuit.lines):
        if (source := holder[line]) != line:
            swaps.append(Gate.fredkin(line, source))
            holder[holder.index(line)], holder[line] = source, line
    return circuit.with_gates(gates), swaps
