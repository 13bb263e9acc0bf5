"""Find every one gate whose insertion repairs a circuit (Soeken et al., 2012, section 3.4).

The paper tests the spec against a diagram of all insertions, as `diagrams/insertions.py` does. The
same set is searched here row by row, which also works on wide circuits. At each position, and for
each choice of targets, a gate must fire on every row that is now wrong, and on no row that firing
would make wrong. So its controls lie among the values that all wrong rows share.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, permutations
from typing import NamedTuple

from revexact.core.bits import differing, ones
from revexact.core.gates import PERES_KINDS, Gate, Kind, make_gate
from revexact.core.library import Library
from revexact.core.simulation import simulate
from revexact.runtime.tracker import watched


class Goal(NamedTuple):
    """For each line, a column of what it starts as, has to end as, and where that matters."""

    rows: int
    start: Sequence[int]
    values: Sequence[int]
    cares: Sequence[int]


class Repair(NamedTuple):
    position: int  # the number of gates before it
    gate: Gate


def repairs(
    gates: Sequence[Gate], goal: Goal, library: Library, keep_alive: Callable[[], None]
) -> Iterator[Repair]:
    """For each position and choice of targets that can work, the gate with the fewest controls."""
    lines, rows = range(library.lines), goal.rows
    must_fire = differing(simulate(gates, goal.start, rows), goal.values, goal.cares)
    bare = [Gate.toffoli(line) for line in lines if library.toffoli]
    bare += [Gate.fredkin(*pair) for pair in combinations(lines, 2) if library.fredkin]
    triples = permutations(lines, 3) if library.peres else ()
    peres = [
        gate for triple in watched(triples, keep_alive) for gate in library.peres_gates(*triple)
    ]
    state, trials = list(goal.start), bare + peres
    for position in range(len(gates) + 1):
        keep_alive()
        ends = _ends(trials, state, gates[position:], rows, keep_alive)
        for trial, end in zip(trials, ends, strict=True):
            wrong = differing(end, goal.values, goal.cares)
            if trial.kind in PERES_KINDS:
                if not wrong:
                    yield Repair(position, trial)
            elif not wrong & must_fire:
                found = _controlled(trial, state, must_fire, wrong, library, keep_alive)
                yield from (Repair(position, gate) for gate in found)
        state = simulate(gates[position : position + 1], state, rows)


def _ends(
    trials: Sequence[Gate],
    state: Sequence[int],
    rest: Sequence[Gate],
    rows: int,
    alive: Callable[[], None],
) -> Iterator[list[int]]:
    """The end columns after each trial gate and the rest, simulated side by side."""
    at_once = max(1, (1 << 16) // rows)
    for first in watched(range(0, len(trials), at_once), alive):
        group = [simulate([trial], state, rows) for trial in trials[first : first + at_once]]
        joined = [
            sum(c << i * rows for i, c in enumerate(line)) for line in zip(*group, strict=True)
        ]
        end = simulate(rest, joined, rows * len(group), alive)
        yield from ([column >> i * rows & ones(rows) for column in end] for i in range(len(group)))


def _controlled(
    bare: Gate,
    state: Sequence[int],
    must_fire: int,
    must_not: int,
    library: Library,
    keep_alive: Callable[[], None],
) -> list[Gate]:
    shared = {}
    for line, column in enumerate(state):
        if line not in bare.targets and column & must_fire == must_fire:
            shared[line] = column
        elif line not in bare.targets and not column & must_fire and library.negative_controls:
            shared[line] = ~column

    def spares_the_rest(controls: Iterable[int]) -> bool:
        fires = must_not
        for line in controls:
            fires &= shared[line]
        return not fires

    counts = library.fredkin if bare.kind is Kind.FREDKIN else library.toffoli
    for count in sorted(counts) if spares_the_rest(shared) else ():
        for controls in combinations(shared, count):
            keep_alive()
            if spares_the_rest(controls):
                negative = [line for line in controls if shared[line] < 0]
                return [make_gate(bare.kind, bare.targets, controls, negative)]
    return []
