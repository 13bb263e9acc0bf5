"""What the plugins take of a process: imports, time and cores."""

import subprocess
import sys

import pytest
from qiskit import transpile
from qiskit.circuit.library import (
    BitFlipOracleGate,
    LinearFunction,
)
from qiskit.converters import circuit_to_dag
from qiskit.transpiler.passes import HLSConfig

import revexact
from revexact.qiskit_plugins import ResynthesizeClassicalBlocks, solving
from revexact.qiskit_plugins.weighing import plain_trial
from revexact.runtime.tracker import Clock
from tests.qiskit_plugins.transpiling import OPTIONS, linear, one_cnot_in_four_gates
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def test_unused_plugins_import_nothing_that_solves(site):
    code = (
        f"import sys; sys.path[:0] = {[str(site), str(ROOT)]}\n"
        "import qiskit; qiskit.transpile(qiskit.QuantumCircuit(2), basis_gates=['cx', 'u'])\n"
        "print(*(name for name in sys.modules if name.startswith(('revexact', 'numba'))))"
    )
    names = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "revexact.qiskit_plugins.synthesis" in names
    assert not [name for name in names if name.startswith(("revexact.core", "numba"))]


def test_a_long_circuit_is_estimated_from_its_start_when_time_is_short():
    dag = circuit_to_dag(linear(3, [(0, 1), (1, 2)] * 500))
    assert plain_trial(0).weigh(dag, Clock(None)) == (1000, 1000, False)
    least, most, is_estimate = plain_trial(0).weigh(dag, Clock(0))
    assert is_estimate and least < 1000 < most


@pytest.mark.parametrize(
    ("setting", "jobs", "used"), [("TRUE", None, 1), ("FALSE", None, None), ("TRUE", 2, 2)]
)
def test_a_parallel_transpile_gets_one_core_a_process(monkeypatch, setting, jobs, used):
    seen = set()

    def spy(function):
        def call(*given, **named):
            seen.add((function, named["jobs"]))
            return function(*given, **named)

        return call

    for name in ("solve", "esop", "optimize"):
        monkeypatch.setattr(solving, name, spy(getattr(solving, name)))
    solving.cnots.cache_clear()
    solving.oracles.cache_clear()
    monkeypatch.setenv("QISKIT_IN_PARALLEL", setting)
    given = one_cnot_in_four_gates()
    given.append(LinearFunction([[1, 1], [0, 1]]), [0, 1])
    given.append(BitFlipOracleGate("a ^ b"), range(3))
    methods = [("revexact", {"jobs": jobs})]
    config = HLSConfig(linear_function=methods, **{"Bit-flip Oracle": methods})
    transpile(ResynthesizeClassicalBlocks(jobs=jobs)(given), hls_config=config, **OPTIONS)
    assert seen == {(each, used) for each in (revexact.solve, revexact.esop, revexact.optimize)}
