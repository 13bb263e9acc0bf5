"""`convert`: the same function or circuit in another format."""

from __future__ import annotations

from revexact.constructive.tctn import nots_last as with_nots_last
from revexact.core.errors import InputError
from revexact.core.tracker import Clock
from revexact.formats.files import Source, check_output, load, load_circuit, naming_source, save
from revexact.formats.text import PathLike


def convert(source: Source, output: PathLike, *, nots_last: bool = False) -> None:
    """Write a file again in the format that the extension of `output` names.

    With `nots_last`, a circuit's NOT gates are first moved to its end (Shende's Theorem 29).
    """
    check_output(output)
    if not nots_last:
        save(load(source), output)
        return
    from revexact.synthesis.verification import confirm

    circuit = load_circuit(source)
    with naming_source(source):
        if not circuit.is_classical:
            raise InputError("NOT gates cannot be moved past V gates", "Leave --nots-last out")
        moved = circuit.with_gates(with_nots_last(circuit.gates))
    if not confirm(moved, circuit, Clock(None)):
        raise KeyboardInterrupt
    save(moved, output)
