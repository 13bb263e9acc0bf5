"""Run a plan's starts and tactics, and pass circuits between its goals.

Effort is counted and never timed, and nothing here takes a prover's circuit. So a seed and a number
of cores always give the same series of circuits. The clock decides only where the series ends, and
which of its circuits are checked on the way.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

from revexact.base.errors import UnsupportedError
from revexact.core.circuit import Circuit
from revexact.core.network import Network
from revexact.core.problem import Problem
from revexact.core.resizing import refitted
from revexact.core.xag import XagProblem
from revexact.engines.constructions import STARTS
from revexact.runtime import compiling
from revexact.runtime.effort import UNIT, Meter
from revexact.runtime.result import TacticReport
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, Credit, Tracker
from revexact.scheduling.goals import Goal, Plan, Role
from revexact.scheduling.plan import SLOW_INPUTS
from revexact.scheduling.turns import Tactic, Turn

if TYPE_CHECKING:
    from revexact.heuristics.searcher import Draft
    from revexact.runtime.compiled import Threads
    from revexact.scheduling.circuits import CircuitSearch
    from revexact.scheduling.networks import NetworkSearch

Offer = Callable[[Goal, Any, Credit, Clock], object]  # checks a goal's solution, and reports it
_TICK = UNIT // 1000  # steps count in whole ticks, so that three decimals name a moment of the run
_GRACE_SECONDS = 0.3  # a first circuit matters more than a very short time limit
_LATER_START_EFFORT = 3 * UNIT  # at most, for a construction once there is a circuit
_SLOW_RESORT_EFFORT = 8 * UNIT  # the tactics get this long before a construction that is as slow
_SEARCH_FOR_A_CHECK = 8  # times as long as the last check took, before the next
_HANDING_EFFORT_A_GATE = 20_000
_LEAD_OF_A_GOAL = 5
_COMPILING_FOR_A_STEP = 2  # times as long as a step took: the cores are left to the compilers
# The finders stall after this effort without a gain, and a multiple of that until the last one.
_PATIENCE, _PATIENCE_A_GATE, _PATIENCE_FOR_ANDS, _PATIENCE_A_GAIN = 0.2, 0.01, 1.5, 3
_PATIENT_SECONDS = 6  # a longer --timeout makes them more patient in step


class _Found(NamedTuple):
    rank: tuple[int, int]  # its cost and its size
    solution: Any
    credit: Credit


class Finders:
    def __init__(
        self, plan: Plan, settings: Settings, tracker: Tracker[Any], offer: Offer | None = None
    ) -> None:
        self._plan, self._settings, self._tracker, self.ending = (
            plan,
            settings,
            tracker,
            plan.ending,
        )
        self._offer: Offer = offer or (lambda goal, *offered: tracker.take(*offered))
        self.clock = tracker.shared_with("beam")
        self.spent = self._gained = 0
        # A run that is not bound by the clock waits for its kernels, so that it can be repeated.
        self._defers = settings.timeout is not None and settings.effort is None
        self._found: dict[Goal, _Found] = {}  # the first of the best rank, for each goal
        self._unchecked: dict[Goal, _Found] = {}
        self._next_check = 0.0
        self._searches: dict[Goal, CircuitSearch | NetworkSearch] = {}
        self._handed: dict[Goal, tuple[object, int]] = {}  # the last rank, and when more is due
        self._turns = {
            goal: Turn(share=goal.share, is_judged=goal.is_judged, lead=self._lead(goal))
            for goal in plan.goals
            if goal.tactics
        }

    @staticmethod
    def _lead(goal: Goal) -> float:
        return 1 if goal.role is Role.ROW else _LEAD_OF_A_GOAL

    def start(self) -> bool:
        """Run the constructions. Say whether a circuit exists, even one over the size limit."""
        exists = False
        for goal in reversed(self._plan.rows):
            if given := self._tracker.best if len(self._plan.rows) == 1 else None:
                self._note(goal, given, self._tracker.credit)
            is_built = self._construct(goal, goal.starts, self._tracker, exists)
            if not is_built and not self._puts_off_resorts(goal):
                is_built = self._construct(goal, goal.resorts, self._tracker, exists, just_one=True)
            exists |= is_built
        return exists

    @staticmethod
    def _puts_off_resorts(goal: Goal) -> bool:
        return "place" in goal.tactics and len(goal.problem.spec.inputs) >= SLOW_INPUTS

    def _construct(
        self,
        goal: Goal,
        names: Sequence[str],
        clock: Tracker[Any],
        has_any: bool,
        just_one: bool = False,
    ) -> bool:
        is_built = False
        for name in names:
            # A first answer matters more than a very short time limit; a second one does not.
            is_first = not (has_any or is_built)
            with clock.at_most(math.inf, _GRACE_SECONDS if is_first else 0):
                meter, counted = Meter(clock.keep_alive), clock.shared_with(name)
                meter.most = math.inf if is_first else _LATER_START_EFFORT
                counted.await_turn = meter
                with suppress(UnsupportedError):
                    for circuit in STARTS[name].circuits(goal.problem, counted):
                        self._note(goal, circuit, self._credit(name))
                        self._check(clock, force=True)
                        is_built, meter.most = True, _LATER_START_EFFORT
                        meter.spent += _HANDING_EFFORT_A_GATE * len(circuit.gates)
            if is_built and just_one:
                break
        return is_built

    def run(self, is_done: Callable[[], bool]) -> None:
        """Until the plan's ending, or until `is_done`."""
        self.clock.keep_alive()
        if not self._turns or self._has_ended() or is_done():
            return
        from revexact.runtime.compiled import Threads

        late = [goal for goal in self._plan.rows if self._puts_off_resorts(goal)]
        with Threads(self._settings.cores, self.clock) as threads:
            while self._turns and not self._has_ended() and not is_done():
                began = self.clock.seconds
                self._step(min(self._turns, key=lambda goal: self._turns[goal].due), threads)
                if late and not self._found and self.spent > _SLOW_RESORT_EFFORT:
                    goal = late.pop()
                    self._construct(goal, goal.resorts, self.clock, False, just_one=True)
                seconds = self.clock.seconds - began
                self._check(self.clock, force=self.clock.remaining < 2 * seconds)
                compiling.wait(min(_COMPILING_FOR_A_STEP * seconds, self.clock.remaining))
        self._check(self.clock, force=True)

    def _has_ended(self) -> bool:
        effort, stalls, _ = self.ending
        return self.spent + _TICK // 2 >= effort * UNIT or (stalls and self._has_stalled())

    def has_led(self, effort: int) -> bool:
        """Whether they have had this effort, or have stalled before."""
        return self.spent >= effort or self._has_stalled()

    def _has_stalled(self) -> bool:
        tactics = (t for search in list(self._searches.values()) for t in search.tactics[0])
        if any(tactic.is_waiting for tactic in tactics):
            return False
        best = min((found.rank for found in list(self._found.values())), default=(0, 0))
        patience = _PATIENCE + _PATIENCE_A_GATE * best[1]
        if any(goal.role is Role.NETWORK and goal.counts_ands for goal in self._plan.goals):
            patience = _PATIENCE_FOR_ANDS
        patience *= max(1, (self._settings.timeout or 0) / _PATIENT_SECONDS)
        return self.spent > patience * UNIT + _PATIENCE_A_GAIN * self._gained

    def _step(self, goal: Goal, threads: Threads) -> None:
        from revexact.scheduling.networks import NetworkSearch

        self.clock.keep_alive()
        self.clock.announce("rewriting the network" if goal.role is Role.NETWORK else "beam search")
        search, turn = self._search(goal, threads), self._turns[goal]
        if isinstance(search, NetworkSearch):
            ands = search.best.and_count
            effort = self._spend(search.step())
            if search.best.and_count < ands:
                self._gained = self.spent
            if isinstance(goal.problem, XagProblem):
                self._note(goal, search.best, self._credit("heuristic", search.made_by[1:]))
            if search.built:
                effort += self._hand(goal, *search.built, threads)
        else:
            effort = self._spend(search.step(lambda *work: list(threads.map(*work))))
            if draft := search.best:
                effort += self._pass_on(goal, draft, threads)
        costs = (found.rank[0] for row, found in self._found.items() if row.role is Role.ROW)
        turn.charge(effort, min(costs, default=math.inf), self.spent)
        if all(tactic.due == math.inf for tactic in search.tactics[0]):
            del self._turns[goal]

    def _spend(self, effort: int) -> int:
        ticks = max(1, round(effort / _TICK))
        self.spent += ticks * _TICK
        return ticks * _TICK

    def _search(self, goal: Goal, threads: Threads) -> Any:
        from revexact.scheduling.circuits import CircuitSearch
        from revexact.scheduling.networks import NetworkSearch

        def tactic(name: str, begin: Callable[[], Iterator[int]]) -> Tactic:
            priority = self._plan.share_of(goal, name) if self._defers else None
            share, cores = goal.tactics[name], self._settings.cores
            return Tactic(
                name=name, begin=begin, share=share, is_judged=False, priority=priority, cores=cores
            )

        if goal in self._searches:
            return self._searches[goal]
        search: CircuitSearch | NetworkSearch
        if goal.role is Role.NETWORK:
            rows = self._plan.rows
            search = NetworkSearch(goal, self._settings, threads, self.clock, rows, tactic)
        else:
            parts = [self._search(part, threads) for part in goal.parts]
            among = 1 if goal.role is Role.ROW and len(self._plan.rows) == 1 else 4
            search = CircuitSearch(goal, self._settings, parts, among, tactic)
            if found := self._found.get(goal):
                origin = found.credit.made_by or filter(None, [found.credit.found_by])
                threads.call(search.take, found.solution, tuple(origin), False)
        self._searches[goal] = search
        return search

    def _pass_on(self, goal: Goal, draft: Draft, threads: Threads) -> int:
        """Report a goal's best circuit, and hand it to the rows. Return the effort of that."""
        is_long, cost, _ = draft.rank
        known, (handed, due) = self._found.get(goal), self._handed.get(goal, (None, 0))
        is_gain = not is_long and (known is None or (cost, len(draft.gates)) < known.rank)
        rows = [row for row in self._plan.rows if row is not goal]
        is_due = rows and draft.rank != handed and self.spent >= due
        if goal.role is Role.PART or not (is_gain or is_due):
            return 0
        circuit, effort = goal.problem.circuit(draft.gates, draft.placement), 0
        if is_gain and goal.role is not Role.RELATIVE:
            self._note(goal, circuit, self._credit("beam", draft.made_by))
        for row in rows if is_due else ():
            rival = self._found.get(row)
            if goal.role is Role.RELATIVE or not rival or cost < rival.rank[0]:
                effort += self._hand(goal, row, circuit, draft.made_by, threads)
        if is_due:
            self._handed[goal] = draft.rank, self.spent + _SEARCH_FOR_A_CHECK * effort
        return effort

    def _hand(
        self, giver: Goal, row: Goal, circuit: Circuit, made_by: tuple[str, ...], threads: Threads
    ) -> int:
        problem: Problem = row.problem
        fitted = circuit if giver.role is Role.NETWORK else refitted(circuit, problem)
        if fitted is None:
            return 0
        draft = threads.call(self._search(row, threads).take, fitted, made_by, True)
        effort = self._spend(_HANDING_EFFORT_A_GATE * len(circuit.gates))
        if draft and not draft.rank[0]:
            if giver.role is not Role.ROW:
                self._turns[giver].note(draft.rank[1])
            engine = "network" if giver.role is Role.NETWORK else "beam"
            self._note(
                row, problem.circuit(draft.gates, draft.placement), self._credit(engine, made_by)
            )
            if row.role is giver.role:  # so that it is not handed back
                self._handed[row] = draft.rank, 0
        return effort

    def _credit(self, engine: str, made_by: tuple[str, ...] = ()) -> Credit:
        is_repeatable = not (self._defers and compiling.has_compiled_since(self.clock.started))
        return Credit(
            engine, made_by, self.spent / UNIT if is_repeatable or not self.spent else None
        )

    def _note(self, goal: Goal, solution: Circuit | Network, credit: Credit) -> None:
        if isinstance(solution, Network):
            rank = solution.and_count, len(solution.nodes)
        else:
            rank = goal.problem.cost.total(solution.gates, solution.lines), len(solution.gates)
            if self._settings.max_gates is not None and rank[1] > self._settings.max_gates:
                return
        known = self._found.get(goal)
        if known is None or rank < known.rank:
            if goal.role is not Role.ADVICE and (known is None or rank[0] < known.rank[0]):
                self._gained = self.spent
            if goal.role is Role.ROW and goal in self._turns:
                self._turns[goal].note(rank[0])
            self._found[goal] = self._unchecked[goal] = _Found(rank, solution, credit)

    def _check(self, clock: Clock, force: bool) -> None:
        """Checking a long circuit takes a while, so gains are saved up."""
        if not self._unchecked or not (force or clock.seconds >= self._next_check):
            return
        began, unchecked, self._unchecked = clock.seconds, self._unchecked, {}
        for goal, found in sorted(unchecked.items(), key=lambda entry: entry[1].rank):
            if found.solution != self._tracker.best or self._tracker.credit.effort is None:
                self._offer(goal, found.solution, found.credit, clock)
        seconds = clock.seconds - began
        self._next_check = clock.seconds + min(_SEARCH_FOR_A_CHECK * seconds, clock.remaining / 2)

    def report(self) -> tuple[TacticReport, ...]:
        """Each tactic's effort on one core, and the lowest cost that it reached."""
        reports = []
        for goal in self._plan.goals:
            cores = self._searches[goal].tactics if goal in self._searches else [[]]
            for name in goal.tactics:
                own = [tactic for core in cores for tactic in core if tactic.name == name]
                effort = round(sum(tactic.spent for tactic in own) / len(cores) / UNIT, 3)
                best = min((tactic.best for tactic in own), default=math.inf)
                shown = int if goal.role is Role.NETWORK else goal.problem.cost.shown
                cost = shown(int(best)) if best < math.inf else None
                share = round(self._plan.share_of(goal, name), 4)
                reports.append(TacticReport(name, goal.label, share, effort, cost))
        return tuple(reports)
