"""The pass and the init stage, which shorten blocks of classical gates."""

import random

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import (
    CSwapGate,
    CXGate,
    DCXGate,
    HGate,
    LinearFunction,
    QFTGate,
    RCCXGate,
    StatePreparation,
    SwapGate,
    TGate,
    UnitaryGate,
    XGate,
)
from qiskit.providers.basic_provider import BasicSimulator
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, random_unitary
from qiskit.transpiler import CouplingMap

import revexact
from revexact.qiskit_plugins import ResynthesizeClassicalBlocks
from revexact.qiskit_plugins.blocks import InitStage
from tests.qiskit_plugins.transpiling import (
    OPTIONS,
    alone,
    both,
    cnots,
    linear,
    one_cnot_in_four_gates,
)

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
INIT = {"init_method": "revexact"}


def shorten(circuit, timeout=60):
    return ResynthesizeClassicalBlocks(timeout, jobs=1)(circuit)


def mixed_circuit():
    circuit, phased = QuantumCircuit(4, 1), QuantumCircuit(1, global_phase=1)
    phased.x(0)
    circuit.h(0)
    for _ in range(2):
        circuit.ccx(3, 0, 1)
        circuit.cx(3, 0)
    circuit.append(phased.to_gate(), [1])
    circuit.t(1)
    for _ in range(2):
        circuit.cx(2, 1)
        circuit.cx(1, 2)
    return circuit


def test_classical_blocks():
    given = mixed_circuit()
    found = ResynthesizeClassicalBlocks(timeout=60, jobs=1)(given)
    assert Operator(found) == Operator(given)
    assert (cnots(found), "ccx" in found.count_ops()) == (3, False)
    whole = transpile(given, init_method="revexact", **OPTIONS)
    assert Operator(whole).equiv(Operator(given))
    assert cnots(whole) < cnots(transpile(given, **OPTIONS))


def test_the_pass_leaves_linear_functions_to_their_plugin():
    given = alone(LinearFunction([[1, 1], [0, 1]]))
    given.cx(1, 0)
    assert ResynthesizeClassicalBlocks()(given) == given


def test_blocks_end_at_barriers_and_measurements_and_reach_into_branches():
    given = QuantumCircuit(2, 1)
    given.cx(0, 1)
    given.barrier()
    given.cx(0, 1)
    given.measure(1, 0)
    given.cx(0, 1)
    with given.if_test((0, 1)):
        for _ in range(3):
            given.cx(0, 1)
    found = ResynthesizeClassicalBlocks(timeout=60)(given)
    assert (cnots(found), cnots(found.data[-1].operation.blocks[0])) == (3, 1)


@pytest.mark.parametrize(
    "gates",
    [
        [("swap", 0, 1), ("cx", 1, 2), ("swap", 2, 3), ("cx", 0, 3), ("swap", 0, 2)],
        [("cx", 0, 1), ("swap", 1, 2), ("cx", 2, 3), ("swap", 0, 1)],
    ],
)
def test_swaps_that_qiskit_removes_stay(gates):
    given = QuantumCircuit(4)
    for name, *qubits in gates:
        getattr(given, name)(*qubits)
    assert both(given, INIT) == (2, 2)
    assert cnots(transpile(shorten(given), basis_gates=["cx", "u"])) == 2


def test_gates_between_swaps_are_shortened():
    given = linear(4, [(0, 1), (1, 2), (0, 1)])
    given.swap(2, 3)
    given.cx(1, 3)
    given.swap(0, 1)
    assert both(given, INIT) == (4, 1)


@pytest.mark.parametrize("seed", range(10))
def test_neighbours_on_a_line_never_get_worse(seed):
    source = random.Random(seed)
    given = linear(5, (source.sample([i, i + 1], 2) for i in source.choices(range(4), k=12)))
    options = {"seed_transpiler": seed, "optimization_level": seed % 4}
    default, found = both(given, INIT, coupling_map=CouplingMap.from_line(5), **options)
    assert found <= default


@pytest.mark.parametrize(
    "options",
    [
        {"coupling_map": CouplingMap.from_line(4), "initial_layout": [2, 0, 3, 1]},
        {"coupling_map": CouplingMap.from_ring(4), "seed_transpiler": None},
        {"coupling_map": CouplingMap.from_full(4), "routing_method": "none"},
        {"coupling_map": CouplingMap.from_line(4), "routing_method": "basic"},
    ],
)
def test_the_stage_follows_the_options_of_transpile(options):
    default, found = both(mixed_circuit(), INIT, **options)
    assert found < default


def test_a_backend_with_final_measurements():
    given = linear(3, [(0, 1), (1, 2)] * 2)
    given.compose(alone(XGate()), [0], front=True, inplace=True)
    given.measure_all()
    backend = GenericBackendV2(5, coupling_map=CouplingMap.from_line(5), seed=0, noise_info=False)
    found = transpile(given, backend, **INIT)
    assert cnots(found) == 1
    assert cnots(ResynthesizeClassicalBlocks(transpile_options={"backend": backend})(given)) == 1
    assert BasicSimulator().run(found, shots=4).result().get_counts() == {"101": 4}


def test_a_stage_with_nothing_to_gain_is_qiskits_own():
    given = QuantumCircuit(3)
    given.ccx(0, 1, 2)
    given.rz(0.5, 2)
    given.ccx(0, 1, 2)
    for basis in (None, ["cx", "u"], ["cx", "rz", "sx", "ccx"]):
        assert transpile(given, basis_gates=basis, **INIT) == transpile(given, basis_gates=basis)


