"""The tuned constants of the finders. None of them decides whether a circuit is right.

Effort is counted in units of about a nanosecond. A level is the beam's unit of price.
"""

# How wide a problem may be for a tactic.
MOST_ANNEALED_LINES = 62  # a state and one more bit fit a signed word
MOST_MATRIX_LINES, MOST_COUPLED_LINES = 160, 64  # for the beams
PIECE_LINES = 6  # a wider permutation is also split into pieces of so many

# Successive halving of scorings.
NARROW_RUNGS = 2  # on these one scoring of three is promoted, and later one of two
CHANCE_TO_VARY = 0.4  # that a new scoring is a variation of one that was promoted

# The scorings of tables. Each choice has a weight, and the score of `Scoring` explains it.
POWERS = {0.5: 2, 0.1: 1, -0.5: 1, -1: 1, -2: 2, -6: 1, -30: 2}
STEEP_POWERS = {-6: 1, -30: 2}  # from seven lines on, only these get the first column right
INVERSE_SHARES = {1: 3, 0.5: 1, 2: 1, 0.1: 1, 10: 1}
UNEVENNESS = {0: 4, 0.05: 1, 0.3: 1}
UNION_SHARES = {0: 2, 1: 1, 3: 2, 6: 1}
ANY_DEGREE = 99
# Terms that weigh more, as (lowest degree, highest degree, base-2 logarithm of the added weight).
HEAVY_TERMS: dict[tuple[tuple[int, int, int], ...], int] = {
    (): 4,
    ((0, 1, 0),): 2,
    ((0, 3, 0),): 1,
    ((2, ANY_DEGREE, 0),): 1,
    ((2, ANY_DEGREE, 0), (3, ANY_DEGREE, 0)): 2,
    ((2, ANY_DEGREE, 1), (3, ANY_DEGREE, 2)): 1,
}

# The scorings of matrices.
MATRIX_POWERS = {1: 4, 0.5: 2, -2: 2, -6: 3, -30: 4}
LAYER_INVERSE_SHARES = {1: 4, 0.5: 2, 2: 2}  # a layer has to serve the matrix and its inverse
# For each kind of attempt on a symmetric matrix, the weights of (folds, symmetries kept).
USES_OF_SYMMETRY = {
    "plain": {(0, 0): 1},
    "folded": {(1, 0): 5, (2, 0): 4, (3, 0): 1},
    "symmetric": {(0, 1): 1, (0, 2): 2, (1, 1): 2, (1, 2): 2},
}
# That layers aim at the identity, though the outputs are free. A cipher's matrix often has most of
# its diagonal, and that guides the score.
CHANCE_TO_AIM_IN_PLACE = 0.3
SYMMETRIC_PARTS = 0.2, 0.9  # of the moves, that stay if the symmetric search stalls

# The gates that a beam tries.
DEAREST_GATE_LEVELS = 128  # the beam holds states for as many levels
DEAREST_SMALL_GATE_LEVELS = 32
FREE_GATES_A_UNIT = 8  # a gate that costs nothing still takes a level
MOST_GATES = 25_000  # from one state
MOST_GATE_WORDS = 2_000_000  # those gates times the words of a column

# Searches on whole functions.
OPENING_CANDIDATES = 64_000  # for each level of the search that needs no numba
START_ROWS = 8192  # in all the placements that one search starts from
FREEDOM_PRODUCTS = 128  # tried on the rows that do not matter
MATRIX_PATIENCE = 25  # levels without a better score
LAYER_PATIENCE = 6
COUPLED_PATIENCE = 8
PIECE_TRIES = 8  # searches for one piece
PIECE_TRADES = 24  # gates to balance one piece

# Layers as moves.
LAYERS_A_MATRIX = 4  # that are built from each state; more make the beam's states too alike
LAYERS_A_STATE = 3  # of a permutation, for each price
WIDEST_FILLER = 3  # lines

# Walks over CNOT circuits. Each walk draws its own numbers from these ranges.
MOST_WALK_GATES = 6000
PART_FOR_A_WALK = 0.005, 0.1  # of the effort so far
CHANCE_OF_A_FRESH_WALK = 0.55
CHANCE_OF_THE_NEAREST = 0.7  # in place of the best circuit, for depth
CHANCE_OF_A_STRETCH = 0.4  # on the best circuit
CHANCES_TO_OWE, STEPS_TO_PAY = (0.02, 1e-5), 30
GATES_FOR_AN_OWED_SWAP = 2.0, 3.3  # a walk for count begins within this range, and ends at its top
STRETCH_PARTS = 0.25, 0.75
HOTTEST_CHANCES, COLDEST_CHANCE = (0.015, 0.05), 0.006  # to take a step that adds a gate
CHANCES_TO_LENGTHEN_FOR_DEPTH = 0.1, 0.8
CHANCES_TO_DEEPEN, CHANCE_TO_BE_LATE = (0.1, 0.5), 0.3

# Windows of layers, for the solver.
LAYER_WINDOW_LINES, WINDOW_LAYERS = (5, 8), (3, 6)
SPARE_WINDOW_GATES = 2  # that leaving the last layer may cost
WINDOW_CONFLICTS, WINDOW_FAILURES = 1000, 4

# Windows.
FEWEST_WINDOW_GATES = 4
MOST_WINDOW_GATES = 400
WINDOW_LINES = (4, 5, 5, 6, 6, 7)
MATRIX_WINDOW_LINES = 32
WINDOW_PASSES = 60  # over the circuit, before the beams are twice as wide
