"""The constructive engines as backends, and as the first upper bound of an exact run."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NoReturn

from revexact.constructive.mmd import transformation_gates
from revexact.constructive.rewrite import into_library
from revexact.core.circuit import Circuit
from revexact.core.completion import Row, complete
from revexact.core.errors import UnsupportedError
from revexact.core.gates import Gate
from revexact.core.limits import Limit
from revexact.core.problem import Placement, Problem
from revexact.core.tracker import Tracker
from revexact.synthesis.feasibility import conserving

Construction = Callable[[Problem, Tracker[Circuit]], Circuit]

_FIRST_BOUND_SECONDS = 5.0
_WHOLE_PERMUTATION = Limit(16, "lines for this construction", "Use --backend mmd --library mct")


def mmd(problem: Problem, tracker: Tracker[Circuit]) -> Circuit:
    library, lines = problem.library, problem.lines
    if library.fredkin and not library.toffoli and not library.peres:
        _WHOLE_PERMUTATION.check(lines)
        placement, ends = conserving(problem) or _cannot("mmd", problem)
        images = _whole_permutation(problem.rows(placement), ends, lines, by_weight=True)
        gates = transformation_gates(
            range(1 << lines), images, [None] * lines, tracker.keep_alive, True
        )
    else:
        placement, rows = problem.default_placement, problem.rows()
        ends = complete(rows, lines) or _cannot("mmd", problem)
        starts = [row.start for row in rows]
        gates = transformation_gates(starts, ends, placement.constants, tracker.keep_alive)
    return _in_library("mmd", gates, problem, tracker, placement)


def _whole_permutation(
    rows: Sequence[Row], ends: Sequence[int], lines: int, by_weight: bool = False
) -> list[int]:
    """Extend the rows' end words to all states, and leave as many as possible in place."""
    images = {row.start: end for row, end in zip(rows, ends, strict=True)}
    sources, taken = set(images), set(ends)
    key = int.bit_count if by_weight else None
    images.update(
        zip(sorted(taken - sources, key=key), sorted(sources - taken, key=key), strict=True)
    )
    return [images.get(state, state) for state in range(1 << lines)]


def _in_library(
    name: str,
    gates: Sequence[Gate],
    problem: Problem,
    tracker: Tracker[Circuit],
    placement: Placement | None = None,
) -> Circuit:
    rewritten = into_library(gates, problem.library, tracker.keep_alive)
    return problem.circuit(_cannot(name, problem) if rewritten is None else rewritten, placement)


def _cannot(name: str, problem: Problem) -> NoReturn:
    raise UnsupportedError(
        f"{name} cannot build this function from the library {problem.library}",
        "Use an exact backend such as sat, or another --library",
    )


CONSTRUCTIONS: dict[str, Construction] = {"mmd": mmd}


def offer_first_bounds(problem: Problem, tracker: Tracker[Circuit], given: Circuit | None) -> bool:
    """Offer each construction that applies, and the circuit that the spec came from, if any.

    Return whether some circuit exists, even if it is over the run's size limit.
    """

    def as_given(problem: Problem, tracker: Tracker[Circuit]) -> Circuit:
        assert given is not None
        return _in_library("the given circuit", given.gates, problem, tracker)

    constructions = list(CONSTRUCTIONS.values())
    if given and problem.embedding.constants[: given.lines] == given.embedding.constants:
        constructions.insert(0, as_given)
    exists = False
    for construction in constructions:
        # A first answer matters more than a very short time limit; a second one does not.
        share, grace = min(_FIRST_BOUND_SECONDS, tracker.remaining / 2), 0 if exists else 0.3
        with tracker.at_most(share, grace), suppress(UnsupportedError):
            tracker.offer(construction(problem, tracker))
            exists = True
    return exists
