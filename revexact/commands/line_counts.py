"""Runs that choose their number of lines, or compare several.

A finder first scouts with plenty of lines, to see how many are of use. Each claim comes from an
ordinary run on a fixed number of lines, which starts from the best circuit that fits there.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache

from revexact.base import limits
from revexact.base.errors import CheckError, InputError, UnsupportedError
from revexact.core.checker import check
from revexact.core.circuit import Circuit
from revexact.core.problem import Problem
from revexact.core.resizing import holds_circuits_of, refitted
from revexact.engines import registry, running
from revexact.runtime.result import Result, Status, scope_of
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Observer

Pose = Callable[[int | None], Problem]  # the problem on so many lines, or on the fewest
_SPARE_LINES = 6  # beyond one for each input and output, for common factors
_MOST_LINES = 60
# The scouts' shares of a time limit, and their seconds at most.
_NARROW_SHARE, _NARROW_SECONDS = 0.1, 1.0
_WIDE_SHARE, _WIDE_SECONDS = 0.4, 4.0
_CURVE_SCOUT_SHARE = 0.2


class LineCounts:
    """The runs on one function. Lines are counted as `--lines` does, without restored ones."""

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
        self.fewest = self.most = narrow.restored.start
        if len(narrow.spec.inputs) <= limits.SYNTHESIS_INPUTS.most:
            ports = len(narrow.spec.inputs) + len(narrow.spec.outputs) - len(narrow.restored)
            plenty = max(self.fewest, ports - narrow.borrowed) + _SPARE_LINES
            self.most = max(self.fewest, min(plenty, _MOST_LINES - len(narrow.restored)))

    def best(self) -> tuple[Problem, Result]:
        """A run on as many lines as lower the cost."""
        registry.chosen(self._pose(None), self._settings)  # a bad option is refused at once
        limit = self._settings.timeout
        for lines, share, seconds in (
            (self.fewest, _NARROW_SHARE, _NARROW_SECONDS),
            (self.most, _WIDE_SHARE, _WIDE_SECONDS),
        ):
            found = self._scout(lines, seconds if limit is None else share * limit)
            if found and found.stopped == "interrupt":
                return self._pose(lines), found
        settings = self._settings.since(self._started)
        result = self._run(lines := self._useful_lines(), settings)
        wide, narrow = self._pose(lines), self._pose(self._useful_lines())
        is_bound_to_lines = settings.all or settings.proof or not holds_circuits_of(wide, narrow)
        if is_bound_to_lines or not result.circuit:
            return wide, result
        return narrow, self._with_best_circuit(replace(result, **scope_of(narrow)), narrow)

    def curve(self, last: int | None) -> list[Result]:
        """A run for each number of lines that may be of use. The time limit is for them all."""
        limit = self._settings.timeout or 0
        registry.chosen(self._pose(None), self._settings)
        found = None if last else self._scout(self.most, _CURVE_SCOUT_SHARE * limit)
        if found and found.stopped == "interrupt":
            return [found]
        last, results = last or min(self._useful_lines() + 1, self.most), dict[int, Result]()
        for lines in range(self.fewest, last + 1):
            left = self._settings.since(self._started).timeout or 0
            settings = replace(self._settings, timeout=left / (last + 1 - lines))
            results[lines] = self._run(lines, settings)
            if results[lines].stopped == "interrupt":
                break
        return [self._with_all_that_is_known(results, lines) for lines in results]

    def _with_all_that_is_known(self, results: Mapping[int, Result], lines: int) -> Result:
        problem, result = self._pose(lines), results[lines]
        bounds = (
            other.lower_bound
            for wider, other in results.items()
            if wider > lines and holds_circuits_of(self._pose(wider), problem)
        )
        bound = max([result.lower_bound, *bounds])
        return self._with_best_circuit(replace(result, lower_bound=bound), problem)

    def _scout(self, lines: int, seconds: float) -> Result | None:
        """By the finder, unless the settings ask for a construction."""
        settings, backend = self._settings, "beam"
        if not settings.is_automatic and not registry.named(settings.backend).proves:
            backend = settings.backend
        elif settings.first_circuit != "best":
            backend = "mmd"
        brief = Settings(backend, timeout=seconds, jobs=settings.jobs, seed=settings.seed)
        with suppress(UnsupportedError):
            return self._run(
                lines, replace(brief, max_gates=settings.max_gates, memory=settings.memory)
            )
        return None

    def _run(self, lines: int, settings: Settings) -> Result:
        problem = self._pose(lines)

        def report(circuit: Circuit) -> None:
            cost = problem.cost.total(circuit.gates, circuit.lines)
            if self._on_circuit and cost <= self._reported:
                self._reported = cost
                self._on_circuit(circuit)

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
        costs = {}
        for lines in range(self.fewest, self.most + 1):
            if circuit := self._cheapest(problem := self._pose(lines)):
                costs[lines] = problem.cost.total(circuit.gates, circuit.lines)
        return min(costs, key=costs.__getitem__, default=self.fewest)

    def _with_best_circuit(self, result: Result, problem: Problem) -> Result:
        """The result with any better circuit of the other runs, checked on its own lines."""
        if (circuit := self._cheapest(problem)) is None:
            return result
        cost = problem.cost.shown(problem.cost.total(circuit.gates, circuit.lines))
        check(circuit, problem, lambda: None)
        if result.status is Status.INFEASIBLE or cost < result.lower_bound:
            raise CheckError("internal error: a checked solution contradicts a refutation")
        status = Status.OPTIMAL if cost == result.lower_bound else Status.FEASIBLE
        if result.circuit and result.circuit.lines == circuit.lines and cost == result.cost:
            return replace(result, status=status)
        return replace(result, circuit=circuit, cost=cost, status=status, stages=())
