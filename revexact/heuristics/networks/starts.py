"""Networks to start from: decision diagrams, and adders for symmetric inputs.

A diagram splits a function at its first input x, as f0 + x(f0 + f1). XORs are free, so an AND is
made only if f0 + f1 is no sum of what x has multiplied already. A level then costs the rank of its
differences, and Shannon's and both Davio's expansions come to the same. That leaves the choice of
the inputs' order, and of sums of inputs to split at.

A function that is symmetric in some inputs needs only their weight, which adders give with the
fewest ANDs possible (Boyar and Peralta, 2008).
"""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from revexact.constructive.reed_muller import completed
from revexact.core.bits import input_columns, ones, word_of
from revexact.core.gf2 import Span
from revexact.core.network import FALSE, TRUE, Builder, Network
from revexact.core.spec import Function, Table
from revexact.heuristics.networks import tuning
from revexact.heuristics.networks.chains import summing
from revexact.runtime.tracker import KeepAlive, watched


class _Columns(NamedTuple):
    """A truth table over some signals, of which the first is the row's most significant bit."""

    signals: tuple[int, ...]
    columns: tuple[int, ...]


def table_of(function: Function) -> Table | None:
    """If it is narrow enough for one."""
    inputs = len(function.inputs)
    columns = len(function.outputs) + (len(function.nodes) if isinstance(function, Network) else 0)
    is_narrow = inputs <= tuning.MOST_DIAGRAM_INPUTS and columns << inputs <= tuning.MOST_TABLE_BITS
    return function.table() if is_narrow else None


def first_network(function: Function, keep_alive: KeepAlive) -> Network:
    """A network's own gates, or else the better of the plain diagram and the one with adders."""
    builder = Builder(function.inputs)
    if isinstance(function, Network):
        keep_alive()
        return builder.network(function.outputs, builder.copy(function, builder.inputs))
    if function.is_affine:
        table, add = function.table(for_affine_gates=True), summing(builder, builder.inputs)
        signals = []
        for column in watched(table.values, keep_alive):
            at_zero = column >> len(builder.inputs)  # the last row
            signals.append(add(column ^ ones(table.rows) * at_zero) ^ at_zero)
        return builder.network(function.outputs, signals)
    table = function.table()
    kinds = (False, True) if symmetric_groups(table, keep_alive) else (False,)
    networks = (diagram(function, table, adders, Random(0), 0, keep_alive) for adders in kinds)
    return min(networks, key=lambda network: (network.and_count, len(network.nodes)))


def diagram(
    function: Function,
    table: Table,
    with_adders: bool,
    source: Random,
    tries: int,
    keep_alive: KeepAlive,
) -> Network:
    """The diagram after so many tries at a better order, or at better sums of inputs."""
    builder = Builder(function.inputs)
    groups = symmetric_groups(table, keep_alive) if with_adders else []
    signals, table = _by_weights(builder, table, groups, keep_alive)
    pairs = zip(table.values, table.cares, strict=True)
    columns = tuple(completed(value, care, len(signals), keep_alive) for value, care in pairs)
    best = _Columns(signals, columns)
    if tries and len(signals) > 1:
        best = _rearranged(builder, best, source, tries, keep_alive)
    return builder.network(function.outputs, _expanded(builder, best, keep_alive))


def _expanded(builder: Builder, table: _Columns, keep_alive: KeepAlive) -> list[int]:
    """The signal of each column."""
    if not table.signals:
        return [TRUE if column else FALSE for column in table.columns]
    half, room = 1 << (len(table.signals) - 1), len(table.columns) + 1
    # The low bits of a vector record which differences were summed to give its high bits.
    span, differences, sums = Span([ones(half) << room | 1]), list[int](), []
    for column in table.columns:
        keep_alive()
        difference = column >> half ^ column & ones(half)
        if (rest := span.reduced(difference << room)) >> room:
            differences.append(difference)
            span.add(rest | 1 << len(differences))
            rest = 1 << len(differences)
        sums.append(rest)
    lows = [column & ones(half) for column in table.columns]
    wanted = tuple(dict.fromkeys(lows + differences))
    below = _expanded(builder, _Columns(table.signals[1:], wanted), keep_alive)
    signal_of, top = dict(zip(wanted, below, strict=True)), table.signals[0]
    products = [builder.conjunction(top, signal_of[each]) for each in differences]
    add, signals = summing(builder, [top, *products]), []
    for low, mask in zip(lows, sums, strict=True):
        keep_alive()
        signals.append(builder.xor(signal_of[low], add(mask)))
    return signals


