"""Circuits from a function's networks, and how many lines they need."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import chain, zip_longest
from random import Random

from revexact.base import limits
from revexact.base.errors import UnsupportedError
from revexact.constructive.products import Products, cubes_of, products_of
from revexact.core.circuit import Circuit, constant_count
from revexact.core.network import Network
from revexact.core.problem import Oracle, Problem
from revexact.heuristics.networks.starts import diagram, first_network, symmetric_groups
from revexact.heuristics.oracles.network_circuits import NetworkCircuits
from revexact.runtime.effort import UNIT, Meter
from revexact.runtime.tracker import KeepAlive

_ANDS_A_LINE = 8  # a first network with more for each spare line will not come to fit
_FEW_ANDS = 1000  # so many are built even where a circuit has far fewer Toffoli gates
_EFFORT_FOR_ENOUGH = 2 * UNIT  # to lower a number of lines that is known to be enough


def may_fit(problem: Problem, network: Network) -> bool:
    """Whether a network is worth building for the problem. A wide one has nothing else."""
    spare = constant_count(problem.embedding)
    needs_no_line = network.and_depth <= 1
    return problem.is_wide or needs_no_line or network.and_count <= _ANDS_A_LINE * spare


def builders_of(problem: Problem, network: Network, alive: KeepAlive) -> Iterator[NetworkCircuits]:
    for products in _products(problem, network) if may_fit(problem, network) else ():
        yield NetworkCircuits(problem, products, alive)


def first_circuits(problem: Problem, best: Circuit | None, alive: KeepAlive) -> Iterator[Circuit]:
    """From the networks that need no rewriting. The plainest comes first."""
    most_ands = max(_FEW_ANDS, 2 * best.toffoli_count) if best else math.inf
    for network in _first_networks(problem, alive):
        is_oracle = isinstance(problem, Oracle)  # which may fit by wide gates, whatever its size
        if network.and_count <= most_ands if is_oracle else may_fit(problem, network):
            for products in _products(problem, network):
                yield from NetworkCircuits(problem, products, alive).circuits()


def _products(problem: Problem, network: Network) -> Iterator[Products]:
    yield (products := products_of(network))
    lacks_lines = len(products.factors) > problem.embedding.constants.count(0)
    if lacks_lines and (held := products_of(network, holds_sums=True)) != products:
        yield held


def _first_networks(problem: Problem, alive: KeepAlive) -> Iterator[Network]:
    for form in problem.forms:
        yield first_network(form, alive)
    for form in problem.forms[-1:]:
        if form.is_table and len(form.inputs) <= limits.SYNTHESIS_INPUTS.most:
            # A diagram has more ANDs than adders have, but can gather them on fewer lines.
            if symmetric_groups(table := form.table(), alive):
                yield diagram(form, table, False, Random(0), 0, alive)
            if isinstance(problem, Oracle):  # a cascade needs no ancilla
                yield cubes_of(table, alive)


def enough_size(problem: Problem, alive: KeepAlive) -> int | None:
    """The least size, from this problem's on, at which a first network is soon seen to fit."""
    meter, missing = Meter(alive), []
    starts = (
        each for first in _first_networks(problem, alive) for each in _products(problem, first)
    )
    series = [NetworkCircuits(problem, products, meter).missing_lines() for products in starts]
    for count in chain.from_iterable(zip_longest(*series)):
        if count is not None:
            missing.append(count)
        if count == 0 or meter.spent > _EFFORT_FOR_ENOUGH:
            break
    return problem.size + min(missing) if missing else None


def too_few_lines(problem: Problem, alive: KeepAlive) -> UnsupportedError | None:
    """The message for a problem whose first networks need more lines. That proves nothing."""
    if (enough := enough_size(problem, alive)) in (None, problem.size):
        return None
    option = "ancillas" if isinstance(problem, Oracle) else "lines"
    return UnsupportedError(
        f"found no way to hold the network's ANDs with --{option} {problem.size}",
        f"Use --{option} {enough}, which is enough, or auto",
    )


def ample_size(problem: Problem, alive: KeepAlive) -> int:
    """With a line for each gate and output of the first network, and for two copied factors."""
    network = first_network(problem.forms[0], alive)
    limit = limits.CIRCUIT_LINES if problem.is_wide else limits.LINES
    added = len(network.nodes) + len(network.outputs) + 2
    if problem.cost.depends_on_order:  # every factor may need a copy
        added += 2 * network.and_count
    return problem.size + max(min(added, limit.most - problem.lines - 1), 0)
