"""The questions that settle a network problem, one size after another."""

from __future__ import annotations

import math
from functools import partial

from revexact.core.problem import Problem
from revexact.encoders import symmetry
from revexact.encoders.registry import ENCODINGS, PLAIN
from revexact.proving.cost_floors import cost_floors
from revexact.proving.ladder import Build, Ladder


def network_ladder(
    problem: Problem, encoding: str, max_gates: int | None, listing: bool = False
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
            lazy=is_tuned,
        )

    return Ladder("gates", floor, question, has_budget=problem.is_weighted)
