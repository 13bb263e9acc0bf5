"""Large tables keep to their limits, and ESOPs end on effort. No test here reads the real clock."""

import random
import sys
from dataclasses import replace
from itertools import count
from types import SimpleNamespace

import revexact
from revexact.core.bits import ones, to_words
from revexact.core.completion import Row, complete
from revexact.core.embed import fewest_lines
from revexact.engines import esop as engines
from revexact.runtime import tracker
from tests.support import spec_of


def table(inputs, outputs, open_share, seed=0):
    source, weights = random.Random(seed), (1 - open_share, 1 - open_share, 2 * open_share)
    return spec_of(["".join(source.choices("01-", weights, k=outputs)) for _ in range(1 << inputs)])


def calls_of(function, *arguments):
    calls = count()
    sys.setprofile(lambda *event: next(calls))
    try:
        function(*arguments)
    finally:
        sys.setprofile(None)
    return next(calls)


def set_clock(monkeypatch, seconds_a_look):
    looks = count()
    clock = SimpleNamespace(monotonic=lambda: next(looks) * seconds_a_look)
    monkeypatch.setattr(tracker, "time", clock)


def test_the_fewest_lines_are_those_of_a_matching_of_single_rows():
    def fits(spec, lines):
        spare = lines - len(spec.outputs)
        cubes = zip(to_words(spec.values, spec.rows), to_words(spec.cares, spec.rows), strict=True)
        return complete([Row(0, v << spare, c << spare) for v, c in cubes], lines) is not None

    for seed in range(300):
        draw = random.Random(seed)
        inputs, outputs = draw.randint(1, 6), draw.randint(1, 7)
        spec = table(inputs, outputs, draw.choice((0, 0.05, 0.15, 0.3, 0.6)), seed)
        expected = next(n for n in count(max(inputs, outputs)) if fits(spec, n))
        assert fewest_lines(spec) == expected, seed


def test_the_fewest_lines_take_a_few_steps_a_row_and_only_once():
    spec = table(13, 6, 0.3)
    assert calls_of(fewest_lines, spec) < 30 * spec.rows
    assert calls_of(fewest_lines, replace(spec)) < 100


def test_an_esop_whose_cascade_would_take_too_long_is_not_found(cli, monkeypatch):
    source = random.Random(0)
    spec = revexact.Spec.from_table([source.getrandbits(40) for _ in range(1 << 12)], 40)
    revexact.save(spec, "large.pla")
    set_clock(monkeypatch, 0.001)
    ran = cli("esop", "large.pla", "--timeout", "1")
    assert (ran.code, "The time limit came first: no ESOP was found" in ran.out) == (3, True)


def test_a_first_form_that_is_too_long_gives_way_to_a_short_one(monkeypatch):
    nor = replace(table(12, 1, 0), outputs=tuple("abcdefghij"), values=(1,) * 10, cares=(~0,) * 10)
    set_clock(monkeypatch, 0)
    result = revexact.esop(nor, backend="heuristic", timeout=0.5)
    assert result.esop.cubes == ((ones(12), 0, ones(10)),)


def test_effort_gives_the_same_esop_however_fast_the_clock_runs(monkeypatch):
    def run(seconds_a_look, effort):
        set_clock(monkeypatch, seconds_a_look)
        return revexact.esop(table(7, 2, 0), backend="heuristic", effort=effort, seed=1)

    first = run(0, 0.15)
    assert 0 < first.effort <= 0.15 and first.cost < run(0, 0).cost
    assert run(100, 0.15).esop == run(100, first.effort).esop == first.esop


def test_a_solver_gives_up_once_the_effort_is_spent(monkeypatch):
    monkeypatch.setattr(engines, "_LEAST_SOLVING_SECONDS", 0)
    result = revexact.esop(table(7, 1, 0), effort=0, jobs=1)
    assert (result.status, result.stopped, result.effort) == ("feasible", "effort", 0)
