"""A model as integer linear constraints, for MILP solvers and the LP format."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from revexact.model.cnf import refuse_words
from revexact.model.constraints import TRUE, Term, over_variables
from revexact.model.model import Model


class Inequality(NamedTuple):
    """Variables above the model's own are whole numbers from 0 up to `helper_bounds`."""

    weights: dict[int, int]
    sense: Literal[">=", "="]
    bound: int


class Program(NamedTuple):
    """Minimise the objective. Each variable is a whole number from 0 up to its bound."""

    bounds: dict[int, int]
    rows: list[Inequality]
    objective: dict[int, int]


def integer_program(model: Model, assumptions: Iterable[int]) -> Program:
    bounds = dict.fromkeys(range(1, model.variables + 1), 1) | helper_bounds(model)
    rows = [*inequalities(model), *(at_least([(1, literal)], 1) for literal in assumptions)]
    return Program(bounds, rows, objective_weights(model))


def at_least(terms: Iterable[Term], bound: int) -> Inequality:
    weights, offset = over_variables(terms)
    weights = {variable: weight for variable, weight in weights.items() if weight}
    if not weights:  # no file format allows an empty row, so 1 is added to both sides
        return Inequality({TRUE: 1}, ">=", bound - offset + 1)
    return Inequality(weights, ">=", bound - offset)


def clause_rows(clauses: Iterable[list[int]]) -> Iterator[Inequality]:
    yield Inequality({TRUE: 1}, ">=", 1)
    for clause in clauses:
        yield at_least([(1, literal) for literal in clause], 1)


def linear_rows(model: Model) -> Iterator[Inequality]:
    for terms, bound in model.linears:
        yield at_least([(-weight, literal) for weight, literal in terms], -bound)


def inequalities(model: Model) -> Iterator[Inequality]:
    refuse_words(model)
    yield from clause_rows(model.clauses)
    yield from linear_rows(model)
    for helper, (variables, odd) in zip(helper_bounds(model), model.xors, strict=True):
        yield Inequality(dict.fromkeys(variables, 1) | {helper: -2}, "=", int(odd))


def helper_bounds(model: Model) -> dict[int, int]:
    """Each XOR's sum, less its parity, is twice a helper variable."""
    helpers = enumerate(model.xors, model.variables + 1)
    return {helper: (len(xor.variables) - xor.odd) // 2 for helper, xor in helpers}


def objective_weights(model: Model) -> dict[int, int]:
    """The objective, with its constant part on the variable that is always 1."""
    weights, offset = over_variables(model.objective)
    return {TRUE: offset} | {variable: weight for variable, weight in weights.items() if weight}
