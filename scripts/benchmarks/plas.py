"""What the default `solve` makes of irreversible PLAs.

python scripts/benchmarks/plas.py CORPUS [--seconds 10] [--jobs N] PART...

CORPUS has the folders pla and real. The parts:
  revlib     nine functions on the fewest lines and on RevLib's, kept for docs/results.md
  total      every irreversible PLA of up to 16 inputs on the fewest lines
  cascade    those on a line for each input and output, beside the cascade of `esop`
  stability  three seeds, and one more line
"""

from __future__ import annotations

import argparse
import json
import resource
import time
import warnings
from pathlib import Path

import revexact
from revexact.commands import posing

RECORD = Path(__file__).resolve().parents[2] / "instances" / "best" / "plas.json"
# Each PLA with RevLib's circuit for it.
NINE = {
    "tlex_con1": "con1_216",
    "tlex_5xp1": "5xp1_194",
    "tlex_misex1": "misex1_241",
    "tlex_rd73": "rd73_140",
    "tlex_rd84": "rd84_142",
    "tlex_clip": "clip_206",
    "mcnc_root": "root_255",
    "tlex_squar5": "squar5_261",
    "mcnc_sqr6": "sqr6_259",
}


def irreversible(corpus: Path):
    """Each PLA with its problem, but for those that repeat an earlier one's function."""
    seen = set()
    for path in sorted((corpus / "pla").glob("*.pla")):
        try:
            problem = posing.problem(path)
        except revexact.InputError:
            continue
        if len(problem.spec.inputs) <= 16 and not problem.permutation:
            if (table := problem.full_table) not in seen:
                yield path, problem
            seen.add(table)


def revlib(corpus: Path, **limits) -> None:
    rows = {}
    for name, theirs in NINE.items():
        path, published = (
            corpus / "pla" / f"{name}.pla",
            revexact.load(corpus / "real" / f"{theirs}.real"),
        )
        fewest = revexact.solve(path, **limits)
        rows[name.partition("_")[2]] = row = {
            "seconds": limits["timeout"],
            "fewest": [fewest.lines, fewest.cost],
            "circuit": theirs,
            "lines": published.lines,
            "gates": [
                revexact.solve(path, lines=published.lines, **limits).cost,
                len(published.gates),
            ],
            "quantum": [
                revexact.solve(path, lines=published.lines, cost="quantum", **limits).cost,
                published.quantum_cost,
            ],
        }
        print(name, row, flush=True)
    entries = ",\n".join(f"{json.dumps(name)}: {json.dumps(row)}" for name, row in rows.items())
    RECORD.write_text(f'{{"version": 1, "runs": {{\n{entries}\n}}}}\n')
    print(f"{sum(row['fewest'][1] for row in rows.values())} gates on the fewest lines")


def total(corpus: Path, **limits) -> None:
    costs, slowest = [], 0.0
    for path, _ in irreversible(corpus):
        started, times = time.monotonic(), []
        result = revexact.solve(
            path, on_circuit=lambda _, t=times: t.append(time.monotonic()), **limits
        )
        costs.append(result.cost)
        slowest = max(slowest, times[0] - started)
        print(path.stem, result.lines, result.cost, result.status, flush=True)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
    print(f"{sum(costs):,} gates on {len(costs)} PLAs")
    print(f"Every first circuit came within {slowest:.2f} s. The peak memory was {peak:,} MB")


def cascade(corpus: Path, **limits) -> None:
    """`esop` uses negative controls unless it is told otherwise, and `solve` only if it is."""
    sums = {"default": [0, 0], "negative": [0, 0]}
    for path, problem in irreversible(corpus):
        esop = revexact.esop(path, backend="heuristic", **limits).esop
        lines = len(problem.spec.inputs) + len(problem.spec.outputs)
        for name, is_signed in (("default", False), ("negative", True)):
            theirs = len(esop.cascade(not_gates=not is_signed).gates)
            ours = revexact.solve(path, lines=lines, negative_controls=is_signed, **limits).cost
            sums[name] = [sums[name][0] + ours, sums[name][1] + theirs]
            print(path.stem, name, ours, theirs, "ABOVE" * (ours > theirs), flush=True)
    print(sums)


def stability(corpus: Path, **limits) -> None:
    for path, problem in irreversible(corpus):
        costs = [revexact.solve(path, seed=seed, **limits).cost for seed in range(3)]
        wider = revexact.solve(path, lines=problem.lines + 1, **limits).cost
        notes = ["SEEDS"] * (max(costs) > 1.5 * min(costs)) + ["LINE"] * (wider > 1.1 * costs[0])
        print(path.stem, *costs, "|", wider, *notes, flush=True)


def main() -> None:
    parts = {part.__name__: part for part in (revlib, total, cascade, stability)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    warnings.simplefilter("ignore", revexact.InputWarning)
    for name in options.parts:
        parts[name](options.corpus, timeout=options.seconds, jobs=options.jobs)


if __name__ == "__main__":
    main()
