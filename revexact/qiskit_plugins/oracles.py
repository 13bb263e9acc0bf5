"""An oracle's circuit in Qiskit's gates, to flip a bit or a phase.

An AND onto a line that is 0 needs only three CNOT gates: Qiskit's relative-phase Toffoli gate then
leaves a phase of i where it fires, which an S gate takes away.
"""

from __future__ import annotations

import math
from typing import Any

from qiskit import QuantumCircuit

from revexact.core.circuit import Circuit
from revexact.quantum.clifford_t import with_constants


def only_writes(circuit: Circuit, target: int) -> bool:
    """If no gate reads the target, each gate onto it can flip the phase instead."""
    return all(target not in gate.controls and len(gate.targets) == 1 for gate in circuit.gates)


def as_qiskit(circuit: Circuit, dropped: int | None) -> Any:
    """With the phase in the place of the `dropped` line, if there is one."""
    kept = [line for line in range(circuit.lines) if line != dropped]
    result, qubit = QuantumCircuit(len(kept)), {line: index for index, line in enumerate(kept)}
    for gate, before, after in with_constants(circuit):
        controls, target = [qubit[line] for line in gate.controls], qubit.get(gate.targets[0])
        for line in gate.negative:
            result.x(qubit[line])
        if target is None:
            _flip_phase(result, controls)
        elif len(controls) == 2 and before == 0:
            result.rccx(*controls, target)
            result.sdg(target)
        elif len(controls) == 2 and after == 0:
            result.s(target)
            result.rccx(*controls, target)
        else:
            _flip(result, controls, target)
        for line in gate.negative:
            result.x(qubit[line])
    return result


def _flip(circuit: Any, controls: list[int], target: int) -> None:
    if controls:
        circuit.mcx(controls, target)
    else:
        circuit.x(target)


def _flip_phase(circuit: Any, controls: list[int]) -> None:
    if controls:
        circuit.h(controls[-1])
        _flip(circuit, controls[:-1], controls[-1])
        circuit.h(controls[-1])
    else:
        circuit.global_phase += math.pi
