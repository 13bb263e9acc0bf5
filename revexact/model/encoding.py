"""What a driver needs from an encoder."""

from __future__ import annotations

import random
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from itertools import product
from typing import Generic, TypeVar

from revexact.model.model import Model

Solution = TypeVar("Solution")


class Encoding(ABC, Generic[Solution]):
    """A model, and the way back from its assignments to solutions."""

    # If set, a case that takes more conflicts is split on the next of `choices`, even on one core.
    conflicts_a_case: int | None = None

    def __init__(self) -> None:
        self.model = Model()

    @abstractmethod
    def decode(self, assignment: Iterable[int]) -> Solution:
        """The solution in an assignment, given as its true variables or as signed literals."""

    @property
    def is_complete(self) -> bool:
        """Whether no constraint is left out, so that every assignment decodes to a solution."""
        return True

    def exclude(self, solution: Solution) -> None:
        """Rule out one solution."""
        raise NotImplementedError(f"{type(self).__name__} cannot list its solutions")

    def refine(self, assignment: Iterable[int]) -> bool:
        """Add left-out constraints that the assignment breaks, and tell whether there were any."""
        return False

    def choices(self) -> Iterable[Sequence[int]]:
        """Groups of literals to split the search on. Best if a solution makes one of each true."""
        return ()

    def cases(self, wanted: int) -> list[tuple[int, ...]]:
        """Sets of assumptions that together cover all solutions: at least `wanted`, if possible."""
        groups, count = [], 1
        for group in self.choices():
            if count >= wanted:
                break
            groups.append(group)
            count *= len(group)
        cases = list(product(*groups))
        random.Random(0).shuffle(cases)  # neighbouring cases tend to be empty together
        return cases
