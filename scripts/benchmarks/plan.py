"""Whether one command gives the best answer that revexact has.

python scripts/benchmarks/plan.py FOLDER PART [SET ...] [--seconds 10] [--release CHECKOUT]

All inputs but `corpus` are from the half of `sets.py` that was not used for tuning. The parts:
  cold     whole commands with an empty cache, beside the same with a warm one
  tricks   each command beside a detour that takes as long
  repeat   one --effort on an idle machine and on a busy one
  release  the SETs beside another checkout, each on one core at the same time. Both need warm
           caches. The set `corpus` is every irreversible PLA
  proofs   the times of whole commands that end with a proof, in turns with that checkout
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from random import Random
from statistics import geometric_mean, median

import sets
import timing

import revexact

PROOFS = (
    "solve 3_17",
    "solve 3_17 --backend sat",
    "solve hwb4",
    "solve gift --backend sat",
    "solve gift --cost quantum",
    "solve alu-v2_30",
    "solve chi --cost toffoli",
    "oracle 4gt11",
    "xag present",
    "xag ascon",
)


def commands(folder: Path) -> dict[str, list[list[object]]]:
    """Some whole commands for each kind of problem."""

    def files(name: str, count: int) -> list[object]:
        return [case.source for case in sets.cases(name, folder, 1, count)]

    table = " ".join(map(str, Random(1).sample(range(128), 128)))
    (cipher,), plas = files("ciphers/gates", 1), files("plas/gates", 3)
    return {
        "PLAs": [["solve", path] for path in plas],
        "permutations": [["solve", table], ["solve", "hwb7"]],
        "a matrix by gates": [["solve", cipher]],
        "a matrix by depth": [["solve", cipher, "--cost", "depth"]],
        "the fewest ANDs": [["xag", plas[1]]],
        "an oracle": [["oracle", plas[2], "--ancillas", "auto", "--cost", "toffoli"]],
        "optimize": [["optimize", *files("circuits/gates", 2)[1:]]],
    }


def cold(flags) -> None:
    ratios = []
    for kind, lines in commands(flags.folder).items():
        pairs = []
        for line in lines:
            with tempfile.TemporaryDirectory() as empty:
                names = {"NUMBA_CACHE_DIR": empty, "REVEXACT_CACHE": empty, "REVEXACT_WARM_UP": "0"}
                first = timing.run(*line, "--timeout", flags.seconds, env=os.environ | names)
            later = timing.run(*line, "--timeout", flags.seconds)
            pairs.append((first.result["cost"], later.result["cost"]))
        ratios.append(geometric_mean(first / later for first, later in pairs))
        print(f"{kind:<20}{ratios[-1]:.2f}  {pairs}", flush=True)
    print(f"{geometric_mean(ratios):.2f} times the warm cost, in geometric mean")


def repeat(flags) -> None:
    spin = [sys.executable, "-c", "while True: pass"]
    for kind, (line, *_) in commands(flags.folder).items():
        idle = timing.run(*line, "--effort", 1, "--jobs", 2).result
        others = [subprocess.Popen(spin) for _ in range(3)]
        try:
            busy = timing.run(*line, "--effort", 1, "--jobs", 2).result
        finally:
            for process in others:
                process.kill()
        is_same = all(idle.get(field) == busy.get(field) for field in ("real", "expression"))
        seconds = f"{idle['seconds']:.1f} s and {busy['seconds']:.1f} s"
        print(f"{kind:<20}{'the same' if is_same else 'DIFFERENT'}, in {seconds}", flush=True)


def tricks(flags) -> None:
    seconds, plas = flags.seconds, [c.source for c in sets.cases("plas/gates", flags.folder, 1, 5)]
    circuits = sorted(flags.folder.glob("benchmarks/circuits/*.qc"))[1::2]
    circuits = [path for path in circuits if revexact.load(path).embedding.constants.count(0) > 1]

    def costs(command, sources, seconds=seconds, **options):
        found = []
        for source in sources:
            try:
                found.append(command(source, timeout=seconds, **options).cost)
            except revexact.InputError:  # the detour leads nowhere
                found.append(None)
        return found

    def compare(name, own, detour):
        gain = geometric_mean(a / b for a, b in zip(own, detour, strict=True) if b) - 1
        print(f"{name:<44}{gain:>+7.1%}  {own} {detour}", flush=True)

    toffoli = {"cost": "toffoli"}
    own = costs(revexact.optimize, circuits, **toffoli)
    detour = costs(revexact.solve, circuits, backend="network", **toffoli)
    compare("optimize, beside solve --backend network", own, detour)
    networks = [revexact.xag(path, timeout=0.7 * seconds).network for path in plas]
    for command, option in ((revexact.solve, "lines"), (revexact.oracle, "ancillas")):
        own = costs(command, plas, **toffoli, **{option: "auto"})
        detour = costs(command, networks, 0.3 * seconds, **toffoli, **{option: "auto"})
        compare(f"{command.__name__}, beside xag first", own, detour)
    fewest = [revexact.solve(path, timeout=seconds) for path in plas]
    detour = [result.cost for result in fewest]
    compare("--lines auto, beside the fewest", costs(revexact.solve, plas, lines="auto"), detour)
    pairs = zip(plas, fewest, strict=True)
    wider = [revexact.solve(path, lines=r.lines + 1, timeout=seconds).cost for path, r in pairs]
    compare("one more line, beside the fewest", wider, detour)
    signed = costs(revexact.solve, plas, negative_controls=True)
    compare("negative controls, beside positive", signed, detour)


def run(flags) -> None:
    """One side of `release`: a line of JSON for each set."""
    for name in flags.sets:
        if name == "corpus":
            cases = [sets.Case("", "solve", p, {}) for p in sets.irreversible_plas(flags.folder)]
        else:
            cases = sets.cases(name, flags.folder, 1, 3)
        print(json.dumps([c.run(timeout=flags.seconds, jobs=1).cost for c in cases]), flush=True)


def release(flags) -> None:
    names = flags.sets or sets.NAMES
    words = [sys.executable, __file__, flags.folder, "run", *names, f"--seconds={flags.seconds}"]
    sides = [
        subprocess.Popen(words, stdout=subprocess.PIPE, env=os.environ | path)
        for path in ({}, {"PYTHONPATH": flags.release})
    ]
    for name in names:
        own, theirs = (json.loads(side.stdout.readline()) for side in sides)
        ratio = geometric_mean((a or 1) / (b or 1) for a, b in zip(own, theirs, strict=True))
        totals = f"{sum(own):,} for {sum(theirs):,}"
        print(f"{name:<24}{ratio - 1:>+7.1%}  {totals}  {own} {theirs}", flush=True)


def proofs(flags) -> None:
    ratios, places = [], ({}, {"cwd": flags.release})
    for line in PROOFS:
        rounds = [[timing.run(*line.split(), **place).wall for place in places] for _ in range(6)]
        own, theirs = map(median, zip(*rounds[1:], strict=True))  # the first may compile
        ratios.append(own / theirs)
        print(f"{line:<30}{own:6.2f} s{theirs:6.2f} s{ratios[-1] - 1:>+7.1%}", flush=True)
    print(f"{geometric_mean(ratios) - 1:+.1%} in geometric mean")


def main() -> None:
    parts = {part.__name__: part for part in (cold, tricks, repeat, release, proofs, run)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("part", choices=parts)
    parser.add_argument("sets", nargs="*")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--release", help="a checkout of it")
    flags = parser.parse_args()
    parts[flags.part](flags)


if __name__ == "__main__":
    main()
