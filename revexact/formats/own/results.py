"""Results as JSON objects, and as plain sentences."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import fields as fields_of
from typing import Any

from revexact.core.esop import EsopProblem
from revexact.core.network import Network
from revexact.core.problem import Problem
from revexact.core.spec import Function, Matrix
from revexact.core.xag import XagProblem
from revexact.formats.circuits import real
from revexact.formats.functions import esop, pla
from revexact.formats.registry import FORMATS
from revexact.runtime.result import Certificate, EsopResult, Result, Status, XagResult

JSON_VERSION = 1
_MOST_ROWS_SHOWN = 64
STOPS = {
    "timeout": "The time limit came first",
    "effort": "The effort was spent first",
    "memory": "The memory limit came first",
    "interrupt": "Interrupted",
    "undecided": "Undecided, because the lines become entangled",
    "checker": "The checker gave no verdict",
}
CUT_BY_COMPILING = "Compiling cut this search short. `revexact warm-up` spares later runs that."
_CERTIFICATES = {
    Certificate.WRITTEN: "The certificate is in {}; `revexact verify --proof` checks it.",
    Certificate.LIKELY: "A certificate is within reach: --proof DIR writes one.",
    Certificate.UNLIKELY: "A certificate is unlikely: it needs a SAT proof, and this is too large.",
    Certificate.NONE: "No certificate can be had: --proof does not take this kind of problem.",
}
_MEASURES = {"toffoli": "Toffoli count", "depth": "depth", "toffoli-depth": "Toffoli depth"}
_NOUNS: dict[type, str] = {EsopResult: "ESOP", XagResult: "network"}
# The fields that `repr` shows are plain data. A disagreement comes only with its cross-check.
_COPIED = [each.name for each in fields_of(Result) if each.repr and each.name != "disagreement"]


def counted(number: float, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def as_json(result: Result) -> dict[str, Any]:
    circuit = result.circuit
    fields = {
        "version": JSON_VERSION,
        "status": result.status,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "gates": result.gates,
        "lines": result.lines,
        "quantum_cost": circuit and circuit.quantum_cost,
        "toffoli_count": result.toffoli_count,
        "depth": result.depth,
        "real": circuit and real.write(circuit),
        **{name: getattr(result, name) for name in _COPIED},
        "steps": [step._asdict() for step in result.steps],
        "tactics": [tactic._asdict() for tactic in result.tactics],
    }
    if isinstance(result, EsopResult):
        found = result.esop
        fields["pla"] = found and esop.write(found)
        fields["expression"] = found and esop.expression(found)
        fields["cubes"], fields["literals"] = found and len(found.cubes), found and found.literals
    if isinstance(result, XagResult):
        network = result.network
        fields["expression"] = network and FORMATS["expression"].write(network)
        fields["ands"], fields["xors"] = result.cost, network and xor_count(network)
        fields["and_depth"], fields["max_depth"] = result.and_depth, result.max_depth
    if result.advice:
        fields["advice"] = result.advice._asdict()
    if result.stages:
        fields["stages"] = [stage._asdict() for stage in result.stages]
    if result.cross_check:
        fields["cross_check"] = [witness._asdict() for witness in result.cross_check]
        fields["disagreement"] = result.disagreement
    if result.circuits is not None:
        fields["count"] = len(result.circuits)
        fields["circuits"] = [real.write(each) for each in result.circuits]
    return fields


def xor_count(network: Network) -> int:
    return len(network.nodes) - network.and_count


def claim(result: Result) -> str:
    """What was proven, and what it is relative to."""
    if result.disagreement:
        return f"Nothing is proven, because the engines disagree: {result.disagreement}."
    if result.status is Status.INFEASIBLE:
        if isinstance(result, XagResult):
            return f"Infeasible. {result.reason}"
        return f"Infeasible ({_scope(result)}). {result.reason}"
    noun = _NOUNS.get(type(result), "circuit")
    if isinstance(result, XagResult):
        bound = f"fewer than {counted(result.lower_bound, 'AND')}{_at_depth(result.max_depth)}"
    elif result.objective in ("gates", "cubes", "literals"):
        bound = f"fewer than {counted(result.lower_bound, result.objective[:-1])}"
    elif result.objective in _MEASURES:
        bound = f"a {_MEASURES[result.objective]} below {result.lower_bound:,}"
    else:
        bound = f"a cost ({result.objective}) below {result.lower_bound:,}"
    proven = f"no {noun} has {bound}" + (f" ({_scope(result)})" if noun == "circuit" else "")
    if result.status is Status.OPTIMAL:
        return f"Proven minimal: {proven}."
    so_far = f" Proven so far: {proven}." if result.lower_bound or result.stopped else ""
    if result.stopped is None:
        return (
            f"Correct, but not proven minimal: {result.backend} does not look for a proof.{so_far}"
        )
    state = f"no {noun} was found" if result.cost is None else f"this {noun} is not proven minimal"
    return f"{STOPS[result.stopped]}: {state}.{so_far}"


def certificate(result: Result) -> str:
    """Whether one can be had for a proven minimum."""
    return _CERTIFICATES[result.certificate].format(result.proof)


def _at_depth(max_depth: int | None) -> str:
    return "" if max_depth is None else f" at an AND depth of at most {max_depth}"


def advice(result: Result) -> str | None:
    if result.advice is None:
        return None
    lines, cost = result.advice
    figure = counted(cost, "gate") if result.objective == "gates" else f"a cost of {cost:,}"
    return (
        f"More lines are cheaper: --lines {lines} gave {figure}. `revexact tradeoff` compares them."
    )


def shared_scope(result: Result) -> str:
    """What the rows of a trade-off have in common."""
    return f"The cost is {result.objective} ({_scope(result, with_lines=False)})."


def _scope(result: Result, with_lines: bool = True) -> str:
    scope = [f"library {result.library}"]
    if with_lines:
        scope.append(_lines(result))
    scope.append("outputs on any lines" if result.outputs_free else "outputs in place")
    if result.durations:
        scope.append(f"durations{_assignments(result.durations)}")
    if result.clean_targets:
        scope.append("targets that start at 0")
    if result.constants_free:
        scope.append("any constants")
    if result.max_gates is not None:
        scope.append(f"at most {counted(result.max_gates, 'gate')}")
    return ", ".join(scope)


def _lines(posed: Result | Problem) -> str:
    parts = []
    if posed.ancillas:
        parts.append(counted(posed.ancillas, "ancilla"))
    if posed.borrowed:
        parts.append(f"{posed.borrowed:,} borrowed")
    lines = counted(posed.lines, "line")
    return f"{lines} with {' and '.join(parts)}" if parts else lines


def _assignments(weights: Mapping[str, int | float]) -> str:
    return "".join(f" {key}={weight}" for key, weight in weights.items())


def engine(result: Result) -> str:
    details = [result.solver, result.encoding and f"{result.encoding} encoding"]
    listed = ", ".join(detail for detail in details if detail)
    noun = "network" if isinstance(result, XagResult) else "circuit"
    ran = f"{result.backend} ({listed})" if listed else result.backend
    if result.made_by:
        ran += f", {noun} from {' + '.join(result.made_by)}"
    elif result.found_by not in (None, result.backend):
        ran += f", {noun} from {result.found_by}"
    return f"Backend {ran}, {result.seconds:.2f} s."


def certified(
    problem: Problem | EsopProblem | XagProblem, units: int, max_gates: int | None
) -> str:
    """What a certificate proves, from the problem that was checked and nothing else."""
    within = "" if max_gates is None else f" within {counted(max_gates, 'gate')}"
    if isinstance(problem, XagProblem):
        within = _at_depth(problem.max_depth)
        return f"the minimum{within} is {units} (ANDs, XOR-AND graph) for {_function(problem.spec)}"
    if isinstance(problem, EsopProblem):
        return f"the minimum is {units} ({problem.cost}, ESOP) for {_function(problem.spec)}"
    cost, embedding = problem.cost, problem.embedding
    constants = "".join(
        "-" if value is None else "*" if line in problem.free_constants else str(value)
        for line, value in enumerate(embedding.constants)
    )
    inputs, outputs = ([p.line for p in side] for side in (embedding.inputs, embedding.outputs))
    edges = ",".join(f"{a}-{b}" for a, b in sorted(problem.library.coupling or ()))
    scope = [
        cost.name + _assignments(cost.weights),
        f"library {problem.library}",
        edges and f"coupling {edges}",
        _lines(problem),
        constants.strip("-") and f"constants {constants}",
        "" if inputs == list(range(problem.lines)) else f"inputs on lines {_joined(inputs)}",
        "outputs on any lines"
        if problem.permute_outputs
        else "outputs in place"
        if outputs == list(range(problem.lines))
        else f"outputs on lines {_joined(outputs)}",
    ]
    listed = ", ".join(filter(None, scope))
    return f"the minimum{within} is {cost.shown(units)} ({listed}) for {_function(problem.spec)}"


def _joined(items: Iterable[object]) -> str:
    return " ".join(map(str, items))


def _function(spec: Function) -> str:
    if isinstance(spec, Matrix):
        noun, words = "matrix", spec.row_texts()
        if spec.offset:
            words = [*words, f"xor {spec.offset}"]
    elif images := spec.tabulated().permutation():
        noun, words = "permutation", list(map(str, images))
    else:
        noun, words = "table", pla.output_words(spec.tabulated())
    if len(words) <= _MOST_ROWS_SHOWN:
        return f"the {noun} {_joined(words)}"
    return f"the manifest's {noun} of {len(words):,} rows, {_joined(words[:8])} ..."
