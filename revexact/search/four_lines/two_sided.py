"""Shortest paths from both ends on four lines, guided by what the non-linear gates must cost.

For a function s, let a be the least cost of non-linear gates from the identity to s, and b from s
to a goal. The affine classes give both, and a step changes neither by more than its price. So with
the keys 2g + b - a forwards and 2g + a - b backwards, where g is the cost so far, no step lowers a
key, and a function's two keys add up to twice the cost of the best path through it (Ikeda et al.,
"A Fast Algorithm for Finding Better Routes by AI Search Techniques", 1994). Every step between the
two sides is checked, so half the sum of their next keys is a proven lower bound.

A dear gate that makes progress leaves the key as it is. The search thus spends its depth on the few
cheap gates, and needs no tables.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from revexact.core.circuit import Circuit
from revexact.core.gates import Gate, undone
from revexact.core.problem import Placement, Problem
from revexact.runtime.compiled import Threads, Words
from revexact.runtime.tracker import LimitReached, Tracker
from revexact.search.classes.hashed import MISSING, WordMap
from revexact.search.four_lines import words
from revexact.search.four_lines.affine_classes import UNREACHABLE, NonlinearCosts
from revexact.search.four_lines.space import FourLineSpace
from revexact.search.four_lines.words import Numbers
from revexact.search.steps import all_priced, steps_of

Whole = TypeVar("Whole", np.int64, np.uint64)
_BATCH = 4096  # functions whose steps are taken in one call
_BYTES_A_FUNCTION = 150  # its slots while the map grows, and its place in the queue


class _Waiting(NamedTuple):
    """Steps that have yet to be taken. They are stored as their sources, which are far fewer."""

    steps: Words
    sources: Words
    chosen: NDArray[np.uint8] | None  # packed bits, by step and source; None is all


class _Side:
    def __init__(self, sign: int) -> None:
        self.sign, self.costs = sign, WordMap()
        self.ends: dict[int, Words] = {}  # by key, until they are expanded
        self.waiting: dict[int, list[_Waiting]] = {}

    @property
    def next_key(self) -> float:
        return min((*self.ends, *self.waiting), default=math.inf)

    @property
    def next_effort(self) -> int:
        entries = self.waiting.get(int(self.next_key), ())
        return len(self.costs) + sum(len(each.steps) * len(each.sources) for each in entries) // 4


class GuidedSearch:
    def __init__(
        self,
        problem: Problem,
        goals: Sequence[tuple[Sequence[int], Placement]],
        memory: int,
        threads: Threads,
        tracker: Tracker[Circuit],
    ) -> None:
        self._problem, self._threads, self._tracker = problem, threads, tracker
        steps, self._unit = all_priced(steps_of(problem.library, problem.cost))
        self._space = space = FourLineSpace(problem.library, steps)
        self._groups: dict[tuple[int, bool], list[int]] = {}
        for index, (gates, price) in enumerate(steps):
            is_affine = all(len(gate.lines) < 3 for gate in gates)
            self._groups.setdefault((price, is_affine), []).append(index)
        self._floors = NonlinearCosts(problem.nonlinear_prices)
        self._goals = self._buildable({space.pack(function): place for function, place in goals})
        targets = np.unique(words.cosets(np.array(list(self._goals), np.uint64)))
        self._undoings = np.argsort(words.unpacked(targets), axis=1)
        self._known, self._room = WordMap(), memory // _BYTES_A_FUNCTION
        self._forward, self._backward = _Side(1), _Side(-1)
        self._best: float = math.inf
        self._crossing: tuple[Words, tuple[Gate, ...], Words] | None = None

    def _buildable(self, goals: Mapping[int, Placement]) -> dict[int, Placement]:
        floors = self._floors(words.unpacked(np.array(list(goals), np.uint64)))
        pairs = zip(goals.items(), floors, strict=True)
        return dict(goal for goal, floor in pairs if floor < UNREACHABLE)

    def run(self) -> None:
        forward, backward, tracker = self._forward, self._backward, self._tracker
        if not self._goals:
            tracker.conclude(math.inf)
            return
        self._threads.call(self._start, forward, self._space.identity)
        self._threads.call(self._start, backward, np.array(list(self._goals), np.uint64))
        while True:
            keys = forward.next_key + backward.next_key
            bound = self._best if keys == math.inf else min((keys + 1) // 2, self._best)
            units = bound if bound == math.inf else bound // self._unit
            if tracker.conclude(units) or bound == self._best:
                return
            tracker.announce(f"searching: {len(forward.costs) + len(backward.costs):,} functions")
            self._grow(min(forward, backward, key=lambda side: side.next_effort))

    def _start(self, side: _Side, ends: Words) -> None:
        side.costs.add(ends, np.zeros(len(ends), np.int64))
        keys = side.sign * self._potentials(ends)
        side.ends = {key: ends[keys == key] for key in set(keys.tolist())}

    def _potentials(self, functions: Words) -> Numbers:
        """b - a, which an affine gate leaves as it is."""
        cosets = words.cosets(functions)
        found = self._known.get(cosets)
        if (is_new := found == MISSING).any():
            images = words.unpacked(new := _distinct(cosets[is_new]))
            ahead = np.min([self._floors(images[:, undo]) for undo in self._undoings], axis=0)
            self._known.add(new, (ahead - self._floors(images)) * self._unit)
            found[is_new] = self._known.get(cosets[is_new])
        return found

    def _grow(self, side: _Side) -> None:
        key = int(side.next_key)
        for batch in _batches(self._settled(side, key)):
            before = self._best
            self._threads.call(self._expand, side, key, batch)
            if self._best < before:
                self._tracker.offer(self._threads.call(self._circuit))
            if len(self._forward.costs) + len(self._backward.costs) + len(self._known) > self._room:
                raise LimitReached("memory")
            # What is left of this key is no longer in the queue, so the key itself is the bound.
            if 2 * self._best <= key + self._other(side).next_key + 1:
                side.waiting[key] = []
                return

    def _other(self, side: _Side) -> _Side:
        return self._backward if side is self._forward else self._forward

    def _settled(self, side: _Side, key: int) -> Iterator[Words]:
        """The functions that first get this key, each entered with its cost."""

        def take(entry: _Waiting) -> Words:
            reached = self._space.products(entry.steps, entry.sources)
            if entry.chosen is not None:
                reached = reached[np.unpackbits(entry.chosen, count=len(reached)).view(bool)]
            new = _distinct(reached[side.costs.get(reached) == MISSING])
            side.costs.add(new, (key - side.sign * self._potentials(new)) // 2)
            return new

        if key in side.ends:
            yield side.ends.pop(key)
        for entry in side.waiting.pop(key, ()):
            yield self._threads.call(take, entry)

    def _expand(self, side: _Side, key: int, functions: Words) -> None:
        costs = side.costs.get(functions)
        self._cross(side, functions, costs, None)
        for (price, is_affine), indices in self._groups.items():
            steps = self._space.packed[indices]
            reached = self._space.products(steps, functions)
            self._cross(side, reached, costs + price, indices)
            if is_affine:
                side.waiting.setdefault(key + 2 * price, []).append(
                    _Waiting(steps, functions, None)
                )
                continue
            keys = np.tile(2 * (costs + price), len(steps)) + side.sign * self._potentials(reached)
            for later in _distinct(keys).tolist():
                entry = _Waiting(steps, functions, np.packbits(keys == later))
                side.waiting.setdefault(later, []).append(entry)

    def _cross(self, side: _Side, reached: Words, costs: Numbers, steps: list[int] | None) -> None:
        """Note the best path that these steps complete. `costs` go by their sources."""
        rests = self._other(side).costs.get(reached)
        if not len(hits := np.flatnonzero(rests != MISSING)):
            return
        totals = rests[hits] + costs[hits % len(costs)]
        if (total := int(totals.min())) < self._best:
            hit = int(hits[totals.argmin()])
            near = far = reached[[hit]]
            gates = self._space.steps[steps[hit // len(costs)]].gates if steps else ()
            if gates:
                undo = self._space.pack(self._space.function_of(undone(gates)))
                near = self._space.products(np.array([undo], np.uint64), far)
            self._best, is_forward = total, side is self._forward
            self._crossing = (near, gates, far) if is_forward else (far, (*undone(gates),), near)

    def _circuit(self) -> Circuit:
        assert self._crossing is not None
        before, middle, after = self._crossing
        first, _ = self._to_end(self._forward, before)
        last, goal = self._to_end(self._backward, after)
        return self._problem.circuit([*undone(first), *middle, *last], self._goals[goal])

    def _to_end(self, side: _Side, function: Words) -> tuple[list[Gate], int]:
        """The cheapest gates from a function back to where its side began, and that place."""
        space, gates = self._space, list[Gate]()
        prices = np.array([step.price for step in space.steps])
        while cost := side.costs.get(function)[0]:
            neighbours = space.products(space.packed, function)
            index = int((side.costs.get(neighbours) == cost - prices).argmax())
            function = neighbours[[index]]
            gates += space.steps[index].gates
        return gates, int(function[0])


def _distinct(values: NDArray[Whole]) -> NDArray[Whole]:
    ordered = np.sort(values)
    return np.delete(ordered, np.flatnonzero(ordered[1:] == ordered[:-1]))


def _batches(parts: Iterator[Words]) -> Iterator[Words]:
    held = np.zeros(0, np.uint64)
    for part in parts:
        held = np.concatenate([held, part])
        while len(held) >= _BATCH:
            batch, held = held[:_BATCH].copy(), held[_BATCH:]
            yield batch
    if len(held):
        yield held
