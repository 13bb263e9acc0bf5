"""`--all` by search: every cheapest path, with each placement under which it is a solution."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from revexact.core.circuit import Circuit
from revexact.core.gates import Gate
from revexact.core.problem import Placement, Problem
from revexact.core.simulation import simulate, start_columns
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Tracker
from revexact.search.methods import cheapest_paths


def minimal_circuits(
    problem: Problem, settings: Settings, tracker: Tracker[Circuit]
) -> Iterator[Circuit]:
    """The tracker has to hold the minimum."""
    seen = set[tuple[Gate, ...]]()
    for gates in map(tuple, cheapest_paths(problem, settings, tracker)):
        tracker.keep_alive()
        if gates not in seen:
            seen.add(gates)
            yield from (problem.circuit(gates, p) for p in _solving_placements(problem, gates))


def _solving_placements(problem: Problem, gates: Sequence[Gate]) -> Iterator[Placement]:
    table, movable = problem.full_table, range(problem.restored.start)
    for homes, constants in replace(problem, permute_outputs=False).placements():
        embedding = replace(problem.embedding, constants=constants)
        ends = simulate(gates, start_columns(embedding, table.inputs, table.rows), table.rows)
        options = [
            [
                line
                for line in (movable if problem.permute_outputs and home in movable else [home])
                if ends[line] & cares == values
            ]
            for home, values, cares in zip(homes, table.values, table.cares, strict=True)
        ]
        distinct = (lines for lines in product(*options) if len(set(lines)) == len(lines))
        yield from (Placement(lines, constants) for lines in distinct)
