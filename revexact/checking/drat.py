"""Check a DRAT refutation by Glucose's unit propagation. The solver never searches or learns.

A step is taken only if its negation propagates to a conflict (RUP: Goldberg and Novikov,
"Verification of Proofs of Unsatisfiability for CNF Formulas", 2003). It then follows from the
formula, whatever was deleted before it, so deletions only save time. A RAT step does not follow,
and is rejected.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from revexact.checking.lrat import Clause, numbers

_DELETIONS_A_SOLVER = (
    10_000  # Glucose cannot drop a clause, so a fresh one gets those that are left
)


def refutes(formula: Sequence[Clause], proof: Iterable[str]) -> bool:
    """Whether the lines of the `proof` derive the empty clause from the `formula`."""
    variables = max(abs(literal) for clause in formula for literal in clause)
    literals = {*range(-variables, 0), *range(1, variables + 1)}
    kept, deletions = Counter(formula), 0
    solver = _loaded(kept)
    for line in proof:
        try:
            clause = frozenset(numbers(line.removeprefix("d ").split()))
        except ValueError:
            return False
        if not line.startswith("d "):
            if not (clause <= literals and _follows(clause, solver)):
                return False
            if not clause:
                return True
            kept[clause] += 1
            solver.add_clause(list(clause))
        elif kept[clause]:
            kept[clause] -= 1
            deletions += 1
            if deletions % _DELETIONS_A_SOLVER == 0:
                # Solvers delete the clauses that have fixed a variable, and go on using its value.
                units = (frozenset([literal]) for literal in literals)
                kept = Counter(kept.elements())
                kept.update(unit for unit in units if _follows(unit, solver))
                solver = _loaded(kept)
    return False


def _loaded(clauses: Iterable[Clause]) -> Any:
    from pysat.solvers import Solver

    return Solver(name="glucose4", bootstrap_with=map(list, clauses))


def _follows(clause: Clause, solver: Any) -> bool:
    is_consistent, _ = solver.propagate(assumptions=[-literal for literal in clause])
    return not is_consistent
