"""How reading grows with the file, and how fast input past a limit is refused, under a 2 GB cap.

python scripts/benchmarks/readers.py [growth | limits | networks [FORMAT ...] | miter [FILE ...]]

`networks` reads 10,000 and 100,000 gates in each format. `miter` checks circuits of those sizes
against their networks, and then each FILE against what ABC makes of it.
"""

import random
import resource
import subprocess
import sys
import time
from functools import reduce
from pathlib import Path
from tempfile import TemporaryDirectory

import revexact
from revexact import Circuit, Gate, Network
from revexact.core.circuit import Embedding, numbered, ports
from revexact.core.network import Builder
from revexact.formats.registry import WRITERS
from revexact.formats.sources import load_network

NETWORK_KINDS = ["blif", "v", "eqn", "txt", "aag", "aig", "slp", "pla", "cnf"]
NETWORK_SIZES = (10_000, 100_000)
NAMES = [f"x{line}" for line in range(32)]
HEADER = f".variables {' '.join(NAMES)}\n"
KINDS = ["real", "tfc", "qc", "qasm", "pla", "blif", "cnf", "expression"]
KINDS += ["mat", "perm", "csv", "arrows", "bits"]
SOURCE = random.Random(0)


def text_of(extension: str, size: int) -> str:
    if extension == "pla":
        cubes = ("".join(SOURCE.choices("01-", k=16)) + " 1010\n" for _ in range(size // 22))
        return ".i 16\n.o 4\n" + "".join(cubes)
    if extension == "mat":
        lines = int(size**0.5)
        return "".join(f"{1 << i | SOURCE.getrandbits(i + 1):0{lines}b}\n" for i in range(lines))
    if extension in ("perm", "csv", "arrows", "bits"):
        return table_of(extension, size)
    if extension == "cnf":
        clauses = (SOURCE.sample(range(1, 17), 4) for _ in range(size // 13))
        return f"p cnf 16 {size // 13}\n" + "".join("{} -{} {} {} 0\n".format(*c) for c in clauses)
    if extension == "expression":
        terms = (" & ".join(SOURCE.sample(NAMES[:12], 3)) for _ in range(size // 70))
        return " ^\n".join(terms)
    if extension == "blif":
        nodes = (
            f".names x{SOURCE.randrange(i)} x{i - 1} x{i}\n10 1\n01 1\n"
            for i in range(12, size // 36)
        )
        return f".inputs {' '.join(NAMES[:12])}\n.outputs x99\n" + "".join(nodes)
    if extension == "qasm":
        calls = (SOURCE.sample(range(32), 4) for _ in range(size // 40))
        text = "ctrl(3) @ x q[{}], q[{}], q[{}], q[{}];\n"
        return "qubit[32] q;\n" + "".join(text.format(*call) for call in calls)
    gates = [SOURCE.sample(NAMES, 4) for _ in range(size // 18)]
    if extension == "qc":
        body = "".join(f"tof {' '.join(g)}\n" for g in gates)
        return f".v {' '.join(NAMES)}\nBEGIN\n{body}END\n"
    if extension == "real":
        return f"{HEADER}.begin\n" + "".join(f"t4 {' '.join(g)}\n" for g in gates) + ".end\n"
    return (
        f".v {','.join(NAMES)}\nBEGIN\n" + "".join(f"t4 {','.join(g)}\n" for g in gates) + "END\n"
    )


def table_of(kind: str, size: int) -> str:
    """A table can only double, so the large one has 8 or 16 times the rows."""
    bits = (size // {"perm": 8, "csv": 100, "arrows": 30, "bits": 8}[kind]).bit_length() - 1
    images = SOURCE.sample(range(1 << bits), 1 << bits)
    if kind == "csv":
        return "".join(",".join(f"{x:0{bits}b}{y:0{bits}b}") + "\n" for x, y in enumerate(images))
    if kind == "arrows":
        return "".join(f"{x} -> {y}\n" for x, y in enumerate(images))
    return " ".join(map(str, images)) if kind == "perm" else "".join(str(y & 1) for y in images)


def random_network(gates: int, and_share: float) -> Network:
    """Each gate reads the one before it, so the network is as deep as it is large."""
    builder = Builder(numbered("x", 64))
    signals = list(builder.inputs)
    for _ in range(gates):
        gate = builder.conjunction if SOURCE.random() < and_share else builder.xor
        other = signals[SOURCE.randrange(len(signals) - 1)]
        signals.append(gate(signals[-1] ^ SOURCE.getrandbits(1), other))
    return builder.network(["y"], signals[-1:])


def network_file(kind: str, gates: int) -> bytes:
    if kind in ("pla", "cnf"):  # ten gates a row
        rows = [sorted(SOURCE.sample(range(1, 201), 10)) for _ in range(gates // 10)]
        if kind == "cnf":
            clauses = "".join(f"{' '.join(map(str, row))} 0\n" for row in rows)
            return f"p cnf 200 {len(rows)}\n{clauses}".encode()
        cubes = ("".join("-1"[i in row] for i in range(1, 201)) + " 1\n" for row in rows)
        return f".i 200\n.o 1\n{''.join(cubes)}".encode()
    network = random_network(gates, 1 if kind in ("aag", "aig") else 0.5)
    numbered_gates, end = list(enumerate(network.nodes, 65)), network.signals[0]
    if kind == "slp":  # without the inversions
        steps = "".join(
            f"{'AND' if is_and else 'XOR'} t{own} t{a >> 1} t{b >> 1}\n"
            for own, (is_and, a, b) in numbered_gates
        )
        return f"Inputs: t1:t64\nOutputs: t{end >> 1}\nbegin SLP\n{steps}end SLP\n".encode()
    header = f"{kind} {64 + len(network.nodes)} 64 0 1 {len(network.nodes)}\n"
    if kind == "aag":
        lines = [*range(2, 130, 2), end, *(f"{2 * n} {b} {a}" for n, (_, a, b) in numbered_gates)]
        return (header + "".join(f"{line}\n" for line in lines)).encode()
    if kind == "aig":
        packed = (
            packed_number(2 * n - b) + packed_number(b - a) for n, (_, a, b) in numbered_gates
        )
        return f"{header}{end}\n".encode() + b"".join(packed)
    return WRITERS[f".{kind}"].write(network).encode()


def packed_number(number: int) -> bytes:
    if number < 0x80:
        return bytes([number])
    return bytes([number & 0x7F | 0x80]) + packed_number(number >> 7)


def circuit_and_network(gates: int) -> tuple[Circuit, Network]:
    """CNOTs in place on 256 lines and 3,000 ANDs on clean ones, all undone after the output.

    The network adds up each step's lines in another order than the circuit does.
    """
    builder, steps = Builder(numbered("x", 256)), []
    lines = list(builder.inputs)
    for step in range(gates // 4):
        target, *sources = SOURCE.sample(range(len(lines)), 5)
        if step % (gates // 12_000 + 1) == 0 and len(lines) < 3256:
            steps.append(Gate.toffoli(len(lines), sources[:2]))
            lines.append(builder.conjunction(lines[sources[0]], lines[sources[1]]))
        steps += [Gate.toffoli(target, [line]) for line in sources]
        lines[target] = reduce(builder.xor, [lines[line] for line in (*sources[::-1], target)])
    copies = [Gate.toffoli(len(lines), [line]) for line in range(len(lines))]
    names = numbered("x", len(lines) + 1)
    embedding = Embedding(
        names, ports(names[:256]), ports(names), (None,) * 256 + (0,) * (len(names) - 256)
    )
    ends = [*builder.inputs, *[0] * (len(lines) - 256), reduce(builder.xor, lines)]
    return Circuit(embedding, (*steps, *copies, *steps[::-1])), builder.network(names, ends)


def time_miters(folder: str, files: list[str]) -> None:
    pairs = {}
    for size in NETWORK_SIZES:
        circuit, network = circuit_and_network(size)
        pairs[f"{len(circuit.gates):,} gates against {len(network.nodes):,}"] = circuit, network
    for file in files:
        script = f"read {file}; dc2; dc2; dch; if -K 4; mfs; write {folder}/f.blif"
        subprocess.run(["berkeley-abc", "-c", script], check=True, capture_output=True)
        pairs[Path(file).name] = load_network(f"{folder}/f.blif"), load_network(file)
    for name, pair in pairs.items():
        before = time.process_time() + cpu_seconds()
        found = revexact.verify(*pair, timeout=60)
        time.sleep(1)  # an idle worker ends by then, and its time is counted
        seconds = time.process_time() + cpu_seconds() - before
        print(f"{name}: {found.equivalent} by {found.method} in {seconds:.2f} CPU s", flush=True)


def past_the_limits() -> dict[str, str]:
    module = ".module m{}\n.variables x\n.begin\n{}.end\n"
    bomb = module.format(0, "t1 x\n") + "".join(
        module.format(i + 1, f"m{i} x\n" * 9) for i in range(20)
    )
    gate = "gate g{} a {{ {}}}\n"

    def defined(first: str, levels: int, calls: int) -> str:
        inner = "".join(gate.format(i + 1, f"g{i} a; " * calls) for i in range(levels))
        return f"qubit q;\n{gate.format(0, first)}{inner}g{levels} q;\n"

    return {
        "definitions.qasm": defined("x a;", 30, 9),
        "rotations.qasm": defined("rz(1) a;", 30, 2),
        "nesting.qasm": defined("x a;", 100_000, 1),
        "circular.qasm": "qubit q; gate f a { g a; } gate g a { f a; } g q;",
        "register.qasm": "qreg q[1000000000];",
        "broadcast.qasm": "qubit[4096] q;\n" + "x q;\n" * 1_000_000,
        "gates.qasm": "qubit q;\n" + "x q;\n" * 2_100_000,
        "power.qc": ".v a\nBEGIN S (x)\nX x\nEND S\nBEGIN\nS^999999999 a\nEND\n",
        "gates.qc": ".v a\nBEGIN\n" + "X a\n" * 2_100_000 + "END\n",
        "nesting.txt": "(" * 100_000 + "a & b" + ")" * 100_000,
        "symbols.txt": "a ^ " * 5_000_000 + "a",
        "bits.txt": "01" * 2**23,
        "entries.txt": "10 " * 10_000_000,
        "rows.csv": "0,1,1\n" * 5_000_000,
        "inputs.cnf": "p cnf 1000000000 1\n",
        "inputs.blif": ".inputs " + " ".join(f"x{i}" for i in range(200_000)),
        "header.mat": "100000 100000\n1 0\n0 1\n",
        "inputs.pla": ".i 1000000\n.o 1\n",
        "lines.real": ".numvars 1000000000\n",
        "gates.real": f"{HEADER}.begin\n" + "t1 x0\n" * 2_100_000 + ".end\n",
        "modules.real": f"{HEADER}{bomb}.begin\nm20 x0\n.end\n",
        "nesting.real": ".module m\n" * 10_000,
        "size.perm": "0 " * 20_000_000,
        "entries.perm": "10 " * 10_000_000,
    }


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(path: Path) -> str:
    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))

    # The child reports its own peak, since the kernel's count starts from this process's size.
    code = (
        "import sys, revexact\ntry: revexact.load(sys.argv[1]); print('read')\n"
        "except revexact.InputError: print('refused')\n"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    before = cpu_seconds()
    output = subprocess.check_output(
        [sys.executable, "-Wignore", "-c", code, path], preexec_fn=cap, text=True
    )
    verdict, kilobytes = output.split()
    return f"{verdict} in {cpu_seconds() - before:.2f} CPU s, {int(kilobytes) // 1000} MB"


def main() -> None:
    part, *chosen = sys.argv[1:] or [""]
    with TemporaryDirectory() as folder:
        if part == "miter":
            time_miters(folder, chosen)
        files = {}
        if part in ("", "limits"):
            files |= {name: text.encode() for name, text in past_the_limits().items()}
        for kind in KINDS if part in ("", "growth") else ():
            files |= {f"{n}.{kind}": text_of(kind, n).encode() for n in (500_000, 5_000_000)}
        for kind in chosen or NETWORK_KINDS if part in ("", "networks") else ():
            files |= {f"{n}-gates.{kind}": network_file(kind, n) for n in NETWORK_SIZES}
        for name, data in files.items():
            (path := Path(folder, name)).write_bytes(data)
            print(f"{name}, {len(data):,} bytes: {measure(path)}", flush=True)


if __name__ == "__main__":
    main()
