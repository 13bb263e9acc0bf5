"""Exact synthesis of a network with a solver backend, one number of gates after another."""

from __future__ import annotations

import math
from functools import partial

from revexact.backends.base import Backend
from revexact.core.circuit import Circuit
from revexact.core.errors import CheckError
from revexact.core.problem import Problem
from revexact.core.settings import Settings
from revexact.core.tracker import Tracker
from revexact.encoders import symmetry
from revexact.encoders.registry import ENCODINGS, PLAIN, chosen_encoding
from revexact.synthesis.cost_floors import cost_floors
from revexact.synthesis.crew import Crew
from revexact.synthesis.ladder import Build, Ladder, climb


def network_ladder(
    problem: Problem, encoding: str, max_gates: int | None, lazy: bool = True, listing: bool = False
) -> Ladder:
    """With `listing`, the questions keep every minimal circuit."""
    encoder, is_tuned = ENCODINGS[encoding], encoding != PLAIN
    breaks = symmetry.LOSSLESS if listing else symmetry.ALL
    least_cost = cost_floors(problem)

    def floor(size: int) -> float:
        # With equal prices the floor itself passes what that many gates can cost.
        is_too_long = problem.is_weighted and max_gates is not None and size > max_gates
        return math.inf if is_too_long else least_cost(size)

    def question(size: int, budget: int | None) -> Build:
        return partial(
            encoder,
            problem,
            size,
            exact=listing or not encoder.needs_enable_bits,
            budget=budget if problem.is_weighted else None,
            breaks=breaks if is_tuned else (),
            lazy=lazy and is_tuned,
        )

    return Ladder("gates", floor, question)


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
