"""What a library cannot build, found from its invariants before any search starts.

Each test names a property that every gate keeps and that the spec would have to break, so a
positive test is a proof. On up to five lines a test of group membership catches what remains.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from itertools import islice

from revexact.core.bits import is_odd, ones
from revexact.core.completion import complete
from revexact.core.gf2 import Span
from revexact.core.library import Library
from revexact.core.problem import Placement, Problem
from revexact.core.simulation import permutation_of
from revexact.proving.group import Group
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock

_MOST_LINES_FOR_GROUPS = 5
_MOST_LINES_FOR_WEIGHTS = 16
_MOST_PLACEMENTS = 1000


def obstacle(problem: Problem) -> str | None:
    """Why no circuit exists, with the remedy, or None if no invariant forbids one."""
    library, lines = problem.library, problem.lines
    if library.is_affine:
        return _affine_obstacle(problem)
    may_change_parity = problem.permute_outputs and lines < 3
    if library.is_even and not may_change_parity and is_odd(problem.permutation or ()):
        return (
            f"The permutation is odd, and every {library.name} gate on {lines} lines is even. "
            f"Add a line with --lines {lines + 1}, or use --library mct."
        )
    if weight_class(library) and lines <= _MOST_LINES_FOR_WEIGHTS and not conserving(problem):
        if library.toffoli or library.peres:
            rule = "cannot change how many 1s an input has when it has too few to fire them"
        else:
            rule = "never change the number of 1s"
        return (
            f"The gates of {library.name} {rule}, and the spec needs that. "
            "Use a library with NOT gates, or add lines with --lines and --constants free."
        )
    return None


def listing_obstacle(problem: Problem, settings: Settings) -> str | None:
    if settings.all and not problem.charges_every_gate:
        return "--all cannot list circuits that may hold idle gates at no cost. Use another --cost."
    return None


def _affine_obstacle(problem: Problem) -> str | None:
    library = problem.library
    if not is_affine_function(problem, with_offset=True):
        return (
            f"The function is not linear or affine, and {library.name} builds nothing else. "
            "Use a library with Toffoli gates, such as --library nct."
        )
    inverts = 0 in library.toffoli or (library.negative_controls and 1 in library.toffoli)
    has_ones = problem.free_constants or any(problem.embedding.constants)
    if not inverts and not has_ones and not is_affine_function(problem, with_offset=False):
        return f"The function inverts a line, and {library.name} has no NOT gate. Use --library nc."
    if 1 not in library.toffoli and (matrix := problem.matrix):
        moves = library.fredkin or problem.permute_outputs
        if any(row & (row - 1) if moves else row != 1 << i for i, row in enumerate(matrix.rows)):
            return (
                f"The function mixes lines, and {library.name} has no CNOT gate. Use --library nc."
            )
    return None


def is_affine_function(problem: Problem, with_offset: bool) -> bool:
    """Whether each output, where it matters, is a sum of inputs and perhaps the constant 1."""
    if matrix := problem.matrix:
        return with_offset or not matrix.offset
    table = problem.table
    terms = (*table.inputs, ones(table.rows) if with_offset else 0)
    return all(
        value in Span(term & care for term in terms)
        for value, care in zip(table.values, table.cares, strict=True)
    )


def weight_class(library: Library) -> Callable[[int], Hashable] | None:
    """A property of a state's number of 1s that no gate changes, if there is one."""
    if not library.toffoli and not library.peres:
        return int.bit_count
    fewest = min(library.toffoli | ({1} if library.peres else set()))
    if library.negative_controls or fewest == 0:
        return None
    return lambda state: min(state.bit_count(), fewest)


def conserving(problem: Problem) -> tuple[Placement, list[int]] | None:
    """Constants and an end word for each row that keep each row in its weight class."""
    lines, constants = problem.default_placement
    free = problem.free_constants
    # A weight does not depend on which lines carry the outputs or the 1s.
    for count in range(len(free) + 1):
        chosen = {line: int(index < count) for index, line in enumerate(free)}
        placement = Placement(lines, tuple(chosen.get(i, c) for i, c in enumerate(constants)))
        ends = complete(problem.rows(placement), problem.lines, weight_class(problem.library))
        if ends is not None:
            return placement, ends
    return None


def group_obstacle(problem: Problem, clock: Clock) -> str | None:
    """Like `obstacle`, but by the group that the gates generate. Slower, and for few lines."""
    lines = problem.lines
    if lines > _MOST_LINES_FOR_GROUPS:
        return None
    placements = list(islice(problem.placements(), _MOST_PLACEMENTS + 1))
    if len(placements) > _MOST_PLACEMENTS:
        return None
    strictest_first = sorted(problem.rows(), key=lambda row: -row.care.bit_count())
    base = list(dict.fromkeys([*(row.start for row in strictest_first), *range(1 << lines)]))
    generators = (permutation_of([gate], lines) for gate in problem.library.gates())
    group = Group(generators, base, clock.keep_alive)
    if any(group.has_member(problem.rows(placement)) for placement in placements):
        return None
    return (
        f"No product of {problem.library.name} gates on {lines} lines computes this function. "
        f"Use --library mct, or try --lines {lines + 1}."
    )
