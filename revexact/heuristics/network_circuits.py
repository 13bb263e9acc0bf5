"""The circuits that a network gives for a problem: wide gates or narrow, with a line for each
product or in place, and by the pebble game where the lines are too few for that.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import chain, product
from typing import NamedTuple

from revexact.backends.base import SolverOptions, Verdict
from revexact.constructive import pebbling
from revexact.constructive.network_gates import Sharing, Wiring
from revexact.constructive.products import Products, merged
from revexact.constructive.rewrite import into_library, without_cancelling_pairs
from revexact.core.circuit import Circuit
from revexact.core.gates import Gate
from revexact.core.problem import Oracle, Problem
from revexact.model.constraints import true_variables
from revexact.runtime.tracker import KeepAlive, watched

_MOST_REPEATED_FACTORS = 32
_MOST_SHARED = 200  # products; adding one to several lines takes an elimination
_MOST_PEBBLED_BY_SAT = 20  # products that need a line
_CONFLICTS, _TRIES = 2000, 5  # between two looks at the clock, and for one question
_GATE_EFFORT, _SOLVING_EFFORT_A_PRODUCT = 20_000, 30_000_000


class _Draft(NamedTuple):
    gates: list[Gate]
    outputs: Sequence[int]
    lines: int  # the problem's, or more if it does not fit


class NetworkCircuits:
    def __init__(self, problem: Problem, products: Products, alive: KeepAlive) -> None:
        self._problem, self._products, self._alive = problem, products, alive
        self.spent = 0  # the effort so far, with that for drafts which do not fit
        embedding, count = problem.embedding, len(products.outputs)
        self._is_oracle = isinstance(problem, Oracle)
        first = products.inputs if self._is_oracle else 0
        self._ends = [port.line for port in embedding.outputs[first : first + count]]
        constant = [line for line, value in enumerate(embedding.constants) if value is not None]
        fixed = set() if problem.permute_outputs else set(self._ends)
        constant.sort(key=fixed.__contains__)  # an output's own line is the last to be spent
        self._free = [line for line in constant if line not in problem.restored]
        # Where the outputs go if all other lines are restored, and what is left for products.
        own = sorted(self._free, key=lambda line: line not in fixed)[:count]
        self._targets = self._ends if self._is_oracle or (fixed and set(own) == fixed) else own
        self._spare = sorted(set(constant).difference(self._targets))
        self._scratch = 2 * bool(problem.library.read_only)  # for factors, which need a copy

    def circuits(self, by_sat: bool = False) -> Iterator[Circuit]:
        """Those that fit the lines and the library. The plainest comes first."""
        has_found = False
        for products in self._forms():
            widest = max(map(len, products.factors.values()), default=0)
            needs_narrowing = widest > max(2, self._problem.library.widest - 1)
            if needs_narrowing and has_found and self._has_room(self._products):
                continue
            for gates, outputs, _ in self._fitting(products, by_sat):
                spelled = into_library(gates, self._problem.library, self._alive)
                if spelled is not None:
                    has_found, placement = True, self._problem.default_placement
                    if not self._is_oracle:
                        lines = (*outputs, *self._problem.restored)
                        placement = placement._replace(output_lines=lines)
                    yield self._problem.circuit(without_cancelling_pairs(spelled), placement)

    def missing_lines(self) -> Iterator[int]:
        """Numbers of further constant lines that would do, the quickest to find first."""
        yield from (draft.lines - self._problem.lines for draft in self._direct(self._products))
        targets = len(self._products.outputs) - len(self._targets)
        for products in self._forms() if not self._scratch else [self._products]:
            for pebbles in pebbling.enough_pebbles(products.reads(), self._alive):
                yield targets + max(0, self._scratch + pebbles - len(self._spare))

    def _forms(self) -> Iterator[Products]:
        seen = [self._products]
        yield self._products
        widths = ((self._problem.lines, False), (_MOST_REPEATED_FACTORS, True), (3, False))
        for most_factors, repeats in widths:
            self._alive()
            if (products := merged(self._products, most_factors, repeats)) not in seen:
                seen.append(products)
                yield products

    @property
    def lacks_room(self) -> bool:
        """Whether some product has to go without a line of its own."""
        return not self._has_room(self._products)

    def _has_room(self, products: Products) -> bool:
        inner = set(chain(*products.reads().values()))
        return len(inner) + self._scratch <= len(self._spare)

    def _fitting(self, products: Products, by_sat: bool) -> Iterator[_Draft]:
        fits = False
        for draft in self._direct(products):
            self.spent += _GATE_EFFORT * len(draft.gates)
            if draft.lines == self._problem.lines:
                fits = True
                yield draft
                # Where CNOTs are free, a clean line for each product keeps the T count low.
                if self._is_oracle and self._problem.cost.total([Gate.toffoli(0, [1])], 2) == 0:
                    return
        pebbles = len(self._spare) - self._scratch
        if fits or len(self._targets) < len(products.outputs) or pebbles < 0:
            return
        moves = pebbling.pebbled(reads := products.reads(), pebbles, self._alive)
        if by_sat and len(reads) - len(pebbling.sinks_of(reads)) <= _MOST_PEBBLED_BY_SAT:
            moves = pebbled_by_sat(reads, pebbles, moves, self._alive)
            self.spent += _SOLVING_EFFORT_A_PRODUCT * len(reads)
        if moves is not None:
            wiring = self._wiring(products, self._spare)
            draft = self._placed(wiring.pebbled(self._targets, moves, self._alive), wiring)
            self.spent += _GATE_EFFORT * len(draft.gates)
            if draft.lines == self._problem.lines:
                yield draft

    def _wiring(self, products: Products, spare: Sequence[int]) -> Wiring:
        return Wiring(products, self._problem.embedding, self._problem.library, spare)

    def _direct(self, products: Products) -> Iterator[_Draft]:
        """Each product is computed once."""
        sharings = list(Sharing)[: None if len(products.factors) <= _MOST_SHARED else -1]
        if not self._is_oracle:
            ends = [None] * len(self._ends) if self._problem.permute_outputs else self._ends
            for sharing, on_outputs in product(sharings, (True, False)):
                wiring = self._wiring(products, self._free)
                found = wiring.with_garbage(ends, sharing, on_outputs, self._alive)
                yield _Draft(*found, wiring.lines)
        if self._is_oracle or (self._problem.ancillas and len(self._targets) == len(self._ends)):
            for sharing in sharings:
                wiring = self._wiring(products, self._spare)
                yield self._placed(wiring.onto(self._targets, sharing, self._alive), wiring)

    def _placed(self, gates: list[Gate], wiring: Wiring) -> _Draft:
        """Outputs that are on the targets, moved to any lines that the problem fixes."""
        lines = list(self._targets)
        while not self._is_oracle and not self._problem.restored and gates:
            if gates[-1].targets[0] in lines:
                break
            gates.pop()  # it only clears garbage
        for output, end in enumerate(() if self._problem.permute_outputs else self._ends):
            if (line := lines[output]) != end:
                gates += Gate.fredkin(line, end).expanded()
                lines = [{line: end, end: line}.get(each, each) for each in lines]
        return _Draft(gates, lines, wiring.lines)


def rank_of(problem: Problem, circuit: Circuit) -> tuple[int, int]:
    return problem.cost.total(circuit.gates, circuit.lines), len(circuit.gates)


def pebbled_by_sat(
    reads: pebbling.Reads, pebbles: int, known: list[int] | None, alive: KeepAlive
) -> list[int] | None:
    """The known moves, or the fewer that a solver finds with a fixed effort."""
    from revexact.backends.sat import SatBackend
    from revexact.encoders.pebbling import PebblingEncoding

    sinks = len(pebbling.sinks_of(reads))
    inner = len(reads) - sinks
    for steps in (inner + 2, 2 * inner + 2, 4 * inner + 2):
        encoding = PebblingEncoding(reads, pebbles, steps)
        solver = SatBackend(encoding.model, SolverOptions())
        while (size := len(known) if known else math.inf) > 2 * inner + sinks:
            if known:
                encoding.limit_moves(int(size) - 2)
            tries = (solver.attempt([], _CONFLICTS) for _ in watched(range(_TRIES), alive))
            answer = next(filter(None, tries), None)
            alive()
            if answer is None or answer.verdict is not Verdict.SATISFIABLE:
                break
            moves = encoding.moves(true_variables(answer.assignment))
            known = pebbling.shortened(moves, reads, pebbles, alive)
    return known
