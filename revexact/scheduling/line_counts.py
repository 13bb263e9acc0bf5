"""Runs that choose their number of lines, or compare several.

Each number has a tracker of its own, since a bound holds only for its own lines and for fewer. The
finders work on several numbers at once, and each circuit goes to the fewest lines on which it is as
cheap. The prover takes one number at a time.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import islice

from revexact.base import limits
from revexact.base.errors import InputError, UnsupportedError
from revexact.core.circuit import Circuit
from revexact.core.problem import Oracle, Problem
from revexact.core.resizing import holds_circuits_of, refitted, sizes_for
from revexact.engines import from_networks, registry
from revexact.engines.finders import Beam, Networks
from revexact.heuristics.network_circuits import rank_of
from revexact.heuristics.networks.starts import first_network
from revexact.proving.invariants import least_cost
from revexact.proving.sampling import least_cost_by_sampling
from revexact.runtime.compiling import finish_compiling
from revexact.runtime.effort import UNIT
from revexact.runtime.result import Result
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, Credit, LimitReached, Observer, Tracker
from revexact.scheduling import running, scheduler
from revexact.scheduling.finders import Finders
from revexact.scheduling.goals import Ending, Goal
from revexact.scheduling.plan import ending_for, plan
from revexact.scheduling.race import Race

Pose = Callable[[int | None], Problem]  # the problem on so many lines, or on the fewest
_SPARE_LINES = 6  # beyond one for each input and output, for common factors
_MOST_LINES = 60
_SHARE_OF_THE_FEWEST, _SHARE_OF_THE_AMPLE = 0.25, 0.1  # beside 1 for plenty of lines
_LEAD_EFFORT = 4 * UNIT  # at most, for the finders to see which lines are worth a proof
_CURVE = Ending(60)
_FAR_ROWS, _COMPARED = 8, 2
_CLOSING_SECONDS = 0.3  # to check circuits on other rows' lines, after the time limit


class LineCounts:
    """One run on one function. Lines are counted by `Problem.size`: an oracle's are ancillas."""

    def __init__(
        self,
        pose: Pose,
        settings: Settings,
        progress: Observer | None,
        on_circuit: running.OnCircuit | None = None,
    ) -> None:
        self._pose, self._settings, self._progress = cache(pose), settings, progress
        self._on_circuit = on_circuit or (lambda circuit: None)
        self._narrow = narrow = self._pose(None)
        if narrow.library.coupling is not None:
            raise InputError(
                "a coupling map is for one number of lines", "Give --lines that number"
            )
        self._engine = registry.chosen(narrow, settings)
        # It holds the cheapest circuit of all rows, each of which has checked its own.
        self._run = Tracker[Circuit](
            lambda circuit, _: narrow.cost.total(circuit.gates, circuit.lines),
            settings.time_left,
            progress,
            narrow.cost.shown,
        )
        self._run.parts = lambda circuit: len(circuit.gates)
        self._rows: dict[int, Tracker[Circuit]] = {}
        self._is_curve, self._exists = False, False
        self._fewest = self._most = narrow.size
        if isinstance(narrow, Oracle):
            self._most = 0 if narrow.is_wide else _SPARE_LINES
        elif len(narrow.spec.inputs) <= limits.SYNTHESIS_INPUTS.most and not narrow.is_wide:
            ports = len(narrow.spec.inputs) + len(narrow.spec.outputs) - len(narrow.restored)
            plenty = max(self._fewest, ports - narrow.borrowed) + _SPARE_LINES
            self._most = max(self._fewest, min(plenty, _MOST_LINES - len(narrow.restored)))
        self._has_network = narrow.is_wide or not narrow.matrix
        if not (self._engine.proves or isinstance(self._engine, Beam | Networks)):
            self._has_network = False

    def best(self) -> tuple[Problem, Result]:
        """The result on as many lines as lower the cost."""
        self._proving = self._fewest
        with self._run.until_stopped():
            shares = {self._fewest: _SHARE_OF_THE_FEWEST, self._most: 1.0}
            if self._has_network:
                ample = from_networks.ample_size(self._narrow)
                if self._narrow.is_wide:
                    shares = {ample: 1}
                elif ample > self._most:
                    shares[ample] = _SHARE_OF_THE_AMPLE
            self._schedule(shares, self._prove_the_best)
        size, proven = self._proving, self._row(self._proving)
        if (
            not (self._settings.all or self._settings.proof)
            and (best := self._leader()) is not None
        ):
            if circuit := self._row(best).best:  # a prover's circuit may leave lines idle
                with self._run.at_most(math.inf, self._run.seconds + _CLOSING_SECONDS):
                    self._take(best, circuit, self._row(best).credit, self._run)
            size = self._leader() or 0
        if size != self._proving and self._run.stopped is None and proven.is_settled:
            self._row(size).facts, self._row(size).steps = proven.facts, proven.steps
        return self._pose(size), self._results([size])[0]

    def curve(self, last: int | None) -> list[Result]:
        """A result for each number of lines that may be of use."""
        self._is_curve, sizes = True, [self._fewest]
        with self._run.until_stopped():
            sizes = self._sizes(last)
            shares = {size: 1.0 if size <= self._most else 0.25 for size in sizes}
            if last is None and self._most in shares:  # it shows how many lines are of use
                shares[self._most] = 1 + len(shares) / 4
            self._schedule(shares, partial(self._prove_each, sizes, last))
        return self._results(self._of_use(sizes, last))

    def _sizes(self, last: int | None) -> list[int]:
        """Every number up to the finders' last, and a selection of those beyond."""
        narrow, first, alive = self._narrow, self._fewest, self._run.keep_alive
        if narrow.is_wide:
            first = from_networks.enough_size(narrow, alive) or first
        end = self._most if last is None else last
        if last is None and self._has_network:
            network = first_network(narrow.forms[0], alive)
            end = max(end, first, self._fewest + network.and_count + len(network.outputs))
            end = min(end, from_networks.ample_size(narrow)) if end > self._most else end
        near = range(first, min(end, self._most) + 1)
        first = min(max(first, self._most), end)
        far = (first + (end - first) * step**2 // _FAR_ROWS**2 for step in range(_FAR_ROWS + 1))
        return sorted({*near, *far})

    def _of_use(self, sizes: Sequence[int], last: int | None) -> list[int]:
        """Unless the user gave the `last`, up to one more than lowered the cost."""
        if last is not None or (useful := self._leader()) is None:
            return list(sizes)
        end = useful + (useful < self._most)
        return sorted({useful, *(size for size in sizes if size <= end)})

    def _schedule(self, shares: dict[int, float], prove: Callable[[Race, Finders], None]) -> None:
        settings, engine, run = self._settings, self._engine, self._run
        posed = ((self._pose(size), self._row(size), share) for size, share in shares.items())
        rows = [(p, share) for p, row, share in posed if not scheduler.is_ruled_out(p, row)]
        if not rows:
            self._proving = max(shares)
            return
        chosen = plan(rows, engine, settings, rows_compete=not self._is_curve)
        if not chosen.goals:
            self._construct([problem for problem, _ in rows])
            return
        if self._is_curve and engine.proves:
            chosen = chosen._replace(ending=ending_for(settings, _CURVE))
        with scheduler.finders_for(chosen, settings, run, self._offer) as finders:
            self._exists, self._widest, floor = finders.start(), rows[-1][0], -1
            too_few = None
            if isinstance(engine, Networks) and not self._exists:
                too_few = from_networks.too_few_lines(self._widest, run.keep_alive)
            with run.at_most(math.inf):
                if settings.is_automatic or isinstance(engine, Networks):
                    floor = least_cost_by_sampling(self._widest, run.keep_alive)
                    self._row(self._widest.size).conclude(floor)

            def is_done() -> bool:
                return not self._is_curve and run.upper_bound == floor

            try:
                with scheduler.race_of(chosen, finders, settings, is_done) as race:
                    if engine.proves:
                        lead = run.remaining / 2
                        race.wait(lambda: finders.has_led(_LEAD_EFFORT) or run.remaining < lead)
                        prove(race, finders)
                    if not engine.proves or settings.effort is not None:
                        race.wait()
            except LimitReached:
                if not (finders.ending.takes_the_time and (run.best or too_few)):
                    raise
            if too_few and not run.best:
                raise too_few

    def _construct(self, problems: Sequence[Problem]) -> None:
        """An engine that is no part of any plan gets each problem in turn."""
        refusals = []
        for problem in problems:
            try:
                self._engine.require(problem, self._settings)
                self._engine.run(problem, self._settings, self._row(problem.size))
            except UnsupportedError as refusal:
                refusals.append(refusal)
        if refusals and not self._run.best:
            raise refusals[0]

    def _prove_the_best(self, race: Race, finders: Finders) -> None:
        """On the lines of the cheapest circuit. Without any, on the fewest that may have one."""
        while True:
            leader = self._leader()
            self._proving = size = self._proving if leader is None else leader
            seconds = scheduler.proving_seconds(finders.ending)
            try:
                is_provable = self._prove(race, size, seconds, partial(self._has_left, size))
            except (LimitReached, MemoryError) as limit:
                scheduler.leave_to_the_finders(race, finders, self._settings, limit)
            if not is_provable:
                finders.ending = ending_for(self._settings, Networks())
                race.wait()
                return
            if not self._has_left(size):
                if not self._row(size).impossible or size >= self._most:
                    return
                self._proving += 1

    def _has_left(self, size: int) -> bool:
        """Whether the finders have a better circuit on other lines."""
        leader = self._leader()
        return leader not in (None, size) and not self._row(size).all

    def _prove_each(
        self, sizes: Sequence[int], last: int | None, race: Race, finders: Finders
    ) -> None:
        tried = set[int]()
        while left := [size for size in self._of_use(sizes, last) if size not in tried]:
            tried.add(left[0])
            self._fill(left[0], self._run)
            seconds = min(self._run.remaining, finders.ending.effort * len(left) / len(sizes))
            with suppress(LimitReached, MemoryError):
                self._prove(race, left[0], seconds / len(left))
        if not all(self._row(size).is_settled for size in self._of_use(sizes, last)):
            race.wait()
            raise LimitReached("effort" if self._run.remaining > 0 else "timeout")

    def _prove(
        self, race: Race, size: int, seconds: float, is_stale: Callable[[], bool] = lambda: False
    ) -> bool:
        """Whether a prover takes this row."""
        problem, row, settings = self._pose(size), self._row(size), self._settings
        if problem.is_wide or problem.lines > limits.SYNTHESIS_LINES.most:
            if settings.all or settings.proof:
                registry.chosen(problem, settings)  # which says why not
            row.facts["backend"] = Networks.name
            return False
        if row.impossible or scheduler.is_ruled_out(problem, row):
            return True
        engine = self._engine if problem is self._narrow else registry.chosen(problem, settings)
        self._bound(size)
        with running.proving_with(engine, problem, settings, row):
            scheduler.prepare_proof(problem, settings, row, row.best is not None)
            if not row.impossible:
                race.prove(engine, problem, settings, row, seconds, is_stale)
        return True

    def _row(self, size: int) -> Tracker[Circuit]:
        if size not in self._rows:
            row = running.tracker_for(self._pose(size), self._settings, self._progress)
            row.started, row.deadline = self._run.started, self._run.deadline
            row.engine = row.facts["backend"] = self._engine.name
            row.on_best = partial(self._report, size)
            self._rows.setdefault(size, row)
        return self._rows[size]

    def _report(self, size: int, circuit: Circuit) -> None:
        self._run.take(circuit, self._rows[size].credit, self._run)
        if self._is_curve or size == self._leader():
            self._on_circuit(circuit)

    def _leader(self) -> int | None:
        """The fewest lines with the lowest cost."""
        costs = [(row.upper_bound, size) for size, row in list(self._rows.items()) if row.best]
        return min(costs)[1] if costs else None

    def _offer(self, goal: Goal, circuit: Circuit, credit: Credit, clock: Clock) -> None:
        self._take(goal.problem.size, circuit, credit, clock)

    def _take(self, size: int, circuit: Circuit, credit: Credit, clock: Clock) -> None:
        """Give it to the row with the fewest lines on which it is as cheap."""
        cost, sizes = rank_of(self._narrow, circuit)[0], sizes_for(circuit, self._narrow)
        sizes.update(range(min(sizes), self._most + 1))
        for fewer in sorted(each for each in sizes if self._fewest <= each < size):
            fitted = _fitted(circuit, self._pose(fewer))
            if fitted and rank_of(self._narrow, fitted)[0] <= cost:
                size, circuit = fewer, fitted
                break
        self._offer_to(size, circuit, credit, clock)

    def _offer_to(self, size: int, circuit: Circuit, credit: Credit, clock: Clock) -> None:
        """A check can take long, so only a gain gets one."""
        row = self._row(size)
        is_repeatable = row.repeats and row.credit.effort is None and credit.effort is not None
        if (
            not row.best
            or is_repeatable
            or rank_of(self._narrow, circuit) < rank_of(self._narrow, row.best)
        ):
            row.take(circuit, credit, clock)

    def _fill(self, size: int, clock: Clock) -> None:
        """Take other rows' circuits. Prices change a little with the lines, so a few are tried."""
        others = [row for other, row in list(self._rows.items()) if row.best and other != size]
        others.sort(key=lambda row: (row.upper_bound, row.best and row.best.lines))
        fitted = ((row.best and _fitted(row.best, self._pose(size)), row) for row in others)
        for circuit, row in islice(((c, row) for c, row in fitted if c), _COMPARED):
            self._offer_to(size, circuit, row.credit, clock)

    def _bound(self, size: int) -> None:
        """Take the bounds of wider rows, where they hold."""
        row = self._row(size)
        for wider, other in list(self._rows.items()):
            is_higher = wider > size and other.lower_bound > row.lower_bound and not row.impossible
            if is_higher and holds_circuits_of(self._pose(wider), self._pose(size)):
                row.prove(other.lower_bound)

    def _results(self, sizes: Sequence[int]) -> list[Result]:
        """A row that has neither a circuit nor a verdict is left out, unless all are such."""
        closing = Clock(
            max(self._run.remaining, 0) + _CLOSING_SECONDS
            if self._run.remaining < math.inf
            else None
        )
        with closing.until_stopped():
            for size in sizes:
                closing.keep_alive()
                self._fill(size, closing)
                has_floors = isinstance(self._engine, Beam) or self._settings.is_automatic
                if has_floors and not self._pose(size).is_wide and not self._row(size).impossible:
                    self._row(size).conclude(least_cost(self._pose(size)))
        known = [size for size in sizes if size in self._rows]
        results = []
        for size in [s for s in known if self._rows[s].best or self._rows[s].impossible] or sizes[
            :1
        ]:
            row = self._row(size)
            self._bound(size)
            row.stopped, row.tactics = self._run.stopped, self._run.tactics
            results.append(running.result_of(self._pose(size), self._settings, row))
        finish_compiling(self._run)
        return results


def _fitted(circuit: Circuit, problem: Problem) -> Circuit | None:
    found = refitted(circuit, problem)
    return found if found and all(gate in problem.library for gate in set(found.gates)) else None
