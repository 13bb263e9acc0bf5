"""Two-qubit gates after `transpile`, with Qiskit alone and with each plugin, on random circuits.

python scripts/benchmarks/qiskit_cnots.py [--timeout SECONDS] [--count N] [--seed N] [--level N]

Each circuit is transpiled with no coupling map, on a line and on a grid. Every second one holds
two functions on overlapping qubits, among other gates. A plugin gets the circuit in the form that
it acts on, and so does Qiskit beside it. The exit code is 1 if a plugin is worse on more than 2% of
its circuits for some map. It needs revexact installed, so that Qiskit finds the plugins.
"""

import argparse
import random
import time
from collections import defaultdict
from statistics import median

from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import BitFlipOracleGate
from qiskit.quantum_info import random_statevector
from qiskit.synthesis import adder_ripple_c04, adder_ripple_v95
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import CollectLinearFunctions, HLSConfig

from revexact.qiskit_plugins.blocks import InitStage

# Qiskit otherwise takes idle qubits to be 0, which keeps the state but not the operator.
OPTIONS = {"basis_gates": ["cx", "u"], "qubits_initially_zero": False}
MOST_WORSE = 0.02


def sparse(qubits, source):
    """A few CNOT gates, between neighbours or anywhere."""
    circuit, is_near = QuantumCircuit(qubits), source.random() < 0.5
    for _ in range(source.randint(1, 3 * qubits if is_near else qubits)):
        first = source.randrange(qubits - 1)
        circuit.cx(*source.sample([first, first + 1] if is_near else range(qubits), 2))
    return circuit


def dense(qubits, source):
    circuit = QuantumCircuit(qubits)
    for _ in range(qubits * qubits):
        circuit.cx(*source.sample(range(qubits), 2))
    return circuit


def swaps(qubits, source):
    circuit, share = QuantumCircuit(qubits), source.choice([0.3, 0.6, 1])
    for _ in range(source.randint(2, 3 * qubits)):
        (circuit.swap if source.random() < share else circuit.cx)(*source.sample(range(qubits), 2))
    return circuit


