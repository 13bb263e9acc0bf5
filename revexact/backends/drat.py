"""DRAT proofs: written by a PySAT solver, and checked by dratify or by a program like drat-trim."""

from __future__ import annotations

import re
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from revexact.core.errors import InputError, SolverError, UnsupportedError

_DEFAULT = "cadical195"


def proving_solver(name: str | None) -> str:
    """Maplesat's proofs are invalid, and most other solvers write none."""
    if name is not None and not re.fullmatch(r"cadical\d+|glucose\d+", name):
        raise UnsupportedError(
            f"{name} writes no checkable proof", "Use a CaDiCaL or Glucose solver"
        )
    return name or _DEFAULT


def refutation(clauses: Sequence[Sequence[int]], solver_name: str) -> list[str] | None:
    """The lines of a DRAT proof, or None if the clauses can be satisfied."""
    from pysat.solvers import Solver

    with Solver(name=solver_name, with_proof=True) as solver:
        solver.append_formula(clauses)
        if solver.solve() is not False:
            return None
        lines = [line.strip() for line in solver.get_proof()]
    # A formula that fails by propagation alone gets no empty clause from the solver.
    return lines[: lines.index("0") + 1] if "0" in lines else [*lines, "0"]


def is_refutation(formula: Path, proof: Path, checker: str | None) -> bool:
    if checker is not None:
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
        return re.search(r"^\s*s VERIFIED\s*$", done.stdout, re.MULTILINE) is not None
    import dratify

    with suppress(ImportError):
        import cdclkit  # noqa: F401  (it gives dratify a compiled engine, ten times as fast)
    try:
        verdict = dratify.check_proof(dratify.parse_dimacs(formula.read_text()), proof.read_text())
    except (ValueError, OverflowError):
        return False
    return bool(verdict.ok and verdict.reached_empty)
