"""Find a missing gate with permutation decision diagrams (Soeken et al., 2012, section 3.4).

With T the set of all gates, {the first i gates} * T * {the others} is the set of all functions that
one insertion at position i can give. The paper asks whether their union holds the spec. Asking each
set alone also gives the position, and undoing the two ends of a member gives the gate.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from revexact.base.limits import Limit
from revexact.core.bits import inverted, to_words
from revexact.core.completion import Row
from revexact.core.gates import PERES_KINDS, Gate
from revexact.core.library import Library
from revexact.core.simulation import permutation_of
from revexact.search.diagrams.pidd import Diagrams
from revexact.search.permutations.missing_gate import Goal, Repair

LINES = Limit(6, "lines for debugging with diagrams", "Use --backend rows")


def repairs(
    gates: Sequence[Gate], goal: Goal, library: Library, keep_alive: Callable[[], None]
) -> Iterator[Repair]:
    """For each position and choice of targets that can work, the gate with the fewest controls."""
    LINES.check(lines := library.lines)
    sides = (to_words(columns, goal.rows) for columns in (goal.start, goal.values, goal.cares))
    rows = [Row(*words) for words in zip(*sides, strict=True)]
    functions = {gate: tuple(permutation_of([gate], lines)) for gate in library.gates()}
    for position in range(len(gates) + 1):
        keep_alive()
        diagrams = Diagrams(1 << lines, lambda entries: keep_alive())
        before, after = (permutation_of(end, lines) for end in (gates[:position], gates[position:]))
        inserted = diagrams.product(diagrams.of([before]), diagrams.of(functions.values()))
        possible = diagrams.product(inserted, diagrams.of([after]))
        undo_before, undo_after = inverted(before), inverted(after)
        fitting = {
            tuple(undo_after[member[start]] for start in undo_before)
            for member in diagrams.members_fitting(possible, rows)
        }
        found = [gate for gate, function in functions.items() if function in fitting]
        yield from (Repair(position, gate) for gate in _with_fewest_controls(found))


def _with_fewest_controls(gates: Sequence[Gate]) -> list[Gate]:
    chosen: dict[object, Gate] = {}
    for gate in sorted(gates, key=lambda each: (len(each.controls), each.controls)):
        chosen.setdefault(gate if gate.kind in PERES_KINDS else gate.targets, gate)
    return sorted(
        chosen.values(),
        key=lambda each: (each.kind in PERES_KINDS, len(each.targets), each.targets),
    )
