"""Certificates: their size, and the time and memory to write and to check them.

python scripts/benchmarks/proofs.py sizes|reach [--timeout SECONDS]

`reach` takes problems on both sides of the limits in revexact/checking/reach.py.
"""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

import timing

SETS = {
    "sizes": ["solve 3_17", "solve imark", "solve mperk", "solve gift", "solve hwb4"],
    "reach": [
        "solve present",
        "solve 4_49",
        "solve prince",
        "solve hwb4 --cost quantum",
        "solve klein --cost quantum",
        "solve mperk --cost depth",
        "solve prince --cost toffoli",
        "solve chi --cost toffoli --library nct",
        "esop gift",
        "esop rd53",
        "xag prince",
        "xag ascon",
    ],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=SETS)
    parser.add_argument("--timeout", default="600")
    arguments = parser.parse_args()
    print("command | certificate | MB | seconds and MB to solve and write | to check")
    for command in SETS[arguments.set]:
        words = [*command.split(), "--timeout", arguments.timeout]
        row = [command, timing.run(*words).result["certificate"]]
        with TemporaryDirectory() as folder:
            written = timing.run(*words, "--proof", folder)
            if written.result["proof"]:
                checked = timing.run("verify", "--proof", folder)
                assert checked.result["valid"]
                size = sum(path.stat().st_size for path in Path(folder).iterdir()) / 1e6
                row.append(f"{size:.2f}")
                row += [f"{run.wall:.2f}, {run.megabytes}" for run in (written, checked)]
            else:
                row.append("none in time")
        print(" | ".join(row), flush=True)


if __name__ == "__main__":
    main()
