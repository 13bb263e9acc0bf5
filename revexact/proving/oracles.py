"""When an oracle cannot do without a second writable line (Shende et al., 2003, section 5).

With read-only inputs and one writable line the gates only add products to y, so f has to be a sum
of those that the library has.
"""

from __future__ import annotations

from revexact.core.bits import reed_muller, set_bits
from revexact.core.gf2 import Span
from revexact.core.library import Library
from revexact.core.problem import Oracle
from revexact.core.spec import Spec
from revexact.proving.feasibility import group_obstacle, obstacle
from revexact.runtime.tracker import Clock

_MOST_INPUTS_FOR_SPANS = 12


def one_line_obstacle(problem: Oracle, clock: Clock) -> str | None:
    """Why y alone cannot be enough, if the problem has no other writable line."""
    library = problem.library
    if problem.lines > len(problem.function.inputs) + 1:
        return None
    if library.read_only:
        return _degree_obstacle(problem.function.tabulated(), library)
    reason = obstacle(problem)
    if not reason and not library.toffoli >= {0, 1, 2}:
        reason = group_obstacle(problem, clock)
    return reason and f"{reason.partition('. ')[0]}."


def _degree_obstacle(function: Spec, library: Library) -> str | None:
    (column,), (care,), inputs = function.values, function.cares, len(function.inputs)
    degrees = {count for count in library.toffoli if count < 2 or not library.one_read_only_control}
    if library.negative_controls:  # the polarities of a product sum to each of its factors
        degrees = set(range(max(degrees, default=-1) + 1))
    if function.is_complete:
        fits = {term.bit_count() for term in set_bits(reed_muller(column, inputs))} <= degrees
    elif inputs <= _MOST_INPUTS_FOR_SPANS:
        products = (word for word in range(function.rows) if word.bit_count() in degrees)
        fits = column in Span(reed_muller(1 << word, inputs) & care for word in products)
    else:
        fits = True
    sizes = " or ".join(map(str, sorted(degrees))) or "no"
    return None if fits else f"With one writable line, gates only add products of {sizes} inputs."
