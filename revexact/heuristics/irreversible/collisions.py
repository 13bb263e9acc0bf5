"""Make room for an output on a line that is in use.

Gates onto a line keep two states apart that differ only there. So an output can take the line only
if it differs between every such pair; a pair in which it does not is a *collision*. Only a gate
that the line controls changes their number. It exchanges the upper states of two pairs, and the
change in each such square is local, so one superset-sum transform scores all sets of controls.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from revexact.beam.compiled import CompiledLandscape, add, mixed
from revexact.beam.search import STEP_EFFORT, Candidates, Ints
from revexact.heuristics.irreversible.cascade import Flags, Toffoli
from revexact.runtime.compiled import Words, inlined, lean_kernel, ones_in

_Counts = NDArray[np.int32]
_EMPTY = -1


def collisions(states: Ints, values: Flags, line: int) -> Ints:
    """The lower state of each."""
    rows = np.sort((states & ~(1 << line)) << 1 | values)
    repeated: Ints = rows[1:][rows[1:] == rows[:-1]]
    return repeated >> 1


class Moves(NamedTuple):
    """Move (target's index << len(controls) | subset) has that subset as controls, and `always`.

    After those come the CNOTs between two targets, which bring other pairs side by side.
    """

    line: int
    always: int  # the line, and any others that every such move has
    targets: Ints
    controls: Ints
    gates: Ints  # by move: the target and the controls
    prices: Ints


class Collisions(CompiledLandscape):
    """A state has a word for each row: the lines, and below them the output's value."""

    def __init__(
        self,
        states: Ints,
        values: Flags,
        line: int,
        targets: Sequence[int],
        controls: Sequence[int],
        levels: Ints,
        fixed: int = 0,
    ) -> None:
        """`levels` has a gate's price by its number of controls. All have the `fixed` ones."""
        always = fixed | 1 << line
        subsets = np.zeros(1, np.int64)
        for control in controls:
            subsets = np.append(subsets, subsets | 1 << control)
        cnots = [(target, 1 << other) for target in targets for other in targets if other != target]
        gates = np.concatenate(
            [
                *(np.stack([np.full_like(subsets, t), subsets | always], 1) for t in targets),
                np.array(cnots, np.int64).reshape(-1, 2),
            ]
        )
        self.prices = levels[np.bitwise_count(gates[:, 1] & ~(1 << gates[:, 0]))]
        self._moves = Moves(
            line, always, np.array(targets), np.array(controls, np.int64), gates, self.prices
        )
        self.starts, self.key_words = (states << 1 | values).astype(np.uint64)[None], len(states)
        self._slots = np.empty(4 << len(states).bit_length(), np.int64)
        self._changes: _Counts = np.empty((len(targets), len(subsets)), np.int32)
        each_target = 12 * len(states) + len(subsets) * (len(controls) + 6) // 4
        self.state_effort = 20 * len(states) + len(targets) * each_target

    def expand(self, states: Words, first: int, level: int, found: Candidates) -> Iterator[int]:
        block = max(1, STEP_EFFORT // self.state_effort)
        for start in range(0, len(states), block):
            part = states[start : start + block].view(np.int64)
            _expand(part, first + start, level, found, self._moves, self._slots, self._changes)
            yield self.state_effort * len(part)

    def apply(self, states: Words, moves: Ints) -> None:
        _apply(states.view(np.int64), self._moves.gates[moves])

    def cascade(self, moves: Sequence[int]) -> list[Toffoli]:
        return [Toffoli(*gate) for gate in self._moves.gates[list(moves)].tolist()]


@lean_kernel
def _apply(states: Ints, gates: Ints) -> None:
    for index in range(len(states)):
        bit, controls = 2 << gates[index, 0], gates[index, 1] << 1
        for row in range(states.shape[1]):
            states[index, row] ^= bit if states[index, row] & controls == controls else 0


@inlined
def _slot(slots: Ints, word: int) -> int:
    """Where this state is, whatever its value, or where it would go."""
    slot = np.int64(mixed(np.uint64(word >> 1)) >> np.uint64(1)) & len(slots) - 1
    while slots[slot] != _EMPTY and (slots[slot] ^ word) >> 1:
        slot = slot + 1 & len(slots) - 1
    return int(slot)


@inlined
def _value(slots: Ints, word: int) -> int:
    found = slots[_slot(slots, word)]
    return _EMPTY if found == _EMPTY else int(found & 1)


@lean_kernel
def _note_changes(state: Ints, moves: Moves, slots: Ints, changes: _Counts) -> int:
    """For each target, what moving the upper states would do, by their values on the controls."""
    upper, count = 2 << moves.line, 0
    for slot in range(len(slots)):
        slots[slot] = _EMPTY
    for word in state:
        slots[_slot(slots, word)] = word
    for index in range(len(changes)):
        for subset in range(changes.shape[1]):
            changes[index, subset] = 0
    for word in state:
        if word & upper:
            collides, subset = int(_value(slots, word ^ upper) == word & 1), 0
            count += collides
            if word >> 1 & moves.always != moves.always:
                continue
            for i in range(len(moves.controls)):
                subset |= (word >> moves.controls[i] + 1 & 1) << i
            for index in range(len(changes)):
                there = _value(slots, word ^ upper ^ 2 << moves.targets[index])
                changes[index, subset] += int(there == word & 1) - collides
    return count


@inlined
def _superset_sums(values: _Counts) -> None:
    run = 1
    while run < len(values):
        for start in range(0, len(values), 2 * run):
            for i in range(np.uint64(start), np.uint64(start + run)):
                values[i] += values[i + np.uint64(run)]
        run *= 2


@lean_kernel
def _expand(
    states: Ints,
    first: int,
    level: int,
    found: Candidates,
    moves: Moves,
    slots: Ints,
    changes: _Counts,
) -> None:
    subsets = changes.shape[1]
    for parent in range(len(states)):
        count = _note_changes(states[parent], moves, slots, changes)
        for index in range(len(changes)):
            _superset_sums(changes[index])
            for subset in range(subsets):
                if changes[index, subset] < 0:
                    score = count + changes[index, subset]
                    _offer(found, moves, level, score, first + parent, index * subsets + subset)
        for move in range(changes.size, len(moves.gates)):
            _offer(found, moves, level, count, first + parent, move)


@inlined
def _offer(found: Candidates, moves: Moves, level: int, count: int, parent: int, move: int) -> None:
    """Among equals, fewer controls are better: they disturb the function less."""
    target, controls = moves.gates[move, 0], moves.gates[move, 1]
    row, score = (
        (level + moves.prices[move]) % len(found.counts),
        count * (1 + 1e-4 * ones_in(controls)),
    )
    if not controls >> target & 1 and score < found.limits[row]:
        add(found, row, score, parent, move)
