"""Look at every move of a landscape, as the beam would."""

import numpy as np

from revexact.beam.search import MOVE_BITS, Candidates


def scores_of_moves(landscape, states):
    """The score of each (state, move) that the landscape offers."""
    ring = int(landscape.prices.max()) + 1
    found = Candidates.empty(ring, len(states) * len(landscape.prices) + 1, 0)
    list(landscape.expand(states, 0, 0, found))
    scores = {}
    for row in range(ring):
        for origin, score in zip(*found.take(row), strict=True):
            parent, move = divmod(int(origin), 1 << MOVE_BITS)
            assert landscape.prices[move] == row
            scores[parent, move] = float(score)
    return scores


def after(landscape, state, move):
    states = np.array([state])
    landscape.apply(states, np.array([move]))
    return states[0]
