"""A chain in arrays, and the kernels that simulate it, survey one of its ANDs and change that."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from revexact.beam.search import Ints
from revexact.runtime.compiled import Words, inlined, lean_kernel, ones_in

ZERO, ONE = np.uint64(0), np.uint64(1)
IN_A, IN_B, IN_C = 1, 2, 4  # an item's roles when an AND g stands as AB + C
LATENESS, ANDS, WEIGHT, EFFORT = range(4)  # the entries of a tally
NO_DEADLINE = 1 << 30


class State(NamedTuple):
    forms: Words  # item k multiplies forms 2k and 2k + 1; the outputs' forms come last
    order: Ints  # the ANDs, each after those that it reads, and then the unused items
    tally: Ints


class Columns(NamedTuple):
    values: Words  # by item
    wanted: Words  # by output
    cares: Words
    levels: Ints  # by item: the sources' are given, and an AND lies one above its operands
    deadlines: Ints  # by output, the highest level that it may read. Empty if depth is free
    latest: Ints  # by item, the highest level at which it meets the deadlines


class Workspace(NamedTuple):
    uses: Ints  # [0, k] counts the forms with item k, and [1, k] what they would be with k in C
    roles: Ints  # by item, in the solution so far
    trial: Ints  # and in the one that is being tried
    divisors: Ints  # the items that the linear system may use
    listed: Ints  # the items of one form, or the columns of one tag
    held: Ints  # ANDs on their way to the end of the order, or columns that are null vectors
    readers: Words  # a form: g and all that depends on it
    near: Words  # a form: the items around g
    form: Words  # a form to work in
    care: Words  # a table: the rows on which an output sees g
    first: Words  # tables to work in
    second: Words
    system: Words  # by word and column: a hash, then a tag that says which columns were summed
    chosen: Words  # for each column, all ones if the pivot is to be added to it

    @staticmethod
    def of(items: int, words: int) -> Workspace:
        columns = 2 * items + 1
        roles, trial, divisors = np.zeros((3, items), np.int64)
        listed, held = np.zeros((2, columns), np.int64)
        readers, near, form = np.zeros((3, -(-items // 64)), np.uint64)
        care, first, second = np.zeros((3, words), np.uint64)
        system = np.zeros((2 * (columns // 64) + 4, columns), np.uint64)
        numbers = np.zeros((2, items), np.int64), roles, trial, divisors, listed, held
        return Workspace(*numbers, readers, near, form, care, first, second, system[1:], system[0])


@inlined
def has(form: Words, item: int) -> bool:
    return bool(form[item >> 6] >> np.uint64(item & 63) & ONE)


@inlined
def flip(form: Words, item: int) -> None:
    form[item >> 6] ^= ONE << np.uint64(item & 63)


@inlined
def add(total: Words, term: Words) -> None:
    for word in range(len(total)):
        total[word] ^= term[word]


@inlined
def meets(one: Words, other: Words) -> bool:
    common = ZERO
    for word in range(len(one)):
        common |= one[word] & other[word]
    return bool(common)


@inlined
def is_empty(words: Words) -> bool:
    return not meets(words, words)


@inlined
def list_items(form: Words, listed: Ints) -> int:
    """Write down a form's items, and say how many they are."""
    count = 0
    for word in range(len(form)):
        bits = form[word]
        while bits:
            listed[count] = 64 * word + np.int64(ones_in(~bits & bits - ONE))
            bits &= bits - ONE
            count += 1
    return count


@inlined
def count_uses(form: Words, uses: Ints, change: int, listed: Ints) -> None:
    for index in range(list_items(form, listed)):
        uses[listed[index]] += change


