"""A question as a tree of cases, and the record of which are refuted.

This is cube and conquer (Heule, Kullmann, Wieringa and Biere, 2011) with a fixed order of splits.
Each depth has a group of literals. A case's children assume one literal each, but the last child
assumes that all the others are false. So the children cover their parent as a matter of logic,
whatever the literals mean, and a question is refuted just when the refuted cases fill the tree.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import prod

Case = tuple[int, ...]  # which child it is, at each depth
WHOLE: Case = ()


def assumptions(case: Case, groups: Sequence[Sequence[int]]) -> list[int]:
    literals = []
    for child, group in zip(case, groups, strict=False):
        others = group[:-1]
        literals += [others[child]] if child < len(others) else [-other for other in others]
    return literals


def children(case: Case, widths: Sequence[int]) -> list[Case]:
    return [(*case, child) for child in range(widths[len(case)])]


class Tree:
    """The cases of one question. `widths` gives the number of children at each depth."""

    def __init__(self, widths: Sequence[int]) -> None:
        self.widths = tuple(widths)
        self.refuted: set[Case] = set()  # a full set of children is kept as their parent

    @property
    def is_refuted(self) -> bool:
        return WHOLE in self.refuted

    def refute(self, case: Case) -> None:
        choices = zip(case, self.widths, strict=False)
        if len(case) > len(self.widths) or any(not 0 <= child < width for child, width in choices):
            raise ValueError(f"there is no case {case}")
        if any(case[:depth] in self.refuted for depth in range(len(case))):
            return
        self.refuted.add(case)
        while case and self.refuted.issuperset(siblings := children(case[:-1], self.widths)):
            self.refuted.difference_update(siblings)
            self.refuted.add(case := case[:-1])

    def left(self) -> list[Case]:
        """The fewest cases that cover all that is not refuted."""
        begun = {case[:depth] for case in self.refuted for depth in range(len(case))}
        found, stack = [], [WHOLE]
        while stack:
            if (case := stack.pop()) in self.refuted:
                continue
            if case in begun:
                stack += reversed(children(case, self.widths))
            else:
                found.append(case)
        return found

    def split(self, cases: Iterable[Case], wanted: int) -> list[Case]:
        """The same ground in order, with the largest cases split until there are enough."""
        found = sorted(cases)
        while 0 < len(found) < wanted and (depth := min(map(len, found))) < len(self.widths):
            parts = (children(c, self.widths) if len(c) == depth else [c] for c in found)
            found = [case for part in parts for case in part]
        return found

    def dealt(self, cases: Iterable[Case], players: int) -> list[list[Case]]:
        """Runs of neighbouring cases, with about as much of the tree in each. None is empty.

        What a solver learns in one case mostly serves its neighbours.
        """
        found = self.split(cases, 4 * players if players > 1 else 1)
        weights = [1 / prod(self.widths[: len(case)]) for case in found]
        hands: list[list[Case]] = [[] for _ in range(players)]
        share, before = sum(weights) / players, 0.0
        for case, weight in zip(found, weights, strict=True):
            hands[min(int((before + weight / 2) / share), players - 1)].append(case)
            before += weight
        return [hand for hand in hands if hand]
