"""The ANDs that the default `xag` reaches on MCNC's PLAs and EPFL's networks, beside others'.

python scripts/benchmarks/fewest_ands.py FOLDER... [--seconds 60] [--jobs N] [--rows ROW...]

The folders hold the files, whose names may have a prefix such as `mcnc_`. A ROW is a pattern such
as `rd*`, or `mcnc` or `epfl` for a whole set.
"""

import argparse
from fnmatch import fnmatch
from pathlib import Path

import revexact

# mockturtle b2ce7f0, the best of four starts by ABC.
MCNC = {
    "con1": 10, "5xp1": 16, "misex1": 14, "rd53": 3, "rd73": 13, "rd84": 13, "9sym": 21, "clip": 37,
    "squar5": 14, "root": 42, "sqr6": 27, "dist": 85, "dc2": 36, "z4ml": 3, "life": 20, "misg": 46,
}  # fmt: skip
# Testa et al. (2020), counted from their files.
EPFL = {
    "adder": 128, "ctrl": 45, "int2float": 85, "router": 93, "cavlc": 394, "priority": 323,
    "dec": 328, "i2c": 557, "max": 890, "bar": 832,
}  # fmt: skip
SETS = {"mcnc": (MCNC, "pla", "mockturtle"), "epfl": (EPFL, "aig", "Testa et al.")}


def found(folders: list[Path], name: str) -> Path:
    for pattern in (name, f"*_{name}"):
        if paths := [path for folder in folders for path in folder.rglob(pattern)]:
            return max(paths)
    raise SystemExit(f"{name} is in none of the folders")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--rows", nargs="+", default=["*"])
    options = parser.parse_args()
    for title, (published, extension, peer) in SETS.items():
        names = [n for n in published if any(fnmatch(n, r) or r == title for r in options.rows)]
        if not names:
            continue
        print(f"function | {peer} | ANDs | XORs | lower bound | seconds")
        total = 0
        for name in names:
            path = found(options.folders, f"{name}.{extension}")
            ours = revexact.xag(path, timeout=options.seconds, jobs=options.jobs, seed=options.seed)
            sizes = ours.cost, len(ours.network.nodes) - ours.cost, ours.lower_bound
            print(name, published[name], *sizes, f"{ours.seconds:.1f}", sep=" | ", flush=True)
            total += ours.cost
        print("sum", sum(published[name] for name in names), total, sep=" | ")


if __name__ == "__main__":
    main()
