"""The cheapest circuit within a limit on its gates, and the least depth under any durations.

The limit is split between a ball around the starts and one around the goals. Every circuit within
it splits likewise, so one that has not been seen has a part that costs as much as that ball's next
cost: the lower of the two is a proven lower bound. Two depths do not add up, so under depth the
first ball gets all the gates. It lists them by their starting times, which loses no circuit.
"""

from __future__ import annotations

import math

from revexact.core.circuit import Circuit
from revexact.core.problem import Problem
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import LimitReached, Tracker
from revexact.search.batches import batches
from revexact.search.permutations.ball import Ball, Outline
from revexact.search.permutations.both_ends import BothEnds
from revexact.search.steps import gate_steps


def minimise(problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> None:
    ends = BothEnds(problem, gate_steps(problem.library, problem.cost), tracker, settings.memory)
    graph, most, last = ends.graph, settings.max_gates, 0
    if most and graph.starts and graph.goals and not problem.cost.depends_on_order:
        head_start = round(math.log(len(graph.goals) / len(graph.starts), len(graph.moves) + 2))
        last = min(max(most - head_start, 0) // 2, most)  # so that both balls grow equally large
    first = Outline((0,) * problem.lines, math.inf if most is None else most - last)
    ends.forward = ball = Ball(graph.starts, graph.moves, ends.spend, first, problem.cost)
    ends.backward = Ball(graph.goals or (), graph.moves, ends.spend, Outline(gates_left=last))
    shell = ball.shells[0]
    while True:
        for batch in batches(shell.vertices):
            ends.meet(ball, shell, batch)
        ball = min(ends.forward, ends.backward, key=lambda each: each.next_cost)
        if tracker.conclude(ball.next_cost):
            return
        if (grown := ends.grow(ball)) is None:
            raise LimitReached("memory")
        shell = grown