@pytest.mark.quick(3)
@pytest.mark.parametrize(
    ("wrap", "width"),
    [
        (lambda gate: gate, 2),
        (lambda gate: gate.control(annotated=False), 3),
        (lambda gate: gate.control(2, ctrl_state=1, annotated=False), 4),
        (lambda gate: gate.control(ctrl_state=0, annotated=False).control(annotated=False), 4),
        (lambda gate: gate.control(ctrl_state=0, annotated=True).control(annotated=True), 4),
        (lambda gate: gate.inverse(annotated=True).power(3, annotated=True), 2),
    ],
)
def test_composite_and_controlled_gates_are_opened(wrap, width):
    given = alone(wrap(one_cnot_in_four_gates().to_gate()))
    found = shorten(given)
    assert Operator(found) == Operator(given)
    assert [len(each.qubits) for each in found.data] == [width]


@pytest.mark.parametrize("annotated", [False, True])
def test_a_phase_under_a_control_is_kept(annotated):
    gate = one_cnot_in_four_gates(phase=1).to_gate()
    given = alone(alone(gate).to_gate().control(annotated=annotated))
    assert shorten(given) == given
    with pytest.raises(revexact.InputError, match="phase"):
        revexact.Circuit.from_qiskit(given)


@pytest.mark.parametrize("power", [-2, -1, 0, 2])
def test_a_power_is_read_as_qiskit_reads_it(power):
    gate = linear(3, [(0, 1), (1, 2)]).to_gate()
    given = alone(gate.control(2, ctrl_state=2, annotated=True).power(power, annotated=True))
    assert Operator(revexact.Circuit.from_qiskit(given).to_qiskit()) == Operator(given)


def test_a_root_is_no_classical_gate():
    given = alone(one_cnot_in_four_gates().to_gate().power(0.5, annotated=True))
    assert shorten(given) == given


def test_a_composite_gate_that_is_classical_in_part():
    part = one_cnot_in_four_gates(phase=1)
    part.ry(angle := Parameter("angle"), 1)
    given = alone(part.to_gate(), [3, 0, 2], width=4)
    given.global_phase = 0.25
    found = shorten(given)
    assert found.count_ops() == {"cx": 1, "ry": 1}
    found, given = (each.assign_parameters({angle: 0.7}) for each in (found, given))
    assert Operator(found) == Operator(given)


@pytest.mark.slow
def test_shors_multiplications_modulo_15():
    times_seven, given = QuantumCircuit(4), QuantumCircuit(8)
    for low in range(3):
        times_seven.swap(low, low + 1)
    times_seven.x(range(4))
    given.h(range(4))
    for bit in range(4):
        power = times_seven.repeat(1 << bit).decompose().to_gate()
        given.append(power.control(annotated=False), [bit, 4, 5, 6, 7])
    default, found = both(given, INIT)
    assert 5 * found < default


def test_classical_bits_that_a_block_never_uses():
    part, given = QuantumCircuit(2, 2), QuantumCircuit(2, 2)
    part.cx(0, 1)
    given.append(part, [0, 1], [0, 1])
    given.cx(0, 1)
    given.x(0)
    assert shorten(given).count_ops() == {"x": 1}
    assert transpile(given, **OPTIONS, **INIT).count_ops() == {"u": 1}


@pytest.mark.quick(3)
@pytest.mark.parametrize("seed", range(8))
def test_random_circuits_keep_their_operator(seed, monkeypatch):
    monkeypatch.setattr(InitStage, "timeout", 1)
    source, given = random.Random(seed), QuantumCircuit(5, global_phase=0.3)
    part = one_cnot_in_four_gates(phase=seed % 2).to_gate()
    gates = [XGate(), SwapGate(), CXGate(), CXGate(ctrl_state=0), CSwapGate(), DCXGate(), part]
    gates += [HGate(), TGate(), RCCXGate(), part.control(annotated=False)]
    for gate in source.choices(gates, k=25):
        given.append(gate, source.sample(range(5), gate.num_qubits))
    assert Operator(shorten(given, 0.5)) == Operator(given)
    default, found = both(given, INIT, coupling_map=CouplingMap.from_line(5))
    assert found <= default


def test_the_stage_keeps_control_flow_in_its_order():
    given = QuantumCircuit(3, 1)
    flag = given.add_var("flag", True)
    given.measure(0, 0)
    given.store(flag, given.clbits[0])
    with given.for_loop(range(2)), given.if_test(flag):
        given.compose(one_cnot_in_four_gates(), inplace=True)
    given.measure(2, 0)
    found = transpile(given, basis_gates=["cx", "u"], **INIT)
    names = [each.name for each in found.data]
    assert {*names[:2]} == {"store", "measure"} and names[2:] == ["store", "for_loop", "measure"]
    branch = found.data[3].operation.blocks[0].data[0].operation
    assert branch.blocks[0].count_ops() == {"cx": 1}


def test_definitions_that_take_work_are_not_asked_for(monkeypatch):
    gates = [UnitaryGate(random_unitary(8, seed=1)), StatePreparation("01+"), QFTGate(3)]
    given = one_cnot_in_four_gates()
    for gate in gates:
        given.append(alone(gate).to_gate(), range(3))
        monkeypatch.setattr(type(gate), "_define", lambda _: pytest.fail("it was opened"))
    assert cnots(shorten(given)) == 1


def test_a_vast_power_stays_closed():
    given = alone(linear(2, [(0, 1)]).to_gate().power(10**12, annotated=True))
    assert shorten(given).count_ops() == {"annotated": 1}


def test_no_limit_and_another_cost():
    found = ResynthesizeClassicalBlocks(None, "gates", 1)(one_cnot_in_four_gates())
    assert found.count_ops() == {"cx": 1}


def test_no_time_changes_nothing():
    assert ResynthesizeClassicalBlocks(timeout=0)(given := mixed_circuit()) == given
