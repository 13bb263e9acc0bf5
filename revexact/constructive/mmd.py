"""Transformation-based synthesis (Miller, Maslov and Dueck, 2003), in both directions.

Take the rows in rising order. Gates at the output side turn row i's word into i, or gates at the
input side bring the row that ends in i to position i, whichever takes fewer. Every gate's controls
spell a number of at least i, so it cannot fire on a row that is already right. When all rows are
right, the gates undo the function.

Constant lines count as the most significant, so the rows that matter come first and the others are
never visited. The Fredkin variant moves a word by swaps that keep it above i.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from revexact.core.bits import lines_of, ones, set_bits, to_columns, word_of
from revexact.core.gates import Gate, Kind
from revexact.runtime.tracker import Clock

_Step = tuple[int, int]  # a gate's targets and controls, as words
_COMPILED_ROWS = 8192


def transformation_gates(
    starts: Sequence[int],
    ends: Sequence[int],
    constants: Sequence[int | None],
    clock: Clock,
    fredkin: bool = False,
) -> list[Gate]:
    """Gates that send each start word to its end word. The starts are all that fit `constants`."""
    width = len(constants)
    order = sorted(range(width), key=lambda line: constants[line] is None)
    high = [line for line, value in enumerate(constants) if value]
    cleared = [start ^ word_of(high, width) for start in starts]
    sides = [_Side(words, order) for words in (cleared, ends)]
    if len(starts) >= _COMPILED_ROWS and width < 63 and not fredkin:
        from revexact.constructive.mmd_compiled import steps

        for side, targets, controls in steps([s.columns for s in sides], len(starts), clock):
            sides[side].note((targets, controls))
    else:
        _reduce(sides, len(starts), _swaps if fredkin else _flips, clock)
    return [*map(Gate.toffoli, high), *sides[0].gates, *sides[1].gates[::-1]]


def _reduce(
    sides: Sequence[_Side], count: int, steps: Callable[[int, int], Iterator[_Step]], clock: Clock
) -> None:
    for wanted in range(count):
        clock.keep_alive()
        rows = [side.row_of(wanted) for side in sides]
        # Either side can be put right in the row where the other side already is.
        options = [
            (side, side.word(row)) for side, row in zip(sides[::-1], rows, strict=True) if row
        ]
        side, word = min(options, key=lambda option: (option[1] ^ wanted).bit_count())
        for step in steps(word, wanted):
            side.apply(step)


class _Side:
    """One side of the truth table, as a column for each line in order of significance."""

    def __init__(self, words: Sequence[int], order: Sequence[int]) -> None:
        columns = to_columns(words, len(order))
        self.order, self.everywhere = order, ones(len(words))
        self.columns = [columns[line] for line in order]
        self.gates: list[Gate] = []
        self._made: dict[_Step, Gate] = {}

    def row_of(self, word: int) -> int:
        """The row that holds this word, as a one-bit mask, or 0."""
        found = self.everywhere
        for position, column in enumerate(reversed(self.columns)):
            found = found & column if word >> position & 1 else found ^ (found & column)
        return found

    def word(self, row: int) -> int:
        return word_of(
            (i for i, column in enumerate(self.columns) if column & row), len(self.order)
        )

    def apply(self, step: _Step) -> None:
        targets, controls = (lines_of(word, len(self.order)) for word in step)
        fires = self.everywhere
        for control in controls:
            fires &= self.columns[control]
        if len(targets) == 2:
            fires &= self.columns[targets[0]] ^ self.columns[targets[1]]
        for target in targets:
            self.columns[target] ^= fires
        self.note(step)

    def note(self, step: _Step) -> None:
        if (gate := self._made.get(step)) is None:
            targets, controls = (
                tuple(sorted(self.order[-1 - bit] for bit in set_bits(word))) for word in step
            )
            kind = Kind.FREDKIN if len(targets) == 2 else Kind.TOFFOLI
            gate = self._made[step] = Gate(kind, targets, controls)
        self.gates.append(gate)


def _flips(word: int, wanted: int) -> Iterator[_Step]:
    for position in [*set_bits(wanted & ~word), *set_bits(word & ~wanted)]:
        yield 1 << position, _fewest_controls(word & ~(1 << position), wanted)
        word ^= 1 << position


def _swaps(word: int, wanted: int) -> Iterator[_Step]:
    for lost, gained in zip(set_bits(word & ~wanted), set_bits(wanted & ~word), strict=True):
        pair = 1 << lost | 1 << gained
        yield pair, _fewest_controls(word & ~pair, wanted - (pair & -pair))
        word ^= pair


def _fewest_controls(available: int, at_least: int) -> int:
    controls = 0
    while controls < at_least:
        controls |= 1 << (available & ~controls).bit_length() - 1
    return controls
