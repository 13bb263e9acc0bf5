"""The anytime search: each core divides its effort among attempts, and rewrites the best circuit.

The cores work in rounds of equal effort, and between rounds they share their best circuit. Effort
is counted, not timed, so a seed and a number of cores always give the same series of circuits.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from heapq import heappop, heappush
from random import Random
from typing import NamedTuple

from revexact.base import limits
from revexact.base.errors import TooLargeError
from revexact.beam.search import Work, widths
from revexact.core.circuit import Circuit
from revexact.core.costs import Cost
from revexact.core.gates import Gate
from revexact.core.library import Library
from revexact.core.problem import Placement, Problem
from revexact.heuristics import rewriting, tuning
from revexact.heuristics.matrices.attempts import along_edges, by_weights
from revexact.heuristics.matrices.landscapes import MOST_COUPLED_LINES, MOST_LINES
from revexact.heuristics.priced_library import PricedLibrary
from revexact.heuristics.scoring import Scoring, matrix_scoring, table_scoring, varied
from revexact.heuristics.searcher import Draft, Found, Searcher
from revexact.heuristics.tables.attempts import forwards, from_both_ends
from revexact.heuristics.tables.pieces import PIECE_LINES, piece_by_piece
from revexact.quantum.reduction import reduced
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


def improve(
    goal: Problem | Polishing,
    settings: Settings,
    tracker: Tracker[Circuit],
    patience: Callable[[int], float] = lambda effort: math.inf,
) -> None:
    """Offer ever better circuits, until the tracker stops it or the bounds meet.

    It also ends when its effort passes `patience(its effort at the last gain)`.
    """
    priced, problem = (
        PricedLibrary(goal.library, goal.cost),
        goal if isinstance(goal, Problem) else None,
    )
    may_permute = problem is not None and problem.permute_outputs and not problem.restored
    searchers = [Searcher(priced, settings, index, may_permute) for index in range(settings.cores)]
    schedules = [_Schedule(searcher, problem) for searcher in searchers]
    best: Draft | None = None
    known, spent, offered, gained = None, 0, 0, 0
    with Threads(len(searchers), tracker) as threads:
        while not tracker.is_settled and spent <= patience(gained):
            if (circuit := tracker.best) and circuit is not known:
                outputs = tuple(port.line for port in circuit.embedding.outputs)
                placement = Placement(outputs, circuit.embedding.constants)
                known, best = circuit, threads.call(searchers[0].submit, circuit.gates, placement)
            spent += min(tuning.ROUND_EFFORT, tuning.FIRST_ROUND_EFFORT + spent // 4)
            drafts = threads.map(partial(_Schedule.advance, until=spent, shared=best), schedules)
            best = min(filter(None, drafts), key=lambda draft: draft.rank, default=None)
            if best and _is_worth_a_check(best, tracker, spent - offered):
                offered, gained = spent, spent
                tracker.offer(known := goal.circuit(best.gates, best.placement))


def _is_worth_a_check(draft: Draft, tracker: Tracker[Circuit], effort_since: int) -> bool:
    """Simulating a long circuit takes a while, so small gains are saved up."""
    (is_long, cost, _), known = draft.rank, tracker.best
    if is_long or known is None or (bound := tracker.upper_bound) is None:
        return not is_long
    gates = len(draft.gates)
    is_due = gates < tuning.SHORT_CIRCUIT_GATES or effort_since > tuning.CHECK_EFFORT_A_GATE * gates
    return (cost, gates) < (bound, len(known.gates)) and (is_due or cost < 0.98 * bound)


@dataclass
class _Tactic:
    work: Iterator[int]
    share: Callable[[], float]
    due: float = 0.0


class _Schedule:
    """One searcher's tactics. The one that is furthest behind its share takes the next step."""

    def __init__(self, searcher: Searcher, problem: Problem | None) -> None:
        self.searcher = searcher
        series = [_Series(searcher, problem, plan) for plan in _plans(problem)] if problem else []
        for_newcomers = tuning.SHARE_TO_REWRITE_NEWCOMERS if series else 1e-3
        self._tactics = [
            *(_Tactic(each.run(), each.share) for each in series),
            _Tactic(
                rewriting.polishing_the_best(searcher), lambda: tuning.SHARE_TO_REWRITE_THE_BEST
            ),
            _Tactic(rewriting.polishing_newcomers(searcher), lambda: for_newcomers),
        ]

    def advance(self, until: int, shared: Draft | None) -> Draft | None:
        searcher = self.searcher
        if shared and (searcher.best is None or shared.rank < searcher.best.rank):
            searcher.best = shared
        while searcher.spent < until:
            tactic = min(self._tactics, key=lambda each: each.due)
            effort = next(tactic.work)
            searcher.spent += effort
            tactic.due += effort / tactic.share()
        return searcher.best


