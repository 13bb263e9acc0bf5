"""What the encodings share that choose their gates in another way than by a row of slots."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Collection

from revexact.core.circuit import Circuit
from revexact.core.problem import Problem
from revexact.encoders.rows import RowEncoding


class SlotlessEncoding(RowEncoding):
    """A subclass says what `gates` counts, and follows each row through its own variables."""

    def __init__(
        self,
        problem: Problem,
        gates: int | None,
        *,
        exact: bool = False,
        budget: int | None = None,
        breaks: Collection[str] = (),
        lazy: bool = False,
    ) -> None:
        self._most_gates, self._size = gates, gates or 0
        self._exact, self._budget, self._breaks = exact, budget, breaks
        super().__init__(problem, 0, exact=True, lazy=lazy)

    @abstractmethod
    def _choose_gates(self) -> None:
        """Add the variables that choose a circuit."""

    def _constrain_function(self) -> None:
        self._choose_gates()
        super()._constrain_function()

    def exclude(self, circuit: Circuit) -> None:
        raise NotImplementedError("many choices give one circuit")
