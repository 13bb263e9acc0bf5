"""One walk over a matrix's CNOT circuits, cooled towards few gates or few layers.

For depth, each circuit that meets the deadline sets the next one a layer earlier. Where outputs
have to end in place, swaps are cheap to owe at first, and then ever dearer until all are paid.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from revexact.beam.search import STEP_EFFORT, Work
from revexact.core import gf2
from revexact.core.gates import Gate
from revexact.core.simulation import simulate
from revexact.heuristics import tuning
from revexact.heuristics.matrices import walk_kernels
from revexact.heuristics.matrices.walk_kernels import BEST, HERE, LINES, OWED, Gates, Rules, State
from revexact.heuristics.searcher import Searcher

_STEP_EFFORT, _GATES_FOR_AN_EFFORT = 40, 8  # one step, and how far its gate slides
_STEPS_A_GATE = 200  # at most, between two looks at the clock
_FLATTENING_FOR_A_SHORTENING = 6  # in effort, where depth matters


class Walk:
    def __init__(
        self, gates: list[Gate], rows: Sequence[int], searcher: Searcher, is_placed: bool
    ) -> None:
        self._searcher, self._is_placed, lines = searcher, is_placed, len(rows)
        self._is_deep = searcher.priced.cost.depends_on_order
        home = {row: line for line, row in enumerate(rows)}
        due = [home[row] for row in simulate(gates, gf2.identity(lines), lines)]
        self.best = np.array([g.controls[0] * LINES + g.targets[0] for g in gates], np.int32)
        self._state = State(
            np.zeros((3, 2 * len(gates) + 3 * lines), np.int32),
            np.zeros(3, np.int32),
            np.array(due, np.int32),
            np.zeros(lines, np.int32),
        )
        self._depth = self._depth_of(self.best)  # 0 if only the count matters
        # The circuit with the least depth, and then the fewest lines that are busy until its end.
        self.nearest, self.nearness = self.best, tuple[int, ...]()
        self._start_from(self.best)

    def _start_from(self, gates: Gates) -> None:
        self._state.circuits[HERE, : len(gates)], self._state.counts[HERE] = gates, len(gates)

    def _depth_of(self, gates: Gates) -> int:
        walk_kernels.note_depths(gates, len(gates), self._state.busy)
        return int(self._state.busy.max()) if self._is_deep else 0

    def improve(self, effort: float) -> Work[None]:
        if self._is_deep:
            yield from self._flatten(effort)
            effort /= _FLATTENING_FOR_A_SHORTENING
        yield from self._shorten(effort)

    def _flatten(self, effort: float) -> Work[None]:
        """For as long as each further layer goes within about that effort."""
        searcher, spent, steps = self._searcher, 0, 0
        period = tuning.STEPS_TO_PAY if self._is_placed else 1  # from free swaps to none owed
        longer = searcher.between(*tuning.CHANCES_TO_LENGTHEN_FOR_DEPTH)
        later = searcher.between(*tuning.CHANCES_TO_DEEPEN)
        while (spent < effort or steps % period) and (depth := self._depth) > 1:
            owing = _cooled(*tuning.CHANCES_TO_OWE, steps / period % 1)
            step = self._go(longer, depth - 1, later, owing)
            spent, steps = spent // 2 if self._depth < depth else spent + step, steps + 1
            yield step

    def _shorten(self, effort: float) -> Work[None]:
        """Within the depth that is reached."""
        hottest, spent = self._searcher.between(*tuning.HOTTEST_CHANCES), 0
        deadline = self._depth
        # Cheap swaps would undo a circuit that has found a way to need few.
        cheapest = self._searcher.between(*tuning.GATES_FOR_AN_OWED_SWAP)
        if self._is_deep:
            self._start_from(self.best)
            self._state.counts[OWED], self._state.due[:] = 0, range(len(self._state.due))
        while spent < effort:
            longer = _cooled(hottest, tuning.COLDEST_CHANCE, spent / effort)
            owing = longer ** _cooled(cheapest, tuning.GATES_FOR_AN_OWED_SWAP[1], spent / effort)
            spent += (step := self._go(longer, deadline, tuning.CHANCE_TO_BE_LATE, owing))
            yield step

    def _go(self, longer: float, deadline: int, later: float, owing: float) -> int:
        """Take the steps between two looks at the clock, and keep the best circuit."""
        circuits, counts, _, busy = self._state
        rules = Rules(longer, deadline, later, owing if self._is_placed else 1.0)
        each = _STEP_EFFORT + int(counts[HERE]) // _GATES_FOR_AN_EFFORT
        if self._is_deep:  # every step measures the depth
            each += int(counts[HERE]) + len(busy)
        effort = min(STEP_EFFORT, each * (_STEPS_A_GATE * len(self.best) + 1))
        counts[BEST] = too_long = circuits.shape[1] + 1
        seed = np.uint64(self._searcher.random.getrandbits(64))
        walk_kernels.walk(self._state, rules, effort // each, seed)
        if counts[BEST] != too_long:
            self._note(circuits[BEST, : counts[BEST]])
        if not counts[OWED]:
            self._note(circuits[HERE, : counts[HERE]])
        return effort

    def _note(self, gates: Gates) -> None:
        depth = self._depth_of(gates)
        if (depth, len(gates)) <= (self._depth, len(self.best)):
            self.best, self._depth = gates.copy(), depth
        nearness = depth, int(np.count_nonzero(self._state.busy == depth))
        if self._is_deep and nearness <= (self.nearness or nearness):
            self.nearest, self.nearness = gates.copy(), nearness


def unpacked(gates: Gates) -> list[Gate]:
    pairs = (divmod(gate, LINES) for gate in gates.tolist())
    return [Gate.toffoli(target, [control]) for control, target in pairs]


def _cooled(first: float, last: float, progress: float) -> float:
    return float(first * (last / first) ** progress)
