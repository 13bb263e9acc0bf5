"""A circuit as OpenQASM."""

from __future__ import annotations

from collections.abc import Iterator

from revexact.base.errors import InputError
from revexact.core.circuit import Circuit, distinct
from revexact.core.clifford_t import CliffordT
from revexact.core.gates import Gate, Kind, without_peres
from revexact.formats.circuits.qasm import measurements, roles
from revexact.formats.circuits.qasm.version_2 import Definitions

_BASE = {Kind.TOFFOLI: "x", Kind.FREDKIN: "swap", Kind.V: "sx", Kind.V_INVERSE: "inv @ sx"}
_STANDARD = {(Kind.TOFFOLI, 1): "cx", (Kind.TOFFOLI, 2): "ccx", (Kind.FREDKIN, 1): "cswap"}


def write(circuit: Circuit | CliffordT, version: int = 3) -> str:
    definitions = Definitions()
    if isinstance(circuit, CliffordT):
        body = list(_clifford_t(circuit, version))
    elif circuit.is_four_level:
        raise InputError(
            "NCV-|v1> gates act on four-level lines, and OpenQASM has only qubits",
            "Write a .real file, or use `map --to ncv`",
        )
    else:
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


def _clifford_t(circuit: CliffordT, version: int) -> Iterator[str]:
    """Each measured line has a register of one bit, since version 2 can test nothing smaller."""
    taken = [name for name, _ in circuit.readout.registers] if circuit.readout else []
    measured = circuit.measured
    names = distinct([*taken, *(f"m{line}" for line in measured)])[len(taken) :]
    register = dict(zip(measured, names, strict=True))
    yield from (f"creg {name}[1];" if version == 2 else f"bit[1] {name};" for name in names)
    for name, lines, condition in circuit.gates:
        text = f"{name} {', '.join([f'q[{line}]' for line in lines])}"
        if name == "measure":
            bit = f"{register[lines[0]]}[0]"
            text = f"{text} -> {bit}" if version == 2 else f"{bit} = {text}"
        yield f"{text};" if condition is None else f"if ({register[condition]} == 1) {text};"


def _operands(gate: Gate) -> str:
    positive = [line for line in gate.controls if line not in gate.negative]
    return ", ".join(f"q[{line}]" for line in (*gate.negative, *positive, *gate.targets))


def _with_modifiers(gate: Gate) -> str:
    positive = len(gate.controls) - len(gate.negative)
    name = _STANDARD.get((gate.kind, positive)) or _modifier("ctrl", positive) + _BASE[gate.kind]
    return _modifier("negctrl", len(gate.negative)) + name


def _modifier(word: str, count: int) -> str:
    return {0: "", 1: f"{word} @ "}.get(count, f"{word}({count}) @ ")
