"""The five-line Toffoli count: the scan over affine classes, and a short circuit for its route."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

from revexact.constructive.rewrite import routed
from revexact.core.circuit import Circuit
from revexact.core.conjugates import realised
from revexact.core.problem import Problem
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Tracker
from revexact.search.methods import Method, affine_scan

_QUICK_COUNT = 8  # up to here a scan takes less than a second
_QUICK_SECONDS = 60.0  # for those, with the compiling and the tables of a first run ever


def minimise(
    problem: Problem, goals: Sequence[Sequence[int]], settings: Settings, tracker: Tracker[Circuit]
) -> None:
    tracker.facts["solver"] = Method.AFFINE_SCAN.value
    tracker.expect(_QUICK_SECONDS)
    with affine_scan(goals, settings, tracker) as scan:
        for gates in count():
            if tracker.conclude(gates * problem.nonlinear_prices[2]):
                return
            if gates > _QUICK_COUNT:
                tracker.expect(scan.seconds(gates))
            if route := scan.route(gates):
                outputs = [route.outputs[line] for line in problem.default_placement.output_lines]
                tracker.offer(routed(realised(problem, route.conjugates, outputs), problem.library))
                return
