"""Exact CNOT synthesis by SAT, beside Q-Synth on the same matrices, 60 seconds each.

pip install --no-deps q-synth && pip install python-constraint
python scripts/benchmarks/q_synth.py
"""

import multiprocessing
import time
from contextlib import chdir
from itertools import islice
from tempfile import TemporaryDirectory

from qsynth import cnot_synthesis

import revexact
from revexact.sweeps.random_specs import random_specs

LIMIT = 60


def by_q_synth(circuit) -> str:
    with TemporaryDirectory() as folder, chdir(folder):
        started = time.perf_counter()
        result = cnot_synthesis(circuit, metric="cx-count", verbose=-1)
        return f"{result.circuit.count_ops()['cx']} in {time.perf_counter() - started:.2f} s"


def main() -> None:
    print("lines | Q-Synth | sat on one core | sat on all cores")
    for lines, count in ((5, 3), (6, 3)):
        for matrix in islice(random_specs("matrix", lines, 0), count):
            start = revexact.solve(matrix, backend="pmh").circuit.to_qiskit()
            with multiprocessing.Pool(1) as pool:  # its solver cannot be interrupted
                try:
                    cells = [pool.apply_async(by_q_synth, [start]).get(LIMIT)]
                except multiprocessing.TimeoutError:
                    cells = ["timeout"]
            for jobs in (1, None):
                ours = revexact.solve(matrix, backend="sat", jobs=jobs, timeout=LIMIT)
                cells.append(ours.stopped or f"{ours.cost} in {ours.seconds:.2f} s")
            print(lines, *cells, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
