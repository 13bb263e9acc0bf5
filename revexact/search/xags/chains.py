"""A depth-first search for a chain of spaces that reaches the outputs, on up to 64 rows.

XORs are free, so all that matters after some ANDs is the space V that the constant, the inputs and
those ANDs span. The next AND adds the product of two members. Modulo V that depends only on the
*plane* {a, b, a + b} of the two, without their constants. Three facts cut the search down.

- Outputs of rank r modulo V need r more ANDs. If one AND lowers that rank, taking it loses nothing:
  any chain that reaches the outputs comes to hold that product, and then has a step to spare.
  Linear algebra finds such an AND, and so the last one is never searched for. With don't cares,
  ranks are taken on the rows that some outputs share, and an AND is sure only if those are all.
- On the rows where a is 0, or 1, an AND of a plane with a is a member of V. So both *halves* can
  be finished with one AND fewer. The same search tests that, once for each member of V, and only
  planes of three members that pass are tried.
- A plane or a member that has failed fails after further ANDs too, because those could have come
  second. So each level goes on from where the level above it stands.

The stack is in arrays, so that the search can stop after any step and go on later.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from revexact.runtime.compiled import Words, inlined, lean_kernel, ones_in

Numbers = NDArray[np.int64]
Marks = NDArray[np.int8]

OPEN, REACHED, FAILED = 0, 1, 2
# A level's numbers. A member of V is a word that picks signals, and HIGH and LOW are the plane.
SIGNALS, ANDS_LEFT, HIGH, LOW, _TESTED, _AWAITS = range(FIELDS := 6)
_NOTHING, _SURE_AND, _TRIED_AND, _HALF = range(4)  # what a level awaits from the next
FACTORS = -2  # the last two words of a space are the factors of the AND that it has entered
_SUMS_A_STEP = 11  # the logarithm of how many additions count as a step
_BAD, _UNTESTED, _HALF_GOOD, _GOOD = range(-1, 3)  # a member's mark
SCRATCH = 1024  # words in each of three rows: for a basis, for products, and for 256 outputs
_PRODUCTS, _SIDE = 128, 28  # where the table of products starts, and the length of its rows


@inlined
def _reduced(vector: np.uint64, basis: Words, start: int, end: int) -> np.uint64:
    for index in range(start, end):
        vector = min(vector, vector ^ basis[index])
    return vector


@inlined
def _added(vector: np.uint64, basis: Words, start: int, end: int) -> int:
    """The new end of the basis."""
    basis[end] = _reduced(vector, basis, start, end)
    return end + 1 if basis[end] else end


@inlined
def _spanned(space: Words, signals: int, rows: np.uint64, basis: Words) -> int:
    """Make a basis of V on these rows. A space is its rows, which are also its 1, and signals."""
    end = 0
    for index in range(signals + 1):
        end = _added(space[index] & rows, basis, 0, end)
    return end


@inlined
def _member(space: Words, picked: int) -> np.uint64:
    total, index = np.uint64(0), 1
    while picked:
        if picked & 1:
            total ^= space[index]
        picked, index = picked >> 1, index + 1
    return total


@inlined
def _top(word: int) -> int:
    while word & (word - 1):
        word &= word - 1
    return word


@inlined
def _meets(basis: Words, start: int, end: int, targets: Words, rank: int) -> bool:
    """Whether some sum of the targets, which are independent, is in the span."""
    for index in range(rank):
        if _added(targets[index], basis, start, end) == end:
            return True
        end += 1
    return False


@lean_kernel
def _sure_and(
    space: Words, signals: int, basis: Words, size: int, rank: int, scratch: Words
) -> tuple[int, int]:
    """Two members whose product lowers the outputs' rank, or zeros.

    `basis` has `size` words for V, and then `rank` for the outputs.
    """
    rows, targets, end = basis[0], basis[size:], 0
    products, by_high = scratch[_PRODUCTS:], scratch[_PRODUCTS - _SIDE :]
    for i in range(signals):
        for j in range(i + 1):
            product = _reduced(space[i + 1] & space[j + 1] & rows, basis, 0, size)
            products[i * _SIDE + j] = products[j * _SIDE + i] = product
            end = _added(product, scratch, 0, end)
    if not _meets(scratch, 0, end, targets, rank):
        return 0, 0
    for top in range(1, signals):
        for j in range(top):
            by_high[j] = products[top * _SIDE + j]
        for step in range(1, (1 << top) + 1):  # a Gray code of the members with this top signal
            end = 0
            for j in range(top):
                end = _added(by_high[j], scratch, 0, end)
            if _meets(scratch, 0, end, targets, rank):
                high = 1 << top | (step - 1) ^ (step - 1) >> 1
                for low in range(1, 1 << top):
                    product = _member(space, high) & _member(space, low) & rows
                    product = _reduced(product, basis, 0, size)
                    if product and not _reduced(product, targets, 0, rank):
                        return high, low
            changed = ones_in((step & -step) - 1)
            for j in range(top):
                by_high[j] ^= products[changed * _SIDE + j]
    return 0, 0


@lean_kernel
def _examined(
    space: Words, level: Numbers, values: Words, cares: Words, scratch: Words
) -> tuple[int, int, int]:
    """The verdict on a new level, and any AND that is sure."""
    basis, missing, count = scratch[0], scratch[2], 0
    signals, left, size = level[SIGNALS], level[ANDS_LEFT], 0
    spanned = union = np.uint64(0)
    for output in range(len(values)):
        rows = cares[output] & space[0]
        if rows != spanned:
            size, spanned = _spanned(space, signals, rows, basis), rows
        if _reduced(values[output] & rows, basis, 0, size):
            if not left:
                return FAILED, 0, 0
            missing[count], count, union = output, count + 1, union | rows
    common = union
    for last in range(count):  # the first so many outputs, on the rows where they all matter
        common &= cares[missing[last]]
        if last + 1 < count and not common & ~cares[missing[last + 1]]:
            continue
        if common != spanned:
            size, spanned = _spanned(space, signals, common, basis), common
        end = size
        for index in range(last + 1):
            end = _added(values[missing[index]] & common, basis, 0, end)
        if end - size > left:
            return FAILED, 0, 0
        if common == union or end - size == left:
            high, low = _sure_and(space, signals, basis, size, end - size, scratch[1])
            if high and common == union:  # on fewer rows, a chain may hold another product
                return OPEN, high, low
            if not high and end - size == left:
                return FAILED, 0, 0
    return OPEN if count else REACHED, 0, 0


@inlined
def _next_task(level: Numbers, marks: Marks) -> int:
    """Move on to a plane with no bad member, and say whether to test a half or to try the AND."""
    high, low, task = level[HIGH], level[LOW], _NOTHING
    while task == _NOTHING and high < 1 << level[SIGNALS]:
        if marks[high] == _BAD or low >= _top(high):
            high, low = high + 1, 1
        elif marks[low] == _BAD or marks[high ^ low] == _BAD or high ^ low < high:
            low += 1
        else:
            task = _TRIED_AND
            for member in (high ^ low, high, low):
                if marks[member] != _GOOD:
                    task, level[_TESTED] = _HALF, member
    level[HIGH], level[LOW] = high, low
    return task


@inlined
def _enter_half(spaces: Words, levels: Numbers, marks: Marks, depth: int) -> None:
    space, level, below = spaces[depth], levels[depth], levels[depth + 1]
    rows = _member(space, level[_TESTED])
    is_larger = 2 * ones_in(rows) > ones_in(space[0])
    if is_larger != (marks[depth, level[_TESTED]] == _UNTESTED):  # the larger fails sooner
        rows ^= space[0]
    below[SIGNALS] = _spanned(space, level[SIGNALS], rows, spaces[depth + 1]) - 1
    below[HIGH], below[LOW] = 2, 1
    for member in range(1 << below[SIGNALS]):
        marks[depth + 1, member] = _UNTESTED


@inlined
def _enter_and(
    spaces: Words, levels: Numbers, marks: Marks, depth: int, high: int, low: int
) -> bool:
    """Whether the product of these two members is new."""
    level, below, signals = levels[depth], levels[depth + 1], levels[depth, SIGNALS]
    space, factors = spaces[depth + 1], spaces[depth, FACTORS:]
    factors[0], factors[1] = _member(spaces[depth], high), _member(spaces[depth], low)
    for index in range(signals + 1):
        space[index] = spaces[depth, index]
    below[SIGNALS] = _added(factors[0] & factors[1], space, 0, signals + 1) - 1
    if below[SIGNALS] == signals:
        return False
    below[HIGH], below[LOW] = level[HIGH], level[LOW]
    for member in range(1 << signals):
        marks[depth + 1, member] = min(marks[depth, member], _UNTESTED)
        marks[depth + 1, member + (1 << signals)] = _UNTESTED
    return True


@lean_kernel
def _enter_next(spaces: Words, levels: Numbers, marks: Marks, depth: int) -> bool:
    """Set up the level below for this one's next half or AND. False if it has tried them all."""
    level = levels[depth]
    while True:
        level[_AWAITS] = _next_task(level, marks[depth])
        if level[_AWAITS] == _NOTHING:
            return False
        if level[_AWAITS] == _HALF:
            _enter_half(spaces, levels, marks, depth)
            return True
        if _enter_and(spaces, levels, marks, depth, level[HIGH], level[LOW]):
            return True
        level[LOW] += 1


