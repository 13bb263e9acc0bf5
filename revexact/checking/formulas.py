"""The formulas of a certificate: one for each size that could be cheaper, and for each floor.

Stored certificates are checked against these very clauses, so this recipe is fixed. It uses only
the reference encoders, with the options that they first had, and a test holds the hashes of what
they write. Provers tune subclasses and ladders of their own, which no certificate depends on.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, count, takewhile
from typing import Any

from revexact.base.errors import CheckError, excerpt
from revexact.core.esop import EsopProblem
from revexact.core.problem import Problem
from revexact.core.xag import XagProblem, least_ands, least_ands_within
from revexact.encoders.affine import AffineEncoding
from revexact.encoders.blocks import BlockEncoding
from revexact.encoders.bounded_esop import BoundedEsopEncoding
from revexact.encoders.columns import ColumnEncoding
from revexact.encoders.gate_ilp import GateIlpEncoding
from revexact.encoders.layers import LayerEncoding
from revexact.encoders.matrix import MatrixEncoding
from revexact.encoders.network import NetworkEncoding
from revexact.encoders.rows import RowEncoding
from revexact.encoders.xag import PlainXagEncoding, PlaneEncoding
from revexact.encoders.xor_cover import EsopCoverEncoding
from revexact.formats.own.manifest import Manifest
from revexact.proving.cost_floors import cost_floors
from revexact.proving.ladder import Build
from revexact.proving.nonlinear_floors import extra_prices, least_nonlinear_cost, mixes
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
    if isinstance(problem, XagProblem):
        return _by_size(*_xag(problem, cost, encoding, keep_alive))
    if isinstance(problem, EsopProblem):
        return _by_size(0, _esop(problem, cost, encoding))
    surcharge = manifest.surcharge
    if problem.cost.depends_on_order:
        if encoding != "layers" or surcharge:
            raise _no_formulas(encoding)
        return _depth(problem, cost, max_gates, keep_alive)
    if surcharge > cost or (encoding == "affine" and surcharge < cost):
        raise CheckError("the surcharge does not fit the cost")
    if encoding in ("affine", "blocks"):
        if not problem.has_free_gates or max_gates is not None:
            raise _no_formulas(encoding)
        sizes = _blocks(problem, cost) if surcharge < cost else iter(())
    else:
        sizes = _network(problem, cost, encoding, max_gates, surcharge)
    return chain(_floors(problem, surcharge, keep_alive), _by_size(0, sizes))


def surcharge_for(problem: Problem, cost: int, encoding: str, proven: int) -> int:
    """The floor that a certificate states, given the one that the proof has used."""
    if encoding == "affine":  # its formulas are the floors
        return cost
    if encoding in _NETWORKS and problem.prices[0] + proven <= cost_floors(problem)(1):
        return 0
    return min(proven, cost)


def _by_size(first: int, builds: Iterator[Build]) -> Iterator[tuple[str, Build]]:
    return ((f"size-{size}", build) for size, build in enumerate(builds, first))


def _floors(problem: Problem, surcharge: int, keep_alive: KeepAlive) -> Iterator[tuple[str, Build]]:
    """Is there a circuit with so many non-linear gates, of such a price, among any affine ones?"""
    if not surcharge:
        return
    prices = extra_prices(problem)
    if not prices or not all(prices.values()):
        raise CheckError("these prices allow no surcharge")
    for total, gates in takewhile(
        lambda mix: mix[0] < surcharge, mixes(problem, prices, keep_alive)
    ):
        build = partial(AffineEncoding, problem, gates, exact=True, budget=total, prices=prices)
        yield f"floor-{gates}-{total}", build


def _depth(
    problem: Problem, cost: int, max_gates: int | None, keep_alive: KeepAlive
) -> Iterator[tuple[str, Build]]:
    """One formula admits every circuit that is less deep."""
    nonlinear = least_nonlinear_cost(problem, problem.nonlinear_prices, keep_alive)
    is_serial = problem.lines <= 5  # no two non-linear gates have room side by side
    if cost > (nonlinear if is_serial else 0):
        options: dict[str, Any] = {"breaks": _BREAKS, "nonlinear_time": nonlinear}
        yield (
            f"size-{cost - 1}",
            partial(LayerEncoding, problem, max_gates, budget=cost - 1, **options),
        )


def _blocks(problem: Problem, cost: int) -> Iterator[Build]:
    cheapest = min(filter(None, problem.prices), default=cost)
    for size in _sizes(lambda size: size * cheapest, cost):
        yield partial(BlockEncoding, problem, size, exact=True, budget=cost - 1)


def _sizes(floor: Callable[[int], float], cost: int) -> Iterator[int]:
    return takewhile(lambda size: floor(size) < cost, count())


def _network(
    problem: Problem, cost: int, encoding: str, max_gates: int | None, surcharge: int
) -> Iterator[Build]:
    if problem.has_free_gates and max_gates is None:
        raise _no_formulas(encoding)
    is_cnot = problem.library.is_cnot and problem.matrix is not None
    if encoding not in _NETWORKS or (encoding == "matrix" and not is_cnot):
        raise _no_formulas(encoding)
    encoder, breaks = _NETWORKS[encoding]
    budget = cost - 1 if problem.is_weighted else None
    floor, cheapest = cost_floors(problem), problem.prices[0]
    for size in _sizes(lambda size: max(floor(size), size * cheapest + surcharge), cost):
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
    if problem.max_depth is not None:
        floor = least_ands_within(problem.spec.table(), problem.max_depth, keep_alive)
    return floor, (partial(PlaneEncoding, problem, size, exact=True) for size in range(floor, cost))


def _no_formulas(encoding: str) -> CheckError:
    return CheckError(f"the encoding {excerpt(encoding)} has no formulas for this problem")
