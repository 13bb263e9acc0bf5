"""What the exact searches share: they can also count functions, for `census`."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator

from revexact.core.costs import Cost
from revexact.core.library import Library
from revexact.engines.base import Engine
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock
from revexact.search import counting


class Search(Engine):
    proves = True
    respects: tuple[str, ...] = ("--coupling",)

    @abstractmethod
    def require_cost(self, library: Library, cost: Cost) -> None:
        """Raise unless it can count by this cost."""

    @abstractmethod
    def count(
        self, library: Library, cost: Cost, settings: Settings, clock: Clock
    ) -> Iterator[counting.Count]:
        """How many functions need each cost, in rising order of cost."""
