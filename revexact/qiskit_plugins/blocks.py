"""A transpiler pass that resynthesises a circuit's classical blocks."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qiskit.transpiler import PassManager, TransformationPass, generate_preset_pass_manager
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin

_SECONDS = 10.0  # for each circuit
_TRANSPILE_OPTIONS = (
    "approximation_degree",
    "coupling_map",
    "hls_config",
    "initial_layout",
    "layout_method",
    "optimization_method",
    "qubits_initially_zero",
    "routing_method",
    "seed_transpiler",
    "target",
    "translation_method",
    "unitary_synthesis_method",
    "unitary_synthesis_plugin_config",
)


class ResynthesizeClassicalBlocks(TransformationPass):
    """Replace each block of x and swap gates, with any controls, by a cheaper one.

    `timeout` is shared by the blocks, and `cost` is as in `revexact.optimize`. New gates may join
    any qubits of their block, so the pass belongs before routing. `transpile_options` are the
    arguments of the `generate_preset_pass_manager` that follows. With them, blocks are replaced
    only if the whole circuit then ends with no more two-qubit gates.
    """

    def __init__(
        self,
        timeout: float | None = _SECONDS,
        cost: Any = "quantum",
        jobs: int | None = None,
        transpile_options: Mapping[str, Any] | None = None,
    ) -> None:
        from revexact.base.arguments import seconds

        super().__init__()
        self._timeout, self._cost, self._jobs = seconds("timeout", timeout), cost, jobs
        self._options = transpile_options

    def run(self, dag: Any) -> Any:
        from revexact.qiskit_plugins.resynthesis import resynthesised

        return resynthesised(dag, self._timeout, self._cost, self._jobs, self._options)


class InitStage(PassManagerStagePlugin):
    """`init_method="revexact"`: the pass, and then Qiskit's own first stage."""

    timeout: float | None = _SECONDS

    def pass_manager(self, pass_manager_config: Any, optimization_level: int | None = None) -> Any:
        options = {name: getattr(pass_manager_config, name) for name in _TRANSPILE_OPTIONS}
        options["optimization_level"] = optimization_level
        if options["target"] is None:  # a target holds the basis, with any gates of its own
            options["basis_gates"] = pass_manager_config.basis_gates
        stage = PassManager([ResynthesizeClassicalBlocks(self.timeout, transpile_options=options)])
        # Not always the stage named "default": a Clifford+T basis has another.
        default = generate_preset_pass_manager(**options).init
        return stage if default is None else stage + default
