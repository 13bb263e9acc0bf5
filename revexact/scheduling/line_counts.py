"""Runs that choose their number of lines, or compare several.

The finders work on several numbers of lines at once. The prover takes one at a time, once the
finders have seen which are of use.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial

from revexact.base import limits
from revexact.base.errors import InputError, UnsupportedError
from revexact.core.circuit import Circuit
from revexact.core.problem import Oracle, Problem
from revexact.core.resizing import holds_circuits_of
from revexact.engines import from_networks, registry
from revexact.engines.finders import Beam, Networks
from revexact.heuristics.networks.starts import first_network
from revexact.proving.invariants import least_cost
from revexact.proving.sampling import least_cost_by_sampling
from revexact.runtime.compiling import finish_compiling
from revexact.runtime.effort import UNIT
from revexact.runtime.result import Result
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import LimitReached, Observer, watched
from revexact.scheduling import running, scheduler
from revexact.scheduling.finders import GRACE_SECONDS, Finders
from revexact.scheduling.goals import Ending
from revexact.scheduling.plan import ending_for, plan
from revexact.scheduling.race import Race
from revexact.scheduling.rows import Pose, Rows

_SHARE_OF_THE_FEWEST, _SHARE_OF_A_FAR_ROW = 0.25, 0.1  # beside 1 for the most that tables use
_LEAD_EFFORT = 4 * UNIT  # at most, before the prover begins
_CURVE = Ending(60)
_FAR_ROWS, _NEAR_ANCILLAS = 8, 8


class LineCounts:
    def __init__(
        self,
        pose: Pose,
        settings: Settings,
        progress: Observer | None,
        on_circuit: running.OnCircuit | None = None,
    ) -> None:
        self._rows = rows = Rows(pose, settings, progress)
        if rows.narrow.library.coupling is not None:
            raise InputError(
                "a coupling map is for one number of lines", "Give --lines that number"
            )
        self._settings, self._run, self._on_circuit = settings, rows.run, on_circuit
        self._engine = engine = registry.chosen(rows.narrow, settings)
        rows.run.engine = rows.run.facts["backend"] = engine.name
        rows.on_circuit, self._is_curve, self._proving = self._report, False, rows.fewest
        is_planned = engine.proves or isinstance(engine, Beam | Networks)
        self._has_network = is_planned and (rows.narrow.is_wide or not rows.narrow.matrix)

    def _planning(self) -> None:
        """Look at the clock, but leave time for a first circuit however short the limit."""
        if self._run.seconds > GRACE_SECONDS:
            self._run.keep_alive()

    def _report(self, size: int, circuit: Circuit) -> None:
        if self._on_circuit and (self._is_curve or size == self._rows.leader):
            self._on_circuit(circuit)

    def best(self) -> tuple[Problem, Result]:
        """The result on as many lines as lower the cost."""
        rows = self._rows
        with self._run.until_stopped():
            shares = {rows.fewest: _SHARE_OF_THE_FEWEST, rows.most: 1.0}
            ample = (
                from_networks.ample_size(rows.narrow, self._planning) if self._has_network else 0
            )
            if rows.narrow.is_wide:
                shares = {ample: 1}
            elif ample > rows.most:
                shares[ample] = _SHARE_OF_A_FAR_ROW
            self._schedule(shares, self._prove_the_best)
        size = self._proving if rows.leader is None else self._narrowed(rows.leader)
        return rows.pose(size), self._results([size])[0]

    def _narrowed(self, size: int) -> int:
        """A prover's circuit may leave lines idle. Its proof then holds without them, as a rule."""
        rows, proven = self._rows, self._rows[size]
        if self._settings.all or self._settings.proof or not proven.best or proven.credit.made_by:
            return size
        with (clock := rows.closing_clock()).until_stopped():
            rows.take(size, proven.best, proven.credit, clock)
        if (fewer := rows.leader) is None or not holds_circuits_of(
            rows.pose(size), rows.pose(fewer)
        ):
            return size
        rows[fewer].facts, rows[fewer].steps = proven.facts, proven.steps
        return fewer

    def curve(self, last: int | None) -> list[Result]:
        """A result for each number of lines that may be of use."""
        self._is_curve, sizes, most = True, [self._rows.fewest], self._rows.most
        with self._run.until_stopped():
            sizes = self._sizes(last)
            shares = {size: 1 if size <= most else _SHARE_OF_A_FAR_ROW for size in sizes}
            if last is None and most in shares:  # it shows how many lines are of use
                shares[most] = 1 + len(shares) / 4
            self._schedule(shares, partial(self._prove_each, sizes, last))
        return self._results(self._of_use(sizes, last))

    def _sizes(self, last: int | None) -> list[int]:
        """Every number up to the tables' last, and a selection of those beyond."""
        narrow, first, most = self._rows.narrow, self._rows.fewest, self._rows.most
        end = most if last is None else last
        if narrow.is_wide:
            first = from_networks.enough_size(narrow, self._planning) or first
        if last is None and self._has_network:
            network = first_network(narrow.forms[0], self._planning)
            lines_an_and = 3 if narrow.cost.depends_on_order else 1  # with copies of its factors
            ample = narrow.size + lines_an_and * network.and_count + len(network.outputs)
            end = max(end, first, min(ample, from_networks.ample_size(narrow, self._planning)))
        if isinstance(narrow, Oracle):  # a few ancillas more or less matter at any width
            most = max(most, _NEAR_ANCILLAS)
        near = range(first, min(end, most) + 1)
        first = min(max(first, most), end)
        far = (first + (end - first) * step**2 // _FAR_ROWS**2 for step in range(_FAR_ROWS + 1))
        return sorted({*near, *far})

    def _of_use(self, sizes: Sequence[int], last: int | None) -> list[int]:
        """Unless the user gave the `last`, up to one more than lowered the cost."""
        if last is not None or (useful := self._rows.leader) is None:
            return list(sizes)
        end = useful + 1 if useful < self._rows.most else useful
        return sorted({useful, *(size for size in sizes if size <= end)})

    def _results(self, sizes: Sequence[int]) -> list[Result]:
        finish_compiling(self._run)
        return self._rows.results(sizes)

    def _schedule(
        self, shares: Mapping[int, float], prove: Callable[[Race, Finders], None]
    ) -> None:
        settings, engine, rows, run = self._settings, self._engine, self._rows, self._run
        possible = [
            size
            for size in watched(shares, self._planning)
            if not scheduler.is_ruled_out(rows.pose(size), rows[size])
        ]
        if not possible:
            self._proving = min(max(shares), rows.most)
            return
        posed = [(rows.pose(size), shares[size]) for size in possible]
        chosen = plan(posed, engine, settings, rows_compete=not self._is_curve)
        if not chosen.goals:
            self._construct(possible)
            return
        if self._is_curve and engine.proves:
            chosen = chosen._replace(ending=ending_for(settings, _CURVE))

        def has_led() -> bool:
            return (
                finders.spent >= _LEAD_EFFORT
                or finders.has_stalled()
                or run.remaining < run.seconds
            )

        def is_done() -> bool:
            return not self._is_curve and run.upper_bound == floor

        with scheduler.finders_for(
            chosen, settings, run, lambda goal, *found: rows.take(goal.problem.size, *found)
        ) as finders:
            finders.start()
            with scheduler.closing(finders, rows.pose(possible[-1]), engine, settings, run):
                floor = self._floors(possible)
                with scheduler.race_of(chosen, finders, settings, is_done) as race:
                    if engine.proves:
                        race.wait(has_led)
                        prove(race, finders)
                    if not engine.proves or settings.effort is not None:
                        race.wait()
        if engine.proves and rows.leader not in (None, self._proving) and not self._is_curve:
            run.stopped = "effort"  # the finders have gone on after the proof, and gained

    def _floors(self, sizes: Sequence[int]) -> int | None:
        """The one that holds on all these lines. A named prover has to prove its own."""
        if self._engine.proves and not self._settings.is_automatic:
            return None
        widest = self._rows.pose(sizes[-1])
        floor = least_cost_by_sampling(widest, self._run.keep_alive)
        if not widest.is_wide:
            floor = max(floor, least_cost(widest))
        self._rows[sizes[-1]].conclude(floor)
        return floor

    def _construct(self, sizes: Sequence[int]) -> None:
        """An engine that is no part of any plan gets each problem in turn."""
        refusals = []
        for size in sizes:
            try:
                self._engine.require(self._rows.pose(size), self._settings)
                self._engine.run(self._rows.pose(size), self._settings, self._rows[size])
            except UnsupportedError as refusal:
                refusals.append(refusal)
        if not self._run.best:
            raise (refusals or [scheduler.failure_of(self._engine, self._settings)])[0]

    def _prove_the_best(self, race: Race, finders: Finders) -> None:
        """On the lines of the cheapest circuit. Without any, on the fewest that may have one."""
        rows = self._rows

        def is_stale() -> bool:
            return rows.leader not in (None, self._proving) and rows[self._proving].all is None

        while True:
            self._proving = self._proving if rows.leader is None else rows.leader
            seconds = scheduler.proving_seconds(finders.ending)
            try:
                is_provable = self._prove(race, self._proving, seconds, is_stale)
            except (LimitReached, MemoryError) as limit:
                scheduler.leave_to_the_finders(race, finders, self._settings, limit)
            if not is_provable:
                finders.ending = ending_for(self._settings, Networks())
                race.wait()
                self._proving = rows.leader or 0
                return
            if not is_stale():
                if not rows[self._proving].impossible or self._proving >= rows.most:
                    return
                self._proving += 1

    def _prove_each(
        self, sizes: Sequence[int], last: int | None, race: Race, finders: Finders
    ) -> None:
        tried = set[int]()
        while left := [size for size in self._of_use(sizes, last) if size not in tried]:
            tried.add(left[0])
            seconds = min(self._run.remaining / len(left), finders.ending.effort / len(sizes))
            with suppress(LimitReached, MemoryError):
                self._prove(race, left[0], seconds)
            self._run.keep_alive()
        if not all(self._rows[size].is_settled for size in self._of_use(sizes, last)):
            race.wait()
            raise LimitReached("effort" if self._run.remaining > 0 else "timeout")

    def _prove(
        self, race: Race, size: int, seconds: float, is_stale: Callable[[], bool] = lambda: False
    ) -> bool:
        """Whether a prover takes this row."""
        problem, row, settings = self._rows.pose(size), self._rows[size], self._settings
        if problem.is_wide or problem.lines > limits.SYNTHESIS_LINES.most:
            if settings.all or settings.proof:
                registry.chosen(problem, settings)  # which says why not
            row.facts["backend"] = Networks.name
            return False
        if not (row.impossible or scheduler.is_ruled_out(problem, row)):
            self._rows.fill(size, row)
            engine = registry.chosen(problem, settings)
            with running.proving_with(engine, problem, settings, row):
                scheduler.prepare_proof(problem, settings, row, row.best is not None)
                if not row.impossible:
                    race.prove(engine, problem, settings, row, seconds, is_stale)
        return True
