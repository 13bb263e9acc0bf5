"""Extend a spec with constants, garbage or don't cares to a permutation of all states."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from revexact.core.bits import is_odd
from revexact.core.completion import Row, complete
from revexact.core.problem import Problem


def whole_permutation(problem: Problem, even: bool) -> list[int] | None:
    """A permutation that solves the problem; an even one if asked and possible."""
    lines = problem.lines
    if images := problem.leading_permutation:  # added lines pass through, whatever they hold
        spare = lines - len(problem.spec.inputs)
        return [image << spare | low for image in images for low in range(1 << spare)]
    rows = problem.rows()
    if (ends := complete(rows, lines)) is None:
        return None
    images = extended(rows, ends, lines)
    if even and is_odd(images):
        _make_even(images, rows)
    return images


def _make_even(images: list[int], rows: Sequence[Row]) -> None:
    cubes = {row.start: row for row in rows}

    def fits(start: int, word: int) -> bool:
        return start not in cubes or word & cubes[start].care == cubes[start].value

    def strictness(start: int) -> int:
        return cubes[start].care.bit_count() if start in cubes else 0

    for a, b in combinations(sorted(range(len(images)), key=strictness)[:1024], 2):
        if fits(a, images[b]) and fits(b, images[a]):
            images[a], images[b] = images[b], images[a]
            return


def extended(rows: Sequence[Row], ends: Sequence[int], lines: int) -> list[int]:
    """Extend the rows' end words to all states, keeping as many as possible, and their weights."""
    images = {row.start: end for row, end in zip(rows, ends, strict=True)}
    sources, taken = set(images), set(ends)
    displaced, vacant = (
        sorted(words, key=int.bit_count) for words in (taken - sources, sources - taken)
    )
    images.update(zip(displaced, vacant, strict=True))
    return [images.get(state, state) for state in range(1 << lines)]
