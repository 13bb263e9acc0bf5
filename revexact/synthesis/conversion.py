"""`convert`: the same function or circuit in another format."""

from __future__ import annotations

from revexact.constructive import tctn
from revexact.core import gates
from revexact.core.errors import InputError
from revexact.core.tracker import Clock
from revexact.formats.files import Source, check_output, load, load_circuit, naming_source, save
from revexact.formats.text import PathLike
from revexact.synthesis.verification import confirm


def convert(
    source: Source, output: PathLike, *, expand: bool = False, nots_last: bool = False
) -> None:
    """Write a file again in the format that the extension of `output` names.

    `expand` writes Fredkin and Peres gates as Toffoli gates. `nots_last` also moves the NOT gates
    to the circuit's end (Shende's Theorem 29).
    """
    check_output(output)
    if not (expand or nots_last):
        save(load(source), output)
        return
    circuit = load_circuit(source)
    with naming_source(source):
        if nots_last and not circuit.is_classical:
            raise InputError("NOT gates cannot be moved past V gates", "Leave --nots-last out")
        changed = circuit.with_gates((tctn.nots_last if nots_last else gates.expand)(circuit.gates))
    if confirm(changed, circuit, Clock(None)).stopped:
        raise KeyboardInterrupt
    save(changed, output)
