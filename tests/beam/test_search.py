"""The frame, on a landscape of numbers whose shortest paths are known."""

import numpy as np
import pytest

from revexact.beam import compiled
from revexact.beam.search import MOVE_BITS, Candidates, Landscape, finished, search


class Coins(Landscape):
    """Pay an amount with coins. A wide beam is a breadth-first search."""

    def __init__(self, amounts, coins):
        self.starts, self.coins = np.array(amounts, np.uint64)[:, None], np.array(coins)
        self.prices, self.expanded = np.ones(len(coins), np.int64), []

    def expand(self, states, first, level, found):
        self.expanded += states[:, 0].tolist() if level else []
        left = states[:, 0].astype(int) - self.coins[:, None]
        found.fill(level, first, np.where(left < 0, np.inf, left).astype(np.float32))
        yield 0

    def apply(self, states, moves):
        states[:, 0] -= self.coins[moves].astype(np.uint64)


class CompiledCoins(Coins, compiled.CompiledLandscape):
    key_words = 1


def paid(coins, width, last=99):
    path = finished(search(coins, width, last, 99), lambda: None)
    return path, sorted(coins.coins[path.moves].tolist())


def test_a_narrow_beam_is_greedy_and_a_wide_one_is_exact():
    assert paid(Coins([30], [1, 10, 25]), 1)[1] == [1, 1, 1, 1, 1, 25]
    assert paid(Coins([30], [1, 10, 25]), 30)[1] == [10, 10, 10]


def test_the_way_back_ends_at_its_own_start():
    path, coins = paid(Coins([31, 50, 33], [1, 10, 25]), 8)
    assert (path.start, path.is_solved, coins) == (1, True, [25, 25])


@pytest.mark.parametrize("kind", [Coins, CompiledCoins])
def test_no_state_is_kept_twice(kind):
    coins = kind([200], [1, 2, 3, 5, 8])
    assert paid(coins, 1000)[1] == [8] * 25
    assert len(coins.expanded) == len(set(coins.expanded)) > 150


def test_short_of_the_goal_it_gives_the_best_state():
    path, coins = paid(Coins([100], [7, 9]), 4, last=3)
    assert (path.is_solved, path.score, coins) == (False, 73, [9, 9, 9])


@pytest.mark.parametrize("seed", range(3))
def test_a_full_row_keeps_its_best_candidates(seed):
    scores = np.random.default_rng(seed).permutation(5000).astype(np.float32) + 1
    found = Candidates.empty(1, 256, seed)
    for parent, score in enumerate(scores):
        if score < found.limits[0]:
            compiled.add(found, 0, score, parent, 7)
    origins, _ = found.take(0)
    assert origins[:32].tolist() == (scores.argsort()[:32] << MOVE_BITS | 7).tolist()
