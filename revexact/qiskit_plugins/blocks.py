"""A transpiler pass that resynthesises a circuit's classical blocks."""

from __future__ import annotations

import time
from typing import Any

from qiskit.circuit import Gate
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit.collect_blocks import BlockCollector
from qiskit.transpiler import PassManager, TransformationPass
from qiskit.transpiler.passes.utils import control_flow
from qiskit.transpiler.preset_passmanagers.plugin import (
    PassManagerStagePlugin,
    PassManagerStagePluginManager,
)


class ResynthesizeClassicalBlocks(TransformationPass):
    """Replace each block of x and swap gates, with any controls, by a cheaper one.

    `timeout` is shared by the blocks, and `cost` is as in `revexact.optimize`. New gates may join
    any qubits of their block, so the pass belongs before routing.
    """

    def __init__(
        self, timeout: float | None = 10.0, cost: Any = "quantum", jobs: int | None = None
    ) -> None:
        from revexact.base.arguments import seconds

        super().__init__()
        self._timeout, self._cost, self._jobs = seconds("timeout", timeout), cost, jobs

    def run(self, dag: Any) -> Any:
        deadline = None if self._timeout is None else time.monotonic() + self._timeout
        return self._improved(dag, deadline)

    def _improved(self, dag: Any, deadline: float | None) -> Any:
        from revexact.core.circuit import Circuit
        from revexact.qiskit_plugins.solving import cheaper, classical_gates

        blocks = BlockCollector(dag).collect_all_matching_blocks(
            lambda node: classical_gates(node.op, range(len(node.qargs))) is not None,
            split_blocks=True,
            min_block_size=2,
        )
        known: dict[Circuit, Circuit] = {}
        # Small blocks end early, and leave their time to the large ones.
        for done, block in enumerate(sorted(blocks, key=len)):
            qubits = dict.fromkeys(qubit for node in block for qubit in node.qargs)
            line_of = {qubit: line for line, qubit in enumerate(qubits)}
            parts = (classical_gates(n.op, [line_of[q] for q in n.qargs]) or () for n in block)
            given = Circuit.from_gates(len(line_of), [gate for part in parts for gate in part])
            left = None if deadline is None else deadline - time.monotonic()
            if given not in known and (left is None or left > 0):
                share = left and left / (len(blocks) - done)
                known[given] = cheaper(given, self._cost, share, self._jobs)
            if (found := known.get(given, given)).gates != given.gates:
                whole = Gate("block", len(line_of), [])
                node = dag.replace_block_with_op(block, whole, line_of, cycle_check=False)
                dag.substitute_node_with_dag(node, circuit_to_dag(found.to_qiskit()))
        for node in dag.control_flow_op_nodes() or ():
            inner = control_flow.map_blocks(lambda body: self._improved(body, deadline), node.op)
            dag.substitute_node(node, inner)
        return dag


class InitStage(PassManagerStagePlugin):
    """`init_method="revexact"`: the pass, and then Qiskit's own first stage."""

    def pass_manager(self, pass_manager_config: Any, optimization_level: int | None = None) -> Any:
        stage = PassManager([ResynthesizeClassicalBlocks()])
        default = PassManagerStagePluginManager().get_passmanager_stage(
            "init", "default", pass_manager_config, optimization_level
        )
        return stage if default is None else stage + default
