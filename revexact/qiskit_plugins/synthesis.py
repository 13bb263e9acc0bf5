"""High-level synthesis plugins, for linear functions and bit-flip oracles."""

from __future__ import annotations

from typing import Any

from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin

_SECONDS = 2.0  # for each operation


class LinearFunctionSynthesis(HighLevelSynthesisPlugin):
    """The fewest CNOT gates found in time. The options are `timeout`, `jobs` and `coupled`."""

    def run(
        self,
        high_level_object: Any,
        coupling_map: Any = None,
        target: Any = None,
        qubits: Any = None,
        **options: Any,
    ) -> Any:
        from revexact.qiskit_plugins import solving

        if (matrix := getattr(high_level_object, "linear", None)) is None:
            return None
        if coupling_map is None and target is not None:
            coupling_map = target.build_coupling_map()
        # Before layout there are no physical qubits. A circuit that fits the qubits with the same
        # numbers then leaves the layout pass a placement that needs no swap.
        placed = options.get("input_qubits") if qubits is None else qubits
        is_coupled = options.get("coupled", True) and coupling_map is not None
        edges = solving.edges_among(coupling_map, placed) if is_coupled and placed else None
        limits = options.get("timeout", _SECONDS), options.get("jobs")
        return solving.linear_circuit(matrix, edges, *limits)


class BitFlipOracleSynthesis(HighLevelSynthesisPlugin):
    """The cheapest oracle found in time, on no further qubit. The options: `timeout`, `jobs`."""

    def run(
        self,
        high_level_object: Any,
        coupling_map: Any = None,
        target: Any = None,
        qubits: Any = None,
        **options: Any,
    ) -> Any:
        from revexact.qiskit_plugins import solving

        if (expression := getattr(high_level_object, "boolean_expression", None)) is None:
            return None
        limits = options.get("timeout", _SECONDS), options.get("jobs")
        return solving.oracle_circuit(expression, *limits)
