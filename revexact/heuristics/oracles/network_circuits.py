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
from revexact.constructive.network_gates import MOST_SHARED, Sharing, Wiring
from revexact.constructive.products import Products, forms_of
from revexact.core.circuit import Circuit
from revexact.core.gates import Gate
from revexact.core.problem import Problem
from revexact.heuristics.oracles.layout import Layout
from revexact.model.constraints import true_variables
from revexact.runtime.tracker import KeepAlive, watched

_MOST_PEBBLED_BY_SAT = 20  # products that need a line
_CONFLICTS, _TRIES = 2000, 5  # between two looks at the clock, and for one question
GATE_EFFORT, _SOLVING_EFFORT_A_PRODUCT = 20_000, 30_000_000
Built = Iterator[tuple[int, Circuit | None]]  # the effort of each step, and any circuit from it


class _Draft(NamedTuple):
    gates: list[Gate]
    outputs: Sequence[int]
    lines: int  # the problem's, or more if it does not fit


class NetworkCircuits:
    def __init__(self, problem: Problem, products: Products, alive: KeepAlive) -> None:
        self._problem, self._products, self._alive = problem, products, alive
        self._spent = 0  # the effort so far, with that for drafts which do not fit
        self._layout = Layout(problem, products.inputs, len(products.outputs), alive)
        self._room = self._layout.room
        self._scratch = 2 if problem.library.read_only else 0  # for copies of the factors

    def circuits(self, by_sat: bool = False) -> Iterator[Circuit]:
        """Those that fit the lines and the library. The plainest comes first."""
        has_found = False
        for products in self._forms():
            widest = max(map(len, products.factors.values()), default=0)
            needs_narrowing = widest > max(2, self._problem.library.widest - 1)
            if needs_narrowing and has_found and self._has_room(self._products):
                continue
            for gates, outputs, _ in self._fitting(products, by_sat):
                if circuit := self._layout.circuit(gates, outputs):
                    has_found = True
                    yield circuit

    def steps(self, by_sat: bool = False) -> Built:
        """The `circuits`, each with its effort."""
        for circuit in chain(self.circuits(by_sat), [None]):
            spent, self._spent = self._spent, 0
            yield spent, circuit

    def missing_lines(self) -> Iterator[int]:
        """Numbers of further constant lines that would do, the quickest to find first."""
        yield from (draft.lines - self._problem.lines for draft in self._direct(self._products))
        targets = len(self._products.outputs) - len(self._room.targets)
        for products in self._forms() if not self._scratch else [self._products]:
            for pebbles in pebbling.enough_pebbles(products.reads(), self._alive):
                yield targets + max(0, self._scratch + pebbles - len(self._room.clean))

    def _forms(self) -> Iterator[Products]:
        return forms_of(self._products, self._problem.lines, self._alive)

    @property
    def lacks_room(self) -> bool:
        """Whether some product has to go without a line of its own."""
        return not self._has_room(self._products)

    def _has_room(self, products: Products) -> bool:
        inner = products.inner()
        return len(inner) + self._scratch <= len(self._room.clean)

    def _fitting(self, products: Products, by_sat: bool) -> Iterator[_Draft]:
        fits, layout = False, self._layout
        for draft in self._direct(products):
            self._spent += GATE_EFFORT * len(draft.gates)
            if draft.lines == self._problem.lines:
                fits = True
                yield draft
                # Where CNOTs are free, a clean line for each product keeps the T count low.
                if layout.is_oracle and self._problem.cost.total([Gate.toffoli(0, [1])], 2) == 0:
                    return
        pebbles = len(self._room.clean) - self._scratch
        if fits or not layout.has_targets or pebbles < 0:
            return
        moves = pebbling.pebbled(reads := products.reads(), pebbles, self._alive)
        if by_sat and len(reads) - len(pebbling.sinks_of(reads)) <= _MOST_PEBBLED_BY_SAT:
            moves = pebbled_by_sat(reads, pebbles, moves, self._alive)
            self._spent += _SOLVING_EFFORT_A_PRODUCT * len(reads)
        if moves is not None:
            wiring = Wiring(products, self._room, layout.ones)
            draft = _Draft(*layout.placed(wiring.pebbled(moves, self._alive)), wiring.lines)
            self._spent += GATE_EFFORT * len(draft.gates)
            if wiring.fits:
                yield draft

    def _direct(self, products: Products) -> Iterator[_Draft]:
        """Each product is computed once."""
        problem, layout = self._problem, self._layout
        sharings = list(Sharing)[: None if len(products.factors) <= MOST_SHARED else -1]
        if not layout.is_oracle:
            ends = [None] * len(layout.ends) if problem.permute_outputs else layout.ends
            for sharing, on_outputs in product(sharings, (True, False)):
                wiring = Wiring(products, self._room._replace(clean=layout.free), layout.ones)
                found = wiring.with_garbage(ends, sharing, on_outputs, self._alive)
                yield _Draft(*found, wiring.lines)
        if layout.is_oracle or (problem.ancillas and layout.has_targets):
            for sharing in sharings:
                wiring = Wiring(products, self._room, layout.ones)
                yield _Draft(*layout.placed(wiring.onto(sharing, self._alive)), wiring.lines)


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
