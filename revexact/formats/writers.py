"""Pick a writer by a file's extension."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import Unpack

from revexact.base.arguments import whole
from revexact.base.errors import InputError, excerpt
from revexact.core.circuit import Circuit
from revexact.core.embed import embed
from revexact.core.esop import Esop
from revexact.core.spec import Spec
from revexact.formats import esop, latex, lists, mat, pla, real, revlib_spec, tfc
from revexact.formats.sources import Loaded, Reading, Source, as_matrix, as_table, load, load_gates
from revexact.formats.text import PathLike, check_writable, naming, warn, write_text


def _spec_text(function: Spec) -> str:
    return revlib_spec.write(function, function.embedding or embed(function, None, None).embedding)


def _qasm_text(circuit: Circuit, version: int = 3) -> str:
    from revexact.formats import qasm  # here, since every command's start would pay for it

    return qasm.write(circuit, version)


def _qc_text(circuit: Circuit) -> str:
    from revexact.formats import qc

    return qc.write(circuit)


_TABLE_WRITERS: dict[str, Callable[[Spec], str]] = {
    ".pla": pla.write,
    ".spec": _spec_text,
    ".perm": lists.write,
}
_CIRCUIT_WRITERS: dict[str, Callable[[Circuit], str]] = {
    ".real": real.write,
    ".tfc": tfc.write,
    ".qc": _qc_text,
    ".qasm": _qasm_text,
    ".svg": Circuit.to_svg,
    ".tex": latex.quantikz,
}
WRITABLE = (*_CIRCUIT_WRITERS, *_TABLE_WRITERS, ".mat")


def check_output(path: PathLike, extensions: tuple[str, ...] = WRITABLE) -> str:
    """The extension of an output path, once it is known that the path can be written."""
    extension = Path(path).suffix.lower()
    if extension not in extensions:
        cause = f"cannot write the format {excerpt(extension)}"
        raise InputError(cause, f"End the name in {', '.join(extensions)}", file=os.fspath(path))
    check_writable(path)
    return extension


def load_for(output: PathLike | None, source: Source, **reading: Unpack[Reading]) -> Loaded:
    """Read a source to write it there. An ESOP becomes a cascade if the output holds a circuit."""
    wants_gates = output is not None and Path(output).suffix.lower() in _CIRCUIT_WRITERS
    return (load_gates if wants_gates else load)(source, **reading)


def save(item: Loaded | Esop, path: PathLike, *, qasm: int = 3) -> None:
    """Write a circuit, function or ESOP in the format that the extension names, atomically.

    `qasm` is the version of OpenQASM, 2 or 3.
    """
    extension, version = check_output(path), whole("--qasm", qasm, 2, 3)
    if isinstance(item, Esop):
        if extension == ".pla":
            write_text(path, esop.write(item))
            return
        item = item.cascade()
    with naming(path):
        if isinstance(item, Circuit) and item.readout and extension != ".qasm":
            warn(f"{extension} has no measurements, so they are left out. A .qasm file keeps them.")
        if extension in _TABLE_WRITERS:
            text = _TABLE_WRITERS[extension](as_table(item))
        elif extension == ".mat":
            text = mat.write(as_matrix(item))
        elif isinstance(item, Circuit):
            is_qasm = extension == ".qasm"
            text = _qasm_text(item, version) if is_qasm else _CIRCUIT_WRITERS[extension](item)
        else:
            raise InputError(
                f"{extension} holds a circuit, and this is a function",
                "Use `revexact solve -o` to find a circuit for it",
            )
    write_text(path, text)
