"""Helpers that several test modules share."""

import csv
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from revexact import Circuit
from revexact.core import gf2
from revexact.core.library import Library
from revexact.core.network import Builder
from revexact.formats.functions import pla

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT / "tests" / "data"
SHARED = ROOT.parent / "shared"
COMMAND = [sys.executable, "-m", "revexact"]
LIBRARIES = ["mct", "mcf", "mct+mcf", "nct", "cnot", "ncts", "nctpf", "nt", "ncf", "ncp", "ct"]

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the public corpus is absent")


def slow_where(is_slow, cases):
    """Parameters, of which those that `is_slow` picks run only among the slow tests."""
    rows = (case if isinstance(case, tuple) else (case,) for case in cases)
    return [pytest.param(*row, marks=[pytest.mark.slow] * bool(is_slow(*row))) for row in rows]


def reference(name):
    """The rows of a table of known optima."""
    text = (DATA / "known-optima" / name).read_text()
    return list(csv.DictReader(text.splitlines(), delimiter="\t"))


def spec_of(rows):
    """A spec from its output words over 0, 1 and -."""
    inputs = len(rows).bit_length() - 1
    cubes = "".join(f"{row:0{inputs}b} {word}\n" for row, word in enumerate(rows))
    return pla.read(f".i {inputs}\n.o {len(rows[0])}\n{cubes}")


def with_dont_cares(function, source, share=0.3):
    width = len(function).bit_length() - 1
    words = (f"{image:0{width}b}" for image in function)
    return ["".join("-" if source.random() < share else bit for bit in word) for word in words]


def random_circuit(lines, gates, seed, library="mct", negative=False):
    choices = list(Library.named(library, lines, negative).gates())
    return Circuit.from_gates(lines, random.Random(seed).choices(choices, k=gates))


def random_permutation(lines, seed):
    return random.Random(seed).sample(range(1 << lines), 1 << lines)


def random_affine_map(lines, source):
    while gf2.rank(basis := [source.getrandbits(lines) for _ in range(lines)]) < lines:
        pass
    offset = source.getrandbits(lines)
    return [gf2.combination(basis, state) ^ offset for state in range(1 << lines)]


def toffolis_between_affine_maps(gates, source):
    images = random_affine_map(5, source)
    for _ in range(gates):
        following = random_affine_map(5, source)
        images = [following[state ^ (state & 6 == 6)] for state in images]
    return images


def run_process(*arguments, **options):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)


def random_network(inputs, gates, seed, outputs=4):
    """Each gate reads the one before it, so all are needed and the network is deep."""
    source, builder = random.Random(seed), Builder(f"in{i}" for i in range(inputs))
    signals = list(builder.inputs)
    for index in range(gates):
        a, b, c = (each ^ source.getrandbits(1) for each in source.sample(signals, 3))
        signals.append(builder.xor(signals[-1], builder.conjunction(a, b) if index % 2 else c))
    return builder.network([f"out{i}" for i in range(outputs)], signals[-outputs:])


def yosys(script, folder):
    """The test is skipped where Yosys is not installed."""
    if not shutil.which("yosys"):
        pytest.skip("Yosys is not installed")
    subprocess.run(["yosys", "-q", "-p", script], cwd=folder, check=True)


def abc(script, folder):
    """What ABC prints. The test is skipped where it is not installed."""
    if not shutil.which("berkeley-abc"):
        pytest.skip("ABC is not installed")
    return subprocess.check_output(["berkeley-abc", "-c", script], cwd=folder, text=True)
