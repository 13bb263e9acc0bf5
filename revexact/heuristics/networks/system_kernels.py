"""Kernels that solve g = AB + C for the forms B and C, on the rows where the AND g is seen.

Given A, this is linear: each divisor d gives the columns d and Ad. Solutions differ by null
vectors, among which a trial wanders at a price for each use of an item. Elimination works on hashes
of the tables, so its time does not grow with them, and the solution is then checked in full.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from revexact.beam.search import Floats, Ints
from revexact.heuristics.networks import tuning
from revexact.heuristics.networks.chain_kernels import (
    EFFORT,
    IN_A,
    IN_B,
    IN_C,
    ONE,
    ZERO,
    Workspace,
    add,
    is_empty,
    list_items,
    meets,
)
from revexact.runtime.compiled import Words, inlined, lean_kernel


class Tariff(NamedTuple):
    first_and: int  # the items before it are the constant and the sources
    by_uses: Floats  # the price of the constant, of a source and of an AND with so many uses


@inlined
def below(count: int) -> int:
    return int(np.random.random() * count)


@inlined
def price(tariff: Tariff, uses: Ints, item: int, roles: int) -> float:
    count = uses[roles // IN_C, item] + (roles & IN_A > 0) + (roles & IN_B > 0)
    return float(tariff.by_uses[(item > 0) + (item >= tariff.first_and), count])


@inlined
def _hash(system: Words, hash_words: int, column: int, table: Words, mask: Words) -> None:
    """A linear hash of the masked table: a shift register, which loses nothing of a short one."""
    slot, carried = 0, ZERO
    for word in range(len(table)):
        carried ^= system[slot, column] ^ table[word] & mask[word]
        carried ^= carried << np.uint64(13)
        carried ^= carried >> np.uint64(7)
        carried ^= carried << np.uint64(17)
        system[slot, column] = carried
        slot = slot + 1 if slot + 1 < hash_words else 0


@lean_kernel
def eliminate(system: Words, hash_words: int, columns: int, chosen: Words, nulls: Ints) -> int:
    """Reduce each column by the earlier ones. List and count those whose hash has become 0."""
    count = 0
    for column in range(columns):
        system[hash_words + (column >> 6), column] ^= ONE << np.uint64(column & 63)
        slot = 0
        while slot < hash_words and not system[slot, column]:
            slot += 1
        if slot == hash_words:
            nulls[count] = column
            count += 1
            continue
        pivot, later = system[slot, column], system[slot, column + 1 : columns]
        pivot &= ~pivot + ONE
        for index in range(len(later)):
            chosen[index] = ~ZERO if later[index] & pivot else ZERO
        for word in range(slot, hash_words + (column >> 6) + 1):
            term, later = system[word, column], system[word, column + 1 : columns]
            if term:
                for index in range(len(later)):
                    later[index] ^= term & chosen[index]
    return count


@lean_kernel
def _is_wrong(values: Words, work: Workspace, gate: int) -> bool:
    """Whether the trial is. This leaves its A in `first`, and g + AB + C in `second`."""
    first, second, trial = work.first, work.second, work.trial
    first[:] = 0
    second[:] = 0
    for item in range(len(trial)):
        if trial[item] & IN_A:
            add(first, values[item])
        if trial[item] & IN_B:
            add(second, values[item])
    for word in range(len(first)):
        first[word] &= work.care[word]
        second[word] = second[word] & first[word] ^ values[gate, word]
    for item in range(len(trial)):
        if trial[item] & IN_C:
            add(second, values[item])
    return meets(second, work.care)


@lean_kernel
def _apply(work: Workspace, tariff: Tariff, divisors: Ints, tag: Words, allowance: float) -> None:
    """Change the trial by the columns in a tag, unless its price would rise by the allowance."""
    uses, trial, count, rise = work.uses, work.trial, list_items(tag, work.listed), 0.0
    for _ in range(2):  # the second time undoes it
        for column in work.listed[:count]:
            is_product = column >= len(divisors)
            item = divisors[column - len(divisors) if is_product else column]
            rise -= price(tariff, uses, item, trial[item])
            trial[item] ^= IN_B if is_product else IN_C
            rise += price(tariff, uses, item, trial[item])
        if rise < allowance:
            return


@lean_kernel
def solve(
    values: Words,
    work: Workspace,
    tariff: Tariff,
    gate: int,
    divisors: Ints,
    heat: float,
    tally: Ints,
) -> bool:
    """Mend the trial's B and C to suit its A, if that can be done, and try the null vectors."""
    _is_wrong(values, work, gate)
    system, count = work.system, len(divisors)
    last = count if is_empty(work.first) else 2 * count  # the column of what is wrong
    hash_words, tag_words = min(values.shape[1], last // 64 + 2), last // 64 + 1
    system[: hash_words + tag_words, : last + 1] = 0
    for column in range(last):
        table = values[divisors[column if column < count else column - count]]
        _hash(system, hash_words, column, table, work.care if column < count else work.first)
    _hash(system, hash_words, last, work.second, work.care)
    nulls = eliminate(system, hash_words, last + 1, work.chosen, work.held) - 1
    tally[EFFORT] += last * (60 + 2 * values.shape[1] + last * (hash_words + tag_words) // 12)
    if nulls < 0 or work.held[nulls] != last:
        return False
    tags = system[hash_words : hash_words + tag_words]
    tags[-1, last] ^= ONE << np.uint64(last & 63)
    _apply(work, tariff, divisors, tags[:, last], np.inf)
    for _ in range(tuning.TRIES_OF_A_NULL_VECTOR * nulls):
        tag = tags[:, work.held[below(nulls)]]
        _apply(work, tariff, divisors, tag, heat * np.random.exponential())
    tally[EFFORT] += 100 * tuning.TRIES_OF_A_NULL_VECTOR * nulls
    return not _is_wrong(values, work, gate)
