"""Refutations in DRAT syntax: written by a PySAT solver, and checked by unit propagation alone.

A step that unit propagation confirms follows from the formula, whatever was deleted before it. A
RAT step does not, and its check is only sound if deletions are handled exactly; dratify's is not.
So the built-in check takes no RAT step, and solvers are set up to write none.
"""

from __future__ import annotations

import re
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from revexact.backends.sat import canonical_name
from revexact.base.errors import InputError, SolverError, UnsupportedError
from revexact.runtime.tracker import LimitReached

# Maplesat's proofs are invalid, and most other solvers write none.
_PROVERS = re.compile(r"cadical\d+|glucose\d+")
_WITHOUT_RAT_STEPS = {"cadical300": {"factor": 0}}  # bounded variable addition


def proving_solver(name: str | None) -> str:
    if not _PROVERS.fullmatch(solver := canonical_name(name)):
        raise UnsupportedError(
            f"{name} writes no checkable proof", "Use a CaDiCaL or Glucose solver"
        )
    return solver


def refutation(clauses: Sequence[Sequence[int]], solver_name: str) -> list[str] | None:
    """The lines of a proof, or None if the clauses can be satisfied."""
    from pysat.solvers import Solver

    with Solver(name=solver_name, with_proof=True) as solver:
        if solver_name in _WITHOUT_RAT_STEPS:
            solver.configure(_WITHOUT_RAT_STEPS[solver_name])
        solver.append_formula(clauses)
        if solver.solve() is not False:
            return None
        lines = [line.strip() for line in solver.get_proof()]
    # A formula that fails by propagation alone gets no empty clause from the solver.
    return lines[: lines.index("0") + 1] if "0" in lines else [*lines, "0"]


def is_refutation(formula: Path, proof: Path, checker: str | None = None) -> bool:
    """An outside checker that gives up raises LimitReached, which is neither yes nor no."""
    if checker is not None:
        return _outside_verdict(checker, formula, proof)
    import dratify

    with suppress(ImportError):
        import cdclkit  # noqa: F401  (it gives dratify a compiled engine, ten times as fast)
    try:
        clauses = dratify.parse_dimacs(formula.read_text())
        verdict = dratify.check_proof(clauses, proof.read_text(), check_rat=False)
    except (ValueError, OverflowError):
        return False
    return bool(verdict.ok and verdict.reached_empty and not verdict.rat_steps)


def _outside_verdict(checker: str, formula: Path, proof: Path) -> bool:
    try:
        done = subprocess.run(
            [checker, formula, proof], capture_output=True, text=True, errors="replace"
        )
    except OSError as error:
        raise InputError(
            f"{checker} does not start: {error.strerror}", "Give drat-trim's path"
        ) from None
    if done.returncode < 0:
        raise SolverError(f"the checker {checker} died (signal {-done.returncode}).")
    said = f"{done.stdout}\n{done.stderr}"
    for word, limit in (("TIMEOUT", "timeout"), ("MEMOUT", "memory")):
        if re.search(rf"^\s*[sc] {word}\b", said, re.MULTILINE):
            raise LimitReached(limit)
    verdicts = set(re.findall(r"^\s*s ((?:NOT )?VERIFIED)\s*$", done.stdout, re.MULTILINE))
    if not verdicts:
        raise LimitReached("checker")
    return verdicts == {"VERIFIED"}
