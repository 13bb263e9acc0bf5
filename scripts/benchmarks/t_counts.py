"""T counts beside tzap's (`pip install tzap`), and the time for long random circuits.

t_counts.py circuits/*.qc                 each circuit as it is
t_counts.py circuits/*.qc --optimize 10   and after so many seconds of `optimize --cost toffoli`
t_counts.py --growth 10000 100000         whole commands on so many random gates
"""

import argparse
import random
from pathlib import Path
from tempfile import TemporaryDirectory

from timing import run

import revexact
from revexact import Circuit, Gate


def by_tzap(circuit: Circuit) -> int | str:
    import tzap

    rows = ["OPENQASM 2.0;", 'include "qelib1.inc";', f"qreg q[{circuit.lines}];"]
    for gate in (part for whole in circuit.gates for part in whole.expanded()):
        if len(gate.controls) > 2:
            return "too wide"
        nots = [f"x q[{line}];" for line in gate.negative]
        operands = ",".join(f"q[{line}]" for line in gate.lines)
        rows += [*nots, f"{'c' * len(gate.controls)}x {operands};", *nots]
    return tzap.optimize_qasm("\n".join(rows), level="O1", decompose_ccx=True).report.output.t


def cells(circuit: Circuit) -> list[object]:
    ours = revexact.map(circuit, "clifford+t")
    count = ours.t_count if ours.verified else "unchecked"
    return [circuit.toffoli_count, by_tzap(circuit), count, ours.t_depth, f"{ours.seconds:.2f}"]


def compare(files: list[Path], seconds: float | None, jobs: int | None) -> None:
    heads = ["Toffoli gates", "tzap", "map", "T depth", "seconds"]
    print("circuit", *heads, *(heads if seconds else ()), sep=" | ")
    for file in files:
        row = cells(circuit := revexact.load(file))
        if seconds:
            found = revexact.optimize(circuit, cost="toffoli", timeout=seconds, jobs=jobs)
            row += cells(found.circuit)
        print(file.stem, *row, sep=" | ", flush=True)


def growth(sizes: list[int]) -> None:
    print("gates | lines | most controls | T count before | after | seconds | MB")
    for size, (lines, most) in ((s, shape) for s in sizes for shape in ((12, 3), (64, 2), (64, 3))):
        source = random.Random(0)
        picks = (source.sample(range(lines), source.randint(1, most + 1)) for _ in range(size))
        circuit = Circuit.from_gates(lines, [Gate.toffoli(pick[0], pick[1:]) for pick in picks])
        with TemporaryDirectory() as folder:
            revexact.save(circuit, file := Path(folder, "random.real"))
            result, wall, _, megabytes = run("map", file, "--to", "clifford+t")
        counts = result["cost_before"], result["cost"] if result["verified"] else "unchecked"
        print(size, lines, most, *counts, f"{wall:.1f}", megabytes, sep=" | ", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--optimize", type=float)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--growth", nargs="+", type=int)
    options = parser.parse_args()
    if options.files:
        compare(options.files, options.optimize, options.jobs)
    if options.growth:
        growth(options.growth)
