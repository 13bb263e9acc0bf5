"""The tuned constants of the finders of networks. None of them decides whether a network is right.

Effort is counted in units of about a nanosecond.
"""

ROUND_EFFORT = 60_000_000  # the longest call of the annealer

# Generations of networks.
STARTS_A_GENERATION = 4  # or one for each core
LARGEST_START = 5  # times the best network's ANDs
FIRST_EFFORT_AN_AND = 200_000  # on each start, for each AND of the best network
GROWTH_OF_EFFORT = 1.5
MOST_EFFORT_AN_AND = 30_000_000
FEWEST_ANDS_FOR_EFFORT = 10  # a smaller network gets as much as one of this size
EFFORT_OF_A_FINAL = 3  # times that on a start

# Starts of networks.
SMALL_START_ANDS = 300  # a wide function's start of this size is tried again and again
MOST_DIAGRAM_INPUTS = 16
MOST_TABLE_BITS = 2**30  # in the columns of all gates, to tabulate a network
TRIES_AN_INPUT = 4  # at a better diagram; this grows with the logarithm of the diagrams made
MOST_DIAGRAM_ROWS = 2**23  # in all outputs of all tries at one diagram
MOST_BDD_INPUTS = 400  # it recurses as deep
MOST_BDD_STEPS = 150_000
CHANCES_TO_ADD = (0, 0.3, 0.6)  # that a try at a better diagram adds two inputs, and swaps none

# Sharing of XOR gates.
MOST_WEIGHT_FOR_PAAR = 8000  # a heavier chain shares only aligned parts of its sums
ITEMS_THAT_SHARE_SUMS = 48  # Paar's method works on blocks of so many

# Annealing of networks. `Prices` explains the three figures of each.
MOST_WHOLE_ANDS = 1500
MOST_WHOLE_BITS = 2**22  # in the tables of all its ANDs
WHOLE_PRICES = ((4, 0.5, 3), (6, 1, 1), (10, 1, 0), (12, 2, 2))  # one is drawn for each round
WINDOW_PRICES = (12, 3, 0)

# A visit of the annealer to one AND.
SPARE_ANDS = 8  # a walk may rise this far above its start
TRIALS_A_VISIT = 4  # factors
CHANCE_OF_OWN_FACTOR = 0.4
CHANCE_OF_SUM_OF_FACTORS = 0.25  # the other factors come from an operand of the AND
CHANCE_OF_ANY_FACTOR = 0.2  # that after a trial any divisor takes that operand's place
CHANCE_OF_A_SPARE = 0.6
CHANCE_TO_BRACKET = 0.6  # that the spare AND takes a factor of an operand, and not the operand
FEWEST_DIVISORS = 8  # this is divided by a power of a uniform random number
SPREAD_OF_DIVISORS = 0.7  # that power
ODDS_OF_NEAR_ITEMS = 8  # to be a divisor, beside other items
TRIES_OF_A_NULL_VECTOR = 2

# Windows of networks.
WINDOW_LEAVES = (6, 8, 10, 12)  # one is drawn for each pass
WINDOW_EFFORTS_AN_AND = (80_000, 150_000, 400_000)  # likewise, and the first while effort is short
PASS_EFFORT_A_GATE = 40_000  # to find the windows and to put them back
WINDOW_SLACK = 1  # the weight that a window may gain without saving an AND
MOST_WINDOW_NODES = 200
MOST_ROOTS = 3000  # of windows in a pass, so that a large network's gains come in steps
LEVELS_ABOVE_THE_ROOT = (6, 20, 40)  # for a leaf; a high one leaves many gates out of the pass
READERS_TO_LOOK_AT = 6  # of a node, as a window grows
VOTE_OF_A_PLACED_GATE = 0.2  # for its operands as leaves, beside that of a gate that may change
VOTES_FOR_OPERANDS = (0.5, 2, 8)  # of a leaf; its readers share one vote for what they lack
