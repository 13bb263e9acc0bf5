"""One core's endless work on a function with constants or garbage: place, cascade and anneal."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count

from revexact.beam.search import STEP_EFFORT, Work
from revexact.constructive.cube_rewriting import Walk
from revexact.core.bits import lines_of, word_of
from revexact.core.circuit import numbered
from revexact.core.esop import Cube, EsopProblem
from revexact.core.problem import Placement, Problem
from revexact.core.spec import Spec
from revexact.heuristics.irreversible import tuning
from revexact.heuristics.irreversible.annealing import annealed
from revexact.heuristics.irreversible.cascade import (
    Prices,
    Rows,
    Toffoli,
    after,
    cascade_of,
    columns_of,
    gates_of,
    mask_of,
    with_late_nots,
)
from revexact.heuristics.irreversible.factors import factored
from revexact.heuristics.irreversible.inputs import simplifying_gates
from revexact.heuristics.irreversible.placing import PlacedOutput, Placer
from revexact.heuristics.irreversible.sharing import shared_cascade
from revexact.heuristics.irreversible.sums import gathered, short_sum, table_of
from revexact.heuristics.searcher import Searcher
from revexact.runtime.compiling import NotCompiled


class Finder:
    def __init__(self, problem: Problem, searcher: Searcher) -> None:
        self._problem, self._searcher, self._source = problem, searcher, searcher.random
        self._rows, self._prices = Rows.of(problem), Prices.of(searcher.priced)
        lines = problem.default_placement.output_lines
        movable = len(lines) - len(problem.restored) if problem.permute_outputs else 0
        self._fixed = dict(list(enumerate(lines))[movable:])
        self._origin: Sequence[str] = ()  # the tactics behind the circuit at hand
        self._placer = Placer(searcher, self._rows, self._prices, self._fixed)

    def placing(self) -> Iterator[int]:
        """Most attempts keep the first steps of a good one, and take the others anew."""
        source, problem, prices = self._source, self._problem, self._prices
        opening, kept, kept_price = list[Toffoli](), list[PlacedOutput](), math.inf
        starts = self._rows.starts(problem.default_placement)
        while True:
            if kept and source.random() < tuning.CHANCE_TO_KEEP:
                first, steps = opening, kept[: source.randrange(len(kept))]
            else:
                first, steps = (yield from self._opening()), []
            gates = [*first, *(gate for step in steps for gate in step.cascade)]
            states, slack = after(starts, gates), 1 + tuning.PLACING_SLACK * source.random()
            for output in self._order([step.output for step in kept], len(steps)):
                step = yield from self._placer.step(states, output, [each.line for each in steps])
                if step is None:
                    break
                steps.append(step)
                gates, states = gates + step.cascade, after(states, step.cascade)
                lines = [step.line for step in sorted(steps)]
                cascade = with_late_nots(gates, mask_of(lines), prices.is_signed)
                if (price := prices.total(cascade)) > slack * kept_price:
                    break
            else:
                opening, kept, kept_price = first, steps, price
                placement = problem.default_placement._replace(output_lines=tuple(lines))
                yield from self._finished(cascade, placement)

    def _opening(self) -> Work[list[Toffoli]]:
        if self._searcher.best is None or self._source.random() > tuning.CHANCE_TO_SIMPLIFY:
            return []
        effort = (1e5 + self._searcher.spent * tuning.INPUT_TURN) * self._source.random()
        if "input-gates" not in self._searcher.without:
            with suppress(NotCompiled):  # a first run does without them for now
                return (yield from simplifying_gates(self._problem, self._searcher, effort))
        return []

    def _order(self, earlier: Sequence[int], done: int) -> list[int]:
        """The outputs that are left. Lines that have to be restored come last."""
        outputs, source = len(self._rows.values), self._source
        noise = outputs * source.choice(tuning.ORDER_NOISE)
        left = earlier[done:] or range(outputs)
        ranks = {output: place + noise * source.random() for place, output in enumerate(left)}
        restored = range(outputs - len(self._problem.restored), outputs)
        return sorted(left, key=lambda output: (output in restored, ranks[output]))

    def cascading(self) -> Iterator[int]:
        """The ESOP of the function as it is given goes on improving, between others."""
        plain = yield from self._walk([])
        yield from self._cascade(plain, [])
        for turn in count(1):
            first = (yield from self._opening()) if turn % 2 == 0 else []
            walk = (yield from self._walk(first)) if first else plain
            for _ in range(1 + int(self._searcher.spent * tuning.ESOP_TURN // STEP_EFFORT)):
                walk.advance(STEP_EFFORT)
                yield STEP_EFFORT
            yield from self._cascade(walk, first)

    def _walk(self, first: list[Toffoli]) -> Work[Walk]:
        """Cube rewriting, for the outputs as functions of the inputs after these gates."""
        inputs, states = self._problem.embedding.inputs, after(self._rows.inputs, first)
        rows = gathered(states, [port.line for port in reversed(inputs)])
        values, cares = (
            table_of(rows, side, len(inputs)) for side in (self._rows.values, self._rows.cares)
        )
        labels = numbered("x", len(inputs)), numbered("y", len(values))
        esop, cubes = EsopProblem(Spec(*labels, tuple(values), tuple(cares))), list[Cube]()
        for output, (value, care) in enumerate(zip(values, cares, strict=True)):
            products = yield from short_sum(value, care, len(inputs))
            cubes += (Cube(*product, word_of([output], len(values))) for product in products)
        return Walk(
            esop, esop.esop(cubes).cubes, self._source.getrandbits(30), counts_literals=True
        )

    def _cascade(self, walk: Walk, first: list[Toffoli]) -> Iterator[int]:
        embedding, placement = self._problem.embedding, self._problem.clean_placement
        assert placement is not None
        lines = placement.output_lines
        inputs = [port.line for port in embedding.inputs]
        cubes = [
            ((_on(care, inputs), _on(care & ~value, inputs)), _on(outputs, lines))
            for care, value, outputs in walk.best()
        ]
        cleared = [Toffoli(line) for line in lines if embedding.constants[line]]
        cascade = [*first, *cleared, *shared_cascade(cubes, self._source)]
        yield 50_000 * len(cascade)
        yield from self._finished(cascade, placement)

    def annealing(self) -> Iterator[int]:
        """The best circuit of any finder, for longer and longer."""
        searcher = self._searcher
        while True:
            yield 100_000
            if (best := searcher.best) and len(best.gates) < tuning.MOST_ANNEALED_GATES:
                effort = max(searcher.spent * tuning.ANNEALING_TURN * self._source.random(), 1e6)
                self._origin = best.made_by
                yield from self._annealed(cascade_of(best.gates), best.placement, effort)

    def _finished(self, cascade: list[Toffoli], placement: Placement) -> Iterator[int]:
        if self._searcher.best is None or len(self._searcher.best.gates) > 2 * len(cascade):
            yield from self._submitted(cascade, placement)
        effort = tuning.FINISH_EFFORT_A_GATE * len(cascade)
        try:
            yield from self._annealed(
                cascade, placement, min(effort, 1e7 + self._searcher.spent / 4)
            )
        except NotCompiled:
            yield from self._submitted(cascade, placement)

    def _annealed(
        self, cascade: list[Toffoli], placement: Placement, effort: float
    ) -> Iterator[int]:
        rows, prices, source = self._rows, self._prices, self._source
        starts = columns_of(rows.starts(placement), self._problem.lines)
        cares = rows.cares_by_line(placement)
        cascade = yield from annealed(cascade, starts, cares, prices, effort, source)
        has_dear_controls = prices.by_controls.max() > 3 * prices.by_controls.min()
        if has_dear_controls and "factors" not in self._searcher.without:
            outputs = mask_of(placement.output_lines)
            zeros = mask_of(i for i, value in enumerate(placement.constants) if value == 0)
            signed = with_late_nots(cascade, outputs, is_signed=True)
            shorter = yield from factored(signed, zeros, outputs, prices, source)
            if shorter != signed:
                yield from self._submitted(cascade, placement)
                cascade = yield from annealed(shorter, starts, cares, prices, effort / 2, source)
        yield from self._submitted(cascade, placement)

    def _submitted(self, cascade: list[Toffoli], placement: Placement) -> Iterator[int]:
        cascade = with_late_nots(cascade, mask_of(placement.output_lines), self._prices.is_signed)
        read, constants, kept = 0, list(placement.constants), []
        for gate in cascade:  # a free constant needs no NOT gate
            is_first_not = not gate.controls and not read >> gate.target & 1
            if is_first_not and gate.target in self._problem.free_constants:
                constants[gate.target] = 1 - (constants[gate.target] or 0)
            else:
                kept.append(gate)
                read |= gate.controls
        placement = placement._replace(constants=tuple(constants))
        yield from self._searcher.propose(gates_of(kept), placement, origin=self._origin)


def _on(word: int, lines: Sequence[int]) -> int:
    """An ESOP's word as a mask of these lines."""
    return mask_of(lines[index] for index in lines_of(word, len(lines)))