@lean_kernel
def _sum(total: Words, form: Words, values: Words, listed: Ints) -> int:
    """The table of a form. Returns the effort."""
    total[:] = 0
    count = list_items(form, listed)
    for index in range(count):
        add(total, values[listed[index]])
    return (2 + count) * (6 + len(total) // 4)


@lean_kernel
def simulate(state: State, values: Words, work: Workspace, start: int | np.int64, end: int) -> None:
    """The tables of the ANDs in this part of the order."""
    for gate in state.order[start:end]:
        product = values[gate]
        state.tally[EFFORT] += _sum(product, state.forms[2 * gate], values, work.listed)
        state.tally[EFFORT] += _sum(work.first, state.forms[2 * gate + 1], values, work.listed)
        for word in range(len(product)):
            product[word] &= work.first[word]


@lean_kernel
def sweep(state: State, work: Workspace) -> None:
    """Drop the ANDs that nothing reads, and count the uses of every item."""
    forms, order, tally, uses = state.forms, state.order, state.tally, work.uses[0]
    uses[:] = 0
    for form in range(2 * len(uses), len(forms)):
        count_uses(forms[form], uses, 1, work.listed)
    for place in range(tally[ANDS] - 1, -1, -1):
        gate = order[place]
        if not uses[gate]:
            tally[ANDS] -= 1
            for later in range(place, tally[ANDS]):
                order[later] = order[later + 1]
            order[tally[ANDS]] = gate
            forms[2 * gate : 2 * gate + 2] = 0
        for form in range(2 * gate, 2 * gate + 2):
            count_uses(forms[form], uses, 1, work.listed)
    tally[WEIGHT] = 0
    for item in range(1, len(uses)):
        tally[WEIGHT] += uses[item]


@inlined
def _level_of(form: Words, levels: Ints, listed: Ints) -> int:
    level = 0
    for index in range(list_items(form, listed)):
        level = max(level, levels[listed[index]])
    return level


@inlined
def _hasten(form: Words, latest: Ints, level: int, listed: Ints) -> None:
    for index in range(list_items(form, listed)):
        latest[listed[index]] = min(latest[listed[index]], level)


@lean_kernel
def schedule(state: State, tables: Columns, work: Workspace) -> None:
    """The items' levels, how late they may be, and by how many levels the outputs are too late."""
    forms, tally, levels, latest = state.forms, state.tally, tables.levels, tables.latest
    if not len(tables.deadlines):
        return
    for gate in state.order[: tally[ANDS]]:
        first = _level_of(forms[2 * gate], levels, work.listed)
        levels[gate] = 1 + max(first, _level_of(forms[2 * gate + 1], levels, work.listed))
    latest[:] = NO_DEADLINE
    tally[LATENESS] = 0
    for output in range(len(tables.deadlines)):
        form, deadline = forms[2 * len(levels) + output], tables.deadlines[output]
        tally[LATENESS] += max(_level_of(form, levels, work.listed) - deadline, 0)
        _hasten(form, latest, deadline, work.listed)
    for place in range(tally[ANDS] - 1, -1, -1):
        gate = state.order[place]
        for side in range(2):
            _hasten(forms[2 * gate + side], latest, latest[gate] - 1, work.listed)
    tally[EFFORT] += 6 * (tally[WEIGHT] + forms.size)


@lean_kernel
def postpone(state: State, work: Workspace, place: int) -> int:
    """Move an AND and all that depends on it to the end of the order. Returns its new place."""
    forms, order, readers, count = state.forms, state.order, work.readers, 0
    readers[:] = 0
    for gate in order[place : state.tally[ANDS]]:
        if not count or meets(forms[2 * gate], readers) or meets(forms[2 * gate + 1], readers):
            flip(readers, gate)
            work.held[count] = gate
            count += 1
        else:
            order[place] = gate
            place += 1
    for index in range(count):
        order[place + index] = work.held[index]
    return place


@lean_kernel
def find_care(state: State, tables: Columns, work: Workspace, place: int) -> None:
    """Invert a postponed AND, and see where an output goes wrong. It spoils the later tables."""
    values, care = tables.values, work.care
    add(values[state.order[place]], values[0])
    simulate(state, values, work, place + 1, state.tally[ANDS])
    care[:] = 0
    for output in range(len(tables.wanted)):
        form = state.forms[2 * len(values) + output]
        wanted, cares = tables.wanted[output], tables.cares[output]
        if meets(form, work.readers):
            state.tally[EFFORT] += _sum(work.first, form, values, work.listed)
            for word in range(len(care)):
                care[word] |= (work.first[word] ^ wanted[word]) & cares[word]
    add(values[state.order[place]], values[0])


@lean_kernel
def survey(forms: Words, work: Workspace, gate: int) -> None:
    """The items' roles in the AND, their uses elsewhere, and what its operands read."""
    uses, near, listed = work.uses, work.near, work.listed
    work.roles[:] = 0
    near[:] = 0
    for side in range(2):
        for item in listed[: list_items(forms[2 * gate + side], listed)]:
            work.roles[item] |= IN_B if side else IN_A
            uses[0, item] -= 1
            for word in range(len(near)):
                near[word] |= forms[2 * item, word] | forms[2 * item + 1, word]
    for item in range(len(work.roles)):
        uses[1, item] = uses[0, item] + uses[0, gate]
    for form in range(len(forms)):
        if has(forms[form], gate):
            count_uses(forms[form], uses[1], -2, listed)


@lean_kernel
def commit(forms: Words, work: Workspace, gate: int) -> None:
    """Give the AND the factors A and B, and add C wherever it is read. If A is 0, the AND goes."""
    forms[2 * gate : 2 * gate + 2] = 0
    work.form[:] = 0
    for item in range(len(work.roles)):
        if work.roles[item] & IN_A:
            flip(forms[2 * gate], item)
        if work.roles[item] & IN_B:
            flip(forms[2 * gate + 1], item)
        if work.roles[item] & IN_C:
            flip(work.form, item)
    if is_empty(forms[2 * gate]):
        flip(work.form, gate)
    for form in range(len(forms)):
        if has(forms[form], gate):
            add(forms[form], work.form)
