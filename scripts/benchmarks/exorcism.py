"""Cubes beside ABC's &exorcism at its default. It needs `berkeley-abc`.

python scripts/benchmarks/exorcism.py FILE.pla...
"""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import revexact


def by_abc(spec: str) -> int:
    with TemporaryDirectory() as folder:
        shutil.copy(spec, Path(folder, "in.pla"))
        script = "read_pla in.pla; strash; &get; &exorcism out.pla"
        subprocess.run(["berkeley-abc", "-c", script], cwd=folder, check=True, capture_output=True)
        return sum(
            line[0] in "01-" for line in Path(folder, "out.pla").read_text().splitlines() if line
        )


def main(specs: list[str]) -> None:
    print("function | ABC | revexact | lower bound | seconds")
    for spec in specs:
        ours = revexact.esop(spec, timeout=29)
        row = (Path(spec).stem, by_abc(spec), ours.cost, ours.lower_bound, f"{ours.seconds:.1f}")
        print(*row, sep=" | ", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
