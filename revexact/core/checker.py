"""The check that every circuit passes before anyone sees it. No engine's code runs here."""

from __future__ import annotations

from collections.abc import Callable

from revexact.base.errors import CheckError
from revexact.core.circuit import Circuit
from revexact.core.four_valued import outputs_of
from revexact.core.problem import Problem
from revexact.core.spec import Function


def check(circuit: Circuit, problem: Problem, keep_alive: Callable[[], None]) -> None:
    """Raise CheckError unless the circuit solves the problem with the library's gates."""
    check_form(circuit, problem)
    if not computes(circuit, problem.spec, keep_alive):
        raise CheckError("internal error: an engine returned a circuit that fails simulation")


def check_form(circuit: Circuit, problem: Problem) -> None:
    if not keeps_embedding(circuit, problem):
        raise CheckError("internal error: a circuit does not keep the problem's embedding")
    for gate in set(circuit.gates):
        if gate not in problem.library:
            raise CheckError(f"internal error: {gate} is not in the library {problem.library}")


def keeps_embedding(circuit: Circuit, problem: Problem) -> bool:
    given, asked = circuit.embedding, problem.embedding
    if given.lines != asked.lines or given.inputs != asked.inputs:
        return False
    for line, (value, wanted) in enumerate(zip(given.constants, asked.constants, strict=True)):
        if value != wanted and (value is None or line not in problem.free_constants):
            return False
    if not problem.permute_outputs:
        return given.outputs == asked.outputs
    pinned = len(asked.outputs) - len(problem.restored)
    if given.outputs[pinned:] != asked.outputs[pinned:]:
        return False
    same_labels = [port.label for port in given.outputs] == [port.label for port in asked.outputs]
    return same_labels and len({port.line for port in given.outputs}) == len(given.outputs)


def computes(circuit: Circuit, spec: Function, keep_alive: Callable[[], None]) -> bool:
    """Whether the circuit's outputs, in order, are the spec's wherever those matter."""
    patterns, inputs, values, cares = spec.table(for_affine_gates=circuit.is_affine)
    end = outputs_of(circuit, inputs, patterns, keep_alive)
    return not end.entangled and not any(
        (high ^ value | low) & care
        for high, low, value, care in zip(end.high, end.low, values, cares, strict=True)
    )
