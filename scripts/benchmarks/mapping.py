"""Map the circuits of Sasanian, Wille and Miller's Table 2, and random circuits of growing length.

python scripts/benchmarks/mapping.py FOLDER_OF_REVLIB_CIRCUITS
"""

import random
import sys
from pathlib import Path

import revexact
from revexact import Circuit, Gate
from revexact.quantum.ncv import ncv_cost

# The paper's optimised NCV, direct NCV-|v1> and optimised NCV-|v1> counts.
PUBLISHED = {
    "plus63mod8192_164": (19566, 6620, 2135),
    "plus127mod8192_162": (35348, 12318, 3972),
    "plus63mod4096_163": (14652, 5327, 1779),
    "cycle10_2_110": (720, 219, 91),
    "hwb9_119": (28660, 13168, 10180),
    "hwb8_113": (10328, 5065, 3786),
    "hwb8_114": (8815, 4456, 3235),
    "hwb6_56": (1150, 766, 546),
    "sym9_148": (672, 1722, 374),
    "rd53_130": (None, 112, 93),
}
# Its Table 1, from 3 controls on: NCV gates with one free line, and with as many as help.
ONE_FREE_LINE = (14, 20, 32, 44, 64, 76, 96, 108, 132, 156, 180, 204, 228)
MANY_FREE_LINES = (14, 20, 32, 44, 56, 68, 80, 92, 104, 116, 128, 140, 152)


def main(folder: Path) -> None:
    print("circuit | direct v1 | v1 (paper) | seconds | NCV (paper) | seconds")
    for name, (ncv_count, _, v1_count) in PUBLISHED.items():
        v1, ncv = (revexact.map(folder / f"{name}.real", to) for to in ("ncv-v1", "ncv"))
        ours = f"{v1.stages[0].gates} | {v1.gates} ({v1_count}) | {v1.seconds:.2f}"
        print(f"{name} | {ours} | {ncv.gates} ({ncv_count}) | {ncv.seconds:.2f}")
    print("\ncontrols | one free line (paper) | many (paper)")
    for count, (one, many) in enumerate(zip(ONE_FREE_LINE, MANY_FREE_LINES, strict=True), 3):
        gate = Gate.toffoli(count, range(count))
        print(
            f"{count} | {ncv_cost(gate, count + 2)} ({one}) | {ncv_cost(gate, 2 * count)} ({many})"
        )
    print("\ngates on 12 lines | seconds to NCV-v1 | seconds to NCV")
    source = random.Random(0)
    for size in (1_000, 10_000, 100_000):
        picks = (source.sample(range(12), source.randint(1, 4)) for _ in range(size))
        circuit = Circuit.from_gates(12, [Gate.toffoli(pick[0], pick[1:]) for pick in picks])
        print(
            size,
            *(f"{revexact.map(circuit, to).seconds:.2f}" for to in ("ncv-v1", "ncv")),
            sep=" | ",
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
