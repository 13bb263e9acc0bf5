from collections import deque
from random import Random

import pytest

from revexact.constructive.pebbling import enough_pebbles, pebbled
from revexact.heuristics.oracles.network_circuits import pebbled_by_sat


def alive():
    pass


def chain(length):
    return {node: [node - 1] if node else [] for node in range(length + 1)}


def random_graph(source, size):
    return {
        node: source.sample(range(node), min(node, source.randint(1, 2))) for node in range(size)
    }


def sinks(reads):
    return set(reads).difference(*reads.values())


def assert_legal(moves, reads, pebbles):
    held, ends = set(), sinks(reads)
    for node in moves:
        assert held >= set(reads[node])
        held ^= {node} - ends
        assert len(held) <= pebbles
    assert not held
    assert sorted(node for node in moves if node in ends) == sorted(ends)


def fewest_moves(reads, pebbles):
    ends, start = sinks(reads), frozenset()
    moves, waiting = {start: 0}, deque([start])
    while waiting:
        state = waiting.popleft()
        for node in reads:
            after = state ^ {node}
            if state >= set(reads[node]) and len(after - ends) <= pebbles and after not in moves:
                moves[after] = moves[state] + 1
                waiting.append(after)
    return moves.get(frozenset(ends))


@pytest.mark.parametrize("seed", range(20))
def test_the_heuristic_plays_by_the_rules(seed):
    reads = random_graph(Random(seed), 10 + 3 * seed)
    enough, inner = min(enough_pebbles(reads, alive)), len(reads) - len(sinks(reads))
    assert enough <= inner
    for pebbles in (enough, inner):
        assert_legal(pebbled(reads, pebbles, alive), reads, pebbles)
    assert len(pebbled(reads, inner, alive)) == len(reads) + inner


def test_a_chain_needs_a_logarithm_of_pebbles():
    reads = chain(128)
    assert min(enough_pebbles(reads, alive)) == 8
    assert_legal(pebbled(reads, 8, alive), reads, 8)
    assert len(pebbled(reads, 24, alive)) < 4 * 128


@pytest.mark.parametrize("seed", range(8))
def test_the_solver_agrees_with_a_search_of_all_positions(seed):
    reads = random_graph(Random(seed), 9)
    for pebbles in (2, 3, 4):
        moves = pebbled_by_sat(reads, pebbles, pebbled(reads, pebbles, alive), alive)
        assert (moves and len(moves)) == fewest_moves(reads, pebbles)
        if moves:
            assert_legal(moves, reads, pebbles)
