"""Runs that choose their number of lines, or compare several.

A finder first scouts with plenty of lines, to see how many are of use, and so does a network
with a line for each gate. For a wide function, that is the only run. Each claim comes from an
ordinary run on a fixed number of lines, which starts from the best circuit that fits there.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property

from revexact.base import limits
from revexact.base.errors import CheckError, InputError, UnsupportedError
from revexact.checking.networks import check_circuit
from revexact.core.circuit import Circuit
from revexact.core.problem import Oracle, Problem
from revexact.core.resizing import holds_circuits_of, refitted, sizes_for
from revexact.engines import from_networks, registry, running
from revexact.runtime.result import Result, Status, scope_of
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, Observer

Pose = Callable[[int | None], Problem]  # the problem on so many lines, or on the fewest
_SPARE_LINES = 6  # beyond one for each input and output, for common factors
_MOST_LINES = 60
# The scouts' shares of a time limit, and their seconds at most.
_NARROW_SHARE, _NARROW_SECONDS = 0.1, 1.0
_WIDE_SHARE, _WIDE_SECONDS = 0.4, 4.0
_NETWORK_SHARE, _NETWORK_SECONDS = 0.15, 1.5
_CURVE_SCOUT_SHARE = 0.15
_FAR_ROWS = 8


class LineCounts:
    """The runs on one function. Lines are counted by `Problem.size`: an oracle's are ancillas."""

    def __init__(
        self,
        pose: Pose,
        settings: Settings,
        progress: Observer | None,
        on_circuit: running.OnCircuit | None = None,
    ) -> None:
        self._pose, self._settings, self._started = cache(pose), settings, time.monotonic()
        self._progress, self._on_circuit, self._reported = progress, on_circuit, float("inf")
        self._circuits: list[Circuit] = []
        narrow = self._pose(None)
        if narrow.library.coupling is not None:
            raise InputError(
                "a coupling map is for one number of lines", "Give --lines that number"
            )
        self.fewest = self.most = narrow.size
        self._is_wide = narrow.is_wide
        if isinstance(narrow, Oracle):
            self.most = 0 if self._is_wide else _SPARE_LINES
        elif len(narrow.spec.inputs) <= limits.SYNTHESIS_INPUTS.most and not self._is_wide:
            ports = len(narrow.spec.inputs) + len(narrow.spec.outputs) - len(narrow.restored)
            plenty = max(self.fewest, ports - narrow.borrowed) + _SPARE_LINES
            self.most = max(self.fewest, min(plenty, _MOST_LINES - len(narrow.restored)))

    def best(self) -> tuple[Problem, Result]:
        """A run on as many lines as lower the cost."""
        registry.chosen(self._pose(None), self._settings)  # a bad option is refused at once
        limit, bound = self._settings.timeout, 0.0
        weight = 1 + self._pose(None).has_free_gates  # then the ANDs are all that counts
        for lines, share, seconds in (
            (None, weight * _NETWORK_SHARE, weight * _NETWORK_SECONDS),
            (self.fewest, _NARROW_SHARE, _NARROW_SECONDS),
            (self.most, _WIDE_SHARE, _WIDE_SECONDS),
        )[: 0 if self._is_wide else None]:
            found = self._scout(lines, seconds if limit is None else share * limit)
            if found and found.stopped == "interrupt":
                return self._pose(self._ample if lines is None else lines), found
            if found and lines is None and self._settings.is_automatic:
                bound = found.lower_bound
        lines = self._ample if self._is_wide else self._useful_lines()
        result = self._run(lines, settings := self._settings.since(self._started))
        wide, narrow = self._pose(lines), self._pose(self._useful_lines())
        is_bound_to_lines = settings.all or settings.proof or not holds_circuits_of(wide, narrow)
        if is_bound_to_lines or not result.circuit:
            return wide, result
        if bound > result.lower_bound and narrow.size <= self._ample:
            holds = holds_circuits_of(self._pose(self._ample), narrow)
            result = replace(result, lower_bound=bound) if holds else result
        return narrow, self._with_best_circuit(replace(result, **scope_of(narrow)), narrow)

    def curve(self, last: int | None) -> list[Result]:
        """A run for each number of lines that may be of use. The time limit is for them all."""
        limit = self._settings.timeout or 0
        registry.chosen(self._pose(None), self._settings)
        for scouted in (None, self.most)[: 0 if last is not None else 2 - self._is_wide]:
            found = self._scout(scouted, _CURVE_SCOUT_SHARE * limit)
            if found and found.stopped == "interrupt":
                return [found]
        rows, results = self._rows(last), dict[int, Result]()
        for done, lines in enumerate(rows):
            left = self._settings.since(self._started).timeout or 0
            settings = replace(self._settings, timeout=left / (len(rows) - done))
            try:
                results[lines] = self._run(lines, settings)
            except from_networks.TooFewLinesError:
                if lines == rows[-1] and not results:
                    raise
                continue
            if results[lines].stopped == "interrupt":
                break
        return [self._with_all_that_is_known(results, lines) for lines in results]

    def _rows(self, last: int | None) -> list[int]:
        """Every number up to the finders' last, and a selection of those beyond."""
        first = self.fewest
        if self._is_wide:
            seconds = _CURVE_SCOUT_SHARE * (self._settings.timeout or 0)
            enough = from_networks.enough_size(self._pose(None), Clock(None), seconds)
            first = self._useful_lines() if enough is None else enough
        if last is None:
            useful = self._useful_lines()
            last = useful + (useful < self.most)
        near = range(first, min(last, self.most) + 1)
        first = min(max(first, self.most), last)
        far = (first + (last - first) * step // _FAR_ROWS for step in range(_FAR_ROWS + 1))
        return sorted({*near, *far})

    @cached_property
    def _ample(self) -> int:
        return from_networks.ample_size(self._pose(None))

    def _with_all_that_is_known(self, results: Mapping[int, Result], lines: int) -> Result:
        problem, result = self._pose(lines), results[lines]
        bounds = (
            other.lower_bound
            for wider, other in results.items()
            if wider > lines and holds_circuits_of(self._pose(wider), problem)
        )
        bound = max([result.lower_bound, *bounds])
        return self._with_best_circuit(replace(result, lower_bound=bound), problem)

    def _scout(self, lines: int | None, seconds: float) -> Result | None:
        """By the finder, unless the settings ask for a construction. With None, by networks."""
        settings, backend = self._settings, None
        if not settings.is_automatic and not registry.named(settings.backend).proves:
            backend = settings.backend
        elif settings.first_circuit != "best":
            backend = "mmd"
        if lines is None:
            is_recipe = backend and not registry.named(backend).takes_wide
            if not self._is_wide and (is_recipe or self._pose(None).matrix):
                return None
            backend, lines = from_networks.NAME, self._ample
        brief = Settings(backend or "beam", timeout=seconds, jobs=settings.jobs, seed=settings.seed)
        kept = {name: getattr(settings, name) for name in ("max_gates", "memory", "upper_bound")}
        with suppress(UnsupportedError):
            return self._run(lines, replace(brief, **kept))
        return None

    def _run(self, lines: int, settings: Settings) -> Result:
        problem = self._pose(lines)

        def report(circuit: Circuit) -> None:
            cost = problem.cost.total(circuit.gates, circuit.lines)
            if self._on_circuit and cost <= self._reported:
                self._reported = cost
                self._on_circuit(circuit)

        is_far = problem.lines > limits.SYNTHESIS_LINES.most and lines > self.most
        if is_far and settings.is_automatic:
            settings = replace(settings, backend=from_networks.NAME)
        started = replace(problem, given=self._cheapest(problem) or problem.given)
        result = running.run(started, settings, self._progress, self._on_circuit and report)
        self._circuits += [result.circuit] if result.circuit else []
        return result

    def _cheapest(self, problem: Problem) -> Circuit | None:
        fitting: Iterable[Circuit] = filter(None, (refitted(c, problem) for c in self._circuits))
        usable = [c for c in fitting if all(gate in problem.library for gate in set(c.gates))]
        return min(usable, key=lambda c: problem.cost.total(c.gates, c.lines), default=None)

    def _useful_lines(self) -> int:
        """The fewest on which a known circuit is as cheap as on any."""
        costs, sizes = {}, set() if self._is_wide else set(range(self.fewest, self.most + 1))
        for found in self._circuits:
            sizes |= {
                size
                for size in sizes_for(found, self._pose(None))
                if size > self.most or self._is_wide
            }
        for lines in sorted(sizes):
            if circuit := self._cheapest(problem := self._pose(lines)):
                costs[lines] = problem.cost.total(circuit.gates, circuit.lines)
        return min(costs, key=costs.__getitem__, default=self.fewest)

    def _with_best_circuit(self, result: Result, problem: Problem) -> Result:
        """The result with any better circuit of the other runs, checked on its own lines."""
        if (circuit := self._cheapest(problem)) is None:
            return result
        cost = problem.cost.shown(problem.cost.total(circuit.gates, circuit.lines))
        # The miter can take long, and has seen these very gates on the same lines.
        if not (problem.is_wide and result.circuit and result.circuit.gates == circuit.gates):
            check_circuit(circuit, problem, Clock(None))
        if result.status is Status.INFEASIBLE or cost < result.lower_bound:
            raise CheckError("internal error: a checked solution contradicts a refutation")
        status = Status.OPTIMAL if cost == result.lower_bound else Status.FEASIBLE
        if result.circuit and result.circuit.lines == circuit.lines and cost == result.cost:
            return replace(result, status=status)
        return replace(result, circuit=circuit, cost=cost, status=status, stages=())
