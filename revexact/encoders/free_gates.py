"""A fixed row of free gates, some choice of which gives whatever the free gates can build.

Free gates may repeat without end, but they generate a finite group. For NOTs, swaps and CNOTs
between all lines, sorting and Gaussian elimination give such a row. For any other set the group is
listed: gates join the row in turn until its choices are closed under every gate.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import combinations, permutations

from revexact.base.errors import UnsupportedError
from revexact.core.gates import Gate
from revexact.core.simulation import permutation_of

_MOST_FUNCTIONS, _MOST_LINES = 400_000, 8


def spanning_row(gates: Collection[Gate], lines: int, on_any_lines: bool = False) -> Sequence[Gate]:
    """With `on_any_lines`, that holds for the gates on each set of lines, taken alone."""
    if (known := _known_row(frozenset(gates), lines)) is not None:
        return known
    if lines > _MOST_LINES:
        raise _too_many()
    if not on_any_lines:
        return _listed_row(tuple(gates), lines)
    parts = (set(part) for n in range(1, lines + 1) for part in combinations(range(lines), n))
    subsets = dict.fromkeys(tuple(g for g in gates if part.issuperset(g.lines)) for part in parts)
    row: list[Gate] = []
    for subset in reversed(subsets):
        wanted, rest = _listed_row(subset, lines), iter(row)
        if not all(gate in rest for gate in wanted):
            row += wanted
    return row


def _known_row(gates: frozenset[Gate], lines: int) -> list[Gate] | None:
    every = range(lines)
    nots = [gate for line in every if (gate := Gate.toffoli(line)) in gates]
    if len(nots) == len(gates):
        return nots
    if len(nots) not in (0, lines):
        return None
    swaps = [Gate.fredkin(*pair) for pair in combinations(every, 2)]
    if gates == {*swaps, *nots}:
        return swaps + nots
    cnots = {Gate.toffoli(target, [control]) for control, target in permutations(every, 2)}
    is_affine = all(len(gate.lines) <= 2 and (nots or not gate.negative) for gate in gates)
    if not (is_affine and cnots <= gates):
        return None
    eliminating = []
    for pivot in every:
        eliminating += [Gate.toffoli(pivot, [line]) for line in every[pivot + 1 :]]
        eliminating += [Gate.toffoli(line, [pivot]) for line in every if line != pivot]
    return eliminating + nots


@lru_cache(64)
def _listed_row(gates: tuple[Gate, ...], lines: int) -> tuple[Gate, ...]:
    tables = {gate: bytes(permutation_of([gate], lines)).ljust(256) for gate in gates}
    reached, row, before = {bytes(range(1 << lines))}, list[Gate](), -1
    while before < len(row):
        before = len(row)
        for gate, table in tables.items():
            if new := {function.translate(table) for function in reached} - reached:
                reached |= new
                row.append(gate)
            if len(reached) > _MOST_FUNCTIONS:
                raise _too_many()
    return tuple(row)


def _too_many() -> UnsupportedError:
    return UnsupportedError(
        f"the free gates alone build over {_MOST_FUNCTIONS:,} functions, too many for a solver",
        "Give them a small weight, or bound their number with --max-gates",
    )
