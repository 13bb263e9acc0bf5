"""Exact synthesis of a network with a solver backend, one number of gates after another."""

from __future__ import annotations

from revexact.backends.base import Backend
from revexact.base.errors import CheckError
from revexact.core.circuit import Circuit
from revexact.core.problem import Problem
from revexact.encoders.registry import PLAIN, chosen_encoding
from revexact.proving.crew import Crew
from revexact.proving.ladder import Ladder, climb
from revexact.proving.network_ladder import network_ladder
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Tracker


def deepen(
    backend: type[Backend], problem: Problem, settings: Settings, tracker: Tracker[Circuit]
) -> None:
    name = chosen_encoding(problem, settings.encoding)
    tracker.facts["encoding"] = name
    with Crew(backend, settings, tracker, tuned=name != PLAIN) as crew:
        crew.introduce()
        climb(network_ladder(problem, name, settings.max_gates), crew, tracker)
        if settings.all and tracker.best:
            ladder = network_ladder(problem, name, settings.max_gates, listing=True)
            _list_all(ladder, problem, crew, tracker)


def _list_all(ladder: Ladder, problem: Problem, crew: Crew, tracker: Tracker[Circuit]) -> None:
    found = tracker.all = []
    minimum = tracker.lower_bound

    def keep(circuit: Circuit) -> None:
        if tracker.offer(circuit) != minimum:
            raise CheckError("internal error: a listed circuit is not minimal")
        found.append(circuit)
        tracker.announce(f"listing: {len(found):,} circuits")

    size = -(-minimum // problem.prices[-1])
    while ladder.floor(size) <= minimum:
        crew.decide(size, ladder.question(size, minimum), keep, enumerate_all=True)
        size += 1
