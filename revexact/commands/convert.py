"""`convert`: the same function or circuit in another format."""

from __future__ import annotations

from pathlib import Path
from typing import Unpack

from revexact.base.errors import InputError
from revexact.checking.equivalence import UNDECIDED, confirm
from revexact.constructive import tctn
from revexact.core import gates
from revexact.core.circuit import Circuit
from revexact.formats.sources import Loaded, Reading, Source, load_circuit, naming_source
from revexact.formats.text import PathLike, warn
from revexact.formats.writers import check_output, load_for, save
from revexact.runtime.tracker import Clock


def convert(
    source: Source,
    output: PathLike,
    *,
    expand: bool = False,
    nots_last: bool = False,
    qasm: int = 3,
    **reading: Unpack[Reading],
) -> None:
    """Write a file again in the format that the extension of `output` names.

    `expand` writes Fredkin and Peres gates as Toffoli gates. `nots_last` also moves the NOT gates
    to the circuit's end (Shende's Theorem 29). `qasm` is the version of OpenQASM to write.
    """
    check_output(output)
    if not (expand or nots_last):
        save(loaded := load_for(output, source, **reading), output, qasm=qasm)
        _warn_of_order(loaded, output)
        return
    circuit = load_circuit(source, **reading)
    with naming_source(source):
        if nots_last and not circuit.is_classical:
            raise InputError("NOT gates cannot be moved past V gates", "Leave --nots-last out")
        changed = circuit.with_gates((tctn.nots_last if nots_last else gates.expand)(circuit.gates))
    check = confirm(changed, circuit, Clock(None))
    if check.stopped == UNDECIDED:
        warn("the lines become entangled, so the expanded circuit could not be checked.")
    elif check.stopped:
        raise KeyboardInterrupt
    save(changed, output, qasm=qasm)
    _warn_of_order(changed, output)


def _warn_of_order(loaded: Loaded, output: PathLike) -> None:
    is_ordered = not isinstance(loaded, Circuit) or loaded.embedding.is_in_line_order
    if not is_ordered and Path(output).suffix.lower() == ".real":
        warn(
            f"{output}: the inputs or outputs are not in the order of their lines. .inputbus and "
            ".outputbus record their order; for a tool that ignores those, write a .tfc file."
        )
