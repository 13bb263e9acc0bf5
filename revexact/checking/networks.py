"""Checks of networks, and of circuits against them: by simulation if narrow, or else by the miter.

No engine's code runs here. A check that cannot finish raises LimitReached, so it never passes.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from revexact.base.errors import CheckError, InputError
from revexact.checking.alignment import Alignment
from revexact.checking.equivalence import (
    MITER,
    SIMULATION,
    Counterexample,
    Verification,
    chunks,
    first_difference,
    is_simulated,
)
from revexact.checking.matching import POSITION, Match, by_name, by_place
from revexact.checking.pairs import Pair
from revexact.core import checker
from revexact.core.bits import lowest_bit
from revexact.core.circuit import Circuit
from revexact.core.network import Network
from revexact.core.problem import Problem
from revexact.core.spec import Function, Table
from revexact.runtime.tracker import Clock


def check_circuit(circuit: Circuit, problem: Problem, clock: Clock) -> None:
    """As `core.checker.check`, but the problem's function may be a network of any width."""
    if not isinstance(problem.spec, Network):
        checker.check(circuit, problem, clock.keep_alive)
        return
    checker.check_form(circuit, problem)
    own = circuit.embedding
    in_order = Alignment(own.inputs, own.outputs, own.constants, (), ())
    if first_difference(Pair(circuit, problem.spec, in_order), clock) is not None:
        raise CheckError("internal error: an engine returned a circuit that fails the check")


def difference(network: Network, function: Function, clock: Clock) -> list[int] | None:
    """An input on which the network lacks a value that the function asks for, or None.

    Inputs and outputs are matched by position.
    """
    inputs = len(function.inputs)
    if (len(network.inputs), len(network.outputs)) != (inputs, len(function.outputs)):
        raise CheckError("internal error: a network has other inputs or outputs than its function")
    return _difference(network, function, range(inputs), clock)


def _difference(
    network: Network, function: Function, order: Sequence[int], clock: Clock
) -> list[int] | None:
    """The network's input i is the function's `order[i]`."""

    def masks(columns: Sequence[int], rows: int) -> list[int]:
        wanted = function.evaluate(columns, rows)
        got = network.evaluate([columns[index] for index in order], rows)
        sides = zip(wanted.values, wanted.cares, got.values, got.cares, strict=True)
        return [(a ^ b | ~is_given) & care for a, care, b, is_given in sides]

    if _method(network, function) == MITER:
        from revexact.checking.miter import distinguishing_input

        pattern = distinguishing_input(len(order), masks, clock)
        if pattern is not None and not any(masks(pattern, 1)):
            raise CheckError("internal error: a counterexample does not survive simulation")
        return pattern
    for columns, rows in chunks(len(order), len(order)):
        clock.keep_alive()
        if mask := next(filter(None, masks(columns, rows)), 0):
            return [column >> lowest_bit(mask) & 1 for column in columns]
    return None


def _method(network: Network, function: Function) -> str:
    is_small = is_simulated(len(function.inputs), network, function)
    return SIMULATION if function.is_table or is_small else MITER


def align_networks(network: Network, function: Function) -> tuple[Match, Match]:
    """The inputs, and the outputs: by name if both give the same names, or else in order."""
    inputs = _matched("inputs", network.inputs, function.inputs)
    return inputs, _matched("outputs", network.outputs, function.outputs)


def compare_networks(
    network: Network, function: Function, matches: Sequence[Match], clock: Clock
) -> Verification:
    starts, ends = (match.places for match in matches)
    order = sorted(range(len(starts)), key=starts.__getitem__)
    signals, cares = (s and tuple(s[end] for end in ends) for s in (network.signals, network.cares))
    network = replace(network, outputs=function.outputs, signals=signals or (), cares=cares)
    method, equivalent, example = _method(network, function), None, None
    with clock.until_stopped():
        clock.announce("solving the miter" if method == MITER else "simulating")
        if (pattern := _difference(network, function, order, clock)) is not None:
            example = Counterexample(
                dict(zip(function.inputs, pattern, strict=True)),
                _shown(function.outputs, function.evaluate(pattern, 1)),
                _shown(function.outputs, network.evaluate([pattern[i] for i in order], 1)),
            )
        equivalent = pattern is None
    return Verification(equivalent, method, example, clock.seconds, clock.stopped)


def _matched(side: str, own: Sequence[str], wanted: Sequence[str]) -> Match:
    if len(own) != len(wanted):
        cause = f"one of the two has {len(own):,} {side}, and the other {len(wanted):,}"
        raise InputError(cause, f"Give both the same {side}")
    return by_name(own, wanted) or by_place(own, wanted, range(len(own)), POSITION)


def _shown(labels: Sequence[str], row: Table) -> dict[str, str]:
    entries = zip(labels, row.values, row.cares, strict=True)
    return {label: str(value) if care else "-" for label, value, care in entries}
