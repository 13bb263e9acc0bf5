"""OpenQASM 3, for export. Line i is qubit i."""

from __future__ import annotations

from revexact.base.errors import InputError
from revexact.base.labels import one_line
from revexact.core.circuit import Circuit
from revexact.core.gates import Gate, Kind, without_peres

_BASE = {Kind.TOFFOLI: "x", Kind.FREDKIN: "swap", Kind.V: "sx", Kind.V_INVERSE: "inv @ sx"}
_STANDARD = {(Kind.TOFFOLI, 1): "cx", (Kind.TOFFOLI, 2): "ccx", (Kind.FREDKIN, 1): "cswap"}


def write(circuit: Circuit) -> str:
    if circuit.is_four_level:
        raise InputError(
            "NCV-|v1> gates act on four-level lines, and OpenQASM has only qubits",
            "Write a .real file, or use `map --to ncv`",
        )
    embedding = circuit.embedding
    text = ["OPENQASM 3.0;", 'include "stdgates.inc";']
    outputs = {port.line: port.label for port in embedding.outputs}
    for line, label in enumerate(embedding.input_labels()):
        text.append(one_line(f"// q[{line}]: {label} -> {outputs.get(line, 'garbage')}"))
    if not embedding.is_in_line_order:
        for name, side in (("inputs", embedding.inputs), ("outputs", embedding.outputs)):
            text.append(f"// {name} in order: {', '.join(f'q[{port.line}]' for port in side)}")
    text.append(f"qubit[{circuit.lines}] q;")
    text += map(_statement, without_peres(circuit.gates))
    return "\n".join(text) + "\n"


def _statement(gate: Gate) -> str:
    positive = [line for line in gate.controls if line not in gate.negative]
    name = _STANDARD.get((gate.kind, len(positive)))
    if name is None:
        name = _modifier("ctrl", len(positive)) + _BASE[gate.kind]
    operands = ", ".join(f"q[{line}]" for line in (*gate.negative, *positive, *gate.targets))
    return f"{_modifier('negctrl', len(gate.negative))}{name} {operands};"


def _modifier(word: str, count: int) -> str:
    return {0: "", 1: f"{word} @ "}.get(count, f"{word}({count}) @ ")
