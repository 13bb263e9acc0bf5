"""A Qiskit circuit cut into classical blocks and the rest, and put together again."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import Gate as QiskitGate
from qiskit.circuit import Instruction
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit.collect_blocks import BlockSplitter

from revexact.base.errors import InputError
from revexact.core.circuit import Circuit
from revexact.core.gates import Gate
from revexact.formats.circuits import qiskit_bridge
from revexact.runtime.tracker import Clock

# Of Qiskit's own classes only these are opened. The rest have plugins of their own, or work out a
# definition when asked, which for a unitary takes minutes.
_CONTAINERS = (Instruction, QiskitGate)
_LOGIC = ("dcx", "and", "or", "xor")
_MOST_OPENED = 10_000  # gates in one operation


class ClassicalBlock(NamedTuple):
    nodes: Sequence[Any]
    qubits: Sequence[Any]
    circuit: Circuit
    parts: Sequence[tuple[tuple[Gate, ...], Sequence[int]]]  # each operation's gates, and its lines

    def as_given(self) -> Any:
        """Its operations as a Qiskit circuit, in which line i is qubit i."""
        bits = dict.fromkeys(bit for node in self.nodes for bit in node.cargs)
        given = QuantumCircuit(list(self.qubits), list(bits))
        for node in self.nodes:
            given.append(node.op, node.qargs, node.cargs)
        return given


class Nest(NamedTuple):
    """Control flow, or a composite gate that is classical only in part."""

    node: Any
    bodies: Sequence[Partition]


class Partition:
    """Raises `LimitReached` if the clock runs out while the circuit is read."""

    def __init__(self, dag: Any, clock: Clock) -> None:
        self._dag, self._clock = dag, clock
        self._steps: list[Any] = []
        # Classical operations take the odd layers and the others the even ones, each the first
        # that is not before a predecessor's. Then no path leaves a block and comes back to it.
        # Nodes go by their numbers, since comparing two would work out their definitions.
        layer_of: dict[int, int] = {}
        layers, gates = defaultdict(list), {}
        for node in dag.topological_op_nodes():
            clock.keep_alive()
            gates[node._node_id] = found = classical_gates(node.op, clock)
            first = max((layer_of[each._node_id] for each in dag.op_predecessors(node)), default=0)
            layer_of[node._node_id] = layer = first + (first + bool(found)) % 2
            layers[layer].append(node)
        for layer, nodes in sorted(layers.items()):
            if layer % 2:
                self._steps += [self._block(part, gates) for part in BlockSplitter().run(nodes)]
            else:
                self._steps += [self._nest(node) for node in nodes]

    def _block(self, nodes: Sequence[Any], gates: Mapping[int, Sequence[Gate]]) -> ClassicalBlock:
        qubits = list(dict.fromkeys(qubit for node in nodes for qubit in node.qargs))
        line_of = {qubit: line for line, qubit in enumerate(qubits)}
        placed: list[Gate] = []
        parts = []
        for node in nodes:
            self._clock.keep_alive()
            lines = [line_of[qubit] for qubit in node.qargs]
            parts.append((own := tuple(gates[node._node_id]), lines))
            placed += [gate.relabelled(lines) for gate in own]
        return ClassicalBlock(nodes, qubits, Circuit.from_gates(len(qubits), placed), parts)

    def _nest(self, node: Any) -> Nest:
        if node.is_control_flow():
            bodies = node.op.blocks
        else:
            bodies = [node.op.definition] if _may_open(node.op) else []
        dags = (circuit_to_dag(body, copy_operations=False) for body in bodies)
        return Nest(node, [Partition(dag, self._clock) for dag in dags])

    def blocks(self) -> Iterator[ClassicalBlock]:
        for step in self._steps:
            if isinstance(step, ClassicalBlock):
                yield step
            else:
                for body in step.bodies:
                    yield from body.blocks()

    def rebuilt(self, better: Mapping[Circuit, Circuit]) -> Any:
        """The graph with these blocks replaced, or the very same one if it has none of them."""
        if not self._has_any(better):
            return self._dag
        dag = self._dag.copy_empty_like()
        for step in self._steps:
            if isinstance(step, ClassicalBlock) and step.circuit in better:
                for each in (found := better[step.circuit].to_qiskit()).data:
                    qubits = [step.qubits[found.find_bit(qubit).index] for qubit in each.qubits]
                    dag.apply_operation_back(each.operation, qubits)
            elif isinstance(step, Nest) and any(body._has_any(better) for body in step.bodies):
                node, bodies = step.node, [body.rebuilt(better) for body in step.bodies]
                if node.is_control_flow():
                    operation = node.op.replace_blocks([dag_to_circuit(body) for body in bodies])
                    dag.apply_operation_back(operation, node.qargs, node.cargs)
                else:
                    dag.compose(bodies[0], list(node.qargs), list(node.cargs))
            else:
                for node in step.nodes if isinstance(step, ClassicalBlock) else [step.node]:
                    dag.apply_operation_back(node.op, node.qargs, node.cargs)
        return dag

    def _has_any(self, circuits: Mapping[Circuit, Circuit]) -> bool:
        return any(block.circuit in circuits for block in self.blocks())


def classical_gates(operation: Any, clock: Clock) -> list[Gate]:
    """The operation as NOT and swap gates with controls if it is exactly that, or else nothing."""
    if _classical_size(operation, clock) > _MOST_OPENED:
        return []
    try:
        return list(qiskit_bridge.gates_of(operation, range(operation.num_qubits), exact=True))
    except InputError:
        return []


def _classical_size(operation: Any, clock: Clock) -> int:
    """Its number of gates. Counting stops past the limit, where any other gate also puts it."""
    base, _, power = qiskit_bridge.unwrapped(operation)
    if base is not operation:
        return max(1, abs(power)) * _classical_size(base, clock)
    if qiskit_bridge.plain_name(operation) in ("x", "swap", "id"):
        return 1
    if not _may_open(operation):
        return _MOST_OPENED + 1
    size = 1
    for instruction in operation.definition.data:
        clock.keep_alive()
        if (size := size + _classical_size(instruction.operation, clock)) > _MOST_OPENED:
            break
    return size


def _may_open(operation: Any) -> bool:
    kind = getattr(operation, "base_class", type(operation))
    is_qiskits = kind.__module__.startswith("qiskit.") and kind not in _CONTAINERS
    return (not is_qiskits or operation.name in _LOGIC) and qiskit_bridge.is_composite(operation)
