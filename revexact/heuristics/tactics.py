"""Every tactic for circuits, by its name. `scheduling/plan.py` says which a problem gets."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from revexact.heuristics import halving, rewriting
from revexact.heuristics.irreversible.finder import Finder
from revexact.heuristics.matrices.joining import block_by_block
from revexact.heuristics.matrices.layer_windows import solving_windows
from revexact.heuristics.matrices.walking import walking
from revexact.heuristics.searcher import Searcher


class Method(NamedTuple):
    """`work` is one core's endless work on a problem, and yields the effort of each step."""

    work: Callable[[Any, Searcher], Iterator[int]]
    # Whether its circuits' cost says what it is worth. That is not so where it starts from the best
    # circuit, nor for a beam on a matrix, which only gives a walk its start.
    is_judged: bool = False
    is_sure: bool = False  # whether nearly every attempt ends with a circuit


METHODS = {
    "place": Method(lambda *posed: Finder(*posed).placing(), is_judged=True, is_sure=True),
    "esop": Method(lambda *posed: Finder(*posed).cascading(), is_judged=True, is_sure=True),
    "anneal": Method(lambda *posed: Finder(*posed).annealing()),
    "both-ends": Method(halving.both_ends, is_judged=True),
    "table-layers": Method(partial(halving.both_ends, in_layers=True), is_judged=True),
    "forwards": Method(halving.from_the_inputs, is_judged=True),
    "pieces": Method(halving.pieces, is_judged=True, is_sure=True),
    "windows": Method(rewriting.polishing_the_best),
    "fresh-windows": Method(rewriting.polishing_newcomers),
    "cnots": Method(partial(halving.on_a_matrix, use="plain")),
    "folded-cnots": Method(partial(halving.on_a_matrix, use="folded")),
    "symmetric-cnots": Method(partial(halving.on_a_matrix, use="symmetric")),
    "layers": Method(partial(halving.on_a_matrix, use="plain", in_layers=True)),
    "folded-layers": Method(partial(halving.on_a_matrix, use="folded", in_layers=True)),
    "symmetric-layers": Method(partial(halving.on_a_matrix, use="symmetric", in_layers=True)),
    "walk": Method(walking),
    "sat-windows": Method(solving_windows),
    "blocks": Method(block_by_block),
}
