"""The circuits that look a table up, with its inputs in several orders and polarities."""

from __future__ import annotations

from collections.abc import Iterator
from random import Random

from revexact.constructive.lookup import lookup_gates, partitions
from revexact.constructive.reed_muller import completed
from revexact.constructive.room import Room
from revexact.core.bits import input_columns, ones, to_words
from revexact.core.gates import Gate
from revexact.core.spec import Table
from revexact.runtime.tracker import KeepAlive

_PARTITIONS_TRIED = 3
_MOST_ORDERS, _ROWS_IN_ALL_ORDERS = 16, 2**11


def lookups(table: Table, room: Room, alive: KeepAlive) -> Iterator[list[Gate]]:
    """The first is the best for a dense table. Others may find more subtrees that are empty."""
    inputs, source = len(room.inputs), Random(0)
    pairs = zip(table.values[::-1], table.cares[::-1], strict=True)
    words = to_words([completed(value, care, inputs, alive) for value, care in pairs], table.rows)
    order, inverted = list(range(inputs)), list[int]()
    for _ in range(min(_MOST_ORDERS, 1 + _ROWS_IN_ALL_ORDERS // table.rows)):
        columns = dict(zip(order, input_columns(inputs), strict=True))
        columns.update((index, columns[index] ^ ones(table.rows)) for index in inverted)
        moved = [words[row] for row in to_words([columns[i] for i in range(inputs)], table.rows)]
        own = room._replace(inputs=[room.inputs[index] for index in order])
        nots = [Gate.toffoli(room.inputs[index]) for index in inverted]
        for partition in partitions(own)[:_PARTITIONS_TRIED]:
            yield [*nots, *lookup_gates(moved, own, partition, alive), *nots]
        source.shuffle(order)
        if not room.library.read_only:
            inverted = [index for index in order if source.getrandbits(1)]
