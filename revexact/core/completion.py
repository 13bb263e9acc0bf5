"""Give each row of a truth table its own output word, by bipartite matching.

A row may end in any word of its cube: the bits that it cares about are fixed and the others are
free. A reversible circuit exists only if all rows can take different words. Rows take a free word
of their cube while there is one, and otherwise displace others along an augmenting path, which
finds a matching whenever there is one (Berge, 1957).
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import lru_cache
from itertools import filterfalse, pairwise
from typing import NamedTuple

from revexact.core.bits import ones, submasks, to_words


class Row(NamedTuple):
    """One row of an embedded truth table, as words over all lines."""

    start: int
    value: int
    care: int


_Cube = tuple[int, int]  # its fixed 1s, and its open bits
_Demand = tuple[int, int, Hashable]  # a cube's value and care bits, and the class it must stay in


def complete(
    rows: Sequence[Row],
    width: int,
    class_of: Callable[[int], Hashable] | None = None,
    keep_alive: Callable[[], None] = lambda: None,
) -> list[int] | None:
    """A different end word for each row, or None. Each stays in its start's class, if given."""
    matching = _Matching(rows, width, class_of or (lambda word: None), keep_alive)
    for index in sorted(range(len(rows)), key=lambda index: -rows[index].care.bit_count()):
        if not matching.place(index):
            return None
    return matching.ends


class _Matching:
    def __init__(
        self,
        rows: Sequence[Row],
        width: int,
        class_of: Callable[[int], Hashable],
        keep_alive: Callable[[], None],
    ):
        self.rows, self.everything, self.class_of = rows, ones(width), class_of
        self.ends, self.keep_alive = [-1] * len(rows), keep_alive
        self.owner: dict[int, int] = {}
        # A taken word never becomes free again, so each cube is scanned for free words only once.
        self.unscanned: dict[_Demand, Iterator[int]] = {}

    def place(self, first: int) -> bool:
        displaced_by: dict[int, int | None] = {first: None}
        for row in self._displaced(first, displaced_by):
            if (word := self._free_word(row)) is not None:
                mover: int | None = row
                while mover is not None:
                    self.owner[word] = mover
                    self.ends[mover], word = word, self.ends[mover]
                    mover = displaced_by[mover]
                return True
        return False

    def _displaced(self, first: int, displaced_by: dict[int, int | None]) -> Iterator[int]:
        """The rows that could make way, nearest first. Each comes as soon as it is found."""
        yield first
        queue, seen = [first], {self._demand(first)}
        for row in queue:
            self.keep_alive()
            for taken in self._words(self._demand(row)):
                if (demand := self._demand(holder := self.owner[taken])) not in seen:
                    seen.add(demand)
                    displaced_by[holder] = row
                    queue.append(holder)
                    yield holder

    def _demand(self, row: int) -> _Demand:
        start, value, care = self.rows[row]
        return value, care, self.class_of(start)

    def _words(self, demand: _Demand) -> Iterator[int]:
        value, care, wanted = demand
        words = (value | part for part in submasks(self.everything & ~care))
        return (word for word in words if self.class_of(word) == wanted)

    def _free_word(self, row: int) -> int | None:
        start, value, care = self.rows[row]
        demand = self._demand(row)
        nearest = value | start & ~care  # lines that need no change need no gates
        if nearest not in self.owner and self.class_of(nearest) == demand[2]:
            return nearest
        if demand not in self.unscanned:
            self.unscanned[demand] = self._words(demand)
        return next((word for word in self.unscanned[demand] if word not in self.owner), None)


@lru_cache(maxsize=8)
def spare_lines(inputs: int, values: tuple[int, ...], cares: tuple[int, ...]) -> int:
    """The fewest lines beside a table's outputs with which its rows can take different words.

    With s of them, 2^s rows can share an output word. So this matches equal rows in bulk.
    """
    rows, width = 1 << inputs, len(values)
    open_bits = to_words([ones(rows) & ~care for care in cares], rows)
    cubes = Counter(zip(to_words(values, rows), open_bits, strict=True))
    if not any(open_bits):
        return (max(cubes.values()) - 1).bit_length()
    sharing = _Sharing(1 << max(0, inputs - width))
    for cube in sorted(cubes, key=lambda cube: cube[1].bit_count()):
        if sharing.room << cube[1].bit_count() >= rows:
            break  # this cube has room whatever the others take, and so have the rest
        sharing.place(cube, cubes[cube])
    return sharing.room.bit_length() - 1


class _Sharing:
    """Words that each take up to `room` rows. That doubles whenever no path makes way for a row."""

    def __init__(self, room: int) -> None:
        self.room, self.load = room, defaultdict[int, int](int)
        self.held = defaultdict[int, dict[_Cube, int]](dict)

    def place(self, cube: _Cube, count: int) -> None:
        for word in _words_of(cube):
            if (space := self.room - self.load[word]) > 0:
                self._add(cube, word, min(count, space))
                if (count := count - space) <= 0:
                    return
        while count:
            count -= self._make_way(cube, count)

    def _add(self, cube: _Cube, word: int, count: int) -> None:
        self.load[word] += count
        if total := self.held[word].pop(cube, 0) + count:
            self.held[word][cube] = total

    def _make_way(self, first: _Cube, most: int) -> int:
        """Move rows along a shortest path to a word with space, and say how many that placed."""
        taker, left, queue = dict[int, _Cube](), dict[_Cube, int](), [-1]  # `first` leaves no word
        for source in queue:
            for cube in filterfalse(left.__contains__, self.held.get(source, [first])):
                left[cube] = source
                for word in filterfalse(taker.__contains__, _words_of(cube)):
                    taker[word] = cube
                    if self.load[word] < self.room:
                        return self._shift(word, most, taker, left)
                    queue.append(word)
        self.room *= 2
        return 0

    def _shift(self, end: int, most: int, taker: dict[int, _Cube], left: dict[_Cube, int]) -> int:
        path = [end]
        while (word := left[taker[path[-1]]]) >= 0:
            most = min(most, self.held[word][taker[path[-1]]])
            path.append(word)
        most = min(most, self.room - self.load[end])
        for word, source in pairwise(path):
            self._add(taker[word], source, -most)
        for word in path:
            self._add(taker[word], word, most)
        return most


def _words_of(cube: _Cube) -> Iterator[int]:
    """Each cube begins somewhere else, which spreads the rows out."""
    value, open_bits = cube
    return map((value | hash(cube) & open_bits).__xor__, submasks(open_bits))
