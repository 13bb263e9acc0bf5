"""Shortest paths from both ends on four lines, in numpy alone and without tables.

With weights, what the non-linear gates must cost guides it. For a function s, let a be their least
cost from the identity to s, and b from s to a goal. The affine classes give both, and a step
changes neither by more than its price. So with the keys 2g + b - a forwards and 2g + a - b
backwards, where g is the cost so far, no step lowers a key, and a function's two keys add up to
twice the cost of the best path through it (Ikeda et al., "A Fast Algorithm for Finding Better
Routes by AI Search Techniques", 1994). Every step between the two sides is checked, so half the sum
of their next keys is a proven lower bound. A dear gate that makes progress leaves the key as it is,
so the search spends its depth on the few cheap gates.

With one price there is no guide, and a = b = 0. Before that search gives up, it compares what each
side would take next. A path that costs just the bound passes a function that is in both.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from revexact.core.circuit import Circuit
from revexact.core.gates import Gate, undone
from revexact.core.problem import Problem
from revexact.runtime.tracker import KeepAlive, LimitReached, Tracker, watched
from revexact.search.batches import batches, distinct
from revexact.search.four_lines import words
from revexact.search.four_lines.affine_classes import UNREACHABLE, NonlinearCosts
from revexact.search.four_lines.word_map import MISSING, WordMap
from revexact.search.four_lines.words import Images, Numbers, Words
from revexact.search.steps import Goals, all_priced, steps_of

_BATCH = 4096  # functions whose steps are taken at once
_BYTES_A_FUNCTION = 200  # its slots while the map grows, and its place in the queue


class _Waiting(NamedTuple):
    """Steps that have yet to be taken. They are stored as their sources, which are far fewer."""

    steps: Images
    sources: Words
    chosen: NDArray[np.uint8] | None = None  # packed bits, by step and source; None is all

    def reached(self) -> Words:
        functions = words.after_each(self.steps, self.sources)
        if self.chosen is None:
            return functions
        return functions.compress(np.unpackbits(self.chosen, count=len(functions)).view(bool))


class _Side:
    def __init__(self, sign: int, keep_alive: KeepAlive) -> None:
        self.sign, self.costs = sign, WordMap(keep_alive)
        self.ends: dict[int, Words] = {}  # by key, until they are expanded
        self.waiting = defaultdict[int, list[_Waiting]](list)

    @property
    def next_key(self) -> float:
        return min((*self.ends, *self.waiting), default=math.inf)

    @property
    def next_edges(self) -> int:
        entries = self.waiting.get(int(self.next_key), ())
        return sum(len(each.steps) * len(each.sources) for each in entries)

    def next_functions(self) -> Iterator[Words]:
        yield from self.ends.values()
        yield from (entry.reached() for entry in self.waiting.get(int(self.next_key), ()))


class WordSearch:
    def __init__(
        self, problem: Problem, goals: Goals, tracker: Tracker[Circuit], memory: int
    ) -> None:
        self._problem, self._tracker, alive = problem, tracker, tracker.keep_alive
        self._steps, self._unit = all_priced(steps_of(problem.library, problem.cost))
        self._tables = words.on_bytes(step.gates for step in self._steps)
        self._guide = NonlinearCosts(problem.nonlinear_prices) if problem.is_weighted else None
        self._groups = defaultdict[tuple[int, bool], list[int]](list)
        for index, (gates, price) in enumerate(self._steps):
            keeps_potential = not self._guide or all(len(gate.lines) < 3 for gate in gates)
            self._groups[price, keeps_potential].append(index)
        images = np.array([list(function) for function, _ in goals], np.uint8)
        functions = words.packed(images)
        self._placements = dict(zip(functions.tolist(), (p for _, p in goals), strict=True))
        self._goals = distinct(functions[self._floors(images) < UNREACHABLE])
        self._undoings = np.argsort(words.unpacked(distinct(words.cosets(self._goals))), axis=1)
        self._known, self._room = WordMap(alive), memory // _BYTES_A_FUNCTION
        self._forward, self._backward = _Side(1, alive), _Side(-1, alive)
        self._best: float = math.inf

    def run(self, most_edges: float = math.inf) -> None:
        """With one price, it may give up with LimitReached before a round of `most_edges`."""
        forward, backward, tracker = self._forward, self._backward, self._tracker
        if not len(self._goals):
            tracker.conclude(math.inf)
            return
        for side, ends in ((forward, np.array([words.IDENTITY])), (backward, self._goals)):
            side.costs.add(ends, np.zeros(len(ends), np.int64))
            keys = side.sign * self._potentials(ends)
            side.ends = {key: ends[keys == key] for key in set(keys.tolist())}
        while True:
            bound = self._bound(forward.next_key + backward.next_key)
            units = bound if bound == math.inf else bound // self._unit
            if tracker.conclude(units) or bound == self._best:
                return
            tracker.announce(f"searching: {len(forward.costs) + len(backward.costs):,} functions")
            side = min(forward, backward, key=lambda each: len(each.costs) + each.next_edges // 4)
            if side.next_edges * len(self._steps) <= most_edges:
                self._grow(side)
            elif self._compare_next() or tracker.conclude(bound + self._steps[0].price):
                tracker.conclude(bound)
                return
            else:
                raise LimitReached("memory")

    def _compare_next(self) -> bool:
        """Offer a path through a function that both sides would take next, if there is one."""
        sides = self._forward, self._backward
        nexts = [distinct(np.concatenate(list(side.next_functions()))) for side in sides]
        ordered = np.sort(np.concatenate(nexts), kind="stable")  # it merges sorted runs
        if not len(middle := ordered[1:][ordered[1:] == ordered[:-1]][:1]):
            return False
        for side in sides:
            side.costs.add(middle, np.array([side.next_key // 2]))
        self._cross(self._forward, middle, middle, self._forward.costs.get(middle), [])
        return True

    def _bound(self, keys: float) -> float:
        unseen = keys if keys == math.inf else (keys + 1) // 2
        return min(unseen, self._best)

    def _floors(self, functions: Images) -> Numbers:
        self._tracker.keep_alive()
        return self._guide(functions) if self._guide else np.zeros(len(functions), np.int64)

    def _potentials(self, functions: Words) -> Numbers:
        """b - a, which an affine gate leaves as it is."""
        if not self._guide:
            return np.zeros(len(functions), np.int64)
        cosets = words.cosets(functions)
        found = self._known.get(cosets)
        unknown = np.flatnonzero(found == MISSING)
        for new in batches(distinct(cosets[unknown]), _BATCH):
            images = words.unpacked(new)
            ahead = np.min([self._floors(images[:, undo]) for undo in self._undoings], axis=0)
            self._known.add(new, (ahead - self._floors(images)) * self._unit)
        found[unknown] = self._known.get(cosets[unknown])
        return found

    def _other(self, side: _Side) -> _Side:
        return self._backward if side is self._forward else self._forward

    def _grow(self, side: _Side) -> None:
        key = int(side.next_key)
        for batch in watched(self._settled(side, key), self._tracker.keep_alive):
            self._expand(side, key, batch)
            if len(self._forward.costs) + len(self._backward.costs) + len(self._known) > self._room:
                raise LimitReached("memory")
            # What is left of this key is no longer in the queue, so the key itself is the bound.
            if self._bound(key + self._other(side).next_key) == self._best < math.inf:
                side.waiting[key] = []
                return

    def _settled(self, side: _Side, key: int) -> Iterator[Words]:
        """Batches of the functions that first get this key, each entered with its cost."""
        held = side.ends.pop(key, np.zeros(0, np.uint64))
        for entry in watched(side.waiting.pop(key, ()), self._tracker.keep_alive):
            reached = distinct(entry.reached())
            new = reached[side.costs.get(reached) == MISSING]
            side.costs.add(new, (key - side.sign * self._potentials(new)) // 2)
            held = np.concatenate([held, new])
            while len(held) >= _BATCH:
                batch, held = held[:_BATCH].copy(), held[_BATCH:]
                yield batch
        yield from batches(held)

    def _expand(self, side: _Side, key: int, functions: Words) -> None:
        costs = side.costs.get(functions)
        self._cross(side, functions, functions, costs, [])
        for (price, keeps_potential), indices in self._groups.items():
            entry = _Waiting(self._tables[indices], functions)
            self._cross(side, functions, reached := entry.reached(), costs + price, indices)
            if keeps_potential:
                side.waiting[key + 2 * price].append(entry)
                continue
            keys = np.tile(2 * (costs + price), len(indices)) + side.sign * self._potentials(
                reached
            )
            for later in distinct(keys).tolist():
                side.waiting[later].append(entry._replace(chosen=np.packbits(keys == later)))

    def _cross(
        self, side: _Side, sources: Words, reached: Words, costs: Numbers, steps: list[int]
    ) -> None:
        """Offer the best path that these steps complete. `costs` go by their sources."""
        rests = self._other(side).costs.get(reached)
        hits = np.flatnonzero(rests != MISSING)
        totals = rests[hits] + costs[hits % len(sources)]
        if not len(hits) or int(totals.min()) >= self._best:
            return
        self._best, hit = int(totals.min()), int(hits[totals.argmin()])
        step, source = divmod(hit, len(sources))
        near_gates, near_end = self._to_end(side, sources[[source]])
        far_gates, far_end = self._to_end(self._other(side), reached[[hit]])
        gates = [
            *undone(near_gates),
            *(self._steps[steps[step]].gates if steps else ()),
            *far_gates,
        ]
        gates, goal = (gates, far_end) if side is self._forward else (undone(gates), near_end)
        self._tracker.offer(self._problem.circuit(gates, self._placements[goal]))

    def _to_end(self, side: _Side, function: Words) -> tuple[list[Gate], int]:
        """The cheapest gates from a function back to where its side began, and that place."""
        gates, prices = list[Gate](), np.array([step.price for step in self._steps])
        while cost := side.costs.get(function)[0]:
            neighbours = words.after_each(self._tables, function)
            index = int((side.costs.get(neighbours) == cost - prices).argmax())
            function = neighbours[[index]]
            gates += self._steps[index].gates
        return gates, int(function[0])
