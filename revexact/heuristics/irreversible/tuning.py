"""The tuned constants of this package. None of them decides whether a circuit is right.

Effort is counted in units of about a nanosecond. A *turn* is a share of the effort spent so far, so
that attempts grow with the run. A price of 1 is that of the cheapest gate that is not free.
"""

PRICE_OF_A_GATE = 0.02  # added, so that free gates do not pile up
PRICE_OF_A_CONTROL = 0.02  # added, since short products leave more freedom
UNSPELLABLE = 8  # times the dearest gate

# Gates among the inputs.
CHANCE_TO_SIMPLIFY = 0.8  # that an attempt begins with some
CHANCE_TO_CUT = 0.5  # that it takes only the first of them
INPUT_POWERS = (1, 0.5, 0.5, 0.1)  # of a `Scoring`
INPUT_CONTROLS = (1, 2, 2, 3, 16)
MOST_INPUT_GATES = 120
INPUT_TURN = 0.0005  # for each gate

# Placing.
CHANCE_TO_KEEP = 0.65  # the first steps of the last good attempt
PLACING_SLACK = 0.25  # how much dearer than the last an attempt may be, and count as good
ORDER_NOISE = (0.2, 1, 10)  # in the order of the outputs, beside the last good order
CLEAN_LINE_BONUS = 2.0  # in collisions
COLLISION_STALLS = 10  # searches in a row without a gain
COLLISION_CONTROLS = 11  # lines whose subsets are all scored
COLLISION_WIDTH = 16
COLLISION_EFFORT = 1_000_000  # for each gate, if that makes the beam narrower
CHANCE_TO_AVOID_OUTPUTS = 0.5  # that a first sum prefers the inputs' lines

# Decoding.
DECODED_ROWS = 2048  # at most
PRODUCTS_A_ROW = 8
FEWEST_PRODUCTS = 256
MOST_PRODUCTS = 4096
CHANCE_OF_A_LEVEL_PIVOT = 0.3  # that the sum changes where that does not shorten it

# Pursuit.
PURSUED_ROWS = 4096  # at most
FEWEST_PURSUED_PRODUCTS = 10  # in the sum that it has to beat
PURSUIT_WIDTH_BITS = (2, 5)
PURSUIT_CAUTION = (0.8, 1.8)  # what a spoilt row counts in the beam, times the share of wrong rows

# Cascades and factors.
ESOP_TURN = 0.02  # of cube rewriting, before each cascade
FACTOR_TRIES = 8  # for each range in which a line is idle

# Annealing.
STEP_EFFORT_A_GATE = 30_000  # for the gates of one output
FINISH_EFFORT_A_GATE = 100_000  # for a fresh circuit
ANNEALING_TURN = 0.08  # for the best circuit
MOST_ANNEALED_GATES = 10_000
FIRST_HEAT = (0.1, 0.45)  # times the mean price of a gate
LAST_HEAT = 0.15
STRETCH_GATES = 192
MOVES_A_TERM = 12  # before another stretch is taken
CHANCE_OF_ONE_TERM = 0.25  # that a move takes out one term, and not two
CHANCE_TO_SPLIT = 0.3  # that it then guesses a new one
CHANCE_TO_GUESS = 0.75  # the same after two
CHANCE_OF_EXORLINK = 0.7  # that the guess changes a literal in which the two differ
NEAR_LITERALS = (2, 2, 3, 4, 63)  # a second term is any that differs in at most one of so many
