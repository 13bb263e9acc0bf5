"""Ask a solver for 0, 1, 2, ... gates until the best circuit is proven minimal.

At each size the question is whether a circuit of exactly that size is cheaper than the best so far.
Once all sizes below d are settled, any cheaper circuit has at least d gates, and so costs at least
d times the lowest price. The run ends when that reaches the best cost. With equal prices this is
the first size that has a circuit; with weights it goes on to longer circuits.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from functools import partial
from itertools import count
from typing import Any

from revexact.backends.base import Backend
from revexact.core.circuit import Circuit
from revexact.core.errors import CheckError
from revexact.core.problem import Problem
from revexact.core.settings import Settings
from revexact.core.tracker import Tracker
from revexact.encoders import symmetry
from revexact.encoders.registry import ENCODINGS, PLAIN, chosen_encoding
from revexact.synthesis.crew import Crew
from revexact.synthesis.feasibility import cost_floor


def deepen(
    backend: type[Backend], problem: Problem, settings: Settings, tracker: Tracker[Circuit]
) -> None:
    name = chosen_encoding(problem, settings.encoding or backend.default_encoding)
    tracker.facts["encoding"] = name
    with Crew(backend, settings, tracker, tuned=name != PLAIN) as crew:
        crew.introduce()
        run = _Run(problem, name, crew, tracker)
        for size in count():
            if tracker.conclude(cost_floor(problem, size)):
                break
            if settings.max_gates is not None and size > settings.max_gates:
                tracker.conclude(math.inf)
                break
            run.settle(size)
        if settings.all and tracker.best:
            run.list_all(settings.max_gates)


class _Run:
    def __init__(self, problem: Problem, name: str, crew: Crew, tracker: Tracker[Circuit]) -> None:
        self.problem, self.name, self.crew, self.tracker = problem, name, crew, tracker

    def _ask(
        self, size: int, budget: int | None, breaks: Collection[str], exact: bool
    ) -> partial[Any]:
        tuned = self.name != PLAIN
        return partial(
            ENCODINGS[self.name],
            self.problem,
            size,
            exact=exact,
            budget=budget if self.problem.is_weighted else None,
            breaks=breaks if tuned else (),
            lazy=tuned,
        )

    def settle(self, size: int) -> None:
        """Find the cheapest circuit of this size, if it beats the best so far."""
        tracker = self.tracker
        tracker.announce(f"{size} gates")
        while not tracker.is_settled:
            before = tracker.upper_bound
            budget = None if before is None else before - 1
            exact = not ENCODINGS[self.name].needs_enable_bits
            question = self._ask(size, budget, symmetry.ALL, exact)
            decision = self.crew.decide(size, question, tracker.offer)
            if not decision.is_refuted and tracker.upper_bound == before:
                raise CheckError("internal error: a solver's circuit is over its cost bound")
            if decision.is_refuted or (decision.is_optimal and before is not None):
                return

    def list_all(self, max_gates: int | None) -> None:
        tracker, prices = self.tracker, self.problem.prices
        found = tracker.all = []
        minimum = tracker.lower_bound

        def keep(circuit: Circuit) -> None:
            if tracker.offer(circuit) != minimum:
                raise CheckError("internal error: a listed circuit is not minimal")
            found.append(circuit)
            tracker.announce(f"listing: {len(found):,} circuits")

        for size in range(-(-minimum // prices[-1]), minimum // prices[0] + 1):
            too_long = max_gates is not None and size > max_gates
            if not too_long and cost_floor(self.problem, size) <= minimum:
                question = self._ask(size, minimum, symmetry.LOSSLESS, exact=True)
                self.crew.decide(size, question, keep, enumerate_all=True)
