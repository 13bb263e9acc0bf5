"""The formulas of a certificate: one for each size that could be cheaper.

Stored certificates are checked against these very clauses, so this recipe is fixed. It uses only
the reference encoders, with the options that they first had, and a test holds the hashes of what
they write. Provers tune subclasses and ladders of their own, which no certificate depends on.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, takewhile

from revexact.base.errors import CheckError, excerpt
from revexact.core.esop import EsopProblem
from revexact.core.problem import Problem
from revexact.core.xag import XagProblem, least_ands
from revexact.encoders.bounded_esop import BoundedEsopEncoding
from revexact.encoders.columns import ColumnEncoding
from revexact.encoders.gate_ilp import GateIlpEncoding
from revexact.encoders.matrix import MatrixEncoding
from revexact.encoders.network import NetworkEncoding
from revexact.encoders.rows import RowEncoding
from revexact.encoders.xag import PlainXagEncoding, PlaneEncoding
from revexact.encoders.xor_cover import EsopCoverEncoding
from revexact.formats.own.manifest import Manifest
from revexact.proving.cost_floors import cost_floors
from revexact.proving.ladder import Build
from revexact.runtime.tracker import KeepAlive

_BREAKS = ("cancel", "unread", "commute", "relabel", "reverse")
_NETWORKS: dict[str, tuple[type[NetworkEncoding], tuple[str, ...]]] = {
    "rows": (RowEncoding, _BREAKS),
    "columns": (ColumnEncoding, _BREAKS),
    "matrix": (MatrixEncoding, _BREAKS),
    "gate-ilp": (GateIlpEncoding, _BREAKS),
    "plain": (RowEncoding, ()),
}


def questions(
    manifest: Manifest, keep_alive: KeepAlive = lambda: None
) -> Iterator[tuple[str, Build]]:
    """Each formula's name, and how to build it. It asks for a cheaper solution of its size."""
    problem, cost, encoding, max_gates = manifest[:4]
    first = 0
    if isinstance(problem, XagProblem):
        first, builds = _xag(problem, cost, encoding, keep_alive)
    elif isinstance(problem, EsopProblem):
        builds = _esop(problem, cost, encoding)
    else:
        builds = _network(problem, cost, encoding, max_gates)
    return ((f"size-{size}", build) for size, build in enumerate(builds, first))


def uncovered(problem: Problem) -> str | None:
    """Why a formula for each number of gates would not prove a minimum, if so."""
    if problem.charges_every_gate:
        return None
    return "a certificate refutes numbers of gates, and those do not bound a depth or free gates"


def _sizes(floor: Callable[[int], float], cost: int) -> Iterator[int]:
    return takewhile(lambda size: floor(size) < cost, count())


def _network(problem: Problem, cost: int, encoding: str, max_gates: int | None) -> Iterator[Build]:
    if reason := uncovered(problem):
        raise CheckError(reason)
    is_cnot = problem.library.is_cnot and problem.matrix is not None
    if encoding not in _NETWORKS or (encoding == "matrix" and not is_cnot):
        raise _no_formulas(encoding)
    encoder, breaks = _NETWORKS[encoding]
    budget = cost - 1 if problem.is_weighted else None
    for size in _sizes(cost_floors(problem), cost):
        if problem.is_weighted and max_gates is not None and size > max_gates:
            return
        exact = not encoder.needs_enable_bits
        yield partial(encoder, problem, size, exact=exact, budget=budget, breaks=breaks)


def _esop(problem: EsopProblem, cost: int, encoding: str) -> Iterator[Build]:
    if encoding == "cover":  # its sizes are costs
        return (partial(EsopCoverEncoding, problem, None, size) for size in range(cost))
    if encoding != "bounded":
        raise _no_formulas(encoding)
    budget = None if problem.cost == "cubes" else cost - 1
    sizes = _sizes(problem.cost_floor, cost)
    return (partial(BoundedEsopEncoding, problem, size, budget, exact=True) for size in sizes)


def _xag(
    problem: XagProblem, cost: int, encoding: str, keep_alive: KeepAlive
) -> tuple[int, Iterator[Build]]:
    """The first size that needs a formula, and the formulas."""
    if not problem.function.is_table or problem.given or encoding not in ("planes", "plain"):
        raise _no_formulas(encoding)
    if encoding == "plain":
        return 0, (partial(PlainXagEncoding, problem, size) for size in range(cost))
    floor = least_ands(problem.spec.table(), keep_alive)
    return floor, (partial(PlaneEncoding, problem, size, exact=True) for size in range(floor, cost))


def _no_formulas(encoding: str) -> CheckError:
    return CheckError(f"the encoding {excerpt(encoding)} has no formulas for this problem")
