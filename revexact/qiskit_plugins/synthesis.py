"""High-level synthesis plugins, for linear functions and bit-flip oracles.

Each gives Qiskit's own circuit where that would end with fewer two-qubit gates.
"""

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
        from revexact.qiskit_plugins.operations import linear_circuit

        if (matrix := getattr(high_level_object, "linear", None)) is None:
            return None
        site, timeout, jobs = _setting(high_level_object, coupling_map, target, qubits, options)
        coupled = options.get("coupled", True)
        return linear_circuit(matrix, site, qubits is not None, coupled, timeout, jobs)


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
        from revexact.qiskit_plugins.operations import oracle_circuit

        if getattr(high_level_object, "boolean_expression", None) is None:
            return None
        setting = _setting(high_level_object, coupling_map, target, qubits, options)
        return oracle_circuit(high_level_object, *setting)


def _setting(
    operation: Any, coupling_map: Any, target: Any, qubits: Any, options: dict[str, Any]
) -> tuple[Any, Any, Any]:
    """The operation's site, its seconds and its cores."""
    from revexact.base.arguments import seconds
    from revexact.qiskit_plugins.operations import Site
    from revexact.qiskit_plugins.solving import cores

    if coupling_map is None and target is not None:
        coupling_map = target.build_coupling_map()
    site = Site.of(operation.num_qubits, coupling_map, qubits, options)
    return site, seconds("timeout", options.get("timeout", _SECONDS)), cores(options.get("jobs"))
