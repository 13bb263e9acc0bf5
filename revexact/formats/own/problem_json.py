"""A whole problem as JSON data, for certificates and for sweeps that leave this machine."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from revexact.base import limits
from revexact.base.arguments import whole
from revexact.core.circuit import Embedding
from revexact.core.costs import DEPTH, Cost, Depth
from revexact.core.esop import EsopProblem
from revexact.core.library import Library
from revexact.core.network import Network, Node
from revexact.core.problem import Problem
from revexact.core.spec import Function, Matrix, Spec
from revexact.core.xag import XagProblem
from revexact.formats.functions import pla
from revexact.formats.options.coupling import read_coupling
from revexact.formats.options.weights import WEIGHT_KEY, Weights

Json = dict[str, Any]
# What data of the wrong shape raises while it is read.
MALFORMED = (LookupError, TypeError, ValueError, AttributeError, RecursionError, OverflowError)
_RESTORED = ("borrowed", "ancillas")
_EMBEDDING = ("names", "inputs", "outputs", "constants")


def problem_json(problem: Problem | EsopProblem | XagProblem) -> Json:
    if isinstance(problem, XagProblem):
        has_start = problem.given is not problem.function
        start = {"given": network_json(problem.given)} if problem.given and has_start else {}
        limit = {} if problem.max_depth is None else {"max_depth": problem.max_depth}
        return {"kind": "xag", "spec": _spec_json(problem.function), **start, **limit}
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
        "cost": "weights" if weights and not cost.durations else cost.name,
        "weights": weights and {"units": weights, "units_per_one": cost.units_per_one},
        "permute_outputs": problem.permute_outputs,
        "free_constants": problem.free_constants,
        # Without them, a problem keeps the hash that stored rows and certificates know it by.
        **{key: count for key in _RESTORED if (count := getattr(problem, key))},
    }


def network_json(network: Network) -> Json:
    """Each node is [1, first, second] for an AND, and has a 0 there for an XOR."""
    nodes = [[int(is_and), first, second] for is_and, first, second in network.nodes]
    labels = {"inputs": network.inputs, "outputs": network.outputs}
    return {**labels, "nodes": nodes, "signals": network.signals, "cares": network.cares}


def network_from(data: Json) -> Network:
    def signals(listed: Iterable[object]) -> tuple[int, ...]:
        return tuple(whole("a signal", signal) for signal in listed)

    nodes = tuple(Node(bool(is_and), *signals(pair)) for is_and, *pair in data["nodes"])
    cares = None if data["cares"] is None else signals(data["cares"])
    return Network(data["inputs"], data["outputs"], nodes, signals(data["signals"]), cares)


def _spec_json(spec: Function) -> Json:
    if isinstance(spec, Network):
        return network_json(spec)
    if isinstance(spec, Matrix):
        return {"matrix": spec.row_texts(), "offset": spec.offset}
    words = pla.output_words(spec.tabulated())
    return {"inputs": spec.inputs, "outputs": spec.outputs, "table": words}


def problem_from(data: Json, costs: Mapping[str, Cost]) -> Problem | EsopProblem | XagProblem:
    """Malformed data raises InputError, KeyError, TypeError or ValueError."""
    spec = _spec_from(data["spec"])
    if data["kind"] == "xag":
        own = spec if isinstance(spec, Network) else None
        given = network_from(data["given"]) if "given" in data else own
        return XagProblem(spec, given, data.get("max_depth"))
    if data["kind"] == "esop" and isinstance(spec, Spec):
        return EsopProblem(spec, data["cost"])
    embedding = Embedding(*(data["embedding"][key] for key in _EMBEDDING))
    library = Library.named(data["library"], embedding.lines, data["negative_controls"])
    if data["coupling"] is not None:  # as a list, so that it can never name a file
        library = replace(library, coupling=read_coupling(list(data["coupling"]), embedding.lines))
    if weights := data["weights"]:
        units = {key: whole("a weight", price, 0) for key, price in weights["units"].items()}
        if not all(map(WEIGHT_KEY.fullmatch, units)):
            raise ValueError("a weight names no gate")
        scale = whole("units_per_one", weights["units_per_one"], 1)
        if data["cost"] == DEPTH.name:
            cost: Cost = Depth(DEPTH.name, Weights(units, None, "duration"), scale)
        else:
            cost = Cost("weights", Weights(units, None), scale)
    else:
        cost = costs[data["cost"]]
    free = tuple(whole("a free constant", line) for line in data["free_constants"])
    restored = (data.get(key, 0) for key in _RESTORED)
    return Problem(spec, embedding, library, cost, data["permute_outputs"], free, None, *restored)


def _spec_from(data: Json) -> Function:
    if "nodes" in data:
        return network_from(data)
    if "matrix" in data:
        rows = Matrix.from_rows([int(entry) for entry in row] for row in data["matrix"]).rows
        return Matrix(rows, data["offset"])
    inputs, outputs, table = tuple(data["inputs"]), tuple(data["outputs"]), data["table"]
    limits.TABLE_INPUTS.check(len(inputs))
    if len(table) != 1 << len(inputs) or any(
        len(w) != len(outputs) or w.strip("01-") for w in table
    ):
        raise ValueError("the table does not fit the inputs and outputs")
    return Spec(inputs, outputs, *pla.columns_of(table, range(len(outputs))))
