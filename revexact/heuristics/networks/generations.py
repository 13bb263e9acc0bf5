"""The anytime search for a network with few ANDs.

In each generation some new starts are rewritten, and the best of them then meets the best network
so far, with more effort. A network with a small truth table is annealed whole, with its don't
cares, and any other in windows.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count, cycle, islice
from random import Random

from revexact.core.network import Network
from revexact.core.spec import Function, Table
from revexact.heuristics.networks import bdds, tuning
from revexact.heuristics.networks.rewriting import Rewriter
from revexact.heuristics.networks.starts import diagram
from revexact.runtime.tracker import KeepAlive


def generations(
    rewriter: Rewriter, starts: Iterator[Network | None], best: Network
) -> Iterator[tuple[int, Network | None]]:
    """The effort of each step, and any network that it gave."""
    effort = tuning.FIRST_EFFORT_AN_AND
    # Other starts take a while to make, so the first gains come from the network at hand.
    budget = effort * best.and_count * tuning.EFFORT_OF_A_FINAL
    best = min((yield from rewriter.rewritten([best], budget)), key=rewriter.rank)
    while True:
        budget = effort * max(best.and_count, tuning.FEWEST_ANDS_FOR_EFFORT)
        field = list[Network]()
        for start in islice(starts, max(rewriter.cores, tuning.STARTS_A_GENERATION)):
            yield 0, start
            if start and start.and_count <= tuning.LARGEST_START * best.and_count:
                field.append(start)
        field = yield from rewriter.rewritten(field, budget)
        finalists = [best, *sorted(field, key=rewriter.rank)[:1]]
        finalists = yield from rewriter.rewritten(finalists, budget * tuning.EFFORT_OF_A_FINAL)
        best = min(finalists, key=rewriter.rank)
        effort = min(int(effort * tuning.GROWTH_OF_EFFORT), tuning.MOST_EFFORT_AN_AND)


def starts(
    function: Function,
    table: Table | None,
    firsts: Sequence[Network],
    source: Random,
    keep_alive: KeepAlive,
    with_bdds: bool = True,
) -> Iterator[Network | None]:
    """Ever new diagrams of a table, or else BDDs: None if too large, and repeated if small."""
    yield from firsts[1:]
    if table:
        most = tuning.MOST_DIAGRAM_ROWS // (table.rows * len(table.values))
        for turn in count(1):
            tries = min(most, tuning.TRIES_AN_INPUT * len(table.inputs) * turn.bit_length())
            yield diagram(function, table, turn % 2 == 0, source, tries, keep_alive)
    made: list[Network | None] = [*firsts]
    if with_bdds and len(function.inputs) <= tuning.MOST_BDD_INPUTS:
        for order in bdds.orders(firsts[0]):
            made.append(bdds.multiplexers(firsts[0], order, tuning.MOST_BDD_STEPS, keep_alive))
            yield made[-1]
    yield from cycle(each for each in made if each and each.and_count <= tuning.SMALL_START_ANDS)
