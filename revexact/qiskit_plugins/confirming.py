"""Check each replacement against Qiskit's own meaning of the block, where that is small enough.

Our other checks start from the gates that we read, so only this one can see a misreading.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from qiskit import QuantumCircuit

from revexact.core.circuit import Circuit
from revexact.formats.circuits.qiskit_bridge import act_alike
from revexact.qiskit_plugins.partition import ClassicalBlock, Partition
from revexact.runtime.tracker import Clock

_MOST_QUBITS = 12
_MOST_WORK = 4_000  # a gate on k lines counts k * k, roughly as Qiskit takes it apart
_LEAST_SECONDS = 1.0  # since the search may have left none


def confirmed(
    choices: Mapping[Circuit, Sequence[Circuit]], partition: Partition, clock: Clock
) -> dict[Circuit, list[Circuit]]:
    """Without the circuits that fail the check, or for whose check no time is left."""
    clock = Clock(max(clock.remaining, _LEAST_SECONDS))
    kept = {circuit: list(others) for circuit, others in choices.items()}
    seen = set()
    # Blocks that we read alike may differ for Qiskit, so each one counts.
    for block in partition.blocks():
        others = kept.get(block.circuit)
        if not others or not _is_small(block.circuit) or (key := _key(block)) in seen:
            continue
        seen.add(key)
        given = _without_bits(block.as_given())
        kept[block.circuit] = [
            other for other in others if clock.remaining > 0 and act_alike(given, other.to_qiskit())
        ]
    return {circuit: others for circuit, others in kept.items() if others}


def _is_small(circuit: Circuit) -> bool:
    work = sum(len(gate.lines) ** 2 for gate in circuit.gates)
    return circuit.lines <= _MOST_QUBITS and work <= _MOST_WORK


def _without_bits(circuit: Any) -> Any:
    """Qiskit simulates no operation with classical bits, even if it leaves them alone."""
    result = QuantumCircuit(circuit.qubits, global_phase=circuit.global_phase)
    for each in circuit.data:
        if each.clbits:
            result.compose(_without_bits(each.operation.definition), each.qubits, inplace=True)
        else:
            result.append(each)
    return result


def _key(block: ClassicalBlock) -> Hashable:
    """The same for two blocks only if they have the same standard gates on the same lines."""
    if not all(node.is_standard_gate() for node in block.nodes):
        return id(block)
    names = tuple(node.op.base_class for node in block.nodes)
    return block.circuit, names
