"""Gates among the inputs that leave the outputs with fewer Reed-Muller terms.

The inputs may end as garbage, so these gates are never undone. They turn sums and comparisons of
the inputs, whose ESOPs are long, into single lines.
"""

from __future__ import annotations

from functools import lru_cache

from revexact.beam.search import Work
from revexact.core.bits import ones
from revexact.core.costs import GATE_COUNT
from revexact.core.library import Library
from revexact.core.problem import Problem
from revexact.heuristics.irreversible import tuning
from revexact.heuristics.irreversible.cascade import Toffoli, cascade_of
from revexact.heuristics.priced_library import GateSet, PricedLibrary
from revexact.heuristics.scoring import Scoring
from revexact.heuristics.searcher import Searcher
from revexact.heuristics.tables.landscapes import Outputs, PartialTables


def simplifying_gates(problem: Problem, searcher: Searcher, effort: float) -> Work[list[Toffoli]]:
    """`effort` is for each gate."""
    table, source, library = problem.full_table, searcher.random, problem.library
    inputs, outputs = len(table.inputs), min(len(table.values), 62)
    if inputs < 2 or not library.treats_lines_alike:
        return []
    marks: dict[int, int] = {}
    for output, care in enumerate(table.cares[:outputs]):
        if free := ones(table.rows) ^ care:
            marks[free] = marks.get(free, 0) | 1 << output
    start = Outputs(table.values[:outputs], marks, [inputs - 1] * outputs)
    power = source.choice(tuning.INPUT_POWERS)
    scoring = Scoring(power, 2 ** source.uniform(0, 3), union=source.choice((0, 1, 3)))
    controls = min(source.choice(tuning.INPUT_CONTROLS), max(library.toffoli, default=0))
    while True:
        landscape = PartialTables([start], _gates(inputs, controls), scoring)
        yield 300_000 + 20 * outputs * table.rows
        if landscape.state_effort < 8 * effort or controls <= 1:
            break
        controls = min(controls, inputs) // 2
    width = max(1, round(effort / landscape.state_effort))
    path = yield from searcher.search(landscape, min(width, 256), tuning.MOST_INPUT_GATES, 2)
    gates = landscape.ends(path)[0]
    if source.random() < tuning.CHANCE_TO_CUT:  # the last gates gain least
        gates = gates[: source.randint(0, len(gates))]
    lines = [port.line for port in problem.embedding.inputs]
    return cascade_of(gate.relabelled(lines) for gate in gates)


@lru_cache(maxsize=16)
def _gates(lines: int, controls: int) -> GateSet:
    library = Library("mct", lines, frozenset(range(min(controls + 1, lines))), frozenset(), False)
    return PricedLibrary(library, GATE_COUNT).whole(with_macros=False)
