"""Each move and score on tables, against the same worked out from lists of rows."""

import math
import random

import numpy as np
import pytest

from revexact.commands import posing
from revexact.core.bits import inverted, reed_muller, set_bits
from revexact.core.library import Library
from revexact.core.simulation import permutation_of
from revexact.heuristics.priced_library import GateSet
from revexact.heuristics.scoring import table_scoring
from revexact.heuristics.tables.landscapes import Outputs, PartialTables, Permutations
from revexact.heuristics.tables.opening import SmallTables
from tests.landscapes import after, scores_of_moves
from tests.support import random_permutation


def column_of(images, variable):
    return sum((image >> variable & 1) << row for row, image in enumerate(images))


def wrong_terms(column, variable, lines):
    return set(set_bits(reed_muller(column, lines))) ^ {1 << variable}


def naive_score(tables, scoring, lines):
    """`tables` holds, for each side, each column's set of wrong terms."""
    values = scoring.values(1 + sum(1 << shift for *_, shift in scoring.heavy) << lines)
    shares = scoring.shares(count := len(tables[0]))

    def value(terms):
        degrees = [term.bit_count() for term in terms]
        extra = (1 << s for d in degrees for low, high, s in scoring.heavy if low <= d <= high)
        return values[len(terms) + sum(extra)]

    columns = [terms for table in tables for terms in table]
    unions = sum(value(set().union(*table)) for table in tables)
    own = sum(share * value(terms) for share, terms in zip(shares, columns, strict=False))
    return own + scoring.union * shares.mean() * (count > 1) * unions


def some_gates(lines, source):
    gates = source.sample(list(Library.named("mct+mcf+p", lines, True).gates()), 12)
    return GateSet(lines, gates, [source.randint(1, 3) for _ in gates])


def remaining(function, gate, is_at_the_end):
    undo = inverted(permutation_of([gate], len(function).bit_length() - 1))
    return (
        inverted([inverted(function)[x] for x in undo])
        if is_at_the_end
        else [function[x] for x in undo]
    )


@pytest.mark.parametrize("seed", range(15))
def test_permutations(seed):
    source, lines = random.Random(seed), 3 + seed % 5 + seed // 14
    functions = [random_permutation(lines, seed + k) for k in range(3)]
    gates, scoring = some_gates(lines, source), table_scoring(source, lines)
    landscape = Permutations(functions, gates, scoring)
    scores = scores_of_moves(landscape, landscape.starts)
    assert len(scores) == 3 * 2 * len(gates.gates)
    for (start, move), score in scores.items():
        rest = remaining(functions[start], gates.gates[move // 2], move % 2)
        child = after(landscape, landscape.starts[start], move)
        assert child.tolist() == Permutations([rest], gates, scoring).starts[0].tolist()
        tables = [
            [wrong_terms(column_of(side, v), v, lines) for v in range(lines)]
            for side in (rest, inverted(rest))
        ]
        assert score == pytest.approx(naive_score(tables, scoring, lines), rel=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_outputs_with_free_rows(seed):
    source, lines = random.Random(seed), 3 + seed % 5
    given, free = [source.getrandbits(1 << lines) for _ in range(2)], source.getrandbits(1 << lines)
    gates, scoring = some_gates(lines, source), table_scoring(source, lines)
    landscape = PartialTables([Outputs(given, {free: 1}, [2, 0])], gates, scoring)

    def columns(state):
        return [int.from_bytes(each.tobytes(), "little") for each in state[:-1].reshape(3, -1)]

    def score_of(first, second, *_):
        terms = [wrong_terms(first, lines - 3, lines), wrong_terms(second, lines - 1, lines)]
        return naive_score([terms], scoring, lines)

    start = columns(landscape.starts[0])
    assert ((start[0] ^ given[0]) & ~free, start[1:]) == (0, [given[1], free])
    assert score_of(*start) <= score_of(*given)
    for (_, move), score in scores_of_moves(landscape, landscape.starts).items():
        images = permutation_of([gates.gates[move]], lines)
        moved = [sum(1 << images[row] for row in set_bits(column)) for column in start]
        assert columns(after(landscape, landscape.starts[0], move)) == moved
        assert score == pytest.approx(score_of(*moved), rel=1e-4)


@pytest.mark.parametrize("lines", [4, 5])
def test_the_tables_that_need_no_numba(lines):
    function, gates = random_permutation(lines, 0), some_gates(lines, random.Random(0)).gates
    landscape = SmallTables(posing.problem(function), gates)
    scores = scores_of_moves(landscape, landscape.starts)
    assert len(scores) == 2 * len(gates)
    for (_, move), score in scores.items():
        rest = remaining(function, gates[move % len(gates)], move // len(gates))
        wanted = SmallTables(posing.problem(rest), gates).starts[0]
        assert np.array_equal(after(landscape, landscape.starts[0], move), wanted)
        sides = (rest, inverted(rest))
        counts = [len(wrong_terms(column_of(f, v), v, lines)) for f in sides for v in range(lines)]
        assert score == pytest.approx(sum(map(math.sqrt, counts)), rel=1e-4)
