"""A whole problem as JSON data, for certificates and for sweeps that leave this machine."""

from __future__ import annotations

import operator
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from revexact.core import limits
from revexact.core.bits import ones
from revexact.core.circuit import Embedding, Port
from revexact.core.costs import Cost
from revexact.core.esop import EsopProblem
from revexact.core.library import Library
from revexact.core.problem import Problem
from revexact.core.spec import Matrix, Spec
from revexact.formats import pla
from revexact.formats.coupling import read_coupling
from revexact.formats.weights import Weights

Json = dict[str, Any]
_EMBEDDING = ("names", "inputs", "outputs", "constants")


def problem_json(problem: Problem | EsopProblem) -> Json:
    if isinstance(problem, EsopProblem):
        return {"kind": "esop", "spec": _spec_json(problem.spec), "cost": problem.cost}
    library, cost = problem.library, problem.cost
    weights = dict(cost.price.units) if isinstance(cost.price, Weights) else None
    return {
        "kind": "network",
        "spec": _spec_json(problem.spec),
        "embedding": {key: getattr(problem.embedding, key) for key in _EMBEDDING},
        "library": library.name,
        "negative_controls": library.negative_controls,
        "coupling": None if library.coupling is None else sorted(library.coupling),
        "cost": "weights" if weights else cost.name,
        "weights": weights and {"units": weights, "units_per_one": cost.units_per_one},
        "permute_outputs": problem.permute_outputs,
        "free_constants": problem.free_constants,
    }


def _spec_json(spec: Spec | Matrix) -> Json:
    if isinstance(spec, Matrix):
        return {"matrix": spec.row_texts(), "offset": spec.offset}
    return {"inputs": spec.inputs, "outputs": spec.outputs, "table": pla.output_words(spec)}


def problem_from(data: Json, costs: Mapping[str, Cost]) -> Problem | EsopProblem:
    """Malformed data raises InputError, KeyError, TypeError or ValueError."""
    spec = _spec_from(data["spec"])
    if data["kind"] == "esop" and isinstance(spec, Spec):
        return EsopProblem(spec, data["cost"])
    embedding = _embedding_from(data["embedding"], spec)
    library = Library.named(data["library"], embedding.lines, bool(data["negative_controls"]))
    if data["coupling"] is not None:
        library = replace(library, coupling=read_coupling(data["coupling"], embedding.lines))
    if weights := data["weights"]:
        units = {key: operator.index(price) for key, price in weights["units"].items()}
        if min(*units.values(), weights["units_per_one"]) < 1:
            raise ValueError("a weight is not positive")
        cost = Cost("weights", Weights(units, None), weights["units_per_one"])
    else:
        cost = costs[data["cost"]]
    free = tuple(data["free_constants"])
    if any(embedding.constants[line] is None or line < 0 for line in free):
        raise ValueError("an input line is listed as a free constant")
    return Problem(spec, embedding, library, cost, bool(data["permute_outputs"]), free)


def _spec_from(data: Json) -> Spec | Matrix:
    if "matrix" in data:
        rows = Matrix.from_rows([int(entry) for entry in row] for row in data["matrix"]).rows
        return Matrix(rows, data["offset"] & ones(len(rows)))
    inputs, outputs, table = tuple(data["inputs"]), tuple(data["outputs"]), data["table"]
    limits.TABLE_INPUTS.check(len(inputs))
    if len(table) != 1 << len(inputs) or any(
        len(w) != len(outputs) or w.strip("01-") for w in table
    ):
        raise ValueError("the table does not fit the inputs and outputs")
    return Spec(inputs, outputs, *pla.columns_of(table, range(len(outputs))))


def _embedding_from(data: Json, spec: Spec | Matrix) -> Embedding:
    inputs, outputs = (tuple(Port(*port) for port in data[side]) for side in ("inputs", "outputs"))
    constants = tuple(None if value is None else int(bool(value)) for value in data["constants"])
    embedding = Embedding(tuple(data["names"]), inputs, outputs, constants)
    limits.LINES.check(embedding.lines)
    free_lines = [line for line, value in enumerate(constants) if value is None]
    output_lines = {port.line for port in outputs}.intersection(range(embedding.lines))
    sizes = (len(constants), len(inputs), len(outputs), len(output_lines))
    fits = sizes == (embedding.lines, len(spec.inputs), len(spec.outputs), len(spec.outputs))
    if not fits or sorted(port.line for port in inputs) != free_lines:
        raise ValueError("the embedding does not fit the spec")
    return embedding
