"""Named signals that are defined from each other in any order, as in BLIF and .eqn files."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.bits import input_columns


class Node(NamedTuple):
    sources: Sequence[str]
    line: int | None
    evaluate: Callable[[Mapping[str, int]], int]  # from the columns so far; ~ complements one


def columns_of(
    nodes: Mapping[str, Node],
    inputs: Sequence[str],
    outputs: Sequence[str],
    line: int | None = None,
) -> tuple[int, ...]:
    """The outputs' truth tables. `line` is where the file lists the outputs."""
    limits.TABLE_INPUTS.check(len(inputs))
    limits.TABLE_OUTPUTS.check(len(outputs))
    limits.NETWORK_BITS.check(len(nodes) << len(inputs))
    columns = dict(zip(inputs, input_columns(len(inputs)), strict=True))
    for name in columns.keys() & nodes:
        cause = f"{excerpt(name)} is an input, and has a definition"
        raise InputError(cause, "Give the result a name of its own", line=nodes[name].line)
    try:
        order = list(
            TopologicalSorter({n: each.sources for n, each in nodes.items()}).static_order()
        )
    except CycleError as error:
        name = error.args[1][0]
        cause = f"{excerpt(name)} depends on itself"
        raise InputError(cause, "Break the loop", line=nodes[name].line) from None
    for names, place in [*(node[:2] for node in nodes.values()), (outputs, line)]:
        if unknown := [name for name in names if name not in nodes and name not in columns]:
            cause = f"nothing drives {excerpt(unknown[0])}"
            raise InputError(cause, "Define it, or list it among the inputs", line=place)
    for name in order:
        if name in nodes:
            columns[name] = nodes[name].evaluate(columns)
    return tuple(columns[name] for name in outputs)
