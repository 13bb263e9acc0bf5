"""A model in the file formats that solvers read. Comments map variables to their meaning."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

from revexact.model import inequalities, smtlib
from revexact.model.cnf import Clausifier
from revexact.model.constraints import FALSE, TRUE
from revexact.model.model import Model

_TERMS_A_LINE = 10  # LP readers limit the length of a line


def dimacs(model: Model) -> Iterator[str]:
    clausifier = Clausifier(model)
    clauses = clausifier.new_clauses()
    yield from _legend(model, "c", str)
    yield from dimacs_clauses(clauses, clausifier.variables)


def dimacs_clauses(clauses: Sequence[Sequence[int]], variables: int) -> Iterator[str]:
    yield f"p cnf {variables} {len(clauses)}"
    yield from (f"{' '.join(map(str, clause))} 0" for clause in clauses)


def smt2(model: Model) -> Iterator[str]:
    yield from _legend(model, ";", smtlib.term)
    yield "(set-logic QF_BV)"
    yield from smtlib.Script(model).new_commands()
    yield "(check-sat)"


def lp(model: Model) -> Iterator[str]:
    rows, helpers = list(inequalities.inequalities(model)), inequalities.helper_bounds(model)
    objective = inequalities.objective_weights(model)
    used = sorted({variable for row in rows for variable in row.weights} | objective.keys())
    yield from _legend(model, "\\", _signed_name)
    yield "Minimize"
    yield f" cost: {_lp_sum(objective)}"
    yield "Subject To"
    for index, (weights, sense, bound) in enumerate(rows):
        yield f" c{index}: {_lp_sum(weights)} {sense} {bound}"
    if helpers:
        yield "Bounds"
        yield from (f" 0 <= x{helper} <= {most}" for helper, most in helpers.items())
        yield "Generals"
        yield from (f" x{helper}" for helper in helpers)
    yield "Binaries"
    yield from (f" x{variable}" for variable in used if variable not in helpers)
    yield "End"


def _lp_sum(weights: dict[int, int]) -> str:
    terms = [f"{'-' if w < 0 else '+'} {abs(w)} x{variable}" for variable, w in weights.items()]
    starts = range(0, len(terms), _TERMS_A_LINE)
    return "\n  ".join(" ".join(terms[start : start + _TERMS_A_LINE]) for start in starts)


def opb(model: Model) -> Iterator[str]:
    clausifier = Clausifier(model, keep_linears=True)
    rows = [*inequalities.clause_rows(clausifier.new_clauses()), *inequalities.linear_rows(model)]
    yield f"* #variable= {clausifier.variables} #constraint= {len(rows)}"
    yield from _legend(model, "*", _signed_name)
    if model.objective:
        yield f"min: {_opb_sum(inequalities.objective_weights(model))} ;"
    yield from (f"{_opb_sum(weights)} {sense} {bound} ;" for weights, sense, bound in rows)


def _opb_sum(weights: dict[int, int]) -> str:
    return " ".join(f"{weight:+} x{variable}" for variable, weight in weights.items())


def _signed_name(literal: int) -> str:
    return f"~x{-literal}" if literal < 0 else f"x{literal}"


def _legend(model: Model, comment: str, shown: Callable[[int], str]) -> Iterator[str]:
    yield f"{comment} revexact model, format 1. Each `map` line gives a literal and its meaning."
    for name, literal in model.names.items():
        if literal not in (TRUE, FALSE):
            yield f"{comment} map {shown(literal)} {ascii(name)[1:-1]}"


WRITERS: dict[str, Callable[[Model], Iterable[str]]] = {
    ".cnf": dimacs,
    ".smt2": smt2,
    ".lp": lp,
    ".opb": opb,
}


def model_text(model: Model, extension: str) -> str:
    return "\n".join(WRITERS[extension](model)) + "\n"
