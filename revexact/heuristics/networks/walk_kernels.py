"""The annealer's kernels. A *visit* writes one AND g anew, as AB + C over the items before it.

It asks first whether g is a mere sum. If not, it tries a few factors A: the AND's own, their sum,
and those of its operands. Most changes keep the number of ANDs, but they shift the uses of items,
and an AND that has lost its last use is dropped. This generalises the flips
ab + ac = a(b + c), with which Kauers and Moosbauer (2023) walk among schemes for matrix products.

Under a limit on the depth, no visit puts an AND at a level where it would delay an output.
"""

from __future__ import annotations

import numpy as np

from revexact.beam.search import Ints
from revexact.heuristics.networks import chain_kernels as chain
from revexact.heuristics.networks import tuning
from revexact.heuristics.networks.chain_kernels import (
    ANDS,
    EFFORT,
    IN_A,
    IN_B,
    IN_C,
    LATENESS,
    WEIGHT,
    Columns,
    State,
    Workspace,
    flip,
    has,
)
from revexact.heuristics.networks.system_kernels import Tariff, below, price, solve
from revexact.runtime.compiled import Words, inlined, lean_kernel


@inlined
def _copy(target: Ints | Words, source: Ints | Words) -> None:
    for index in range(len(target)):
        target[index] = source[index]


@inlined
def _add_factor(factor: Words, forms: Words, item: int) -> None:
    """AB is also A(A + B + 1), so an AND has three factors. Each may be inverted."""
    sides = 1 + below(3)
    for side in range(2):
        if sides >> side & 1:
            chain.add(factor, forms[2 * item + side])
    factor[0] ^= np.uint64(below(2))


@lean_kernel
def _add_spare(state: State, values: Words, work: Workspace, place: int, operand: int) -> None:
    """Put a new AND before this one. It lets a product be split, or be bracketed another way."""
    forms, order, gate = state.forms, state.order, state.order[place]
    spare = order[state.tally[ANDS]]
    for later in range(state.tally[ANDS], place, -1):
        order[later] = order[later - 1]
    order[place] = spare
    state.tally[ANDS] += 1
    _add_factor(forms[2 * spare], forms, gate)
    if not chain.is_empty(forms[2 * operand]) and np.random.random() < tuning.CHANCE_TO_BRACKET:
        _add_factor(forms[2 * spare + 1], forms, operand)
    else:
        flip(forms[2 * spare + 1], operand)
    chain.simulate(state, values, work, place, place + 1)
    for form in range(2 * spare, 2 * spare + 2):
        for side in range(2):
            chain.count_uses(forms[form], work.uses[side], 1, work.listed)
    flip(work.near, spare)


@inlined
def _is_near(forms: Words, work: Workspace, item: int, gate: int) -> bool:
    """Whether the AND or an operand reads the item, they are summed, or they share an operand."""
    uses = work.uses
    if work.roles[item] or has(work.near, item) or uses[1, item] < uses[0, item] + uses[0, gate]:
        return True
    for word in range(forms.shape[1]):
        own = forms[2 * gate, word] | forms[2 * gate + 1, word]
        if own & (forms[2 * item, word] | forms[2 * item + 1, word]) > np.uint64(word == 0):
            return True
    return False


@inlined
def _highest_level(tables: Columns, gate: int) -> int:
    """One that is too deep already may stay where it is."""
    return int(max(tables.levels[gate], tables.latest[gate]))


@inlined
def _is_in_time(tables: Columns, trial: Ints, gate: int) -> bool:
    highest = _highest_level(tables, gate)
    for item in range(len(trial)):
        if trial[item] & (IN_A | IN_B) and tables.levels[item] >= highest:
            return False
        if trial[item] & IN_C and tables.levels[item] > highest:
            return False
    return True


@lean_kernel
def _pick_divisors(
    state: State, tables: Columns, work: Workspace, place: int, wanted: float
) -> int:
    """The constant and, shuffled, about so many items before the AND and more that are near."""
    gate, divisors, count = state.order[place], work.divisors, 1
    first_and = len(work.roles) - len(state.order)
    divisors[0] = 0
    for index in range(1, first_and + place):
        item = index if index < first_and else state.order[index - first_and]
        if tables.levels[item] > _highest_level(tables, gate):
            continue
        odds = tuning.ODDS_OF_NEAR_ITEMS if _is_near(state.forms, work, item, gate) else 1
        if np.random.random() * (first_and + place) < wanted * odds:
            slot = 1 + below(count)
            divisors[count] = divisors[slot]
            divisors[slot] = item
            count += 1
    return count


