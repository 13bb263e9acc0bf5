"""Have a PySAT solver write a refutation: in LRAT where it can, and else in DRAT.

Nothing here is trusted, since every proof is checked. The checkers take only steps that unit
propagation confirms, so solvers are set up to write no others.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import IO, Any

from revexact.backends.sat import CADICAL_TUNING, canonical_name
from revexact.base.errors import UnsupportedError

Clauses = Sequence[Sequence[int]]
# Maplesat's proofs are invalid, and most other solvers write none.
_PROVERS = re.compile(r"cadical\d+|glucose\d+")
_WITH_LRAT = ("cadical195", "cadical300")
_WITHOUT_RAT_STEPS = {"cadical300": {"factor": 0}}  # bounded variable addition


def proving_solver(name: str | None) -> str:
    if not _PROVERS.fullmatch(solver := canonical_name(name)):
        raise UnsupportedError(
            f"{name} writes no checkable proof", "Use a CaDiCaL or Glucose solver"
        )
    return solver


def best_format(solver_name: str) -> str:
    """LRAT takes names that PySAT does not promise to keep, so it is tried on a tiny formula."""
    if solver_name not in _WITH_LRAT:
        return "drat"
    with TemporaryDirectory() as folder:
        try:
            _write_lrat([[1], [-1]], solver_name, path := Path(folder, "trial"))
            is_lrat = path.read_text() in ("3 0 1 2 0\n", "3 0 2 1 0\n")
        except (ImportError, AttributeError, TypeError, ValueError):
            is_lrat = False
    return "lrat" if is_lrat else "drat"


def write(clauses: Clauses, solver_name: str, path: Path) -> bool:
    """In the format of the file's extension. False if the clauses can be satisfied."""
    writer = _write_lrat if path.suffix == ".lrat" else _write_drat
    return writer(clauses, solver_name, path)


def _write_drat(clauses: Clauses, solver_name: str, path: Path) -> bool:
    with _new_solver(solver_name, with_proof=True) as solver:
        solver.append_formula(clauses)
        if solver.solve() is not False:
            return False
        lines = [line.strip() for line in solver.get_proof()]
    # A formula that fails by propagation alone gets no empty clause from the solver.
    steps = lines[: lines.index("0")] if "0" in lines else lines
    path.write_text("\n".join([*steps, "0\n"]))
    return True


def _write_lrat(clauses: Clauses, solver_name: str, path: Path) -> bool:
    import pysolvers

    with TemporaryFile("w+", dir=path.parent) as trace:
        with _new_solver(solver_name, with_proof=False) as solver:
            # The format has to be set before the file, which `with_proof` would attach at once.
            solver.configure({"lrat": 1, "binary": 0, **CADICAL_TUNING})
            stream = getattr(pysolvers, f"{solver_name}_tracepr")(solver.solver.cadical, trace)
            solver.append_formula(clauses)
            if solver.solve() is not False:
                return False
            pysolvers.flushpr(stream)
        with open(path, "w") as file:
            file.writelines(_renumbered(trace, len(clauses)))
    return True


def _new_solver(name: str, with_proof: bool) -> Any:
    from pysat.solvers import Solver

    solver = Solver(name=name, with_proof=with_proof)
    if name in _WITHOUT_RAT_STEPS:
        solver.configure(_WITHOUT_RAT_STEPS[name])
    return solver


def _renumbered(trace: IO[str], given: int) -> Iterator[str]:
    """The proof up to the empty clause, with the numbers 1 to `given` for the formula's clauses.

    CaDiCaL numbers clauses as they come, and derives some while it is still being given others.
    """
    early: list[int] = []
    for number, words in _steps(trace):
        if words[0] != "d":
            if int(number) > given + len(early):
                break
            early.append(int(number))
    in_order = [*sorted(set(range(1, given + len(early) + 1)).difference(early)), *early]
    moved = {str(old): str(new) for new, old in enumerate(in_order, 1)}
    latest = str(given)
    for number, words in _steps(trace):
        if words[0] == "d":
            first_number = 1
        else:
            first_number, latest = words.index("0") + 1, moved.get(number, number)
        numbers = words[first_number:]
        yield " ".join([latest, *words[:first_number], *map(moved.get, numbers, numbers)]) + "\n"
        if words[0] == "0":
            return


def _steps(trace: IO[str]) -> Iterator[tuple[str, list[str]]]:
    trace.seek(0)
    for line in trace:
        number, *words = line.split()
        yield number, words
