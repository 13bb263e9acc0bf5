"""Seeded random instances for suites."""

from __future__ import annotations

import random
from collections.abc import Iterator

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.commands.solve import solve
from revexact.core import gf2
from revexact.core.library import Library
from revexact.core.simulation import permutation_of
from revexact.core.spec import Function, Matrix, Spec

KINDS = ("permutation", "matrix", "function", "minimal")
_MOST_DRAWS = 10_000


def random_matrix(lines: int, source: random.Random) -> Matrix:
    limits.LINES.check(lines)
    span, rows = gf2.Span(), list[int]()
    while len(rows) < lines:
        if span.add(row := source.getrandbits(lines)):
            rows.append(row)
    return Matrix(tuple(rows))


def random_specs(kind: str, lines: int, seed: int, gates: int = 0) -> Iterator[Function]:
    """`function` has one output. `minimal` is a permutation whose minimum is `gates` mct gates."""
    if kind not in KINDS:
        raise InputError(f"unknown random kind {excerpt(kind)}", f"Choose {', '.join(KINDS)}")
    if kind != "matrix":
        limits.SYNTHESIS_INPUTS.check(lines)
    source = random.Random(seed)
    while True:
        if kind == "matrix":
            yield random_matrix(lines, source)
        elif kind == "function":
            yield Spec.from_table([source.getrandbits(1) for _ in range(1 << lines)], 1)
        elif kind == "permutation":
            yield Spec.from_permutation(source.sample(range(1 << lines), 1 << lines))
        else:
            yield _with_minimum(lines, gates, source)


def _with_minimum(lines: int, gates: int, source: random.Random) -> Spec:
    if lines > 4 or gates > 13:
        raise InputError("`minimal` takes at most 4 lines and 13 gates", "Use `permutation`")
    choices = list(Library.named("mct", lines).gates())
    for _ in range(_MOST_DRAWS):
        spec = Spec.from_permutation(permutation_of(source.choices(choices, k=gates), lines))
        if solve(spec, backend="bfs").cost == gates:
            return spec
    raise InputError(
        f"found no function on {lines} lines that needs {gates} gates", "Ask for fewer"
    )
