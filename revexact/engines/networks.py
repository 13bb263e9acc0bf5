"""The engine for wide functions. Its work is in `from_networks`, which few runs have to load."""

from __future__ import annotations

from revexact.core.circuit import Circuit
from revexact.core.problem import Problem
from revexact.engines.base import WEIGHTED_LIMIT, Engine
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Tracker


class Networks(Engine):
    name, help = "network", "A circuit from an XOR-AND graph with few ANDs, at any width"
    respects = ("--coupling", "--cost depth", WEIGHTED_LIMIT)
    takes_wide = True
    cross_check_seconds = 1.0

    def run(self, problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> None:
        from revexact.engines import from_networks

        from_networks.run(problem, settings, tracker)
