"""The values that steer `auto`, each with its reason. `python -m benchmarks` measures a change.

Temperatures and penalties are shares of the *typical spread*: the median, over the groups, of the
dollars between a group's best start and its worst.
"""

# Whether to prove.
PROOF_SHARE = 0.7
"""Of the time limit. The estimate of a proof's time is rough, so it must fit with room to spare."""
QUICK_PROOF_SECONDS = 2.0
"""A longer proof has a search before it, so that Stop still leaves a good plan."""

# Measuring. Each stage may take this share of the time that is left when it begins.
SINGLES_SHARE = 0.6
"""Most of a saving comes from knowing each project alone, so that goes first and gets most."""
OTHER_SITUATIONS_SHARE = 0.15
"""The demand levels that this leaves unmeasured are interpolated."""
PAIRS_SHARE = 0.3
SCREENING_SHARE = 0.7
"""Of the pairs' time: for the peak hour. The rest is for the strongest pairs at other times."""
SLOW_SHARE = 0.05
"""Of the time limit. Before any stage that takes longer, a plan is drafted from what is known."""
TYPICAL_DETOUR_MINUTES = 4.0
"""The most that an unmeasured work zone is taken to cost each driver."""
NEGLIGIBLE_OVERLAP = 1e-5
"""Of a typical footprint's overlap with itself. Below it, two projects are taken as independent."""
NEGLIGIBLE_INTERACTION = 0.01
"""Of a typical project's cost alone. Pairs are measured until a whole round stays below it."""
PAIRS_MEASURED_A_GROUP = 32
PAIRS_A_ROUND_A_GROUP = 4

# The surrogate. More tables fit better, and slow every move of the annealing.
PAIR_TABLES_A_GROUP = 8
TRIPLE_TABLES_A_GROUP = 4
MOST_CELLS_A_TABLE = 800
PARTNERS = 8
"""The groups that a group is most tied to, from which its triples and corridor are drawn."""
# Standard deviations of the prior, as shares of the size of what each term stands for.
SINGLE_DEVIATION = 0.03
PAIR_DEVIATION = 0.3
TRIPLE_DEVIATION = 0.5
CORRIDOR_DEVIATION = 0.15
NOISE_SHARE = 0.02
"""The ridge penalty: the share of an observation's variance that the tables cannot express."""
FITTING_PASSES = 3
MOST_OBSERVED_ENTRIES = 1_500_000
"""Bounds the time and memory of a fit. The oldest observations go first."""

# Annealing.
COOLING = 5e-3
"""The last temperature over the first. Colder, little moves; the cooler walks see to that."""
LEAST_SWEEPS, MOST_SWEEPS = 60, 1000
"""Between these, a walk takes about as long as pricing its plan, so neither starves the other."""
DRAFT_SWEEPS = 25
"""Enough to place each project well by its own cost, which is all that a draft knows."""
CAUTIOUS_MOVES, CAUTIOUS_TEMPERATURE = 5, 0.1
"""A draft that knows no interactions is seldom undone by so few moves, made without chance."""
DRAFT_SWEEPS_WITH_FEW_MOVES = 200
"""Under a limit on moves, one move must be traded for another, and that is seldom drawn."""
PENALTY_GROWTH, PENALTY_DECAY = 1.05, 0.99
"""At each review, for a broken row and a kept one: a binding row is broken a sixth of the time."""
SETTLING_SHARE = 0.15
"""The end of a walk, in which penalties no longer decay, so that it ends feasible."""
HOPELESS_TEMPERATURES = 12.0
"""An option so many temperatures above the best has no chance worth drawing for."""

# The descent.
DESCENT_WALKS = ((0.0, 1.0), (0.0, 0.1), (0.005, 0.3), (0.03, 0.3))
"""Each a penalty on every move, and a first temperature. The surrogate is truer near the plan."""
LEAST_OPENING_ROUNDS = 6
OPENING_PATIENCE = 0.5
"""Walks go on without a table of single changes until idle ones have cost this share of one."""

# Perturbation.
PATIENCE = 40
"""Perturbations in a row without a gain, after which the search ends."""
PATIENCE_BEFORE_PROOF = 4
PATIENCE_IN_A_SWEEP = 3
UNLIMITED_SHARE = 0.35
"""Of a sweep's time: for the search with any number of moves, which the others are set against."""
PERTURBATION_ROUNDS, PERTURBATIONS_A_ROUND = 3, 6
PERTURBATION_LENGTH = 0.3
"""Of a usual walk: it only has to reach another basin."""
EJECTION_CHANCE = 0.5
"""Projects on one corridor only gain by moving together, so they are all forced out at once."""
MOST_EJECTED = 3
EJECTION_PENALTY = 10.0
"""Of the largest spread, which no gain can outweigh."""
MOST_OPTIMISM = 2.0
"""Standard deviations by which Thompson sampling may favor what the surrogate knows little of."""
LEAST_DISTANCE = 0.3
"""At most: the share of all spread by which a new start must differ from each visited plan."""
LEAST_GAIN = 1e-5
"""Of the cost. A smaller gain does not renew the search's patience."""
NOTABLE_GAIN = 1e-3
"""Of the cost. A run that made one in its second half counts as cut short."""
