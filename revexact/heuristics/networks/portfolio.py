"""The anytime search for a network with few ANDs.

In each generation some new starts are rewritten, and the best of them then meets the best network
so far, with more effort. A network with a small truth table is annealed whole, with its don't
cares, and any other in windows. Effort is counted, not timed, so a seed and a number of cores
always give the same series of networks. The clock decides only which of them are checked.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import count, cycle, islice
from random import Random

from revexact.core.network import Network
from revexact.core.spec import Function, Table
from revexact.heuristics.networks import bdds, tuning
from revexact.heuristics.networks.rewriting import Rewriter, rank
from revexact.heuristics.networks.starts import diagram, first_network
from revexact.runtime.compiled import Threads
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import KeepAlive, Tracker


def improve(
    function: Function,
    given: Network | None,
    settings: Settings,
    tracker: Tracker[Network],
    patience: Callable[[int], float] = lambda effort: math.inf,
) -> None:
    """Offer ever better networks, until the tracker stops it or the bounds meet.

    It also ends when its effort passes `patience(its effort at the last gain of an AND)`.
    """
    sources = filter(None, (given, function))
    firsts = list(dict.fromkeys(first_network(each, tracker.keep_alive) for each in sources))
    firsts.sort(key=rank)
    offers = _Offers(tracker, firsts[0])
    if tracker.is_settled or not offers.best.and_count:
        return
    table, source = function.table() if _is_narrow(function) else None, Random(settings.seed)
    starts = _starts(function, table, firsts, source, tracker.keep_alive)
    spent = gained = 0
    with Threads(settings.cores, tracker) as threads:
        rewriter = Rewriter(table, threads, settings.cores, source, tracker.keep_alive)
        for effort, network in _generations(rewriter, starts, offers.best, settings.cores):
            spent += effort
            if network and rank(network) < rank(offers.best):
                gained = spent if network.and_count < offers.best.and_count else gained
                offers.best = network
            if spent > patience(gained) or offers.best.and_count <= tracker.lower_bound:
                break
            offers.make_if_due()
            if tracker.is_settled:
                break
    offers.make()


def _is_narrow(function: Function) -> bool:
    inputs = len(function.inputs)
    columns = len(function.outputs) + (len(function.nodes) if isinstance(function, Network) else 0)
    return inputs <= tuning.MOST_DIAGRAM_INPUTS and columns << inputs <= tuning.MOST_TABLE_BITS


class _Offers:
    """Checking a wide network takes long, so gains are saved up, though not past the deadline."""

    def __init__(self, tracker: Tracker[Network], first: Network) -> None:
        self._tracker, self.best = tracker, first
        self._offered = first if first == tracker.best else None
        self._offered_at = self._asked_at = tracker.seconds
        self._check_seconds = 0.0
        self.make()

    def make(self) -> None:
        if self.best is not self._offered:
            started = self._tracker.seconds
            self._tracker.offer(self.best)
            self._offered, self._offered_at = self.best, self._tracker.seconds
            self._check_seconds = self._offered_at - started

    def make_if_due(self) -> None:
        now, left = self._tracker.seconds, self._tracker.remaining
        step, self._asked_at = now - self._asked_at, now
        wait = min(tuning.SEARCH_FOR_A_CHECK * self._check_seconds, left - 2 * step)
        if now - self._offered_at >= wait:
            self.make()


def _generations(
    rewriter: Rewriter, starts: Iterator[Network | None], best: Network, cores: int
) -> Iterator[tuple[int, Network | None]]:
    """The effort of each step, and any network that it gave."""
    effort = tuning.FIRST_EFFORT_AN_AND
    # Other starts take a while to make, so the first gains come from the network at hand.
    budget = effort * best.and_count * tuning.EFFORT_OF_A_FINAL
    best = min((yield from rewriter.rewritten([best], budget)), key=rank)
    while True:
        budget = effort * max(best.and_count, tuning.FEWEST_ANDS_FOR_EFFORT)
        field = list[Network]()
        for start in islice(starts, max(cores, tuning.STARTS_A_GENERATION)):
            yield 0, start
            if start and start.and_count <= tuning.LARGEST_START * best.and_count:
                field.append(start)
        field = yield from rewriter.rewritten(field, budget)
        finalists = [best, *sorted(field, key=rank)[:1]]
        finalists = yield from rewriter.rewritten(finalists, budget * tuning.EFFORT_OF_A_FINAL)
        best = min(finalists, key=rank)
        effort = min(int(effort * tuning.GROWTH_OF_EFFORT), tuning.MOST_EFFORT_AN_AND)


def _starts(
    function: Function,
    table: Table | None,
    firsts: Sequence[Network],
    source: Random,
    keep_alive: KeepAlive,
) -> Iterator[Network | None]:
    """Ever new diagrams of a table, or else BDDs: None if too large, and repeated if small."""
    yield from firsts[1:]
    if table:
        most = tuning.MOST_DIAGRAM_ROWS // (table.rows * len(table.values))
        for turn in count(1):
            tries = min(most, tuning.TRIES_AN_INPUT * len(table.inputs) * turn.bit_length())
            yield diagram(function, table, turn % 2 == 0, source, tries, keep_alive)
    made: list[Network | None] = [*firsts]
    if len(function.inputs) <= tuning.MOST_BDD_INPUTS:
        for order in bdds.orders(firsts[0]):
            made.append(bdds.multiplexers(firsts[0], order, tuning.MOST_BDD_STEPS, keep_alive))
            yield made[-1]
    yield from cycle(each for each in made if each and each.and_count <= tuning.SMALL_START_ANDS)
