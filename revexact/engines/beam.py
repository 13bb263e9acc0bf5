"""The beam search as an engine."""

from __future__ import annotations

import math
from contextlib import suppress

from revexact.base.errors import UnsupportedError
from revexact.core.circuit import Circuit
from revexact.core.problem import Problem
from revexact.engines.base import WEIGHTED_LIMIT, Engine
from revexact.engines.constructions import QUICK_LINES, SLOW_INPUTS, Greedy, offer_first_circuits
from revexact.engines.race import FINDER_SECONDS
from revexact.proving.invariants import least_cost
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import LimitReached, Tracker

_CONSTRUCTION_SECONDS = 8.0  # for mmd on a large table. The finder gets as long before it
_NETWORK_SECONDS = 2.0


class Beam(Engine):
    name, help = "beam", "An anytime search for a good circuit, at any size"
    finds = True
    respects = ("--coupling", "--cost depth", WEIGHTED_LIMIT)
    cross_check_seconds = 1.0

    def run(self, problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> None:
        if tracker.facts.get("backend") != self.name:  # beside a prover, which ends the run
            self._improve(problem, settings, tracker)
            return
        offer_first_circuits(problem, tracker, has_finder=True)
        if not tracker.conclude(least_cost(problem)):
            # Its time limit is its natural end, so the run does not count as stopped.
            with tracker.at_most(FINDER_SECONDS if settings.timeout is None else settings.timeout):
                self._improve(problem, settings, tracker)
            if tracker.best is None:
                raise LimitReached("timeout")

    def _improve(self, problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> None:
        tracker.announce("beam search")
        if problem.lines > QUICK_LINES:
            with suppress(UnsupportedError):
                tracker.offer(Greedy().build(problem, tracker))
        from revexact.engines.from_networks import offer_rewritten
        from revexact.heuristics.portfolio import improve

        if tracker.best is None and len(problem.spec.inputs) >= SLOW_INPUTS:
            has_time = tracker.remaining > 2 * _CONSTRUCTION_SECONDS
            with tracker.at_most(_CONSTRUCTION_SECONDS if has_time else math.inf):
                improve(problem, settings, tracker, lambda gained: 0 if gained else math.inf)
            if tracker.best is None:
                offer_first_circuits(problem, tracker)
        start = None
        with tracker.at_most(min(_NETWORK_SECONDS, tracker.remaining / 2)):
            start = None if problem.leading_matrix else offer_rewritten(problem, settings, tracker)
        improve(problem, settings, tracker, wider=tracker.adviser, start=start)

    def preference(self, problem: Problem, settings: Settings) -> int:
        return 1
