"""The checker shares no simulation with the engines."""

import subprocess
import sys

import pytest

from revexact.core import four_valued, simulation
from revexact.core.bits import input_columns
from tests.support import random_circuit

# With a process and a cache of its own, so that no table that the fault spoils outlives it.
PLANTED = """
import revexact
from revexact import Circuit, Gate
from revexact.core import simulation

def with_every_control_positive(gates):
    return [Gate(gate.kind, gate.targets, gate.controls) for gate in gates]

def with_every_control_negative(gates):
    return [Gate.toffoli(gate.targets[0], [], gate.controls) for gate in gates]

simulation.without_peres = {fault}
try:
    revexact.{call}
except revexact.CheckError as error:
    print(error)
"""


@pytest.mark.parametrize(
    ("fault", "call"),
    [
        ("with_every_control_negative", "solve('3_17', backend='bfs', upper_bound='none')"),
        (
            "with_every_control_positive",
            "optimize(Circuit.from_gates(20, [Gate.toffoli(2, [0, 1], low) for low in ([], [1])]))",
        ),
    ],
)
def test_a_fault_in_the_engines_simulation_is_caught(monkeypatch, tmp_path, fault, call):
    monkeypatch.setenv("REVEXACT_CACHE", str(tmp_path))
    script = PLANTED.format(fault=fault, call=call)
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert "fails simulation" in printed or "differs from the original" in printed


@pytest.mark.parametrize("seed", range(10))
def test_the_two_simulations_agree(seed):
    run = random_circuit(5, 30, seed, "mct+mcf+p", True).gates, input_columns(5), 32
    assert simulation.simulate(*run) == four_valued.simulate(*run).high
