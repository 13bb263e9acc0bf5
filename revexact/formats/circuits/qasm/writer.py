"""A circuit as OpenQASM."""

from __future__ import annotations

from revexact.base.errors import InputError
from revexact.core.circuit import Circuit
from revexact.core.gates import Gate, Kind, without_peres
from revexact.formats.circuits.qasm import measurements, roles
from revexact.formats.circuits.qasm.version_2 import Definitions

_BASE = {Kind.TOFFOLI: "x", Kind.FREDKIN: "swap", Kind.V: "sx", Kind.V_INVERSE: "inv @ sx"}
_STANDARD = {(Kind.TOFFOLI, 1): "cx", (Kind.TOFFOLI, 2): "ccx", (Kind.FREDKIN, 1): "cswap"}


def write(circuit: Circuit, version: int = 3) -> str:
    if circuit.is_four_level:
        raise InputError(
            "NCV-|v1> gates act on four-level lines, and OpenQASM has only qubits",
            "Write a .real file, or use `map --to ncv`",
        )
    definitions = Definitions()
    name_of = definitions.name if version == 2 else _with_modifiers
    body = [f"{name_of(gate)} {_operands(gate)};" for gate in without_peres(circuit.gates)]
    header = [
        f"OPENQASM {version}.0;",
        f'include "{"qelib1" if version == 2 else "stdgates"}.inc";',
        *roles.write(circuit.embedding),
        *definitions.texts.values(),
        f"qreg q[{circuit.lines}];" if version == 2 else f"qubit[{circuit.lines}] q;",
    ]
    ending = measurements.write(circuit.readout, version) if circuit.readout else ()
    return "\n".join([*header, *body, *ending]) + "\n"


def _operands(gate: Gate) -> str:
    positive = [line for line in gate.controls if line not in gate.negative]
    return ", ".join(f"q[{line}]" for line in (*gate.negative, *positive, *gate.targets))


def _with_modifiers(gate: Gate) -> str:
    positive = len(gate.controls) - len(gate.negative)
    name = _STANDARD.get((gate.kind, positive)) or _modifier("ctrl", positive) + _BASE[gate.kind]
    return _modifier("negctrl", len(gate.negative)) + name


def _modifier(word: str, count: int) -> str:
    return {0: "", 1: f"{word} @ "}.get(count, f"{word}({count}) @ ")
