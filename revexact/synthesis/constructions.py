"""The constructive engines as backends, and as the first upper bound of an exact run."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations
from typing import NoReturn

from revexact.constructive.linear import gauss_gates, pmh_gates
from revexact.constructive.mmd import transformation_gates
from revexact.constructive.rewrite import into_library
from revexact.constructive.tctn import tctn_stages
from revexact.core.bits import is_odd, set_bits
from revexact.core.circuit import Circuit
from revexact.core.completion import Row, complete
from revexact.core.errors import UnsupportedError
from revexact.core.gates import Gate
from revexact.core.limits import Limit
from revexact.core.problem import Placement, Problem
from revexact.core.result import Stage
from revexact.core.settings import DEFAULT_MEMORY
from revexact.core.tracker import Tracker
from revexact.search.pidd_synthesis import LINES, shrunk
from revexact.synthesis.feasibility import conserving

Construction = Callable[[Problem, Tracker[Circuit]], Circuit]
_LinearMethod = Callable[[Sequence[int], Callable[[], None]], list[Gate]]

_FIRST_BOUND_SECONDS = 5.0
_WHOLE_PERMUTATION = Limit(14, "lines for this construction", "Use --backend mmd --library mct")


def mmd(problem: Problem, tracker: Tracker[Circuit]) -> Circuit:
    library, lines, alive = problem.library, problem.lines, tracker.keep_alive
    if library.fredkin and not library.toffoli and not library.peres:
        _WHOLE_PERMUTATION.check(lines)
        placement, ends = conserving(problem) or _cannot("mmd", problem)
        images = _extended(problem.rows(placement), ends, lines)
        gates = transformation_gates(range(1 << lines), images, [None] * lines, alive, fredkin=True)
    else:
        placement, rows = problem.default_placement, problem.rows()
        ends = complete(rows, lines) or _cannot("mmd", problem)
        gates = transformation_gates([row.start for row in rows], ends, placement.constants, alive)
    return in_library("mmd", gates, problem, tracker, placement)


def _linear(
    name: str, method: _LinearMethod, problem: Problem, tracker: Tracker[Circuit]
) -> Circuit:
    if (matrix := problem.leading_matrix) is None:
        raise UnsupportedError(
            f"{name} takes only a linear or affine permutation", "Use --backend mmd or tctn"
        )
    gates = [*method(matrix.rows, tracker.keep_alive), *map(Gate.toffoli, set_bits(matrix.offset))]
    return in_library(name, gates, problem, tracker)


def tctn(problem: Problem, tracker: Tracker[Circuit]) -> Circuit:
    images = _whole_permutation(problem, even=problem.lines > 3)
    if problem.lines > 3 and is_odd(images):
        raise UnsupportedError(
            "tctn needs one more line for an odd permutation", "Add a line, or use --backend mmd"
        )
    stages = tctn_stages(images, tracker.keep_alive)
    gates = [gate for stage in stages for gate in stage]
    if not all(gate in problem.library for gate in set(gates)):
        return in_library("tctn", gates, problem, tracker)
    circuit = problem.circuit(gates)
    tracker.stages = circuit, tuple(map(Stage, "TCTN", map(len, stages)))
    return circuit


def pidd_heuristic(problem: Problem, tracker: Tracker[Circuit]) -> Circuit:
    """Shrink the diagram for as long as that works, and leave the rest to mmd."""
    LINES.check(lines := problem.lines)
    images = _whole_permutation(problem, even=problem.library.is_even)
    rest, last = shrunk(images, problem.library, problem.cost, DEFAULT_MEMORY, tracker)
    first = transformation_gates(range(1 << lines), rest, [None] * lines, tracker.keep_alive)
    return in_library("pidd-heuristic", first + last, problem, tracker)


def _whole_permutation(problem: Problem, even: bool) -> list[int]:
    """A permutation of all states that solves the problem; an even one if asked and possible."""
    _WHOLE_PERMUTATION.check(lines := problem.lines)
    if images := problem.leading_permutation:  # added lines pass through, whatever they hold
        spare = lines - len(problem.spec.inputs)
        return [image << spare | low for image in images for low in range(1 << spare)]
    rows = problem.rows()
    images = _extended(rows, complete(rows, lines) or _cannot("a construction", problem), lines)
    if even and is_odd(images):
        cubes = {row.start: row for row in rows}

        def fits(start: int, word: int) -> bool:
            return start not in cubes or word & cubes[start].care == cubes[start].value

        loosest = sorted(
            range(1 << lines), key=lambda s: cubes[s].care.bit_count() if s in cubes else 0
        )
        for a, b in combinations(loosest[:1024], 2):
            if fits(a, images[b]) and fits(b, images[a]):
                images[a], images[b] = images[b], images[a]
                break
    return images


def _extended(rows: Sequence[Row], ends: Sequence[int], lines: int) -> list[int]:
    """Extend the rows' end words to all states, keeping as many as possible, and their weights."""
    images = {row.start: end for row, end in zip(rows, ends, strict=True)}
    sources, taken = set(images), set(ends)
    displaced, vacant = (
        sorted(words, key=int.bit_count) for words in (taken - sources, sources - taken)
    )
    images.update(zip(displaced, vacant, strict=True))
    return [images.get(state, state) for state in range(1 << lines)]


def in_library(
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


CONSTRUCTIONS: dict[str, Construction] = {
    "mmd": mmd,
    "pmh": partial(_linear, "pmh", pmh_gates),
    "gauss": partial(_linear, "gauss", gauss_gates),
    "tctn": tctn,
    "pidd-heuristic": pidd_heuristic,
}


def offer_first_bounds(problem: Problem, tracker: Tracker[Circuit], given: Circuit | None) -> bool:
    """Offer the constructions that suit the problem, and a circuit that is already known, if any.

    Return whether some circuit exists, even if it is over the run's size limit.
    """
    exists = False

    def attempt(construction: Construction) -> None:
        nonlocal exists
        # A first answer matters more than a very short time limit; a second one does not.
        share, grace = min(_FIRST_BOUND_SECONDS, tracker.remaining / 2), 0 if exists else 0.3
        with tracker.at_most(share, grace), suppress(UnsupportedError):
            tracker.offer(construction(problem, tracker))
            exists = True

    if given and problem.embedding.constants[: given.lines] == given.embedding.constants:
        attempt(partial(in_library, "the given circuit", given.gates))
    attempt(CONSTRUCTIONS["pmh"])
    if not problem.library.read_only and not (exists and problem.leading_matrix):
        attempt(mmd)
    if not exists:
        attempt(tctn)
    return exists
