"""Operations whose name, class or base gate says something else than what Qiskit simulates."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import ControlledGate, Gate
from qiskit.circuit.library import (
    BitFlipOracleGate,
    CXGate,
    DCXGate,
    HGate,
    LinearFunction,
    MCXGate,
    PhaseOracleGate,
    SwapGate,
    XGate,
)
from qiskit.quantum_info import Operator

from revexact import Circuit, InputError
from revexact.formats.circuits import qiskit_bridge
from revexact.qiskit_plugins import ResynthesizeClassicalBlocks, synthesis
from tests.qiskit_plugins.transpiling import OPTIONS, alone, linear, one_cnot_in_four_gates

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
TWO_CNOTS = linear(2, [(0, 1), (1, 0)])


def changed(gate, **attributes):
    gate = gate.to_mutable()
    for name, value in attributes.items():
        setattr(gate, name, value)
    return gate


def reversed_control(controls=1, state=None):
    return TWO_CNOTS.to_gate().control(controls, ctrl_state=state, annotated=False).reverse_ops()


def only_named_a_cnot():
    inner = changed(Gate("cx", 2, []), definition=alone(SwapGate()))
    return alone(inner).to_gate().control(1, annotated=False)


class SwapByItsMatrix(Gate):
    def __init__(self):
        super().__init__("mine", 2, [])
        self.definition = linear(2, [(0, 1)] * 3)

    def __array__(self, dtype=None, copy=None):
        return np.array(SwapGate(), dtype=dtype)


class OwnToffoli(MCXGate):
    def _define(self):
        self.definition = linear(4, [(0, 3)])


READ = {
    "reversed": reversed_control,
    "reversed, with open controls": lambda: reversed_control(2, "01"),
    "reversed, inside a gate": lambda: alone(reversed_control()).to_gate(),
    "reversed, and annotated": lambda: reversed_control().inverse(annotated=True),
    "another base": lambda: ControlledGate("mine", 2, [], definition=TWO_CNOTS, base_gate=XGate()),
    "redefined": lambda: changed(MCXGate(3), definition=linear(4, [(1, 2)])),
    "a subclass": lambda: OwnToffoli(3),
    "only named a CNOT": only_named_a_cnot,
}
REFUSED = {
    "renamed": lambda: changed(HGate(), name="x"),
    "another matrix": SwapByItsMatrix,
    "a redefined DCX": lambda: changed(DCXGate(), definition=linear(2, [(0, 1)])),
    "not classical": lambda: changed(MCXGate(3), definition=alone(HGate(), [0], 4)),
}


def among_cnots(operation):
    circuit = alone(operation, width=max(2, operation.num_qubits))
    return circuit.compose(linear(2, [(0, 1), (0, 1)]))


def shortened(circuit, **options):
    return ResynthesizeClassicalBlocks(timeout=None, cost="gates", **options)(circuit)


@pytest.fixture(autouse=True)
def no_search(monkeypatch):
    """Only the reading is at stake, so a block is offered without its last two gates."""
    monkeypatch.setattr(
        "revexact.qiskit_plugins.resynthesis.alternatives",
        lambda block, *_: [block.circuit.with_gates(block.circuit.gates[:-2])],
    )


@pytest.mark.parametrize("name", READ)
def test_it_is_read_as_qiskit_simulates_it(name):
    circuit = alone(READ[name]())
    assert Operator(Circuit.from_qiskit(circuit).to_qiskit()) == Operator(circuit)


@pytest.mark.parametrize("name", REFUSED)
def test_it_is_refused(name):
    with pytest.raises(InputError, match=r"is no reversible gate|is not that of its base gate"):
        Circuit.from_qiskit(alone(REFUSED[name]()))


@pytest.mark.parametrize("name", ["id", "barrier"])
def test_an_opaque_gate_is_not_skipped_for_its_name(name):
    with pytest.raises(InputError, match="is no reversible gate"):
        Circuit.from_qiskit(alone(Gate(name, 1, [])))


def test_a_wide_controlled_gate_is_read_only_as_qiskit_builds_it(monkeypatch):
    monkeypatch.setattr(qiskit_bridge, "_MOST_SIMULATED", 2)
    for gate in (TWO_CNOTS.to_gate().control(1, annotated=False), reversed_control()):
        assert Operator(Circuit.from_qiskit(alone(gate)).to_qiskit()) == Operator(gate)


@pytest.mark.parametrize("name", [*READ, *REFUSED])
def test_the_pass_keeps_the_operator_even_unchecked(monkeypatch, name):
    monkeypatch.setattr("revexact.qiskit_plugins.confirming._MOST_QUBITS", 0)
    circuit = among_cnots((READ | REFUSED)[name]())
    found = shortened(circuit)
    assert found != circuit
    assert Operator(found) == Operator(circuit)


@pytest.mark.parametrize("options", [None, OPTIONS])
def test_the_check_keeps_a_block_that_was_misread(monkeypatch, options):
    monkeypatch.setattr(qiskit_bridge, "_obeys_its_base", lambda *_: True)
    honest = among_cnots(TWO_CNOTS.to_gate().control(1, annotated=False))
    assert shortened(honest, transpile_options=options) != honest
    # We now read both blocks alike, and the honest one may not vouch for the other.
    circuit = honest.copy()
    circuit.barrier()
    circuit.compose(among_cnots(reversed_control()), inplace=True)
    assert Operator(shortened(circuit, transpile_options=options)) == Operator(circuit)
    monkeypatch.setattr("revexact.qiskit_plugins.confirming._MOST_QUBITS", 0)
    assert Operator(shortened(circuit, transpile_options=options)) != Operator(circuit)


def test_the_check_sees_a_phase():
    assert qiskit_bridge.act_alike(one_cnot_in_four_gates(), one_cnot_in_four_gates())
    assert not qiskit_bridge.act_alike(one_cnot_in_four_gates(), one_cnot_in_four_gates(1e-3))
    assert not qiskit_bridge.act_alike(alone(Gate("opaque", 2, [])), alone(CXGate()))


@pytest.mark.parametrize(
    ("plugin", "operation"),
    [
        (synthesis.LinearFunctionSynthesis, LinearFunction(linear(3, [(0, 1)]))),
        (synthesis.BitFlipOracleSynthesis, BitFlipOracleGate("a & b")),
        (synthesis.PhaseOracleSynthesis, PhaseOracleGate("a & b & c")),
    ],
)
def test_a_synthesis_plugin_leaves_a_redefined_operation_to_qiskit(plugin, operation):
    assert Operator(operation) == Operator(plugin().run(operation, timeout=0.1, jobs=1))
    assert plugin().run(changed(operation, definition=QuantumCircuit(3))) is None
