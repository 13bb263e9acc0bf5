"""PMH beside Gaussian elimination and Qiskit's PMH (Patel et al., Figure 4), and T|C|T|N's growth.

python scripts/benchmarks/constructions.py
"""

import time
from itertools import islice
from statistics import mean

import numpy as np
from qiskit.synthesis import synth_cnot_count_full_pmh

import revexact
from revexact.sweeps.random_specs import random_specs


def timed(synthesise, specs) -> str:
    started = time.perf_counter()
    sizes = [synthesise(spec) for spec in specs]
    return f"{mean(sizes):,.1f} ({(time.perf_counter() - started) / len(specs):.2f} s)"


def main() -> None:
    print("lines | matrices | greedy | pmh | gauss | Qiskit")
    for lines in (8, 16, 32, 64, 128, 256, 512, 1024):
        specs = list(islice(random_specs("matrix", lines, 0), 20 if lines <= 128 else 1))
        arrays = [
            np.array([[row >> j & 1 for j in range(lines)] for row in s.rows], bool) for s in specs
        ]
        ours = [
            timed(lambda a, b=name: revexact.solve(a, backend=b).gates, arrays)
            for name in ("greedy", "pmh", "gauss")
        ]
        theirs = timed(lambda array: synth_cnot_count_full_pmh(array).size(), arrays)
        print(lines, len(specs), *ours, theirs, sep=" | ", flush=True)
    print("\ntctn: lines used | gates | seconds | microseconds a gate")
    for lines in (6, 8, 10, 12):
        result = revexact.solve(next(random_specs("permutation", lines, 0)), backend="tctn")
        each = 1e6 * result.seconds / result.gates
        print(f"{result.lines} | {result.gates:,} | {result.seconds:.2f} | {each:.1f}")


if __name__ == "__main__":
    main()
