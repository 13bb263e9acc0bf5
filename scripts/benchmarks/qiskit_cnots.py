"""CNOT gates after `transpile`, with Qiskit's default and with our plugins, on random inputs.

python scripts/benchmarks/qiskit_cnots.py [--timeout SECONDS] [--count N] [--seed N]

It needs revexact installed, so that Qiskit finds the plugins.
"""

import argparse
import random
import time
from statistics import mean, median

from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import BitFlipOracleGate, LinearFunction
from qiskit.quantum_info import Operator
from qiskit.synthesis.linear import random_invertible_binary_matrix
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import HLSConfig

from revexact.qiskit_plugins import ResynthesizeClassicalBlocks

# Qiskit otherwise takes idle qubits to be 0, which keeps the state but not the operator.
OPTIONS = {"basis_gates": ["cx", "u"], "seed_transpiler": 0, "qubits_initially_zero": False}


def alone(operation):
    circuit = QuantumCircuit(operation.num_qubits)
    circuit.append(operation, circuit.qubits)
    return circuit


def linear(qubits, source):
    return alone(LinearFunction(random_invertible_binary_matrix(qubits, source.getrandbits(32))))


def oracle(qubits, source):
    """A random truth table, as the OR of its rows."""
    rows = [row for row in range(1 << (qubits - 1)) if source.random() < 0.5] or [0]
    products = (" & ".join("~" * (r >> i & 1) + f"x{i}" for i in range(qubits - 1)) for r in rows)
    return alone(BitFlipOracleGate(" | ".join(f"({product})" for product in products)))


def blocks(qubits, source):
    """Three blocks of 20 NOT, CNOT and Toffoli gates, between layers of H gates."""
    circuit = QuantumCircuit(qubits)
    for _ in range(3):
        circuit.h(circuit.qubits)
        for size in source.choices([1, 2, 3], k=20):
            getattr(circuit, "c" * (size - 1) + "x")(*source.sample(range(qubits), size))
    return circuit


CASES = [
    *((linear, qubits, None) for qubits in (5, 8, 16)),
    *((linear, qubits, CouplingMap.from_line) for qubits in (5, 8)),
    *((oracle, qubits, None) for qubits in (4, 6)),
    *((blocks, qubits, None) for qubits in (4, 6)),
]


def cnots(given, start, **options):
    found = transpile(start, **OPTIONS, **options)
    if given.num_qubits <= 8 and not Operator.from_circuit(found).equiv(Operator(given)):
        raise SystemExit("the operator has changed")
    return found.count_ops().get("cx", 0)


def idle_milliseconds():
    """Compare a run with revexact installed with one without."""
    times = []
    for _ in range(20):
        started = time.process_time()
        transpile(QuantumCircuit(2), **OPTIONS)
        times.append(1000 * (time.process_time() - started))
    return f"first {times[0]:.0f} ms, then {median(times):.1f} ms"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--timeout", type=float, default=2)
    parser.add_argument("--count", type=int, default=5)
    parser.add_argument("--seed", type=int, default=random.randrange(10**6))
    given = parser.parse_args()
    print(f"seed {given.seed}; transpile with no plugin in use: {idle_milliseconds()}")
    source, methods = random.Random(given.seed), [("revexact", {"timeout": given.timeout})]
    config = HLSConfig(**{"linear_function": methods, "Bit-flip Oracle": methods})
    for make, qubits, graph in CASES:
        counts, coupling = [], graph and graph(qubits)
        for circuit in (make(qubits, source) for _ in range(given.count)):
            start = (
                ResynthesizeClassicalBlocks(given.timeout)(circuit) if make is blocks else circuit
            )
            theirs = cnots(circuit, circuit, coupling_map=coupling)
            counts.append((theirs, cnots(circuit, start, coupling_map=coupling, hls_config=config)))
        theirs, ours = map(mean, zip(*counts, strict=True))
        name = f"{make.__name__}, {qubits} qubits{' in a line' * bool(graph)}"
        worse = sum(default < found for default, found in counts)
        print(f"{name}: Qiskit {theirs:.1f}, revexact {ours:.1f}, worse on {worse}", flush=True)


if __name__ == "__main__":
    main()
