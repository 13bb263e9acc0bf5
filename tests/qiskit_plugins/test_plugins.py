"""The plugins under the real transpiler, installed through the entry points of pyproject.toml."""

import random
import subprocess
import sys
import tomllib

import numpy as np
import pytest
import stevedore
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import (
    BitFlipOracleGate,
    CSwapGate,
    CXGate,
    DCXGate,
    HGate,
    LinearFunction,
    PhaseOracleGate,
    QFTGate,
    RCCXGate,
    StatePreparation,
    SwapGate,
    TGate,
    UnitaryGate,
    XGate,
)
from qiskit.converters import circuit_to_dag
from qiskit.providers.basic_provider import BasicSimulator
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, Statevector, random_unitary
from qiskit.synthesis.linear import random_invertible_binary_matrix
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import HighLevelSynthesis, HLSConfig

import revexact
from revexact.qiskit_plugins import ResynthesizeClassicalBlocks, solving
from revexact.qiskit_plugins.blocks import InitStage
from revexact.qiskit_plugins.weighing import plain_trial
from revexact.runtime.tracker import Clock
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
OPTIONS = {"basis_gates": ["cx", "u"], "optimization_level": 1, "seed_transpiler": 0}
PATIENT = [("revexact", {"timeout": 60, "jobs": 1})]
HASTY = [("revexact", {"timeout": 0.5, "jobs": 1})]
INIT = {"init_method": "revexact"}


@pytest.fixture(autouse=True)
def site(tmp_path, monkeypatch):
    """It has the project's name, so it hides an installed copy."""
    groups = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]
    (folder := tmp_path / "site" / "revexact-1.dist-info").mkdir(parents=True)
    (folder / "METADATA").write_text("Name: revexact\nVersion: 1\n")
    (folder / "entry_points.txt").write_text(
        "".join(
            f"[{group}]\n" + "".join(f"{name} = {target}\n" for name, target in points.items())
            for group, points in groups.items()
        )
    )
    monkeypatch.syspath_prepend(folder.parent)
    monkeypatch.setattr(stevedore.ExtensionManager, "ENTRY_POINT_CACHE", {})
    return folder.parent


def alone(operation, qubits=None, width=None):
    circuit = QuantumCircuit(width or operation.num_qubits)
    circuit.append(operation, qubits or range(operation.num_qubits))
    return circuit


def shorten(circuit, timeout=60):
    return ResynthesizeClassicalBlocks(timeout, jobs=1)(circuit)


def cnots(circuit):
    return circuit.count_ops().get("cx", 0)


@pytest.mark.parametrize("coupling", [None, "line"])
def test_linear_functions(coupling):
    matrix = random_invertible_binary_matrix(4, seed=3)
    given, config = alone(LinearFunction(matrix)), HLSConfig(linear_function=PATIENT)
    graph = coupling and CouplingMap.from_line(4)
    found = transpile(given, hls_config=config, coupling_map=graph, **OPTIONS)
    assert Operator.from_circuit(found).equiv(Operator(given))
    least = revexact.solve(matrix, coupling=coupling, backend="sat").cost
    default = cnots(transpile(given, coupling_map=graph, **OPTIONS))
    assert cnots(found) == least or (graph and cnots(found) <= default)


def test_physical_qubits_keep_to_their_edges():
    given = alone(LinearFunction([[1, 1, 0], [0, 1, 1], [1, 1, 1]]), [3, 1, 2], width=5)
    config, line = HLSConfig(linear_function=PATIENT), CouplingMap.from_line(5)
    found = HighLevelSynthesis(config, line, use_qubit_indices=True)(given)
    assert Operator(found) == Operator(given)
    pairs = {tuple(found.find_bit(qubit).index for qubit in each.qubits) for each in found.data}
    assert pairs <= set(line.get_edges())
    apart = alone(given.data[0].operation, [0, 2, 4], width=5)
    assert Operator(HighLevelSynthesis(config, line, use_qubit_indices=True)(apart)) == Operator(
        apart
    )


def test_no_time_still_gives_the_function():
    matrix = random_invertible_binary_matrix(12, seed=0)
    config = HLSConfig(linear_function=[("revexact", {"timeout": 0})])
    found = HighLevelSynthesis(config, basis_gates=["cx"])(alone(LinearFunction(matrix)))
    assert (LinearFunction(found).linear == matrix).all()
    assert cnots(found) <= cnots(LinearFunction(matrix).definition)


