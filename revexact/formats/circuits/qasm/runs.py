"""Runs of H gates and rotations in the circuit itself, which together are one reversible gate.

A gate that is not reversible opens a run. Every later gate on one of the run's qubits joins it,
until the whole is recognised as a definition would be. The gates that did not join share no qubit
with what the run held by then, so its gate may stand where it ends.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache

from revexact.base.errors import InputError
from revexact.core.gates import Gate
from revexact.formats.circuits.qasm.definitions import Call, Definition, unfolded
from revexact.formats.circuits.qasm.resolution import Resolver

# A run is simulated again for each gate that joins it.
_MOST_QUBITS, _MOST_GATES = 8, 256


def gates(calls: Iterable[Call], resolver: Resolver) -> Iterator[Gate]:
    @cache
    def recognised(qubits: int, body: tuple[Call, ...]) -> tuple[Gate, ...] | None:
        run = Definition("", qubits, calls=body)
        return run.gates if resolver.recognise(run) else None

    run_on: dict[int, list[Call]] = {}
    for call in calls:
        met = {id(run_on[line]): run_on[line] for line in call.operands if line in run_on}
        if not met and resolver.is_reversible(call):
            yield from unfolded(call.head, call.callee, call.operands)
            continue
        run = [*(earlier for each in met.values() for earlier in each), call]
        lines = list(dict.fromkeys(line for each in run for line in each.operands))
        if len(lines) > _MOST_QUBITS or len(run) > _MOST_GATES:
            raise _refusal(run, resolver)
        body = (Call(*each[:2], tuple(map(lines.index, each.operands)), 0) for each in run)
        try:
            found = recognised(len(lines), tuple(body))
        except InputError as error:
            error.line = call.line
            raise
        run_on.update(dict.fromkeys(lines, run))
        if found is not None:
            yield from (gate.relabelled(lines) for gate in found)
            for line in lines:
                del run_on[line]
    if run_on:
        raise _refusal([run[0] for run in run_on.values()], resolver)


def _refusal(calls: Iterable[Call], resolver: Resolver) -> InputError:
    """The earliest call is one that opened a run."""
    error = resolver.refusal(min(calls, key=lambda call: call.line))
    error.cause += ", and the gates after it do not make it one"
    return error
