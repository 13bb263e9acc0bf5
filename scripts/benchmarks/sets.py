"""Whole sets of problems, for the scripts that measure the plan.

FOLDER has corpus/pla, corpus/real and benchmarks/{circuits,linear,networks}. The files of each kind
are dealt in turn to two halves: half 0 is for tuning, and half 1 for figures. Random inputs are
drawn with the half as their seed. Only public functions are used, so a release can run them too.
"""

from __future__ import annotations

import warnings
from functools import cache
from itertools import product
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import revexact
from revexact.core.network import Builder
from revexact.sweeps.random_specs import random_matrix

warnings.simplefilter("ignore", revexact.InputWarning)


class Case(NamedTuple):
    name: str
    command: str
    source: Any
    options: dict[str, Any]

    def run(self, **limits):
        return getattr(revexact, self.command)(self.source, **self.options | limits)


@cache
def irreversible_plas(folder: Path) -> list[Path]:
    """Those of up to 16 inputs, without any that repeats an earlier one's function."""
    found = {}
    for path in sorted((folder / "corpus" / "pla").glob("*.pla")):
        try:
            spec = revexact.load(path)
        except revexact.InputError:
            continue
        if isinstance(spec, revexact.Spec) and len(spec.inputs) <= 16 and not spec.permutation():
            found.setdefault((len(spec.inputs), spec.values, spec.cares), path)
    return list(found.values())


