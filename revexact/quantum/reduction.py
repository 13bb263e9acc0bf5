"""Line labelling and gate reduction (Sasanian, Wille and Miller, "Realizing Reversible Circuits
Using a New Class of Quantum Gates", 2012, section 4.2), for Toffoli and quantum gates alike.

NOT, V and V+ turn their target along one cycle of four values, so gates on one target commute and
add up. A line's label is that formal sum, and equal labels mean equal values. Two gates with the
same target and equally labelled controls merge if nothing reads the target between them. The sums
are kept as 128 random bits instead of the paper's stacks, so one pass takes linear time and also
sees sums in a different order. Two unequal sums meet with odds of 2^-64; results are verified.
The prices of `--cost ncv` depend on what this finds, so it must not find more or less.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Hashable, Sequence

from revexact.core.gates import FOUR_LEVEL_KINDS, QUARTER_TURNS, Gate

_KIND_FOR = {(kind in FOUR_LEVEL_KINDS, turns): kind for kind, turns in QUARTER_TURNS.items()}
_Label = tuple[int, int]  # the high and low bits of 64 counters, each modulo 4


def reduced(gates: Sequence[Gate], keep_alive: Callable[[], None] = lambda: None) -> list[Gate]:
    """The same function from fewer gates, or as many."""
    while True:
        shorter = _Pass().run(gates, keep_alive)
        # A longer circuit has longer chains of rare savings, and chasing them is not linear time.
        if len(gates) - len(shorter) <= len(gates) // 200:
            return shorter
        gates = shorter


class _Pass:
    def __init__(self) -> None:
        self._random = random.Random(0)
        self._labels: dict[int, _Label] = {}
        self._signals: dict[Hashable, int] = {}
        self._kept: list[Gate | None] = []
        # For each line, its gates in order. A gate that was removed is dropped when it comes up.
        self._history: dict[int, list[int]] = {}
        self._readers: dict[int, list[int]] = {}
        self._writers: dict[tuple[int, int], list[int]] = {}

    def run(self, gates: Sequence[Gate], keep_alive: Callable[[], None]) -> list[Gate]:
        for index, gate in enumerate(gates):
            if index % 4096 == 0:
                keep_alive()
            if gate.kind in QUARTER_TURNS:
                self._add_turn(gate)
            else:
                self._add_other(gate)
        return [gate for gate in self._kept if gate]

    def _label(self, line: int) -> _Label:
        if line not in self._labels:
            self._labels[line] = self._random.getrandbits(64), self._random.getrandbits(64)
        return self._labels[line]

    def _last(self, positions: list[int]) -> int:
        while positions and self._kept[positions[-1]] is None:
            positions.pop()
        return positions[-1] if positions else -1

    def _append(self, gate: Gate, read: Sequence[int]) -> None:
        for line in read:
            self._readers.setdefault(line, []).append(len(self._kept))
        for line in gate.controls + gate.targets:
            self._history.setdefault(line, []).append(len(self._kept))
        self._kept.append(gate)

    def _add_turn(self, gate: Gate) -> None:
        (target,), turns = gate.targets, QUARTER_TURNS[gate.kind]
        four_level = gate.kind in FOUR_LEVEL_KINDS
        condition = (four_level, gate.negative, *[(c, self._label(c)) for c in gate.controls])
        if (signal := self._signals.get(condition)) is None:
            signal = self._signals[condition] = self._random.getrandbits(64)
        high, low = self._label(target)
        carry = signal & low if turns == 1 else signal & ~low if turns == 3 else signal
        self._labels[target] = high ^ carry, (low ^ signal if turns % 2 else low)
        writers = self._writers.setdefault((target, signal), [])
        twin = self._last(writers)
        if twin > self._last(self._readers.get(target, [])) and (earlier := self._kept[twin]):
            kind = _KIND_FOR.get((four_level, (QUARTER_TURNS[earlier.kind] + turns) % 4))
            self._kept[twin] = (
                Gate(kind, gate.targets, gate.controls, gate.negative) if kind else None
            )
        else:
            writers.append(len(self._kept))
            self._append(gate, gate.controls)

    def _add_other(self, gate: Gate) -> None:
        """A Fredkin or Peres gate only cancels an inverse with nothing between on their lines."""
        before = {self._last(self._history.get(line, [])) for line in gate.lines}
        if len(before) == 1 and (twin := before.pop()) >= 0 and self._kept[twin] == gate.inverse():
            self._kept[twin] = None
        else:
            self._append(gate, gate.lines)
        for line in gate.targets:
            self._labels.pop(line, None)
