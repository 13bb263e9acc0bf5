"""The total saving of `optimize` at 10 seconds and one core a circuit.

python scripts/benchmarks/optimize.py CIRCUIT...
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import revexact


def optimized(circuit: str):
    warnings.simplefilter("ignore", revexact.InputWarning)
    result = revexact.optimize(circuit, timeout=10, jobs=1)
    row = (Path(circuit).name, result.cost_before, result.cost, result.stopped, result.verified)
    print(*row, f"{result.seconds:.1f} s", flush=True)
    return result


def main(circuits: list[str]) -> None:
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(optimized, circuits))
    before, after = sum(r.cost_before for r in results), sum(r.cost for r in results)
    smaller, cut = (
        sum(r.cost < r.cost_before for r in results),
        sum(bool(r.stopped) for r in results),
    )
    print(f"{before:,} gates to {after:,}: {1 - after / before:.1%} fewer")
    print(f"{smaller} of {len(results)} circuits shrank, and {cut} reached the time limit")


if __name__ == "__main__":
    main(sys.argv[1:])
