"""How reading grows with the file, and how fast input past a limit is refused, under a 2 GB cap.

python scripts/benchmarks/readers.py
"""

import random
import resource
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

NAMES = [f"x{line}" for line in range(32)]
HEADER = f".variables {' '.join(NAMES)}\n"
SOURCE = random.Random(0)


def text_of(extension: str, size: int) -> str:
    if extension == "pla":
        cubes = ("".join(SOURCE.choices("01-", k=16)) + " 1010\n" for _ in range(size // 22))
        return ".i 16\n.o 4\n" + "".join(cubes)
    if extension == "mat":
        lines = int(size**0.5)
        return "".join(f"{1 << i | SOURCE.getrandbits(i + 1):0{lines}b}\n" for i in range(lines))
    gates = [SOURCE.sample(NAMES, 4) for _ in range(size // 18)]
    if extension == "real":
        return f"{HEADER}.begin\n" + "".join(f"t4 {' '.join(g)}\n" for g in gates) + ".end\n"
    return (
        f".v {','.join(NAMES)}\nBEGIN\n" + "".join(f"t4 {','.join(g)}\n" for g in gates) + "END\n"
    )


def past_the_limits() -> dict[str, str]:
    module = ".module m{}\n.variables x\n.begin\n{}.end\n"
    bomb = module.format(0, "t1 x\n") + "".join(
        module.format(i + 1, f"m{i} x\n" * 9) for i in range(20)
    )
    return {
        "inputs.pla": ".i 64\n.o 1\n",
        "lines.real": ".numvars 1000000000\n",
        "gates.real": f"{HEADER}.begin\n" + "t1 x0\n" * 2_100_000 + ".end\n",
        "modules.real": f"{HEADER}{bomb}.begin\nm20 x0\n.end\n",
        "nesting.real": ".module m\n" * 10_000,
        "size.perm": "0 " * 20_000_000,
        "entries.perm": "10 " * 10_000_000,
    }


def measure(path: Path) -> str:
    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))

    # The child reports its own peak, since the kernel's count starts from this process's size.
    code = (
        "import sys, revexact\ntry: revexact.load(sys.argv[1]); print('read')\n"
        "except revexact.InputError: print('refused')\n"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    started = time.perf_counter()
    output = subprocess.check_output([sys.executable, "-c", code, path], preexec_fn=cap, text=True)
    verdict, kilobytes = output.split()
    return f"{verdict} in {time.perf_counter() - started:.2f} s, {int(kilobytes) // 1000} MB"


def main() -> None:
    with TemporaryDirectory() as folder:
        sizes = {
            f"{size}.{kind}": (kind, size)
            for kind in ("real", "tfc", "pla", "mat")
            for size in (500_000, 5_000_000)
        }
        files = {name: text_of(*what) for name, what in sizes.items()} | past_the_limits()
        for name, text in files.items():
            (path := Path(folder, name)).write_text(text)
            print(f"{name}: {measure(path)}", flush=True)


if __name__ == "__main__":
    main()