@inlined
def _concluded(level: Numbers, marks: Marks, verdict: int) -> int:
    """A level's verdict, given the one from the level below."""
    if level[_AWAITS] == _HALF:  # a member is good once both its halves are
        tested = level[_TESTED]
        marks[tested] = marks[tested] + 1 if verdict == REACHED else _BAD
        return OPEN
    if level[_AWAITS] == _TRIED_AND and verdict == FAILED:
        level[LOW] += 1
        return OPEN
    return verdict  # any AND may reach the outputs, and if a sure one fails, so do all


@lean_kernel
def advance(
    spaces: Words,
    levels: Numbers,
    marks: Marks,
    values: Words,
    cares: Words,
    scratch: Words,
    depth: int,
    steps: int,
) -> tuple[int, int, int]:
    """Search on for about so many steps. Give the verdict, the depth to go on at, and steps left.

    The outputs that matter on the most rows should come first.
    Once the outputs are reached, the spaces have their ANDs' `FACTORS`, as far as the first that
    has zeros there.
    """
    while steps > 0:
        level = levels[depth]
        verdict, high, low = _examined(spaces[depth], level, values, cares, scratch)
        steps -= 1 + (level[SIGNALS] ** 2 << level[SIGNALS] >> _SUMS_A_STEP)
        spaces[depth, FACTORS:] = 0
        if high:
            level[_AWAITS] = _SURE_AND
            _enter_and(spaces, levels, marks, depth, high, low)
        else:  # go up until some level has more to try
            while verdict != OPEN or not _enter_next(spaces, levels, marks, depth):
                if verdict == OPEN:
                    verdict = FAILED
                if depth == 0:
                    return verdict, 0, steps
                depth -= 1
                verdict = _concluded(levels[depth], marks[depth], verdict)
        depth += 1
        levels[depth, ANDS_LEFT] = levels[depth - 1, ANDS_LEFT] - 1
    return OPEN, depth, steps
