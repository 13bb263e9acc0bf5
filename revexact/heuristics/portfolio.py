"""The anytime search: each core divides its effort among attempts, and rewrites the best circuit.

The cores work in rounds of equal effort, and between rounds they share their best circuit. Effort
is counted, not timed, so a seed and a number of cores always give the same series of circuits.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import partial
from random import Random
from typing import NamedTuple, Protocol

from revexact.core.circuit import Circuit
from revexact.core.costs import Cost
from revexact.core.gates import Gate
from revexact.core.library import Library
from revexact.core.problem import Placement, Problem
from revexact.core.resizing import narrower
from revexact.heuristics import tuning
from revexact.heuristics.priced_library import PricedLibrary
from revexact.heuristics.schedule import Relative, Schedule
from revexact.heuristics.searcher import Draft, Searcher
from revexact.runtime.compiled import Threads
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Tracker


class Polishing(NamedTuple):
    """A circuit that is too wide for a truth table, and so can only be rewritten."""

    given: Circuit
    library: Library
    cost: Cost

    def circuit(self, gates: Iterable[Gate], placement: Placement) -> Circuit:
        return self.given.with_gates(gates)


class Wider(Protocol):
    """The problem on more lines, for advice. It gets a small share of the effort."""

    problem: Problem

    def report(self, circuit: Circuit) -> None: ...


def improve(
    goal: Problem | Polishing,
    settings: Settings,
    tracker: Tracker[Circuit],
    patience: Callable[[int], float] = lambda effort: math.inf,
    wider: Wider | None = None,
    start: Circuit | None = None,
) -> None:
    """Offer ever better circuits, until the tracker stops it or the bounds meet.

    It also ends when its effort passes `patience(its effort at the last gain)`. A `start` is
    worked on even if it is not the best.
    """
    problem = goal if isinstance(goal, Problem) else None
    priced, sources = PricedLibrary(goal.library, goal.cost), range(settings.cores)
    searchers = [
        Searcher(priced, settings, Random(f"{settings.seed} {i}"), problem) for i in sources
    ]
    schedules = [Schedule(searcher, problem) for searcher in searchers]
    for relative in map(Relative.of, narrower(problem) if problem else ()):
        for schedule in schedules:
            schedule.add_narrower(relative)
    wide = wider and schedules[-1].add_wider(Relative.of(wider.problem))
    best: Draft | None = None
    known, reported, spent, offered, gained = None, None, 0, 0, 0
    with Threads(len(searchers), tracker) as threads:
        if start:
            first = searchers[0]
            first.newcomer = threads.call(first.submit, start.gates, Placement.of(start))
        while not tracker.is_settled and spent <= patience(gained):
            if (circuit := tracker.best) and circuit is not known:
                placement = Placement.of(circuit)
                known, best = circuit, threads.call(searchers[0].submit, circuit.gates, placement)
            spent += min(tuning.ROUND_EFFORT, tuning.FIRST_ROUND_EFFORT + spent // 4)
            drafts = threads.map(partial(Schedule.advance, until=spent, shared=best), schedules)
            best = min(filter(None, drafts), key=lambda draft: draft.rank, default=None)
            if best and _is_worth_a_check(best, tracker, spent - offered):
                offered, gained = spent, spent
                tracker.offer(known := goal.circuit(best.gates, best.placement))
            if wider and wide and wide.best and (not reported or wide.best.rank < reported.rank):
                reported = wide.best
                wider.report(wider.problem.circuit(reported.gates, reported.placement))


def _is_worth_a_check(draft: Draft, tracker: Tracker[Circuit], effort_since: int) -> bool:
    """Simulating a long circuit takes a while, so small gains are saved up."""
    (is_long, cost, _), known = draft.rank, tracker.best
    if is_long or known is None or (bound := tracker.upper_bound) is None:
        return not is_long
    gates = len(draft.gates)
    is_due = gates < tuning.SHORT_CIRCUIT_GATES or effort_since > tuning.CHECK_EFFORT_A_GATE * gates
    return (cost, gates) < (bound, len(known.gates)) and (is_due or cost < 0.98 * bound)
