"""`solve --backend sat` beside the plain baseline, as whole commands on fresh random functions.

python scripts/benchmarks/sat.py four-lines|garbage|named [--seed N] [--log FILE] [--seconds S]
    [--ways WAY ...]

Each function is solved three ways: plain, with `--upper-bound construction`, and by default. With
`--log`, rows are kept in a file and not measured again, so that a long run can be taken in parts.
With garbage the baseline is stopped after 20 s and counts as that, so its gains are lower bounds.
"""

import argparse
import json
import random
import sys
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from statistics import geometric_mean

import timing

import revexact
from revexact.sweeps.random_specs import random_specs

WAYS = {
    "plain": ["--encoding", "plain"],
    "construction": ["--upper-bound", "construction"],
    "default": [],
}
Function = tuple[str, list[int], int]  # its kind, its table and its number of outputs


def four_lines(seed: int) -> Iterator[Function]:
    for gates in (10, 11):
        for spec in islice(random_specs("minimal", 4, 100 * seed + gates, gates), 10):
            yield f"{gates} gates", spec.permutation(), 4


def garbage(seed: int) -> Iterator[Function]:
    """Random balanced tables whose minimum is 7 gates, with their outputs on any lines."""
    source = random.Random(seed)
    for inputs, outputs, count in ((5, 1, 3), (4, 2, 6)):
        while count:
            table = source.sample([row % (1 << outputs) for row in range(1 << inputs)], 1 << inputs)
            spec = revexact.Spec.from_table(table, outputs)
            if revexact.solve(spec, backend="sat", max_gates=7, timeout=30).cost == 7:
                count -= 1
                yield f"{inputs} inputs, {outputs} of {inputs} lines are outputs", table, outputs


def named(seed: int) -> Iterator[Function]:
    yield "4_49", revexact.load("4_49").permutation(), 4
    turned = [[(x >> turn | x << 5 - turn) & 31 for turn in (1, 2)] for x in range(32)]
    yield "chi", [x ^ (~first & second) for x, (first, second) in enumerate(turned)], 5


def measured(table: list[int], outputs: int, options: list[str]) -> dict[str, float]:
    inputs = len(table).bit_length() - 1
    rows = (f"{row:0{inputs}b} {value:0{outputs}b}\n" for row, value in enumerate(table))
    pla = f".i {inputs}\n.o {outputs}\n{''.join(rows)}"
    result, wall, cpu, _ = timing.run("solve", "-", "--backend", "sat", *options, text=pla)
    gates = result["cost"] if result["status"] == "optimal" else 0
    if not gates and "--timeout" not in options:
        raise RuntimeError(f"not proven: {result}")
    return {"gates": gates, "wall": wall, "cpu": cpu}


def summarise(title: str, rows: list[dict]) -> None:
    print(f"{title}: geometric means of {len(rows)}")
    for way in filter(rows[0].__contains__, WAYS):
        figures = []
        for clock in ("wall", "cpu"):
            figures.append(f"{clock} {geometric_mean(row[way][clock] for row in rows):.2f} s")
            if way != "plain" and "plain" in rows[0]:
                gains = [row["plain"][clock] / row[way][clock] for row in rows]
                figures.append(f"{geometric_mean(gains):.1f}x ({min(gains):.1f}-{max(gains):.1f})")
        print(f"  {way:13}", ", ".join(figures))


def main() -> None:
    sets = {"four-lines": four_lines, "garbage": garbage, "named": named}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=sets)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=float("inf"), help="start no run later")
    parser.add_argument("--log", type=Path)
    parser.add_argument("--ways", nargs="+", choices=WAYS, default=list(WAYS))
    arguments = parser.parse_args()
    log, ways = arguments.log, ["default"] if arguments.set == "named" else arguments.ways
    if log and log.exists():
        rows = json.loads(log.read_text())
    else:
        rows = [{"function": function} for function in sets[arguments.set](arguments.seed)]
    end = time.monotonic() + arguments.seconds
    for row in rows:  # side by side, since a machine's speed drifts
        for way in ways:
            kind, table, outputs = row["function"]
            if way not in row and time.monotonic() < end:
                is_capped = (arguments.set, way) == ("garbage", "plain")
                limit = ["--timeout", "20"] if is_capped else []
                row[way] = measured(table, outputs, WAYS[way] + limit)
                print(kind, way, row[way], flush=True)
            if log:
                log.write_text(json.dumps(rows))
    if any(way not in row for way in ways for row in rows):
        sys.exit("Some runs are left. Run it again with the same --log.")
    if any(len({row[way]["gates"] for way in ways} - {0}) > 1 for row in rows):
        sys.exit("The minima differ.")
    for kind in dict.fromkeys(row["function"][0] for row in rows):
        summarise(kind, [row for row in rows if row["function"][0] == kind])
    if arguments.set == "four-lines":
        summarise("all", rows)


if __name__ == "__main__":
    main()
