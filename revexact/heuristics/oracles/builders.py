"""The tactics that build circuits from a function's network, beside `NetworkCircuits`.

Each takes the problem, the network and a `keep_alive`. It gives the effort of each step, and any
circuit that the step has made.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

from revexact.constructive import pebbling
from revexact.constructive.kept_outputs import gates_on_targets
from revexact.constructive.levels import Levels, by_level
from revexact.constructive.products import products_of
from revexact.core.gates import Gate
from revexact.core.network import Network
from revexact.core.problem import Problem
from revexact.core.spec import Function
from revexact.heuristics.networks.starts import table_of
from revexact.heuristics.oracles.in_place import SEARCH_EFFORT, with_parts_in_place
from revexact.heuristics.oracles.layout import Layout
from revexact.heuristics.oracles.lookups import lookups
from revexact.heuristics.oracles.network_circuits import GATE_EFFORT, Built, NetworkCircuits
from revexact.heuristics.oracles.splitting import Splitting
from revexact.runtime.tracker import KeepAlive

Way = Callable[[Problem, Network, KeepAlive], Built]


def _layout(problem: Problem, function: Function, alive: KeepAlive) -> Layout:
    return Layout(problem, len(function.inputs), len(function.outputs), alive)


def _lacks_room(problem: Problem, network: Network, alive: KeepAlive) -> bool:
    return NetworkCircuits(problem, products_of(network), alive).lacks_room


def _circuits(layout: Layout, drafts: Iterable[list[Gate] | None]) -> Built:
    for gates in drafts if layout.has_targets else ():
        if gates is not None:
            yield GATE_EFFORT * len(gates), layout.from_zeros(gates)


def looked_up(problem: Problem, alive: KeepAlive) -> Built:
    if table := table_of(function := problem.forms[-1]):
        layout = _layout(problem, function, alive)
        yield from _circuits(layout, lookups(table, layout.room, alive))


def in_place(problem: Problem, network: Network, alive: KeepAlive) -> Built:
    if _lacks_room(problem, network, alive) and (found := with_parts_in_place(network, alive)):
        yield from NetworkCircuits(problem, products_of(found), alive).steps()
        yield SEARCH_EFFORT, None


def split(problem: Problem, network: Network, alive: KeepAlive) -> Built:
    layout = _layout(problem, network, alive)
    if not layout.has_targets or not _lacks_room(problem, network, alive):
        return
    work = Splitting(layout.room, problem.cost, alive).gates(network)
    try:
        while True:
            yield next(work), None
    except StopIteration as end:
        yield from _circuits(layout, [end.value])


def on_targets(problem: Problem, network: Network, alive: KeepAlive) -> Built:
    layout = _layout(problem, network, alive)
    if layout.has_targets:
        yield from _circuits(layout, [gates_on_targets(products_of(network), layout.room, alive)])


def in_levels(problem: Problem, network: Network, alive: KeepAlive) -> Built:
    """ANDs that only outputs read go onto the targets, or take lines so that more fit a layer."""
    layout, products = _layout(problem, network, alive), products_of(network)
    if not layout.has_targets:
        return
    order, reads, room = by_level(products), products.reads(), layout.room
    inner = products.inner()
    for held in (inner, set(order)):
        moves: list[int] | None = order
        if layout.is_oracle or problem.restored:
            moves = order + [product for product in order[::-1] if product in held]
        if len(held) > len(room.clean):
            moves = pebbling.pebbled(reads, len(room.clean), alive) if held == inner else None
        if moves is not None:
            yield from _circuits(layout, [Levels(products, room, held).gates(moves, alive)])


BUILDERS: dict[str, Way] = {
    "in-place": in_place,
    "split": split,
    "on-targets": on_targets,
    "levels": in_levels,
}
