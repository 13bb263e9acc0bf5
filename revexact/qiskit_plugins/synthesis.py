"""High-level synthesis plugins, for linear functions and oracles.

Each gives Qiskit's own circuit where that would end with fewer two-qubit gates.
"""

from __future__ import annotations

from typing import Any

from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin

_SECONDS = 2.0  # for each operation


class _Plugin(HighLevelSynthesisPlugin):
    needs: str  # the attribute that an operation has if it is one for this plugin

    def run(
        self,
        high_level_object: Any,
        coupling_map: Any = None,
        target: Any = None,
        qubits: Any = None,
        **options: Any,
    ) -> Any:
        from revexact.base.arguments import seconds
        from revexact.formats.circuits.qiskit_bridge import is_as_built
        from revexact.qiskit_plugins import operations, solving

        if getattr(high_level_object, self.needs, None) is None:
            return None
        if not is_as_built(high_level_object):  # its definition may then say something else
            return None
        if coupling_map is None and target is not None:
            coupling_map = target.build_coupling_map()
        site = operations.Site.of(high_level_object.num_qubits, coupling_map, qubits, options)
        timeout = seconds("timeout", options.get("timeout", _SECONDS))
        jobs = solving.cores(options.get("jobs"))
        if self.needs == "boolean_expression":
            # After layout, an ancilla may lie anywhere on the device.
            ancillas = options.get("num_clean_ancillas", 0) if qubits is None else 0
            return operations.oracle_circuit(high_level_object, ancillas, site, timeout, jobs)
        matrix, coupled = high_level_object.linear, options.get("coupled", True)
        return operations.linear_circuit(matrix, site, qubits is not None, coupled, timeout, jobs)


class LinearFunctionSynthesis(_Plugin):
    """The fewest CNOT gates found in time. The options are `timeout`, `jobs` and `coupled`."""

    needs = "linear"


class BitFlipOracleSynthesis(_Plugin):
    """The cheapest oracle found in time, with any clean ancillas. Options: `timeout`, `jobs`."""

    needs = "boolean_expression"


class PhaseOracleSynthesis(BitFlipOracleSynthesis):
    """The same for an oracle that has no target, and flips the phase."""
