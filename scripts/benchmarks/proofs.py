"""The size of certificates, and the time to write and to check them.

python scripts/benchmarks/proofs.py
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import revexact


def main() -> None:
    print("function | MB | seconds to solve and write | valid | seconds to check")
    for name in ("3_17", "imark", "mperk"):
        with TemporaryDirectory() as folder:
            result, check = revexact.solve(name, proof=folder), revexact.verify_proof(folder)
            size = sum(path.stat().st_size for path in Path(folder).iterdir()) / 1e6
        print(f"{name} | {size:.2f} | {result.seconds:.2f} | {check.valid} | {check.seconds:.2f}")


if __name__ == "__main__":
    main()
