"""No loop escapes the clock. Time is counted in calls here, so a busy machine changes nothing."""

import random
import sys
import time
from itertools import combinations_with_replacement, islice
from types import SimpleNamespace

import pytest

import revexact
from revexact.commands.posing import problem
from revexact.core.bits import is_odd
from revexact.proving.nonlinear_floors import least_gates_and_products, mixes
from revexact.runtime import tracker
from tests.support import random_circuit, random_permutation, spec_of, with_dont_cares

CALLS_A_SECOND = 400_000
BARE = {"upper_bound": "none", "jobs": 1}
AWKWARD = {"not": 0.000001, "cnot": 300, "toffoli": 2000, "default": 999_983}


@pytest.fixture
def within_limit(monkeypatch):
    """Run a command for one second of calls, and fail if it goes on for another."""
    calls, start = 0, time.monotonic()
    clock = SimpleNamespace(monotonic=lambda: start + calls / CALLS_A_SECOND)
    monkeypatch.setattr(tracker, "time", clock)

    def count(frame, event, argument):
        nonlocal calls
        calls += event in ("call", "c_call")
        if calls > 2 * CALLS_A_SECOND:
            pytest.fail(f"{frame.f_code.co_name} does not look at the clock")

    def run(command, *arguments, **options):
        command(*arguments, **options, timeout=0)  # imports are no part of the work
        sys.setprofile(count)
        try:
            return command(*arguments, **options, timeout=1)
        finally:
            sys.setprofile(None)

    return run


def many_open_bits(lines, seed):
    return spec_of(with_dont_cares(random_permutation(lines, seed), random.Random(seed), 0.4))


@pytest.mark.parametrize(
    ("spec", "options"),
    [
        ("3_17", {"cost": "depth", "durations": {"not": 1, "cnot": 300, "toffoli": 200_000}}),
        ("3_17", {"cost": "depth", "durations": AWKWARD, "backend": "sat"}),
        (random_permutation(8, 0), {"backend": "bfs", "permute_outputs": True}),
        (many_open_bits(6, 1), {"backend": "bfs", "permute_outputs": True}),
        (many_open_bits(7, 2), {"backend": "bfs"}),
        (random_permutation(7, 3), {"backend": "bfs", "negative_controls": True}),
        (random_permutation(4, 4), {"backend": "pidd", "cost": AWKWARD, "max_gates": 400}),
    ],
    ids=["times", "dense times", "placements", "goal tests", "completions", "moves", "pidd"],
)
def test_solve_stops(within_limit, spec, options):
    assert within_limit(revexact.solve, spec, **options, **BARE).stopped == "timeout"


def test_rewriting_a_long_circuit_stops(within_limit):
    result = within_limit(revexact.solve, many_open_bits(8, 5), backend="tctn", library="ncp")
    assert result.stopped == "timeout"


def test_a_census_stops(within_limit):
    assert within_limit(revexact.census, 8, negative_controls=True).stopped == "timeout"


def test_debugging_stops(within_limit):
    circuits = (random_circuit(11, gates, 0, "nct") for gates in (5, 7))
    result = within_limit(revexact.debug, *circuits, library="ncp", negative_controls=True)
    assert result.stopped == "timeout"


def test_a_dear_gate_that_is_needed_is_counted_at_once(within_limit):
    weights = {"not": 1, "cnot": 1, "toffoli": 1.000001, "t4": 13}
    options = {"backend": "sat", "cost": weights, "upper_bound": "construction"}
    result = within_limit(revexact.solve, [*range(14), 15, 14], **options)
    assert (result.status, result.cost) == ("optimal", 13)


@pytest.mark.parametrize("seed", range(6))
def test_the_mixes_are_all_that_algebra_allows(seed):
    posed, prices = problem(images := random_permutation(4, seed)), {2: 3, 3: 7}
    gates, products = least_gates_and_products(posed, lambda: None)
    allowed = {
        (sum(map(prices.get, mix)), count)
        for count in range(gates, 20)
        for mix in combinations_with_replacement(prices, count)
        if sum(mix) - count >= products and (3 in mix or not is_odd(images))
    }
    assert list(islice(mixes(posed, prices, lambda: None), 12)) == sorted(allowed)[:12]


def test_watched_items_come_whole_with_a_look_between_batches():
    seen = []
    seen.extend(tracker.watched(range(7), lambda: seen.append("look"), every=3))
    assert seen == [0, 1, 2, "look", 3, 4, 5, "look", 6]


def test_lines_are_soon_found_for_a_table_with_open_bits(within_limit):
    source = random.Random(0)
    spec = spec_of(["".join(source.choices("01-", (7, 7, 6), k=7)) for _ in range(1 << 10)])
    assert within_limit(revexact.solve, spec, backend="mmd").lines == 10