def _spread(items: list, half: int, count: int) -> list:
    own = items[half::2]
    return [own[index * len(own) // count] for index in range(min(count, len(own)))]


def _plas(folder: Path, half: int, count: int) -> list[Path]:
    """Of 6 to 10 inputs and several outputs, so that none is settled at once."""
    specs = {path: revexact.load(path) for path in irreversible_plas(folder)}
    fitting = [
        p for p, s in specs.items() if 6 <= len(s.inputs) <= 10 and 3 <= len(s.outputs) <= 14
    ]
    return _spread(fitting, half, count)


def _circuits(folder: Path, half: int, count: int, narrow: bool) -> list[Path]:
    paths = [*(folder / "corpus" / "real").glob("*.real"), *folder.glob("benchmarks/circuits/*.qc")]
    fitting = []
    for path in sorted(path for path in paths if path.stat().st_size < 20_000):
        try:
            circuit = revexact.load(path)
        except revexact.InputError:
            continue
        is_narrow = len(circuit.embedding.inputs) <= 16
        if circuit.is_classical and circuit.lines > 6 and 40 <= len(circuit.gates) <= 600:
            fitting += [path] if is_narrow == narrow else []
    return _spread(fitting, half, count)


def _arithmetic(bits: int) -> dict[str, Any]:
    pairs = [(a, b) for a in range(2**bits) for b in range(2**bits)]
    return {
        "product": revexact.Spec.from_table([a * b % 2**bits for a, b in pairs], bits),
        "greater": revexact.Spec.from_table([max(pair) for pair in pairs], bits),
        "quotient": revexact.Spec.from_table([a // b if b else None for a, b in pairs], bits),
    }


def _permutation(lines: int, half: int):
    return revexact.Spec.from_permutation(Random(half).sample(range(2**lines), 2**lines))


def _blocks(half: int):
    rows, draw = [], Random(half)
    for size in (16, 12, 12, 8):
        rows += [row << len(rows) for row in random_matrix(size, draw).rows]
    return revexact.Matrix(tuple(rows))


def bilinear(size: int, users):
    """Of two words of this size. `users(i, j)` has a bit for each output that has a_i b_j."""
    builder = Builder(f"{word}{i}" for word in "ab" for i in range(size))
    signals = [0] * size
    for i, j, k in product(range(size), repeat=3):
        if users(i, j) >> k & 1:
            term = builder.conjunction(builder.inputs[i], builder.inputs[size + j])
            signals[k] = builder.xor(signals[k], term)
    return builder.network([f"c{k}" for k in range(size)], signals)


def field_product(modulus: int):
    powers = [1]
    for _ in range(2 * (size := modulus.bit_length() - 1)):
        powers.append(min(powers[-1] << 1, powers[-1] << 1 ^ modulus))
    return bilinear(size, lambda i, j: powers[i + j])


def matrix_product(size: int):
    def users(i, j):
        return 1 << i // size * size + j % size if i % size == j // size else 0

    return bilinear(size * size, users)


def random_table(inputs: int, outputs: int, seed: int):
    draw = Random(seed)
    return revexact.Spec.from_table([draw.getrandbits(outputs) for _ in range(2**inputs)], outputs)


def _clauses(inputs: int, count: int, seed: int):
    draw = Random(seed)
    literals = [f"{sign}x{index}" for index in range(inputs) for sign in ("", "~")]
    clauses = (" | ".join(draw.sample(literals, 3)) for _ in range(count))
    return "y = " + " & ".join(f"({clause})" for clause in clauses)


def cases(name: str, folder: Path, half: int, count: int) -> list[Case]:
    """`name` is one of NAMES: a kind of problem and a cost."""
    kind, _, cost = name.partition("/")
    command, options = "solve", {"cost": cost}
    match kind:
        case "plas":
            sources = _plas(folder, half, count)
        case "plas-auto":
            sources, options["lines"] = _plas(folder, half, count), "auto"
        case "plas-roomy" | "plas-spare" | "arithmetic":  # with a line for each input and output
            specs = {path.stem: revexact.load(path) for path in _plas(folder, half, count)}
            found = []
            for label, spec in (_arithmetic(6 + half) if kind == "arithmetic" else specs).items():
                lines = len(spec.inputs) + len(spec.outputs)
                room = {"lines": lines, "negative_controls": True}
                if kind == "plas-spare":
                    room = {"lines": lines + 2}
                found.append(Case(label, command, spec, options | room))
            return found
        case "oracles":
            command, sources, options["ancillas"] = "oracle", _plas(folder, half, count), "auto"
        case "tight-oracles":
            command, sources, options["ancillas"] = "oracle", _plas(folder, half, count), 2
        case "tight-networks":
            paths = [
                folder / "benchmarks/networks" / name for name in ("aes-sbox.slp", "cavlc.aig")
            ]
            command, sources, options["ancillas"] = "oracle", paths, 6 - half
        case "clauses":
            sources = [_clauses(18, 16, seed) for seed in (half, half + 2)]
            command, options["ancillas"] = "oracle", 4
        case "clean-targets":
            command, sources = "oracle", _plas(folder, half, count)
            options |= {"ancillas": "auto", "clean_targets": True}
        case "quadratics":
            draw, fields = Random(half), ((0x11B, 0x1053), (0x211, 0x409))[half]
            drawn = [[draw.getrandbits(5) for _ in range(5)] for _ in range(5)]
            sources = [*map(field_product, fields), bilinear(5, lambda i, j: drawn[i][j])]
            command, sources, options = "xag", [*sources, matrix_product(3 + half)], {}
        case "permutations":
            sources = [*(_permutation(lines, half) for lines in (5, 6, 7, 8)), f"hwb{6 + half}"]
        case "s-boxes":
            sources = [_permutation(5, half + 2), "hwb5", "ascon" if half else "chi", "mod5adder"]
            options["library"] = "nct" if cost == "toffoli-depth" else "mct"
        case "matrices":
            sources = [random_matrix(lines, Random(half)) for lines in (12, 24, 48)]
        case "ciphers":
            sources = _spread(sorted(folder.glob("benchmarks/linear/*.mat")), half, count)
        case "coupled":
            sources = [random_matrix(lines, Random(half)) for lines in (8, 12, 16)]
            options["coupling"] = "line" if half else "ring"
        case "blocks":
            sources = [_blocks(half), _blocks(half + 2)]
        case "circuits" | "wide-circuits":
            command, sources = "optimize", _circuits(folder, half, count, kind == "circuits")
        case "tables":
            command, sources, options = "xag", _plas(folder, half, count), {}
        case "networks":
            paths = sorted(folder.glob("benchmarks/networks/*.aig"))
            paths = [path for path in paths if len(revexact.load(path).inputs) > 16]
            command, sources, options = "xag", _spread(paths, half, count), {}
        case "wide-oracles":
            paths = sorted(p for p in folder.glob("benchmarks/networks/*") if p.suffix)
            command, sources = (
                "oracle",
                _spread([p for p in paths if p.stat().st_size < 4000], half, count),
            )
    labels = (
        getattr(s, "stem", s if isinstance(s, str) and s.isidentifier() else f"#{i}")
        for i, s in enumerate(sources)
    )
    return [
        Case(label, command, source, options) for label, source in zip(labels, sources, strict=True)
    ]


NAMES = (
    "plas/gates",
    "plas/quantum",
    "plas-roomy/gates",
    "plas-spare/quantum",
    "plas-auto/gates",
    "plas-auto/quantum",
    "plas-auto/toffoli",
    "arithmetic/gates",
    "oracles/toffoli",
    "oracles/toffoli-depth",
    "tight-oracles/toffoli",
    "tight-networks/toffoli",
    "clauses/toffoli",
    "clean-targets/toffoli",
    "wide-oracles/gates",
    "permutations/gates",
    "permutations/quantum",
    "permutations/depth",
    "s-boxes/quantum",
    "s-boxes/depth",
    "matrices/gates",
    "matrices/depth",
    "ciphers/gates",
    "ciphers/depth",
    "coupled/gates",
    "coupled/depth",
    "blocks/gates",
    "tables/ands",
    "networks/ands",
    "quadratics/ands",
    "circuits/gates",
    "circuits/toffoli",
    "wide-circuits/gates",
)
