"""The engines that stand for a plan's tactics. The scheduler runs those, and these add floors."""

from __future__ import annotations

from revexact.core.circuit import Circuit
from revexact.core.network import Network
from revexact.core.problem import Problem
from revexact.core.xag import ALL_DEGREES_INPUTS, XagProblem
from revexact.engines.base import WEIGHTED_LIMIT, Engine
from revexact.proving.invariants import least_cost
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Tracker

_PROVABLE_OUTPUTS = 8


class Beam(Engine):
    name, help = "beam", "An anytime search for a good circuit, at any size"
    finds = True
    respects = ("--coupling", "--cost depth", WEIGHTED_LIMIT)
    cross_check_seconds = 1.0

    def run(self, problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> None:
        tracker.conclude(least_cost(problem))

    def preference(self, problem: Problem, settings: Settings) -> int:
        return 1


class Networks(Engine):
    name, help = "network", "A circuit from an XOR-AND graph with few ANDs, at any width"
    respects = Beam.respects
    takes_wide = True
    cross_check_seconds = 1.0

    def refusal(self, problem: Problem, settings: Settings) -> str | None:
        return None if problem.forms else "this problem has no network. Use another --backend."

    def run(self, problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> None:
        from revexact.proving.sampling import least_cost_by_sampling

        tracker.conclude(least_cost_by_sampling(problem, tracker.keep_alive))


class Rewriting(Engine):
    name, help = "heuristic", "Rewriting of networks, at any width"
    problems = (XagProblem,)

    def preference(self, problem: XagProblem, settings: Settings) -> int:
        is_provable = problem.inputs <= ALL_DEGREES_INPUTS and problem.outputs <= _PROVABLE_OUTPUTS
        return 0 if is_provable else 3

    def run(self, problem: XagProblem, settings: Settings, tracker: Tracker[Network]) -> None:
        """Its floors are those that every engine for ANDs starts from."""
