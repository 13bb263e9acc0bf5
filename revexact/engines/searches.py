"""What the exact searches share: they can also count functions, for `census`."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator

from revexact.base.errors import UnsupportedError
from revexact.core.costs import Cost
from revexact.core.library import Library
from revexact.core.problem import Problem
from revexact.engines.base import AnyProblem, Engine
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock
from revexact.search import counting


class Search(Engine):
    proves = True
    respects: tuple[str, ...] = ("--coupling",)

    def require(self, problem: AnyProblem, settings: Settings) -> None:
        super().require(problem, settings)
        if isinstance(problem, Problem) and problem.has_free_gates:
            self.require_cost(problem.library, problem.cost)

    def require_cost(self, library: Library, cost: Cost) -> None:
        """Raise unless it can count by this cost: by default, a sum of positive prices."""
        if not cost.charges_every_gate(library):
            raise UnsupportedError(
                f"{self.name} takes neither depth nor a weight of 0", "Use --backend bfs"
            )

    @abstractmethod
    def count(
        self, library: Library, cost: Cost, settings: Settings, clock: Clock
    ) -> Iterator[counting.Count]:
        """How many functions need each cost, in rising order of cost."""