@lean_kernel
def _propose(forms: Words, work: Workspace, operand: int) -> bool:
    """Begin a trial with some factor A. Is that the solution so far, with its factors swapped?"""
    roles, trial, kind = work.roles, work.trial, np.random.random()
    if kind < tuning.CHANCE_OF_OWN_FACTOR:
        for item in range(len(roles)):
            trial[item] = roles[item] & IN_C | (roles[item] & IN_A) << 1 | (roles[item] & IN_B) >> 1
        return True
    if kind < tuning.CHANCE_OF_OWN_FACTOR + tuning.CHANCE_OF_SUM_OF_FACTORS:
        for item in range(len(roles)):
            trial[item] = roles[item] ^ (roles[item] & IN_B) >> 1
        trial[0] ^= IN_A * below(2)
    else:
        work.form[:] = 0
        if chain.is_empty(forms[2 * operand]):
            flip(work.form, operand)
        else:
            _add_factor(work.form, forms, operand)
        for item in range(len(roles)):
            trial[item] = IN_A if has(work.form, item) else 0
    return False


@lean_kernel
def _try_factors(
    state: State, tables: Columns, work: Workspace, tariff: Tariff, place: int, wanted: float
) -> None:
    gate, tally, values = state.order[place], state.tally, tables.values
    count = chain.list_items(state.forms[2 * gate + below(2)], work.listed)
    operand = work.listed[below(count)] if count else 0
    if tally[ANDS] < len(state.order) and np.random.random() < tuning.CHANCE_OF_A_SPARE:
        _add_spare(state, values, work, place, operand)
        chain.schedule(state, tables, work)
        place += 1
    divisors = work.divisors[: _pick_divisors(state, tables, work, place, wanted)]
    for _ in range(tuning.TRIALS_A_VISIT):
        is_own, rise = _propose(state.forms, work, operand), 0.0
        is_solved = solve(values, work, tariff, gate, divisors, 1.0 if is_own else 0.0, tally)
        if is_solved and _is_in_time(tables, work.trial, gate):
            for item in range(len(work.roles)):
                rise += price(tariff, work.uses, item, work.trial[item])
                rise -= price(tariff, work.uses, item, work.roles[item])
            if is_own or rise < np.random.exponential():  # an own trial has paid step by step
                _copy(work.roles, work.trial)
        if np.random.random() < tuning.CHANCE_OF_ANY_FACTOR:
            operand = divisors[below(len(divisors))]


@lean_kernel
def _visit(state: State, tables: Columns, work: Workspace, tariff: Tariff, place: int) -> None:
    values, gate, tally = tables.values, state.order[place], state.tally
    place = chain.postpone(state, work, place)
    chain.find_care(state, tables, work, place)
    chain.survey(state.forms, work, gate)
    wanted = tuning.FEWEST_DIVISORS / (1 - np.random.random()) ** tuning.SPREAD_OF_DIVISORS
    divisors = work.divisors[: _pick_divisors(state, tables, work, place, 2 * wanted)]
    work.trial[:] = 0
    if solve(values, work, tariff, gate, divisors, 0.0, tally):
        _copy(work.roles, work.trial)
    else:
        _try_factors(state, tables, work, tariff, place, wanted)
    chain.commit(state.forms, work, gate)
    chain.simulate(state, values, work, place, tally[ANDS])
    chain.sweep(state, work)
    chain.schedule(state, tables, work)
    tally[EFFORT] += 1000 + 100 * len(values) + 3 * (tally[WEIGHT] + state.forms.size)


@inlined
def _rank(tally: Ints) -> tuple[int, int, int]:
    return tally[LATENESS], tally[ANDS], tally[WEIGHT]


@lean_kernel
def anneal(
    state: State,
    best: State,
    tables: Columns,
    work: Workspace,
    tariff: Tariff,
    effort: int,
    seed: int,
) -> None:
    """Visit ANDs at random. `best` takes each state that ranks no worse."""
    np.random.seed(seed)
    tally = state.tally
    tally[EFFORT] = 0
    chain.sweep(state, work)
    chain.schedule(state, tables, work)
    chain.simulate(state, tables.values, work, np.int64(0), tally[ANDS])
    while tally[EFFORT] < effort and tally[ANDS]:
        _visit(state, tables, work, tariff, below(tally[ANDS]))
        if _rank(tally) <= _rank(best.tally):
            for form in range(len(state.forms)):
                _copy(best.forms[form], state.forms[form])
            _copy(best.order, state.order)
            _copy(best.tally, tally)
