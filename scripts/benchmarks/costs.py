"""The figures of docs/costs.md.

python scripts/benchmarks/costs.py TABLE...

A table is quantum, toffoli, depth, dorcis, calls, auto, hard-revlib, five-lines=CSV for the S-boxes
in that file, or revlib=FOLDER for the .real files there.
Where a command is timed, it is a process of its own, with Python's start.
"""

import os
import random
import statistics
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import timing

import revexact
from revexact.core.bits import is_odd
from revexact.core.four_valued import tabulate
from revexact.core.library import Library
from revexact.sweeps.random_specs import random_matrix, random_specs

S_BOXES = ("gift", "present", "skinny", "piccolo", "rectangle", "prince")
FOUR_LINES = ("imark", "mperk", "decode42", "hwb4", *S_BOXES, "midori", "klein")


def command(spec: object, *options: object, **environment: str) -> str:
    """The cost or its bounds, the gates, the wall seconds and the peak memory."""
    with TemporaryDirectory() as folder:
        if not isinstance(spec, str | Path):
            extension = "mat" if isinstance(spec, revexact.Matrix) else "perm"
            revexact.save(spec, path := Path(folder, f"spec.{extension}"))
            spec = path
        result, seconds, _, megabytes = timing.run(
            "solve", spec, *options, stderr=subprocess.DEVNULL, env=os.environ | environment
        )
    cost = f"{result['lower_bound']} to " * (result["status"] != "optimal") + str(result["cost"])
    return f"{cost} | {result['gates']} gates | {megabytes} MB | {seconds:.2f}"


def summary(title: str, rows: list[str]) -> None:
    times = [float(row.rpartition("|")[2]) for row in rows]
    proven = sum(" to " not in row for row in rows)
    print(
        f"{title}: {proven} of {len(rows)} proven, median {statistics.median(times):.2f} s", end=""
    )
    print(f", at most {max(times):.2f} s")


def permutations(count: int, even: bool = False) -> list[revexact.Spec]:
    drawn = (random.sample(range(16), 16) for _ in iter(int, 1))
    usable = (images for images in drawn if not (even and is_odd(images)))
    return [revexact.Spec.from_permutation(next(usable)) for _ in range(count)]


def quantum() -> None:
    with TemporaryDirectory() as empty:
        cold = command("gift", "--cost", "quantum", REVEXACT_CACHE=empty, NUMBA_CACHE_DIR=empty)
    print("gift, compiling first |", cold)
    for name in FOUR_LINES:
        print(name, "|", command(name, "--cost", "quantum"))
    rows = [command(spec, "--cost", "quantum", "--timeout", 20) for spec in permutations(6)]
    print(*rows, sep="\n")
    summary("random", rows)


def toffoli() -> None:
    for library in ("nct", "mct"):
        specs = permutations(10, even=library == "nct")
        rows = [command(spec, "--cost", "toffoli", "--library", library) for spec in specs]
        print(*rows, sep="\n")
        summary(library, rows)


def five_lines(sboxes: str) -> None:
    """`sboxes` is a CSV file: a name, and then two hex digits for each entry."""
    with TemporaryDirectory() as empty:
        cold = command("chi", "--cost", "toffoli", REVEXACT_CACHE=empty, NUMBA_CACHE_DIR=empty)
    print("chi, compiling first |", cold)
    for row in Path(sboxes).read_text().split():
        name, digits = row.split(",")
        images = list(bytes.fromhex(digits))
        found = "odd" if is_odd(images) else command(digits, "--cost", "toffoli", "--timeout", 600)
        print(name, "|", found, flush=True)
    toffoli, affine = revexact.Gate.toffoli(0, [1, 2]), list(Library.named("nc", 5).gates())
    for count, limit in ((5, 10), (6, 10), (7, 10), (8, 10), (40, 3)):
        rows = []
        for _ in range(5):
            gates = [g for _ in range(count) for g in (*random.choices(affine, k=40), toffoli)]
            spec = tabulate(revexact.Circuit.from_gates(5, gates + random.choices(affine, k=40)))
            rows.append(command(spec, "--cost", "toffoli", "--timeout", limit))
        print(*rows, sep="\n")
        summary(f"{count} Toffoli gates between random affine maps", rows)


def hard_revlib() -> None:
    for name in ("4gt12-v0", "4mod7-v0", "4mod7-v1"):
        print(name, "|", command(name, "--cost", "quantum", "--timeout", 60), flush=True)


def depth() -> None:
    for name in FOUR_LINES[:9]:
        print(name, "|", command(name, "--cost", "depth"))
    matrices = [random_matrix(5, random.Random()) for _ in range(10)]
    summary("five-line matrices", [command(matrix, "--cost", "depth") for matrix in matrices])


def dorcis() -> None:
    with TemporaryDirectory() as folder:
        (durations := Path(folder, "durations.toml")).write_text("toffoli = 7\ndefault = 1\n")
        for cost in (["toffoli"], ["quantum"], ["depth", "--durations", durations]):
            for name in S_BOXES:
                found = command(name, "--library", "nct", "--permute-outputs", "--cost", *cost)
                print(cost[0], name, "|", found)


def revlib(folder: str) -> None:
    for backend in ("auto", "sat"):
        rows = []
        for path in sorted(Path(folder).glob("*.real")):
            rows.append(command(path, "--cost", "quantum", "--backend", backend, "--timeout", 15))
            print(backend, path.stem, "|", rows[-1], flush=True)
        summary(backend, rows)


def calls() -> None:
    """Gate counts of random four-line functions, in a process whose tables are open."""
    for name in ("prince", "midori"):
        revexact.solve(name)
    times = [revexact.solve(spec).seconds for spec in permutations(100)]
    print(f"median {statistics.median(times):.3f} s, at most {max(times):.2f} s")


def auto() -> None:
    """The best of three runs of each backend, on functions of few gates."""
    for lines, gates in ((4, 4), (4, 6), (4, 7), (4, 8), (5, 3), (5, 5), (5, 7), (6, 4), (6, 6)):
        if lines == 4:
            spec = next(random_specs("minimal", 4, random.randrange(1 << 30), gates))
        else:
            chosen = random.choices(list(Library.named("mct", lines).gates()), k=gates)
            spec = tabulate(revexact.Circuit.from_gates(lines, chosen))
        times = {
            name: min(
                float(command(spec, "--backend", name, "--timeout", "1").split()[-1])
                for _ in range(3)
            )
            for name in ("auto", "bfs", "sat")
        }
        print(lines, "lines,", gates, "gates |", times, flush=True)


if __name__ == "__main__":
    kinds = (quantum, toffoli, five_lines, hard_revlib, depth, dorcis, revlib, calls, auto)
    tables = {each.__name__.replace("_", "-"): each for each in kinds}
    for argument in sys.argv[1:]:
        name, *arguments = argument.split("=", 1)
        tables[name](*arguments)
