"""A random walk over the CNOT circuits of one matrix.

A gate slides along the circuit for as long as it commutes. It cancels with its twin, and merges
with its reverse into one gate and a swap. It passes any other gate at the price of a third:
a->b b->c = b->c a->b a->c. These are Steinberg's relations, which lead from any circuit to any
other. Xiang et al. (2020) use them to shorten; here they also lengthen, rarely.

A swap is taken up by renaming the later gates, so it moves two outputs. Where those have to end in
place, the walk may owe swaps for a while. It pays one back by splitting a gate, or as three gates.

A gate is its control times `LINES`, plus its target.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from revexact.beam.compiled import mixed
from revexact.runtime.compiled import inlined, lean_kernel

Gates = NDArray[np.int32]
_TARGET_BITS = 15
LINES = 1 << _TARGET_BITS
_TARGET = LINES - 1  # the mask of a gate's target
NO_SWAP, NO_STEP = 0, -1
HERE, SPARE, BEST = range(3)  # the rows of a state's circuits
OWED = SPARE  # the spare row needs no count, so its place holds that of the swaps that are owed

# One random word decides a step. From its lowest bit on, it has the gate's position, the direction,
# two bits that are 0 for an attempt at a swap, and at the top a fraction to compare with chances.
_SEED_STEP = np.uint64(0x9E3779B97F4A7C15)
_FRACTION_BITS = 24
_POSITION = np.uint64((1 << _FRACTION_BITS) - 1)
_FORWARDS = np.uint64(1 << _FRACTION_BITS)
_NO_SWAPPING = np.uint64(0b11 << _FRACTION_BITS + 1)


class State(NamedTuple):
    """Row `HERE` of `circuits` is where the walk stands.

    Row `BEST` takes each circuit that meets the deadline, owes nothing, and is no longer than it.
    """

    circuits: Gates
    counts: Gates  # of the rows' gates, and at `OWED` of the swaps that are owed
    due: Gates  # for each line, where its last value has to go
    busy: Gates


class Rules(NamedTuple):
    longer: float  # the chance to take a step that adds a gate
    deadline: int  # the depth to aim for, or 0 if only the count matters
    later: float  # the chance to take one that has a line busy one layer further past it
    owing: float  # and one that owes another swap: 0 for never, 1 if outputs may end anywhere


@inlined
def _control(gate: int) -> int:
    return gate >> _TARGET_BITS


@inlined
def _target(gate: int) -> int:
    return gate & _TARGET


@inlined
def _cnot(control: int, target: int) -> int:
    return control << _TARGET_BITS | target


@inlined
def _reversed(gate: int) -> int:
    return _cnot(_target(gate), _control(gate))


@inlined
def _fraction(random: np.uint64) -> np.float32:
    return np.float32(random >> np.uint64(64 - _FRACTION_BITS)) / np.float32(1 << _FRACTION_BITS)


@inlined
def _stop(gates: Gates, count: int, gate: int, start: int, way: int) -> int:
    """The first position from `start` on that holds the gate itself or one that it cannot pass."""
    control, target, at = _control(gate), _target(gate), start
    while 0 <= at < count:
        other = gates[np.uint64(at)]
        if other == gate or _target(other) == control or _control(other) == target:
            break
        at += way
    return at


@inlined
def _remove(gates: Gates, count: int, at: int) -> None:
    for index in range(np.uint64(at), np.uint64(count - 1)):
        gates[index] = gates[index + np.uint64(1)]


@inlined
def _move(gates: Gates, old: int, new: int) -> None:
    gate, way = gates[old], 1 if new > old else -1
    for index in range(old, new, way):
        gates[np.uint64(index)] = gates[np.uint64(index + way)]
    gates[new] = gate


@inlined
def _exchanged(line: int, a: int, b: int) -> int:
    return line ^ a ^ b if (line == a) | (line == b) else line


@inlined
def _rename(gates: Gates, start: int, count: int, swapped: int) -> None:
    a, b = _control(swapped), _target(swapped)
    for index in range(np.uint64(start), np.uint64(count)):
        control, target = _control(gates[index]), _target(gates[index])
        gates[index] = _cnot(_exchanged(control, a, b), _exchanged(target, a, b))


@inlined
def _join(gates: Gates, count: int, moving: int, fixed: int) -> tuple[int, int]:
    """Two gates on the same lines meet, where `moving` can slide to `fixed`."""
    if gates[moving] == gates[fixed]:
        _remove(gates, count, max(moving, fixed))
        _remove(gates, count - 1, min(moving, fixed))
        return count - 2, NO_SWAP
    kept = gates[fixed] = gates[max(moving, fixed)]  # a->b b->a is b->a and a swap
    _rename(gates, fixed + 1, count, kept)
    _remove(gates, count, moving)
    return count - 1, kept


@inlined
def _are_on_one_cycle(due: Gates, gate: int) -> bool:
    """If so, a swap of its lines is one fewer to owe, and else one more."""
    line = due[_control(gate)]
    while line != _control(gate) and line != _target(gate):
        line = due[line]
    return bool(line == _target(gate))


@inlined
def _can_join(gates: Gates, count: int, gate: int, at: int, may_swap: bool) -> bool:
    return 0 <= at < count and (gates[at] == gate or (may_swap and gates[at] == _reversed(gate)))


@inlined
def _copy(gates: Gates, count: int, into: Gates) -> None:
    for index in range(np.uint64(count)):
        into[index] = gates[index]


@inlined
def _with_swap(gates: Gates, count: int, into: Gates, at: int, pair: int) -> int:
    """A swap takes one more gate at a gate on its own lines, and three before any other."""
    added = 1 if gates[at] == pair else 3
    _copy(gates, count, into)
    _rename(into, at + 1 if added == 1 else at, count, pair)
    for index in range(added):
        into[count + index] = pair if index == 1 else _reversed(pair)
        _move(into, count + index, at + index)
    return count + added


@inlined
def _step(
    gates: Gates, count: int, into: Gates, due: Gates, rules: Rules, random: np.uint64
) -> tuple[int, int]:
    """Write a neighbouring circuit. Give its count, and a gate on any lines that it swaps."""
    at, may_swap = int(np.int64(random & _POSITION)) * count >> _FRACTION_BITS, rules.owing > 0
    way = 1 if random & _FORWARDS else -1
    chance, gate = _fraction(random), gates[at]
    if 0 < rules.owing < 1 and not random & _NO_SWAPPING:
        control = _control(gate)
        pair = gate if _are_on_one_cycle(due, gate) else _cnot(control, due[control])
        if pair != _reversed(pair) and count + 3 <= len(into):
            return _with_swap(gates, count, into, at, pair), pair
    stop = _stop(gates, count, gate, at + way, way)
    if _can_join(gates, count, gate, stop, may_swap):
        _copy(gates, count, into)
        return _join(into, count, at, stop)
    if 0 <= stop < count and gates[stop] != _reversed(gate) and count < len(into):
        other = gates[stop]
        if _target(gate) == _control(other):
            third = _cnot(_control(gate), _target(other))
        else:
            third = _cnot(_control(other), _target(gate))
        ahead = _stop(gates, count, third, stop + way, way)
        behind = _stop(gates, count, third, stop - way, -way)
        meets = ahead if _can_join(gates, count, third, ahead, may_swap) else behind
        does_join = _can_join(gates, count, third, meets, may_swap)
        if does_join or chance < rules.longer:
            _copy(gates, count, into)
            _move(into, at, stop)
            into[count] = third
            _move(into, count, stop)
            if not does_join:
                return count + 1, NO_SWAP
            if min(at, stop) < meets < max(at, stop):  # the gate has slid past it
                meets -= way
            return _join(into, count + 1, stop, meets + 1 if meets >= stop else meets)
    if abs(stop - at) < 2:
        return NO_STEP, NO_SWAP
    _copy(gates, count, into)
    _move(into, at, at + way * (1 + int(chance * (abs(stop - at) - 1))))
    return count, NO_SWAP


@inlined
def _lateness(gates: Gates, count: int, deadline: int, busy: Gates) -> int:
    """By how many layers the lines are busy past the deadline, summed."""
    for line in range(len(busy)):
        busy[line] = 0
    for index in range(np.uint64(count)):
        control, target = np.uint64(_control(gates[index])), np.uint64(_target(gates[index]))
        busy[control] = busy[target] = max(busy[control], busy[target]) + 1
    total = 0
    for line in range(len(busy)):
        total += max(busy[line] - deadline, 0)
    return total


@lean_kernel
def note_depths(gates: Gates, count: int, busy: Gates) -> None:
    """For each line, the layer of its last gate."""
    _lateness(gates, count, 0, busy)


@inlined
def _chance(rules: Rules, later: int, gates: int, owed: int) -> float:
    """Of a step that adds so much lateness, so many gates, and so many swaps to those owed."""
    chance = rules.later**later
    if owed:  # a swap that is owed stands for a gate
        chance *= rules.owing**owed * rules.longer ** max(gates + owed, 0)
    return chance


@lean_kernel
def walk(state: State, rules: Rules, steps: int, seed: np.uint64) -> None:
    circuits, counts, due, busy = state
    here, count, owed = int(np.int64(HERE)), int(np.int64(counts[HERE])), counts[OWED]
    late = _lateness(circuits[here], count, rules.deadline, busy) if rules.deadline else 0
    for _ in range(steps):
        if not count:
            break
        seed += _SEED_STEP
        there = HERE + SPARE - here  # the two rows take turns
        new, swapped = _step(circuits[here], count, circuits[there], due, rules, mixed(seed))
        if new == NO_STEP:
            continue
        lateness = _lateness(circuits[there], new, rules.deadline, busy) if rules.deadline else 0
        debt = 0
        if swapped != NO_SWAP and rules.owing < 1:
            debt = -1 if _are_on_one_cycle(due, swapped) else 1
        is_setback = lateness > late or debt != 0
        if is_setback and _fraction(mixed(~seed)) >= _chance(
            rules, lateness - late, new - count, debt
        ):
            continue
        if debt:
            a, b = _control(swapped), _target(swapped)
            due[a], due[b] = due[b], due[a]
        here, count, late, owed = there, new, lateness, owed + debt
        if not late and not owed and count <= counts[BEST]:
            _copy(circuits[here], count, circuits[BEST])
            counts[BEST] = count
    _copy(circuits[here], count, circuits[HERE])
    counts[HERE], counts[OWED] = count, owed