def _and_count(columns: Sequence[int], rows: int) -> int:
    """Of the diagram, without building it."""
    count = 0
    while rows > 2:
        rows //= 2
        low, span = ones(rows), Span([ones(rows)])
        differences = [
            each for column in columns if span.add(each := column >> rows ^ column & low)
        ]
        count += len(differences)
        columns = differences + [column & low for column in columns if span.add(column & low)]
    return count


def _rearranged(
    builder: Builder, table: _Columns, source: Random, tries: int, keep_alive: KeepAlive
) -> _Columns:
    """Swap two inputs, or add one to the other, and keep each change that costs no AND."""
    count, (signals, columns) = len(table.signals), table
    least, chance_to_add = _and_count(columns, 1 << count), source.choice(tuning.CHANCES_TO_ADD)
    for _ in range(tries):
        keep_alive()
        one, other = source.sample(range(count), 2)
        is_sum = source.random() < chance_to_add
        change = _added if is_sum else _swapped
        changed = tuple(change(column, count, one, other) for column in columns)
        if (cost := _and_count(changed, 1 << count)) <= least - is_sum:
            moved = list(signals)
            if is_sum:
                moved[other] = builder.xor(signals[one], signals[other])
            else:
                moved[one], moved[other] = signals[other], signals[one]
            least, signals, columns = cost, tuple(moved), changed
    return _Columns(signals, columns)


def _added(column: int, inputs: int, one: int, other: int) -> int:
    """The column when the other input stands for its sum with this one."""
    where, distance = input_columns(inputs), 1 << (inputs - 1 - other)
    change = (column ^ column >> distance) & where[one] & ~where[other]
    return column ^ change ^ change << distance


def _swapped(column: int, inputs: int, one: int, other: int) -> int:
    for pair in ((one, other), (other, one), (one, other)):
        column = _added(column, inputs, *pair)
    return column


def symmetric_groups(table: Table, keep_alive: KeepAlive) -> list[list[int]]:
    """The groups of three or more inputs whose order does not matter to the table."""
    count, groups, columns = len(table.inputs), list[list[int]](), {*table.values, *table.cares}
    for index in range(count):
        for group in groups:
            keep_alive()
            if all(_swapped(column, count, group[0], index) == column for column in columns):
                group.append(index)
                break
        else:
            groups.append([index])
    return [group for group in groups if len(group) > 2]


def _weight(builder: Builder, signals: list[int]) -> list[int]:
    """How many of the signals are 1, in binary with the lowest bit first."""
    if not signals:
        return []
    total, carries = signals[0], []
    for first, second in zip(signals[1::2], [*signals[2::2], FALSE], strict=False):
        differing = builder.xor(first, second)
        carries.append(
            builder.xor(builder.conjunction(differing, builder.xor(first, total)), first)
        )
        total = builder.xor(total, differing)
    return [total, *_weight(builder, carries)]


def _by_weights(
    builder: Builder, table: Table, groups: list[list[int]], keep_alive: KeepAlive
) -> tuple[tuple[int, ...], Table]:
    """Signals, with each group's weight in place of its inputs, and the table over them."""
    if not groups:
        return builder.inputs, table
    count, signals = len(builder.inputs), list[int]()
    alone = [[index] for index in range(count) if not any(index in group for group in groups)]
    rows = [0]  # for each new row, an old one with those weights; negative if there is none
    for group in groups + alone:
        weight = _weight(builder, [builder.inputs[index] for index in group])
        signals += reversed(weight)
        firsts = (group[:size] for size in range(len(group) + 1))
        words = [word_of(first, count) for first in firsts]
        words += [-table.rows] * (2 ** len(weight) - len(words))
        rows = [row + word for row in rows for word in words]

    def picked(column: int) -> int:
        keep_alive()
        digits = f"{column:0{table.rows}b}"
        return int("".join([digits[~row] if row >= 0 else "0" for row in reversed(rows)]), 2)

    values, cares = (tuple(map(picked, side)) for side in (table.values, table.cares))
    return tuple(signals), Table(len(rows), input_columns(len(signals)), values, cares)