def adder(qubits, source):
    """One of Qiskit's ripple-carry adders, or the addition of a constant by increments."""
    circuit, kind = QuantumCircuit(qubits), source.choice(["cuccaro", "vedral", "constant"])
    if kind == "constant":
        for low in source.sample(range(bits := min(qubits, 5)), 2):
            for top in reversed(range(low, bits)):
                circuit.mcx(list(range(low, top)), top) if top > low else circuit.x(top)
        return circuit
    if kind == "cuccaro":
        ripple = adder_ripple_c04((qubits - 2) // 2, "half")
    else:
        ripple = adder_ripple_v95(qubits // 3, "half")
    ripple = transpile(ripple, basis_gates=["x", "cx", "ccx"], optimization_level=0)
    return circuit.compose(ripple, range(ripple.num_qubits))


def oracle(qubits, source):
    """A random truth table as the OR of its rows, or a few clauses."""
    names = [f"x{i}" for i in range(min(qubits - 1, 5))]

    def joined(sign, variables):
        return "(" + sign.join(source.choice(["", "~"]) + name for name in variables) + ")"

    if source.random() < 0.5:
        text = " | ".join(joined(" & ", names) for _ in range(1 << (len(names) - 1)))
    else:
        text = " & ".join(joined(" | ", source.sample(names, 3)) for _ in names)
    gate, circuit = BitFlipOracleGate(text), QuantumCircuit(qubits)
    circuit.append(gate, range(gate.num_qubits))
    return circuit


KINDS = [sparse, dense, swaps, adder, oracle]


def drawn(kind, is_alone, source):
    qubits = source.randint(4, 8)
    if is_alone:
        return kind(qubits, source)
    circuit = QuantumCircuit(qubits)
    for _ in range(2):
        circuit.h(circuit.qubits)
        circuit.cz(*source.sample(range(qubits), 2))
        size = source.randint(4, qubits)
        first = source.randint(0, qubits - size)
        circuit.compose(kind(size, source), range(first, first + size), inplace=True)
    return circuit


def uses(kind, circuit, timeout):
    """For each plugin that has work here: its name, its form of the circuit, and its switch."""
    methods = [("revexact", {"timeout": timeout})]
    if kind is oracle:
        yield "oracle", circuit, {"hls_config": HLSConfig(**{"Bit-flip Oracle": methods})}
        circuit = circuit.decompose("Bit-flip Oracle")
    else:
        collected = CollectLinearFunctions(min_block_size=1)(circuit)
        if "linear_function" in collected.count_ops():
            yield "linear function", collected, {"hls_config": HLSConfig(linear_function=methods)}
    yield "init stage", circuit, {"init_method": "revexact"}


def maps(qubits):
    grid = CouplingMap.from_grid(2 if qubits <= 6 else 3, 2 if qubits == 4 else 3)
    return {"none": None, "line": CouplingMap.from_line(qubits), "grid": grid}


def check(given, found):
    """Both take a random state to the same one, with the layout undone."""
    width, layout = found.num_qubits, found.layout
    before = layout.initial_index_layout() if layout else list(range(width))
    after = layout.final_index_layout(filter_ancillas=False) if layout else before
    state = random_statevector(1 << width, seed=0)
    wanted = state.evolve(QuantumCircuit(width).compose(given, before[: given.num_qubits]))
    # Qubit `after[i]` of the result holds what qubit `before[i]` should.
    axes = [0] * width
    for start, end in zip(before, after, strict=True):
        axes[width - 1 - start] = width - 1 - end
    ended = state.evolve(found).data.reshape([2] * width).transpose(axes).ravel()
    if not wanted.equiv(ended):
        raise SystemExit("the operator has changed")


def idle_milliseconds():
    """Compare a run with revexact installed with one without."""
    times = []
    for _ in range(20):
        started = time.process_time()
        transpile(QuantumCircuit(2), **OPTIONS)
        times.append(1000 * (time.process_time() - started))
    return f"first {times[0]:.0f} ms, then {median(times):.1f} ms"


def row(plugin, group, counts):
    theirs, ours = map(sum, zip(*counts, strict=True))
    worse = [pair for pair in counts if pair[1] > pair[0]]
    worst = max(worse, key=lambda pair: pair[1] / max(pair[0], 1), default=None)
    cells = [plugin, group, len(counts), theirs, ours, f"{1 - ours / max(theirs, 1):.0%}"]
    cells += [len(worse), f"{worst[0]} to {worst[1]}" if worst else ""]
    print("|", " | ".join(map(str, cells)), "|")
    return len(worse) / len(counts)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--timeout", type=float, default=0.5, help="for each use of a plugin")
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seed", type=int, default=random.randrange(10**6))
    parser.add_argument("--level", type=int, default=2)
    parser.add_argument("--unseeded", action="store_true", help="give transpile no seed")
    given = parser.parse_args()
    print(f"seed {given.seed}; transpile with no plugin in use: {idle_milliseconds()}")
    source, InitStage.timeout = random.Random(given.seed), given.timeout
    counts = defaultdict(lambda: defaultdict(list))
    for index in range(given.count):
        kind = KINDS[index % len(KINDS)]
        whole, seed = drawn(kind, index // len(KINDS) % 2, source), source.getrandbits(31)
        options = OPTIONS | {"optimization_level": given.level}
        options["seed_transpiler"] = None if given.unseeded else seed
        for plugin, circuit, switch in uses(kind, whole, given.timeout):
            for name, graph in maps(circuit.num_qubits).items():
                alone = transpile(circuit, coupling_map=graph, **options)
                found = transpile(circuit, coupling_map=graph, **options, **switch)
                check(whole, found)
                pair = tuple(each.count_ops().get("cx", 0) for each in (alone, found))
                for group in (kind.__name__, f"map: {name}", "all"):
                    counts[plugin][group].append(pair)
    print("| Plugin | Circuits | Runs | Qiskit | With it | Gain | Worse | Worst |")
    print("|---|---|---:|---:|---:|---:|---:|---|")
    order = [*(kind.__name__ for kind in KINDS), *(f"map: {name}" for name in maps(4)), "all"]
    shares = {
        (plugin, group): row(plugin, group, counts[plugin][group])
        for plugin in sorted(counts)
        for group in order
        if group in counts[plugin]
    }
    print(f"{time.process_time():.0f} s of CPU in this process")
    return any(share > MOST_WORSE for (_, group), share in shares.items() if "map" in group)


if __name__ == "__main__":
    raise SystemExit(main())
