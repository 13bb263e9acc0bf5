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
from itertools import count
from random import Random
from typing import NamedTuple

from revexact.base import limits
from revexact.base.errors import TooLargeError
from revexact.core.circuit import Circuit
from revexact.core.costs import Cost
from revexact.core.gates import Gate
from revexact.core.library import Library
from revexact.core.problem import Placement, Problem
from revexact.heuristics.beam import attempts, linear, matrices, pieces, rewriting
from revexact.heuristics.beam.attempts import Found
from revexact.heuristics.beam.lane import Draft, Lane
from revexact.heuristics.beam.levels import Work
from revexact.heuristics.beam.palette import Palette
from revexact.heuristics.beam.taste import Taste, matrix_taste, table_taste, varied
from revexact.quantum.reduction import reduced
from revexact.runtime.compiled import Threads
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Tracker

_FIRST_ROUND, _ROUND_EFFORT = 4_000_000, 60_000_000
_SHORT_CIRCUIT, _CHECK_EFFORT = 2000, 50_000  # gates; between checks, for each gate
_NARROW_RUNGS, _WIDENING = 2, 4  # on the narrow rungs, tastes are cheap to try
_NEAR_THE_BEST, _TRIAL_EFFORT = 1.12, 3_000_000_000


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
    palette, problem = Palette(goal.library, goal.cost), goal if isinstance(goal, Problem) else None
    may_permute = problem is not None and problem.permute_outputs and not problem.restored
    lanes = [Lane(palette, settings, index, may_permute) for index in range(settings.cores)]
    schedules = [_Schedule(lane, problem) for lane in lanes]
    best: Draft | None = None
    known, spent, offered, gained = None, 0, 0, 0
    with Threads(len(lanes), tracker) as threads:
        while not tracker.is_settled and spent <= patience(gained):
            if (circuit := tracker.best) and circuit is not known:
                outputs = tuple(port.line for port in circuit.embedding.outputs)
                placement = Placement(outputs, circuit.embedding.constants)
                known, best = circuit, threads.call(lanes[0].submit, circuit.gates, placement)
            spent += min(_ROUND_EFFORT, _FIRST_ROUND + spent // 4)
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
    is_due = len(draft.gates) < _SHORT_CIRCUIT or effort_since > _CHECK_EFFORT * len(draft.gates)
    return (cost, len(draft.gates)) < (bound, len(known.gates)) and (is_due or cost < 0.98 * bound)


@dataclass
class _Tactic:
    work: Iterator[int]
    share: Callable[[], float]
    due: float = 0.0


class _Schedule:
    """One lane's tactics. The one that is furthest behind its share takes the next step."""

    def __init__(self, lane: Lane, problem: Problem | None) -> None:
        self.lane = lane
        series = [_Series(lane, problem, plan) for plan in _plans(problem)] if problem else []
        self._tactics = [
            *(_Tactic(each.run(), each.share) for each in series),
            _Tactic(rewriting.polishing_the_best(lane), lambda: 0.3),
            _Tactic(rewriting.polishing_newcomers(lane), lambda: 0.2 if series else 1e-3),
        ]

    def advance(self, until: int, shared: Draft | None) -> Draft | None:
        lane = self.lane
        if shared and (lane.best is None or shared.rank < lane.best.rank):
            lane.best = shared
        while lane.spent < until:
            tactic = min(self._tactics, key=lambda each: each.due)
            effort = next(tactic.work)
            lane.spent += effort
            tactic.due += effort / tactic.share()
        return lane.best


class _Plan(NamedTuple):
    attempt: Callable[[Problem, Lane, Taste, int], Work[Found]]
    width: int  # of the first attempts
    tastes: Callable[[Random], Taste] | None  # None if it picks its own


def _plans(problem: Problem) -> Iterator[_Plan]:
    library, lines = problem.library, problem.lines
    has_cnots = 1 in library.toffoli and not library.read_only and lines > 1
    if has_cnots and (matrix := problem.leading_matrix):
        size = len(matrix.rows)
        if library.coupling is None and size <= matrices.MOST_LINES:
            tastes = partial(matrix_taste, reach=1.5 + size / 32)
            yield _Plan(linear.by_weights, max(1, 1024 // size**2), tastes)
        elif library.coupling is not None and size == lines <= matrices.MOST_COUPLED_LINES:
            tastes = partial(matrix_taste, reach=8)
            yield _Plan(linear.along_edges, max(1, 32 // size), tastes)
        if (library.is_affine and problem.matrix) or lines > 7:
            return
    if lines > limits.SYNTHESIS_INPUTS.most:
        return
    width, tastes = (
        max(1, min(32, 2048 >> lines)),
        partial(table_taste, lines=lines),
    )
    yield _Plan(attempts.from_both_ends, width, tastes)
    if not problem.permutation:
        yield _Plan(attempts.forwards, width, tastes)
    if lines > pieces.PIECE_LINES and library.treats_lines_alike and not library.is_affine:
        yield _Plan(pieces.piece_by_piece, max(4, min(32, 2**14 >> lines)), None)


class _Series:
    """Attempts at growing widths. Of every few tastes, the best is tried again with a wider beam.

    This is asynchronous successive halving (Li et al., 2020).
    """

    def __init__(self, lane: Lane, problem: Problem, plan: _Plan) -> None:
        self._lane, self._problem, self._plan = lane, problem, plan
        self._best: float = math.inf
        self._tries = 0

    def share(self) -> float:
        """Most for a method that is sure to end, until it has; least for one that falls behind."""
        best = self._lane.best
        if self._plan.tastes is None and self._tries < 2:
            return 4
        if best is None or self._best <= _NEAR_THE_BEST * best.rank[1]:
            return 1
        return 0.5 if self._lane.spent < _TRIAL_EFFORT else 0.15

    def run(self) -> Iterator[int]:
        source, (_, width, tastes) = self._lane.random, self._plan
        while tastes is None:
            yield from self._tried(Taste(), width << min(self._tries, 20))
        waiting: dict[int, list[tuple[tuple[float, ...], Taste]]] = defaultdict(list)
        tries, promoted = Counter[int](), list[Taste]()
        while True:
            taste = tastes(source)
            if promoted and source.random() < 0.4:
                taste = varied(source.choice(promoted), taste, source)
            for rung in count():
                rank = yield from self._tried(taste, width * _WIDENING**rung)
                heappush(waiting[rung], ((*rank, source.random()), taste))
                tries[rung] += 1
                if tries[rung] % (3 if rung < _NARROW_RUNGS else 2):
                    break
                (first, *_), taste = heappop(waiting[rung])
                promoted += [taste] * 3**rung * (first < math.inf)

    def _tried(self, taste: Taste, width: int) -> Work[tuple[float, ...]]:
        lane = self._lane
        self._tries += 1
        yield 300_000
        try:
            found = yield from self._plan.attempt(self._problem, lane, taste, width)
            gates = found and lane.palette.spelled(found[0])
        except TooLargeError:
            return (math.inf,)
        if found is None or gates is None:
            return (math.inf,)
        shorter = reduced(gates)
        draft = lane.submit(shorter, *found[1:])
        if lane.newcomer is None or draft.rank <= lane.newcomer.rank:
            lane.newcomer = draft
        self._best = min(self._best, draft.rank[1])
        yield 20_000 * len(gates)
        return draft.rank
