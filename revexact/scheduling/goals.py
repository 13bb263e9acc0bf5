"""The parts of a plan."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple

from revexact.core.xag import XagProblem
from revexact.engines.base import Engine

Shares = Mapping[str, float]  # by the tactics' names


class Role(Enum):
    ROW = auto()  # a problem that the user asked about. It takes whatever fits from the others
    RELATIVE = auto()  # it has less freedom or another cost, and so fewer ways to stray
    PART = auto()  # a block of another goal's matrix
    ADVICE = auto()  # it has more lines than the user gave
    NETWORK = auto()  # the function's network, from which the rows' circuits are built


@dataclass(frozen=True, eq=False)
class Goal:
    """One problem, and what works on it."""

    label: str
    role: Role
    problem: Any  # a Problem, a Polishing or an XagProblem
    share: float  # of the effort, beside the other goals
    tactics: Shares = field(default_factory=dict)
    starts: Sequence[str] = ()  # constructions
    resorts: Sequence[str] = ()  # further ones, for as long as there is no circuit
    has_slow_resorts: bool = False  # which then wait until the tactics have had a fair try
    parts: Sequence[Goal] = ()
    is_judged: bool = False  # whether its share follows how good its circuits are
    max_depth: int | None = None  # of a network's ANDs

    @property
    def counts_ands(self) -> bool:
        return isinstance(self.problem, XagProblem) or self.problem.has_free_gates


class Ending(NamedTuple):
    """When the finders end by themselves."""

    effort: float = math.inf
    stalls: bool = False  # whether they also do once they have long gained nothing
    takes_the_time: bool = False  # whether a time limit is a natural end too, and so no stop


class Plan(NamedTuple):
    goals: Sequence[Goal]
    ending: Ending
    prover: Engine | None = None
    finder: Engine | None = None  # another package's, in place of all tactics

    @property
    def rows(self) -> list[Goal]:
        return [goal for goal in self.goals if goal.role is Role.ROW]

    @property
    def has_finders(self) -> bool:
        return bool(self.finder) or any(goal.tactics for goal in self.goals)

    def share_of(self, goal: Goal, tactic: str) -> float:
        """Its part of all the finders' effort, before any is judged."""
        total = sum(each.share for each in self.goals if each.tactics)
        return goal.share / total * goal.tactics[tactic] / sum(goal.tactics.values())

    def text(self) -> str:
        lines = [f"Prover: {self.prover.name if self.prover else 'none'}."]
        if self.finder:
            lines.append(f"Finder: {self.finder.name}.")
        for goal in self.goals:
            if goal.starts:
                lines.append(f"Starts for {goal.label}: {', '.join(goal.starts)}.")
            if goal.tactics:
                shares = (f"{name} {self.share_of(goal, name):.1%}" for name in goal.tactics)
                lines.append(f"Tactics for {goal.label}: {', '.join(shares)}.")
        return "\n".join(lines)
