"""Map the gates and circuits of Sasanian, Wille and Miller's tables, and long random circuits.

python scripts/benchmarks/mapping.py FOLDER_OF_REVLIB_CIRCUITS
"""

import random
import sys
from pathlib import Path

import revexact
from revexact import Circuit, Gate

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
# Its Table 1: by controls, the NCV gates with 1, 2, 3, ... free lines. More lines gain nothing.
SINGLE_GATES = {
    3: (14,),
    4: (20,),
    5: (32,),
    6: (44,),
    7: (64, 56),
    8: (76, 68),
    9: (96, 88, 80),
    10: (108, 100, 92),
    11: (132, 120, 112, 104),
    12: (156, 132, 124, 116),
    13: (180, 156, 148, 136, 128),
    14: (204, 180, 172, 148, 140),
    15: (228, 204, 198, 172, 160, 152),
}


def single_gate(controls: int, free: int) -> Circuit:
    return Circuit.from_gates(controls + 1 + free, [Gate.toffoli(controls, range(controls))])


def main(folder: Path) -> None:
    print("circuit | direct v1 | v1 (paper) | seconds | NCV (paper) | seconds")
    our_total = their_total = 0
    for name, (ncv_count, _, v1_count) in PUBLISHED.items():
        v1, ncv = (revexact.map(folder / f"{name}.real", to) for to in ("ncv-v1", "ncv"))
        ours = f"{v1.stages[0].gates} | {v1.gates} ({v1_count}) | {v1.seconds:.2f}"
        print(f"{name} | {ours} | {ncv.gates} ({ncv_count}) | {ncv.seconds:.2f}")
        if ncv_count:
            our_total, their_total = our_total + ncv.gates, their_total + ncv_count
    print(f"NCV in total: {our_total} ({their_total})")
    print("\ncontrols | NCV gates (paper) with 1, 2, 3, ... free lines")
    for controls, row in SINGLE_GATES.items():
        counts = (revexact.map(single_gate(controls, 1 + i)).gates for i in range(len(row)))
        print(controls, *(f"{a} ({b})" for a, b in zip(counts, row, strict=True)), sep=" | ")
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
