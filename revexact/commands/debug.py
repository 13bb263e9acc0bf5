"""`debug`: which one missing gate, and where, repairs a circuit."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Unpack

from revexact.base import limits
from revexact.base.arguments import text
from revexact.base.errors import CheckError, InputError, excerpt
from revexact.base.explanations import explained
from revexact.checking.pairs import Pair
from revexact.commands.verify import matched_by
from revexact.core.bits import input_columns, ones
from revexact.core.circuit import Circuit
from revexact.core.library import Library
from revexact.core.spec import Spec
from revexact.formats.sources import Reading, Source, as_table, load, load_circuit, naming_source
from revexact.runtime.result import unless_interrupted
from revexact.runtime.tracker import Clock, Observer
from revexact.search.diagrams import insertions
from revexact.search.permutations import missing_gate
from revexact.search.permutations.missing_gate import Goal, Repair

_SEARCHES = {"auto": missing_gate.repairs, "rows": missing_gate.repairs, "pidd": insertions.repairs}


@dataclass(frozen=True)
class Diagnosis:
    is_correct: bool  # as it is, with no repair
    repairs: tuple[Repair, ...]
    circuit: Circuit | None  # a correct circuit: the given one, or the one with the first repair
    stopped: str | None
    library: str | None = None  # the gates that were tried, on the circuit's `lines`
    lines: int = 0
    inputs_by: str | None = None  # how the ports were matched: by name, line or position
    outputs_by: str | None = None


@explained
def debug(
    circuit: Source,
    spec: Source,
    *,
    library: str | None = None,
    negative_controls: bool = False,
    backend: str = "auto",
    timeout: float | None = None,
    progress: Observer | None = None,
    **reading: Unpack[Reading],
) -> Diagnosis:
    """Find each position at which one more gate makes a circuit compute its function.

    Arguments:
        library: The gates that may be inserted. By default `mct`.
        backend: `rows`, which `auto` takes, or `pidd`. They give the same repairs.
    """
    if (search := _SEARCHES.get(text("--backend", backend).lower())) is None:
        raise InputError(f"debug has no backend {excerpt(backend)}", "Choose rows or pidd")
    faulty, loaded = load_circuit(circuit), load(spec, **reading)
    with naming_source(spec):
        table = as_table(loaded)
    with naming_source(circuit):
        pair = Pair(faulty, table)
        limits.SYNTHESIS_INPUTS.check(len(pair.inputs))
        if not faulty.is_classical or pair.alignment.extra:
            raise InputError(
                "debug takes no V gates, and no inputs beyond the spec's", "Use `revexact verify`"
            )
    with naming_source(spec):
        inputs_by, outputs_by = matched_by(pair.alignment.matches)
    rows, clock, found = table.rows, Clock(timeout, progress), list[Repair]()
    inputs = input_columns(len(table.inputs))

    def is_right(candidate: Circuit) -> bool:
        masks, _ = Pair(candidate, table).differences(inputs, rows, lambda: None)
        return not any(masks)

    if is_right(faulty):
        return Diagnosis(True, (), faulty, None, None, faulty.lines, inputs_by, outputs_by)
    gates = Library.named(library or "mct", faulty.lines, negative_controls)
    with clock.until_stopped():
        for repair in search(faulty.gates, _goal(pair, table), gates, clock.keep_alive):
            if not is_right(_repaired(faulty, repair)):
                raise CheckError("internal error: a repair fails simulation")
            found.append(repair)
    best = _repaired(faulty, found[0]) if found else None
    terms = str(gates), faulty.lines, inputs_by, outputs_by
    return unless_interrupted(Diagnosis(False, tuple(found), best, clock.stopped, *terms))


def _goal(pair: Pair, table: Spec) -> Goal:
    start = pair.start(input_columns(len(table.inputs)), table.rows)
    values, cares = [0] * len(start), [0] * len(start)
    for port, value, care in zip(pair.alignment.outputs, table.values, table.cares, strict=True):
        values[port.line], cares[port.line] = value & care, care
    for port in pair.alignment.restored:
        values[port.line], cares[port.line] = start[port.line], ones(table.rows)
    return Goal(table.rows, start, values, cares)


def _repaired(circuit: Circuit, repair: Repair) -> Circuit:
    position, gate = repair
    return circuit.with_gates([*circuit.gates[:position], gate, *circuit.gates[position:]])
