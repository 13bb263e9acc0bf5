"""Any SAT solver that reads a DIMACS file and answers as in the SAT Competition, or as MiniSat."""

from __future__ import annotations

import re
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from revexact.backends.base import Answer, Verdict
from revexact.base.errors import SolverError
from revexact.model.constraints import holds, true_variables
from revexact.model.export import dimacs_clauses

_EXIT_CODES = {"SATISFIABLE": (0, 10), "UNSATISFIABLE": (0, 20)}


def solve_externally(program: str, clauses: Sequence[Sequence[int]]) -> Answer:
    variables = max(abs(literal) for clause in clauses for literal in clause)
    with tempfile.TemporaryDirectory() as folder:
        formula, result = Path(folder, "model.cnf"), Path(folder, "result")
        formula.write_text("\n".join(dimacs_clauses(clauses, variables)) + "\n")
        verdict, output = _run(program, formula)
        if verdict == "UNSATISFIABLE":
            return Answer(Verdict.UNSATISFIABLE)
        values = " ".join(re.findall(r"^v(\s.*)", output, re.MULTILINE))
        if not values:  # MiniSat writes its solution only to a second file
            _run(program, formula, result)
            values = result.read_text(errors="replace") if result.exists() else ""
    true = true_variables(map(int, re.findall(r"-?\d+", values)))
    if not all(any(holds(literal, true) for literal in clause) for clause in clauses):
        raise SolverError(f"{program} gave no assignment that satisfies the formula.")
    return Answer(Verdict.SATISFIABLE, sorted(true))


def _run(program: str, *files: Path) -> tuple[str, str]:
    try:
        done = subprocess.run([program, *files], capture_output=True, text=True, errors="replace")
    except OSError as error:
        raise SolverError(f"{program} does not start: {error.strerror}.") from None
    verdicts = set(re.findall(r"^(?:s +)?((?:UN)?SATISFIABLE)\s*$", done.stdout, re.MULTILINE))
    if len(verdicts) != 1 or done.returncode not in _EXIT_CODES[verdict := verdicts.pop()]:
        last_words = "".join(f": {line[:200]}" for line in done.stderr.strip().splitlines()[-1:])
        raise SolverError(
            f"the solver {program} died or gave no verdict (exit code {done.returncode})"
            f"{last_words}. It has to print `s SATISFIABLE` or `s UNSATISFIABLE`."
        )
    return verdict, done.stdout
