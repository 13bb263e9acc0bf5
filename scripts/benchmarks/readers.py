"""How reading grows with the file, and how fast input past a limit is refused, under a 2 GB cap.

python scripts/benchmarks/readers.py [growth | limits]
"""

import random
import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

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
        "inputs.blif": ".inputs " + " ".join(f"x{i}" for i in range(100_000)),
        "header.mat": "100000 100000\n1 0\n0 1\n",
        "inputs.pla": ".i 64\n.o 1\n",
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
    with TemporaryDirectory() as folder:
        sizes = {f"{size}.{kind}": (kind, size) for kind in KINDS for size in (500_000, 5_000_000)}
        files = {} if "growth" in sys.argv else past_the_limits()
        if "limits" not in sys.argv:
            files |= {name: text_of(*what) for name, what in sizes.items()}
        for name, text in files.items():
            (path := Path(folder, name)).write_text(text)
            print(f"{name}, {len(text):,} bytes: {measure(path)}", flush=True)


if __name__ == "__main__":
    main()
