"""Run a plan's starts and tactics, and pass circuits between its goals.

Effort is counted and never timed, and nothing here takes a prover's circuit. So a seed and a number
of cores always give the same series of circuits. The clock decides only where the series ends, and
which of its circuits are checked on the way.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from revexact.base.errors import UnsupportedError
from revexact.core.circuit import Circuit
from revexact.core.resizing import refitted
from revexact.core.xag import XagProblem
from revexact.engines.constructions import STARTS
from revexact.runtime import compiling
from revexact.runtime.effort import UNIT, Meter
from revexact.runtime.result import TacticReport
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, Credit, Tracker
from revexact.scheduling.findings import Findings, Offer
from revexact.scheduling.goals import Goal, Plan, Role
from revexact.scheduling.turns import Tactic, Turn

if TYPE_CHECKING:
    from revexact.runtime.compiled import Threads
    from revexact.scheduling.circuits import CircuitSearch
    from revexact.scheduling.networks import NetworkSearch

_TICK = UNIT // 1000  # steps count in whole ticks, so that three decimals name a moment of the run
GRACE_SECONDS = 0.3  # a first circuit matters more than a very short time limit
_LATER_START_EFFORT = 3 * UNIT  # at most, for a construction once there is a circuit
_SLOW_RESORT_EFFORT = 8 * UNIT  # the tactics get this long before a construction that is as slow
_EFFORT_A_GATE = 20_000  # to build a circuit, or to hand it to another goal
_SEARCH_FOR_A_HANDING = 8  # times the effort of the last, before the next
_LEAD_OF_A_HELPER = 5  # times its share, for a goal that gives a row its best circuit
_COMPILING_FOR_A_STEP, _COMPILING_SECONDS = 2, 0.01  # that the cores are left to the compilers
# The finders stall after this effort without a gain, and a multiple of that until the last one.
_PATIENCE, _PATIENCE_A_GATE, _PATIENCE_FOR_ANDS, _PATIENCE_A_GAIN = 0.2, 0.01, 1.5, 3
_PATIENT_SECONDS = 6  # a longer --timeout makes them more patient in step


class Finders:
    _threads: Threads  # while they run

    def __init__(
        self, plan: Plan, settings: Settings, tracker: Tracker[Any], offer: Offer | None = None
    ) -> None:
        self._plan, self._settings, self._tracker = plan, settings, tracker
        self._findings = Findings(offer or self._offer, settings.max_gates)
        self.clock, self.ending = tracker.shared_with("beam"), plan.ending
        self.spent = self._gained = 0
        # A run that the clock does not end waits for its kernels, so that it can be repeated.
        self._defers = settings.timeout is not None and settings.effort is None
        self._circuits: dict[Goal, CircuitSearch] = {}
        self._networks: dict[Goal, NetworkSearch] = {}
        self._tactics: dict[Goal, list[Tactic]] = {}
        self._handed: dict[Goal, tuple[object, int]] = {}  # the last rank, and when more is due
        self._turns = {
            goal: Turn(share=goal.share, is_judged=goal.is_judged, lead=_LEAD_OF_A_HELPER)
            for goal in plan.goals
            if goal.tactics
        }
        for row in self._turns.keys() & plan.rows:
            self._turns[row].lead = 1

    def _offer(self, goal: Goal, solution: Any, credit: Credit, clock: Clock) -> None:
        if solution != self._tracker.best or self._tracker.credit.effort is None:
            self._tracker.take(solution, credit, clock)

    def start(self) -> bool:
        """Run the constructions. Say whether a circuit exists, even one over the size limit."""
        exists, rows = False, self._plan.rows
        if len(rows) == 1 and self._tracker.best:
            self._note(rows[0], self._tracker.best, self._tracker.credit)
        for row in reversed(rows):
            is_built = False
            for name in row.starts:
                is_built |= self._construct(row, name, self._tracker, not (exists or is_built))
            if not is_built and not row.has_slow_resorts:
                is_built = self._resort(row, self._tracker, not exists)
            exists |= is_built
        return exists

    def _resort(self, row: Goal, clock: Tracker[Any], is_first: bool) -> bool:
        return any(self._construct(row, name, clock, is_first) for name in row.resorts)

    def _construct(self, row: Goal, name: str, clock: Tracker[Any], is_first: bool) -> bool:
        is_built = False
        with clock.at_most(math.inf, GRACE_SECONDS if is_first else 0), suppress(UnsupportedError):
            counted = clock.shared_with(name)
            counted.await_turn = meter = Meter(clock.keep_alive)
            meter.most = math.inf if is_first else _LATER_START_EFFORT
            for circuit in STARTS[name].circuits(row.problem, counted):
                self._note(row, circuit, self._credit(name))
                self._findings.check(clock)
                is_built, meter.most = True, _LATER_START_EFFORT
                meter.spent += _EFFORT_A_GATE * len(circuit.gates)
        return is_built

    def run(self, is_done: Callable[[], bool]) -> None:
        """Until the plan's ending, or until `is_done`."""
        clock, late = self.clock, [row for row in self._plan.rows if row.has_slow_resorts]
        if not self._turns or self._has_ended() or is_done():
            return
        from revexact.runtime.compiled import Threads

        with Threads(self._settings.cores, clock) as self._threads:
            while self._turns and not self._has_ended() and not is_done():
                clock.keep_alive()
                began = clock.seconds
                self._step(min(self._turns, key=lambda goal: self._turns[goal].due))
                if late and not self._findings.best and self.spent > _SLOW_RESORT_EFFORT:
                    self._resort(late.pop(), clock, is_first=True)
                seconds = clock.seconds - began
                self._findings.check(clock, is_urgent=clock.remaining < 2 * seconds)
                pause = max(_COMPILING_FOR_A_STEP * seconds, _COMPILING_SECONDS)
                compiling.wait(min(pause, clock.remaining / 4))
        self._findings.check(clock)

    def _has_ended(self) -> bool:
        is_spent = self.spent + _TICK // 2 >= self.ending.effort * UNIT
        return is_spent or (self.ending.stalls and self.has_stalled())

    def has_stalled(self) -> bool:
        if any(each.is_waiting for own in list(self._tactics.values()) for each in own):
            return False
        if not (found := list(self._findings.best.values())) and self.ending.effort < math.inf:
            return False  # a first circuit may take all the effort that there is
        size = min((each.size for each in found), default=0)
        patience = _PATIENCE + _PATIENCE_A_GATE * size
        if any(goal.role is Role.NETWORK and goal.counts_ands for goal in self._plan.goals):
            patience = _PATIENCE_FOR_ANDS
        patience *= max(1, (self._settings.timeout or 0) / _PATIENT_SECONDS)
        return self.spent > patience * UNIT + _PATIENCE_A_GAIN * self._gained

    def _step(self, goal: Goal) -> None:
        before = self.spent
        if goal.role is Role.NETWORK:
            self.clock.announce("rewriting the network")
            self._step_network(goal)
        else:
            self.clock.announce("beam search")
            self._spend(self._search(goal).step(self._threads))
            if goal.role is not Role.PART:
                self._pass_on(goal)
        best = self._findings.best
        lowest = min((best[row].cost for row in self._plan.rows if row in best), default=math.inf)
        self._turns[goal].charge(self.spent - before, lowest, self.spent)
        if all(tactic.is_over for tactic in self._tactics[goal]):
            del self._turns[goal]

    def _step_network(self, goal: Goal) -> None:
        from revexact.scheduling.networks import NetworkSearch

        if goal not in self._networks:
            around = self._settings, self._threads, self.clock, self._plan.rows
            self._networks[goal] = NetworkSearch(goal, *around, self._tactics_for(goal))
        search = self._networks[goal]
        before = search.standing
        self._spend(search.step())
        if search.standing < before:
            self._gained = self.spent
        if isinstance(goal.problem, XagProblem):
            if goal.problem.admits(search.best):
                self._note(goal, search.best, self._credit("heuristic", search.made_by))
        elif search.built:
            self._hand(goal, *search.built)

    def _search(self, goal: Goal) -> CircuitSearch:
        from revexact.scheduling.circuits import CircuitSearch

        if goal not in self._circuits:
            parts = [self._search(part) for part in goal.parts]
            among = 1 if [goal] == self._plan.rows else 4
            search = CircuitSearch(goal, self._settings, parts, among, self._tactics_for(goal))
            if found := self._findings.best.get(goal):
                origin = found.credit.made_by or (found.credit.found_by or "",)
                self._threads.call(search.start_from, found.solution, origin)
            self._circuits[goal] = search
        return self._circuits[goal]

    def _tactics_for(self, goal: Goal) -> Callable[..., Tactic]:
        """What makes one of the goal's tactics, from its name and its further fields."""

        def make(name: str, **fields: Any) -> Tactic:
            tactic = Tactic(name=name, share=goal.tactics[name], **fields)
            if self._defers:
                priority = self._plan.share_of(goal, name)
                tactic.around = partial(compiling.deferring, priority, self._settings.cores)
            own.append(tactic)
            return tactic

        own = self._tactics[goal] = []
        return make

    def _spend(self, effort: int) -> None:
        self.spent += _TICK * max(1, round(effort / _TICK))

    def _pass_on(self, goal: Goal) -> None:
        """Report a goal's best circuit, and hand it to the rows."""
        if (draft := self._circuits[goal].best) is None:
            return
        cost, best = draft.rank[1], self._findings.best
        is_relative = goal.role is Role.RELATIVE  # its cost may be another
        is_gain = not is_relative and self._findings.is_gain(goal, cost, len(draft.gates))
        handed, due = self._handed.get(goal, (None, 0))
        rows = self._plan.rows if draft.rank != handed and self.spent >= due else []
        rows = [row for row in rows if is_relative or row not in best or cost < best[row].cost]
        if not is_gain and not rows:
            return
        circuit, before = goal.problem.circuit(draft.gates, draft.placement), self.spent
        if is_gain:
            self._note(goal, circuit, self._credit("beam", draft.made_by))
        for row in rows:
            if row is not goal and (fitted := refitted(circuit, row.problem)):
                self._hand(goal, row, fitted, draft.made_by)
        if rows:
            self._handed[goal] = draft.rank, before + _SEARCH_FOR_A_HANDING * (self.spent - before)

    def _hand(self, giver: Goal, row: Goal, circuit: Circuit, made_by: Sequence[str]) -> None:
        draft = self._threads.call(self._search(row).take, circuit, made_by)
        self._spend(_EFFORT_A_GATE * len(circuit.gates))
        if draft is None:
            return
        if giver.role is Role.ROW:  # so that it is not handed on again
            self._handed[row] = draft.rank, 0
        else:
            self._turns[giver].note(draft.rank[1])
        credit = self._credit("network" if giver.role is Role.NETWORK else "beam", made_by)
        self._note(row, row.problem.circuit(draft.gates, draft.placement), credit)

    def _credit(self, engine: str, made_by: Sequence[str] = ()) -> Credit:
        is_skewed = self.spent and self._defers and compiling.has_compiled_since(self.clock.started)
        return Credit(engine, tuple(made_by), None if is_skewed else self.spent / UNIT)

    def _note(self, goal: Goal, solution: Any, credit: Credit) -> None:
        if self._findings.note(goal, solution, credit) and goal.role is not Role.ADVICE:
            self._gained = self.spent
            if goal.role is Role.ROW and goal in self._turns and self.spent:
                self._turns[goal].note(self._findings.best[goal].cost)

    def report(self) -> tuple[TacticReport, ...]:
        """Each tactic's effort on one core, and the lowest cost that it reached."""
        reports = []
        for goal in self._plan.goals:
            for name in goal.tactics:
                own = [tactic for tactic in self._tactics.get(goal, ()) if tactic.name == name]
                effort = round(sum(tactic.spent for tactic in own) / max(len(own), 1) / UNIT, 3)
                best = min((tactic.best for tactic in own), default=math.inf)
                shown = int if goal.role is Role.NETWORK else goal.problem.cost.shown
                cost = shown(int(best)) if best < math.inf else None
                share = round(self._plan.share_of(goal, name), 4)
                reports.append(TacticReport(name, goal.label, share, effort, cost))
        return tuple(reports)