def test_bit_flip_oracles():
    given = alone(BitFlipOracleGate("(c & ~a) | (b & c) | (~a & b)"))
    config = HLSConfig(**{"Bit-flip Oracle": [("revexact", {"timeout": 1, "jobs": 1})]})
    found, default = (transpile(given, hls_config=each, **OPTIONS) for each in (config, None))
    assert Operator(found).equiv(Operator(given))
    assert Operator(default).equiv(Operator(given))
    assert cnots(found) < cnots(default)


@pytest.mark.parametrize("kind", [BitFlipOracleGate, PhaseOracleGate])
@pytest.mark.parametrize("ancillas", [0, 5])
def test_oracles_use_the_clean_ancillas_and_leave_no_phase(kind, ancillas):
    gate = kind("~((a | b) & (c | d) & (e | ~f))")
    given = QuantumCircuit(gate.num_qubits + ancillas)
    for qubit in range(gate.num_qubits):
        given.ry(1 + qubit / 7, qubit)
    given.append(gate, range(gate.num_qubits))
    config = HLSConfig(**{gate.name: [("revexact", {"timeout": 2, "jobs": 1})]})
    found, default = (transpile(given, hls_config=each, **OPTIONS) for each in (config, None))
    assert np.allclose(Statevector(found).data, Statevector(given).data)
    assert cnots(found) < cnots(default)
    if ancillas:
        plain = transpile(alone(gate), hls_config=config, qubits_initially_zero=False, **OPTIONS)
        assert cnots(found) < cnots(plain) / 2


def test_qiskit_keeps_a_phase_oracle_that_it_cannot_lose_on():
    given = alone(PhaseOracleGate("a & b"), range(2), 5)
    config = HLSConfig(**{"Phase Oracle": HASTY})
    assert transpile(given, hls_config=config, **OPTIONS) == transpile(given, **OPTIONS)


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


def test_unused_plugins_import_nothing_that_solves(site):
    code = (
        f"import sys; sys.path[:0] = {[str(site), str(ROOT)]}\n"
        "import qiskit; qiskit.transpile(qiskit.QuantumCircuit(2), basis_gates=['cx', 'u'])\n"
        "print(*(name for name in sys.modules if name.startswith(('revexact', 'numba'))))"
    )
    names = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "revexact.qiskit_plugins.synthesis" in names
    assert not [name for name in names if name.startswith(("revexact.core", "numba"))]


def linear(width, pairs):
    gates = QuantumCircuit(width)
    for pair in pairs:
        gates.cx(*pair)
    return gates


def both(given, switch, **options):
    """The CNOT gates without a plugin and with it, which has to keep the operator."""
    options = OPTIONS | {"optimization_level": 2, "qubits_initially_zero": False} | options
    default, found = transpile(given, **options), transpile(given, **options, **switch)
    assert Operator.from_circuit(found) == Operator(given)
    return cnots(default), cnots(found)


@pytest.mark.parametrize(
    "matrix",
    [
        LinearFunction(linear(6, [(0, 5)])).linear,
        LinearFunction(linear(6, [(0, 3), (1, 4), (2, 5)])).linear,
        np.eye(6, dtype=bool)[::-1],
    ],
    ids=["far", "three far", "reversal"],
)
def test_a_linear_function_that_the_layout_serves_better(matrix):
    switch = {"hls_config": HLSConfig(linear_function=HASTY)}
    given = alone(LinearFunction(matrix))
    default, found = both(given, switch, coupling_map=CouplingMap.from_line(6))
    assert found <= default


def test_a_dense_linear_function_gains_on_a_line():
    given = alone(LinearFunction(random_invertible_binary_matrix(8, seed=2)))
    switch = {"hls_config": HLSConfig(linear_function=[("revexact", {"timeout": 3, "jobs": 1})])}
    default, found = both(given, switch, coupling_map=CouplingMap.from_line(8))
    assert found < default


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


def one_cnot_in_four_gates(phase=0):
    part = QuantumCircuit(3, global_phase=phase)
    for _ in range(2):
        part.ccx(0, 1, 2)
        part.cx(0, 1)
    return part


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
