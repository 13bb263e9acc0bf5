"""A synthesis problem as an undirected graph whose vertices are byte strings and edges are gates.

There are two views. In the *row* view a vertex lists where each row's word has got to, and a gate
translates the bytes. In the *column* view a vertex lists, for each word, the outputs that it has
yet to produce, and a gate shuffles the bytes. Garbage multiplies the goals of the first view, and
constants the starts of the second, so the one with fewer is taken.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, product, repeat
from typing import TypeVar

from revexact.base.limits import Limit
from revexact.core.bits import bit_on, inverted, ones, submasks, to_words
from revexact.core.completion import Row
from revexact.core.problem import Placement, Problem
from revexact.core.simulation import permutation_of
from revexact.runtime.tracker import KeepAlive, watched
from revexact.search import tuning
from revexact.search.steps import LINES, Edge

_PLACEMENTS = Limit(50_000, "placements of outputs and constants", "Use --backend sat")
_FEW_PATTERNS = 8  # a whole batch of vertices is soon tested against so many
_BETWEEN_LOOKS = 256  # small steps, between two looks at the clock

Constants = tuple[int | None, ...]
OutputLines = tuple[int, ...]
End = TypeVar("End")


class Move:
    """A step, ready to be applied to many vertices at once."""

    def __init__(self, step: Edge, lines: int, shuffles: bool = False) -> None:
        self.gates, self.price, self._shuffles = step.gates, step.price, shuffles
        self.lines = {line for gate in step.gates for line in gate.lines}
        images = permutation_of(step.gates, lines)
        tables = bytes(images), bytes(inverted(images))
        self._table, self._undoing = tables[::-1] if shuffles else tables

    def __call__(self, vertices: Iterable[bytes]) -> Iterator[bytes]:
        return self._applied(self._table, vertices)

    def undone(self, vertex: bytes) -> bytes:
        return next(self._applied(self._undoing, [vertex]))

    def undoes(self, other: Move) -> bool:
        return self._undoing == other._table

    def _applied(self, table: bytes, vertices: Iterable[bytes]) -> Iterator[bytes]:
        if self._shuffles:
            return map(table.translate, map(bytes.ljust, vertices, repeat(256)))
        return map(bytes.translate, vertices, repeat(table.ljust(256)))


@dataclass(frozen=True)
class Graph:
    moves: Sequence[Move]
    starts: dict[bytes, Constants]
    goals: dict[bytes, OutputLines] | None  # None if they are too many to list
    goal_test: Callable[[bytes], OutputLines | None]

    def goals_among(self, vertices: Iterable[bytes]) -> Iterator[bytes]:
        if self.goals is None:
            return (vertex for vertex in vertices if self.goal_test(vertex) is not None)
        return filter(self.goals.__contains__, vertices)

    def placement(self, start: bytes, goal: bytes) -> Placement:
        return Placement(self.goal_test(goal) or (), self.starts[start])


def moves_of(
    steps: Sequence[Edge], lines: int, alive: KeepAlive, shuffles: bool = False
) -> list[Move]:
    return [Move(step, lines, shuffles) for step in watched(steps, alive, _BETWEEN_LOOKS)]


def graph_of(problem: Problem, steps: Sequence[Edge], alive: KeepAlive) -> Graph:
    LINES.check(problem.lines)
    placements = list(islice(problem.placements(), _PLACEMENTS.most + 1))
    _PLACEMENTS.check(len(placements))
    default = problem.default_placement
    by_constants = {p.constants: Placement(default.output_lines, p.constants) for p in placements}
    by_lines = {p.output_lines: Placement(p.output_lines, default.constants) for p in placements}
    ends = {lines: _cared_for(problem.rows(p)) for lines, p in watched(by_lines.items(), alive)}
    most = tuning.MOST_ENDS if problem.lines > 3 else tuning.MOST_THREE_LINE_ENDS
    listed = completions(ends, problem.lines, most, alive)
    goals = None if listed is None else dict(listed)
    if goals is None or len(goals) > len(ends):
        by_columns = _column_graph(problem, steps, by_constants.values(), ends, alive)
        if by_columns and (goals is None or len(by_columns.starts) < len(goals)):
            return by_columns
    starts = {
        bytes(row.start for row in _cared_for(problem.rows(placement))): constants
        for constants, placement in by_constants.items()
    }
    return Graph(moves_of(steps, problem.lines, alive), starts, goals, _goal_test(ends, alive))


def _cared_for(rows: Iterable[Row]) -> list[Row]:
    return [row for row in rows if row.care]


def completions(
    tables: Mapping[End, Sequence[Row]], lines: int, most: int, alive: KeepAlive
) -> list[tuple[bytes, End]] | None:
    """Every way to give each row of a table its own end word, or None if there are too many."""
    found: list[tuple[bytes, End]] = []
    steps = 0

    def extend(key: End, waiting: list[tuple[int, Row]], words: bytearray, taken: int) -> bool:
        nonlocal steps
        steps += 1
        if steps % _BETWEEN_LOOKS == 0:
            alive()
        if not waiting:
            found.append((bytes(words), key))
        else:
            (index, row), rest = waiting[0], waiting[1:]
            for part in submasks(ones(lines) & ~row.care):
                word = words[index] = row.value | part
                if not taken >> word & 1 and not extend(key, rest, words, taken | 1 << word):
                    return False
        return len(found) <= most and steps <= 10 * most  # dead ends take time too

    for key, rows in tables.items():
        fixed = {row.value for row in rows if row.care == ones(lines)}
        loose = [(index, row) for index, row in enumerate(rows) if row.care != ones(lines)]
        loose.sort(key=lambda entry: -entry[1].care.bit_count())
        words = bytearray(row.value for row in rows)
        if not extend(key, loose, words, sum(1 << word for word in fixed)):
            return None
    return found


def _goal_test(
    ends: dict[OutputLines, list[Row]], alive: KeepAlive
) -> Callable[[bytes], OutputLines | None]:
    patterns = [
        (
            int.from_bytes(bytes(r.care for r in rows)),
            int.from_bytes(bytes(r.value for r in rows)),
            lines,
        )
        for lines, rows in watched(ends.items(), alive)
    ]
    is_slow = len(patterns) > _FEW_PATTERNS

    def test(vertex: bytes) -> OutputLines | None:
        if is_slow:
            alive()
        number = int.from_bytes(vertex)
        for care, value, lines in patterns:
            if number & care == value:
                return lines
        return None

    return test


def _column_graph(
    problem: Problem,
    steps: Sequence[Edge],
    placements: Iterable[Placement],
    output_lines: Iterable[OutputLines],
    alive: KeepAlive,
) -> Graph | None:
    table, lines, width = problem.full_table, problem.lines, len(problem.spec.outputs)
    values, cares = to_words(table.values, table.rows), to_words(table.cares, table.rows)
    open_bits = (width << lines) - sum(care.bit_count() for care in cares)
    if 1 << open_bits + len(problem.free_constants) > 2 * tuning.MOST_ENDS:
        return None

    def fillings(placement: Placement) -> Iterator[bytes]:
        options = [list(range(1 << width))] * (1 << lines)
        for row, value, care in zip(problem.rows(placement), values, cares, strict=True):
            options[row.start] = [value | part for part in submasks(ones(width) & ~care)]
        # Each output word occurs equally often on the lines themselves, and gates only shuffle.
        balanced = sorted(word % (1 << width) for word in range(1 << lines))
        candidates = watched(product(*options), alive, _BETWEEN_LOOKS)
        return (bytes(words) for words in candidates if sorted(words) == balanced)

    starts = {vertex: p.constants for p in watched(placements, alive) for vertex in fillings(p)}
    goals = {
        bytes(
            sum(bit_on(word, line, lines) << i for i, line in enumerate(reversed(chosen)))
            for word in range(1 << lines)
        ): chosen
        for chosen in watched(output_lines, alive)
    }
    return Graph(moves_of(steps, lines, alive, shuffles=True), starts, goals, goals.get)
