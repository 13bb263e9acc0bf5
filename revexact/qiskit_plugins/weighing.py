"""What Qiskit would make of a circuit: the two-qubit gates left after a trial transpilation.

A shorter circuit is not always a better one, since Qiskit removes swaps, merges gates on a pair of
qubits, and then pays for routing. Only its own passes can tell, so the plugins run them.
"""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.exceptions import QiskitError
from qiskit.passmanager import PassManagerState, PropertySet, WorkflowStatus
from qiskit.transpiler import CouplingMap, generate_preset_pass_manager

from revexact.runtime.tracker import Clock

Edges = tuple[tuple[int, int], ...]
_SEEDS = (0, 1, 2)  # where routing is random and its seed unknown
_FIRST_PART, _GROWTH = 200, 4  # a long circuit is tried in ever longer parts
_DOUBT = 1.15  # how far off an estimate is taken to be


class Weight(NamedTuple):
    """The range of the two-qubit gates that Qiskit may end with."""

    least: float
    most: float
    is_estimate: bool = False


class Trial:
    """Transpiles with the arguments of `generate_preset_pass_manager`, and counts."""

    def __init__(self, options: Mapping[str, Any], seeds: Sequence[int] = _SEEDS) -> None:
        options = {**options, "init_method": None, "scheduling_method": None}
        self._managers = [
            generate_preset_pass_manager(**{**options, "seed_transpiler": seed}) for seed in seeds
        ]

    def weigh(self, dag: Any, clock: Clock, reach: int = _FIRST_PART) -> Weight | None:
        """None if Qiskit refuses the circuit.

        Qiskit cannot be interrupted. So past `reach` operations it gets the start of the circuit,
        and then more only if there is time for that.
        """
        try:
            while reach < (size := len(dag.op_nodes())):
                watch = Clock(None)
                count = _count_after(self._managers[0], _start_of(dag, reach))
                if watch.seconds * min(_GROWTH, size / reach) > clock.remaining:
                    return _estimate(count * size / reach)
                reach *= _GROWTH
            counts = []
            for manager in self._managers:
                watch = Clock(None)
                counts.append(_count_after(manager, dag))
                if len(counts) < len(self._managers) and watch.seconds > clock.remaining:
                    return _estimate(sum(counts) / len(counts))
        except QiskitError:
            return None
        return Weight(min(counts), max(counts))


@lru_cache(maxsize=16)
def plain_trial(level: int, edges: Edges = (), is_pinned: bool = False) -> Trial:
    """To `cx` and `u`, on any pair of qubits or on these edges. Pinned, qubit i starts on i."""
    options = {
        "optimization_level": level,
        "basis_gates": ["cx", "u"],
        "coupling_map": CouplingMap(edges) if edges else None,
        "layout_method": "trivial" if is_pinned else None,
    }
    return Trial(options, _SEEDS if edges and not is_pinned else _SEEDS[:1])


def in_use(circuit: Any, qubits: Sequence[int], width: int, clean: Sequence[int] = ()) -> Any:
    """The circuit on these qubits of a wider one, in which only the `clean` ones are still 0."""
    whole = QuantumCircuit(width)
    for qubit in sorted(set(range(width)).difference(clean)):
        whole.h(qubit)
    return circuit_to_dag(whole.compose(circuit, qubits))


def _estimate(count: float) -> Weight:
    return Weight(count / _DOUBT, count * _DOUBT, is_estimate=True)


def _start_of(dag: Any, size: int) -> Any:
    start = dag.copy_empty_like()
    for node in list(dag.topological_op_nodes())[:size]:
        start.apply_operation_back(node.op, node.qargs, node.cargs)
    return start


def _count_after(manager: Any, dag: Any) -> int:
    # The graph itself is run: a circuit made from it has another order, and may route otherwise.
    properties = PropertySet(
        original_qubit_indices={qubit: index for index, qubit in enumerate(dag.qubits)},
        num_input_qubits=dag.num_qubits(),
    )
    state = PassManagerState(WorkflowStatus(), properties)
    done, _ = manager.to_flow_controller().execute(copy.deepcopy(dag), state)
    return _count(done)


def _count(dag: Any) -> int:
    """A wider gate that the target has counts as the CNOT gates of its Gray code circuit."""
    total = 0
    for node in dag.op_nodes(include_directives=False):
        if node.is_control_flow():
            total += sum(_count(circuit_to_dag(body)) for body in node.op.blocks)
        elif (width := len(node.qargs)) > 1:
            total += 1 if width == 2 else 2**width - 2
    return total