class _Plan(NamedTuple):
    attempt: Callable[[Problem, Searcher, Scoring, int], Work[Found]]
    width: int  # of the first attempts
    scorings: Callable[[Random], Scoring] | None  # None if it picks its own


def _plans(problem: Problem) -> Iterator[_Plan]:
    library, lines = problem.library, problem.lines
    has_cnots = 1 in library.toffoli and not library.read_only and lines > 1
    if has_cnots and (matrix := problem.leading_matrix):
        size = len(matrix.rows)
        if library.coupling is None and size <= MOST_LINES:
            scorings = partial(matrix_scoring, reach=1.5 + size / 32)
            yield _Plan(by_weights, max(1, 1024 // size**2), scorings)
        elif library.coupling is not None and size == lines <= MOST_COUPLED_LINES:
            scorings = partial(matrix_scoring, reach=8)
            yield _Plan(along_edges, max(1, 32 // size), scorings)
        if (library.is_affine and problem.matrix) or lines > 7:
            return
    if lines > limits.SYNTHESIS_INPUTS.most:
        return
    width, scorings = max(1, min(32, 2048 >> lines)), partial(table_scoring, lines=lines)
    yield _Plan(from_both_ends, width, scorings)
    if not problem.permutation:
        yield _Plan(forwards, width, scorings)
    if lines > PIECE_LINES and library.treats_lines_alike and not library.is_affine:
        yield _Plan(piece_by_piece, max(4, min(32, 2**14 >> lines)), None)


class _Series:
    """Attempts at growing widths. Of every few scorings, the best is tried again with a wider beam.

    This is asynchronous successive halving (Li et al., 2020).
    """

    def __init__(self, searcher: Searcher, problem: Problem, plan: _Plan) -> None:
        self._searcher, self._problem, self._plan = searcher, problem, plan
        self._best: float = math.inf
        self._tries = 0

    def share(self) -> float:
        """Most for a method that is sure to end, until it has; least for one that falls behind."""
        best = self._searcher.best
        if self._plan.scorings is None and self._tries < 2:
            return tuning.SHARE_AT_FIRST
        if best is None or self._best <= tuning.NEAR_THE_BEST * best.rank[1]:
            return tuning.SHARE_NEAR_THE_BEST
        is_on_trial = self._searcher.spent < tuning.TRIAL_EFFORT
        return tuning.SHARE_ON_TRIAL if is_on_trial else tuning.SHARE_BEHIND

    def run(self) -> Iterator[int]:
        source, (_, narrowest, scorings) = self._searcher.random, self._plan
        if scorings is None:
            for width in widths(narrowest, 2):
                yield from self._tried(Scoring(), width)
            return
        waiting: dict[int, list[tuple[tuple[float, ...], Scoring]]] = defaultdict(list)
        tries, merits = Counter[int](), Counter[Scoring]()
        while True:
            scoring = scorings(source)
            if merits and source.random() < tuning.CHANCE_TO_VARY:
                (model,) = source.choices(list(merits), list(merits.values()))
                scoring = varied(model, scoring, source)
            for rung, width in enumerate(widths(narrowest)):
                rank = yield from self._tried(scoring, width)
                heappush(waiting[rung], ((*rank, source.random()), scoring))
                tries[rung] += 1
                if tries[rung] % (3 if rung < tuning.NARROW_RUNGS else 2):
                    break
                rank, scoring = heappop(waiting[rung])
                if rank[0] < math.inf:
                    merits[scoring] += 3**rung  # a win at a greater width says more

    def _tried(self, scoring: Scoring, width: int) -> Work[tuple[float, ...]]:
        searcher = self._searcher
        self._tries += 1
        yield 300_000
        try:
            found = yield from self._plan.attempt(self._problem, searcher, scoring, width)
            gates = found and searcher.priced.spelled(found[0])
        except TooLargeError:
            return (math.inf,)
        if found is None or gates is None:
            return (math.inf,)
        shorter = reduced(gates)
        draft = searcher.submit(shorter, *found[1:])
        if searcher.newcomer is None or draft.rank <= searcher.newcomer.rank:
            searcher.newcomer = draft
        self._best = min(self._best, draft.rank[1])
        yield 20_000 * len(gates)
        return draft.rank
