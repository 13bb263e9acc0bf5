"""`xag` as whole commands on fresh random functions.

python scripts/benchmarks/xag.py [sboxes] [five] [named] [six] [sat] [depths] [--count N] [--seed N]

`sat` compares `--backend sat` with the plain encoding. That is stopped after --cap seconds and
counts as that, so the gain is then a lower bound.
"""

import argparse
import random
from collections.abc import Iterator
from functools import reduce
from itertools import islice
from operator import xor
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory

import timing

import revexact
from revexact.core.bits import input_columns, ones
from revexact.sweeps.random_specs import random_specs


def with_four_ands(seed: int) -> Iterator[revexact.Spec]:
    """Random networks on six inputs, where they turn out to need all their four ANDs."""
    source = random.Random(seed)

    def some_sum(signals: list[int]) -> int:
        return reduce(xor, (signal for signal in signals if source.getrandbits(1)), 0)

    while True:
        signals = list(input_columns(6))
        for _ in range(4):
            signals.append(some_sum(signals) & some_sum(signals))
        spec = revexact.Spec(
            tuple("abcdef"), ("y",), (signals.pop() ^ some_sum(signals),), (ones(64),)
        )
        if revexact.xag(spec).cost >= 4:
            yield spec


SBOXES = ("present", "gift", "skinny", "piccolo", "rectangle", "midori", "prince", "klein")
ROWS = {
    "sboxes": lambda seed: random_specs("permutation", 4, seed),
    "five": lambda seed: random_specs("function", 5, seed),
    "named": lambda seed: map(revexact.load, ("chi", "ascon")),
    "six": with_four_ands,
    "depths": lambda seed: map(revexact.load, SBOXES),
    "sat": lambda seed: random_specs("function", 5, seed),
}


def timed(spec: revexact.Spec, *options: str) -> tuple[float, float, bool]:
    """Wall seconds, CPU seconds, and whether it ended in a proof."""
    with TemporaryDirectory() as folder:
        revexact.save(spec, path := Path(folder) / "function.pla")
        result, wall, cpu, _ = timing.run("xag", path, *options)
    is_proven = result["status"] in ("optimal", "infeasible")
    bounds = f"{result['lower_bound']} to {result['cost']} ANDs" if result["cost"] else "none"
    print(f"  {bounds}: {'over ' * (not is_proven)}{wall:.2f} s, CPU {cpu:.2f} s", *options)
    return wall, cpu, is_proven


def compare(specs: list[revexact.Spec], cap: str) -> str:
    sat = ("--backend", "sat")
    pairs = [
        (timed(s, *sat, "--encoding", "plain", "--timeout", cap), timed(s, *sat)) for s in specs
    ]
    wall, cpu = (geometric_mean(plain[i] / own[i] for plain, own in pairs) for i in (0, 1))
    stopped = sum(not plain[2] for plain, _ in pairs)
    gains = f"{'over ' * bool(stopped)}{wall:.1f} times as fast, and {cpu:.1f} times in CPU"
    return f"{gains}; plain was stopped on {stopped} of {len(pairs)}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", help=", ".join(ROWS))
    parser.add_argument("--count", type=int, default=8)
    parser.add_argument("--seed", type=int, default=random.randrange(10**6))
    parser.add_argument("--cap", default="20")
    arguments = parser.parse_args()
    revexact.xag("prince", backend="chains")  # so that the kernels are compiled
    print(f"seed {arguments.seed}")
    for row in arguments.rows or ROWS:
        specs = list(islice(ROWS[row](arguments.seed), arguments.count))
        if row == "sat":
            print(f"sat: {compare(specs, arguments.cap)}")
        elif row == "depths":
            for name, spec in zip(SBOXES, specs, strict=False):
                print(name)
                for depth in "1234":
                    timed(spec, "--max-depth", depth, "--timeout", "60")
        else:
            walls, cpus, proven = zip(*(timed(s, "--timeout", "60") for s in specs), strict=True)
            longest = f"longest {max(walls):.2f} s, CPU {max(cpus):.2f} s"
            print(f"{row}: {sum(proven)} of {len(specs)} proven, {longest}")


if __name__ == "__main__":
    main()
