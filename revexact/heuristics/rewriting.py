"""Improve a circuit by searching again for one window of it at a time.

A replacement that costs the same is taken too: it moves the circuit to where other windows gain.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from revexact.beam.search import Landscape, Path, Work
from revexact.core import gf2
from revexact.core.gates import Gate, undone
from revexact.core.problem import Placement
from revexact.core.simulation import permutation_of, simulate
from revexact.heuristics import tuning
from revexact.heuristics.matrices.attempts import is_cnot, without_permutation
from revexact.heuristics.matrices.landscapes import Matrices
from revexact.heuristics.scoring import matrix_scoring, table_scoring
from revexact.heuristics.searcher import Draft, Searcher
from revexact.heuristics.tables.landscapes import Permutations
from revexact.quantum.windows import Window, window_at

_GATE_EFFORT, _WINDOW_EFFORT = 6000, 300_000
_CHANCE_OF_THE_SEAM = 0.4  # where a beam's two ends met, and the gates are the least searched
_LOOK_AHEAD = 20  # gates beyond twice a window's, among which it may pick
_MOST_BARRED = 3  # gates that a window leaves out on purpose, for variety
_FEWEST_MATRIX_LINES = 6
_LONGEST_RELABELLED = 10 * tuning.MOST_WINDOW_GATES  # moving an output rewrites all later gates
_NARROWEST_BEAM, _WIDTH_SPREAD, _PATIENCE = 8, 4, 8
_SLACK_IN_DEPTH = 2  # a dearer replacement may still fit better beside its neighbours
_TRIAL_OF_A_NEWCOMER = 16  # it gets at least the effort so far over this


def polishing_the_best(problem: object, searcher: Searcher) -> Iterator[int]:
    while True:
        if searcher.best:
            searcher.keep((yield from rewritten(searcher, searcher.best, searcher.spent)))
        yield _WINDOW_EFFORT if searcher.best else 0


def polishing_newcomers(problem: object, searcher: Searcher) -> Iterator[int]:
    """A fresh circuit may be worse than the best, and yet lead further. Each gets its turn."""
    while True:
        draft, searcher.newcomer = searcher.newcomer, None
        started = improved = searcher.spent
        trial = started // _TRIAL_OF_A_NEWCOMER
        while draft and searcher.spent - improved <= max(improved - started, trial):
            before, draft = draft, (yield from rewritten(searcher, draft, searcher.spent - started))
            if draft.rank < before.rank:
                improved = searcher.spent
                searcher.keep(draft)
            yield _WINDOW_EFFORT
        yield 0


def rewritten(searcher: Searcher, draft: Draft, spent: int) -> Work[Draft]:
    """The draft with one window replaced, or as it was. The more is spent, the wider the beam."""
    source, count = searcher.random, len(draft.gates)
    if count < 2:
        return draft
    longest = min(tuning.MOST_WINDOW_GATES, count)
    most = round(searcher.between(min(tuning.FEWEST_WINDOW_GATES, count), longest))
    if draft.seam is not None and source.random() < _CHANCE_OF_THE_SEAM:
        most = max(most, source.randint(2, longest))
        start = max(0, min(draft.seam - source.randint(0, most), count - most))
    else:
        start = max(0, min(source.randint(-most // 2, count - most // 2), count - most))
    end, is_reversed = min(count, start + 2 * most + _LOOK_AHEAD), source.random() < 0.5
    if is_reversed:
        start, end = max(0, start - most - _LOOK_AHEAD), start + most
    part = undone(draft.gates[start:end]) if is_reversed else draft.gates[start:end]
    is_linear = searcher.priced.library.treats_lines_alike and all(map(is_cnot, part))
    lines = source.choice(tuning.WINDOW_LINES)
    if is_linear:
        widest = tuning.MATRIX_WINDOW_LINES
        lines = min(round(searcher.between(_FEWEST_MATRIX_LINES, 2 * widest)), widest)
    barred = {source.randrange(1, most + 1) for _ in range(source.randint(0, _MOST_BARRED))}
    window = window_at(part, lines, most, barred)
    yield _GATE_EFFORT * len(part) + count
    if window is None:
        return draft
    effort = spent // (tuning.WINDOW_PASSES * count)  # for one level
    if is_linear and not window.shared:
        may_move = searcher.may_permute and not is_reversed and count < _LONGEST_RELABELLED
        found = yield from _matrix(searcher, window, part, effort, may_move)
    else:
        found = yield from _table(searcher, window, part, effort)
    if found is None:
        return draft
    gates, moved = found
    if moved:
        candidate = _with_moved_lines(
            searcher, draft, start, window.replaced(part, gates), len(gates), end, moved
        )
    else:
        changed = window.replaced(part, gates)
        candidate = searcher.replaced(
            draft, start, end, undone(changed) if is_reversed else changed
        )
    return candidate if candidate.rank <= draft.rank else draft


_Replacement = tuple[list[Gate], dict[int, int]] | None  # gates, and the lines that end elsewhere


def _search(searcher: Searcher, landscape: Landscape, effort: int, last: int) -> Work[Path]:
    width = effort / landscape.state_effort * searcher.between(1 / _WIDTH_SPREAD, _WIDTH_SPREAD)
    if searcher.priced.cost.depends_on_order:
        last += _SLACK_IN_DEPTH
    return searcher.search(landscape, max(_NARROWEST_BEAM, round(width)), last, _PATIENCE)


def _table(
    searcher: Searcher, window: Window, part: Sequence[Gate], effort: int
) -> Work[_Replacement]:
    gates, width = searcher.priced.inside(window), len(window.lines)
    if not gates.gates:
        return None
    function = permutation_of(window.inner(part).gates, width)
    landscape = Permutations([function], gates, table_scoring(searcher.random, width))
    last = searcher.priced.price(part[position] for position in window.positions)
    path = yield from _search(searcher, landscape, effort, last)
    first, rest = landscape.ends(path)
    return (window.outer(first + rest), {}) if path.is_solved else None


def _matrix(
    searcher: Searcher, window: Window, part: Sequence[Gate], effort: int, may_move: bool
) -> Work[_Replacement]:
    width = len(window.lines)
    rows = simulate(window.inner(part).gates, gf2.identity(width), width)
    landscape = Matrices(rows, matrix_scoring(searcher.random), not may_move)
    path = yield from _search(searcher, landscape, effort, len(window.positions))
    if not path.is_solved or Gate.toffoli(0, [1]) not in searcher.priced.library:
        return None
    gates, lines = without_permutation(*landscape.ends(path))
    moved = {window.lines[old]: window.lines[new] for old, new in enumerate(lines) if old != new}
    return window.outer(gates), moved


def _with_moved_lines(
    searcher: Searcher,
    draft: Draft,
    start: int,
    part: list[Gate],
    new: int,
    end: int,
    moved: dict[int, int],
) -> Draft:
    """The first `new` gates of `part` leave some values on other lines, and all else follows."""
    line_for = [moved.get(line, line) for line in range(searcher.priced.library.lines)]
    later = (gate.relabelled(line_for) for gate in (*part[new:], *draft.gates[end:]))
    outputs, constants = draft.placement
    draft = draft._replace(placement=Placement(tuple(line_for[i] for i in outputs), constants))
    return searcher.replaced(draft, start, len(draft.gates), [*part[:new], *later])
