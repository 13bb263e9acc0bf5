"""Cubes and literals beside ABC's &exorcism at its default. It needs `berkeley-abc`.

python scripts/benchmarks/exorcism.py FILE.pla...
"""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import revexact


def by_abc(spec: str) -> tuple[int, int]:
    """Its cubes and literals."""
    with TemporaryDirectory() as folder:
        shutil.copy(spec, Path(folder, "in.pla"))
        script = "read_pla in.pla; strash; &get; &exorcism out.pla"
        subprocess.run(["berkeley-abc", "-c", script], cwd=folder, check=True, capture_output=True)
        lines = Path(folder, "out.pla").read_text().splitlines()
    products = [line.split()[0] for line in lines if line and line[0] in "01-"]
    return len(products), sum(len(product) - product.count("-") for product in products)


def main(specs: list[str]) -> None:
    print("function | ABC's cubes | literals | our cubes | literals | lower bound | seconds")
    for spec in specs:
        ours = revexact.esop(spec, timeout=29)
        sizes = (ours.cost, ours.esop.literals, ours.lower_bound)
        print(Path(spec).stem, *by_abc(spec), *sizes, f"{ours.seconds:.1f}", sep=" | ", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
