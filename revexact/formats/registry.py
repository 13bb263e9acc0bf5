"""The one table of formats: how each is recognised, read and written.

A new format is a module and a row. Modules are named and not imported, so that a run loads only
the formats that it uses.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any, Literal, NamedTuple


class Format(NamedTuple):
    module: str
    extension: str = ""
    keywords: tuple[str, ...] = ()  # it is recognised if each of these patterns starts some line
    reader: str = "read"  # this and the next two name functions of the module
    gate_reader: str = ""  # takes the reader's place where a circuit is wanted
    writer: str = ""
    holds: Literal["circuit", "table", "matrix"] = "table"  # what the writer is given
    has_numbers: bool = False  # so it has a bit order, and its content decides over its extension
    aliases: tuple[str, ...] = ()

    def read(self, text: str, wants_gates: bool = False) -> Any:
        return self._call((wants_gates and self.gate_reader) or self.reader, text)

    def write(self, item: object, **options: object) -> str:
        return str(self._call(self.writer, item, **options))

    def _call(self, name: str, given: object, **options: object) -> Any:
        return getattr(import_module(f"revexact.formats.{self.module}"), name)(given, **options)


def _circuit(module: str, extension: str, *keywords: str, **fields: Any) -> Format:
    return Format(module, extension, keywords, writer="write", holds="circuit", **fields)


def _numbers(module: str, reader: str, **fields: Any) -> Format:
    """These have no keywords. The shape of the numbers tells them apart."""
    return Format(f"functions.numbers.{module}", reader=reader, has_numbers=True, **fields)


_QC_GATE = r"(tof|cnot|not|swap|[hxz]|zd|begin[ \t]+\w+)[ \t(]+\S|[tps]\*?[ \t]+\w+[ \t]*$"
_QASM = r"openqasm\s+\d|qreg\s+\w+\s*\[|qubit(\s*\[\d+\]\s*|\s+)\w+\s*;|include\s+\""
# By their names for --format. Where the keywords of several fit, the first is taken.
FORMATS = {
    "spec": Format(
        "functions.revlib_spec", ".spec", (r"\.begin", r"[-01][-01 \t]*(#.*)?$"), writer="write"
    ),
    "real": _circuit("circuits.real", ".real", r"\.begin|\.(variables|version)\s"),
    "qc": _circuit("circuits.qc", ".qc", r"\.v\s[^,\n]*$", _QC_GATE),
    "tfc": _circuit("circuits.tfc", ".tfc", r"\.v\s"),
    "pla": Format("functions.pla", ".pla", (r"\.[io]\s",), "read_any_width", "read_gates", "write"),
    "blif": Format("functions.blif", ".blif", (r"\.(names|latch|subckt|gate|inputs)\s",)),
    "eqn": Format("functions.eqn", keywords=(r"(in|out)order\s*=",)),
    "cnf": Format("functions.cnf", ".cnf", (r"p\s+w?cnf\s",), aliases=("dimacs",)),
    "qasm": _circuit("circuits.qasm", ".qasm", _QASM, aliases=("openqasm",)),
    "expression": Format(
        "functions.expressions.expression", reader="read_logic", aliases=("expr",)
    ),
    "anf": Format("functions.expressions.expression", reader="read_anf"),
    "truth": Format("functions.numbers.bit_string", ".truth", reader="read_truth"),
    "bits": _numbers("bit_string", "read"),
    "hex": _numbers("bit_string", "read_hex"),
    "slices": _numbers("bit_string", "read_slices"),
    "perm": _numbers(
        "lists", "read_permutation", extension=".perm", writer="write", aliases=("permutation",)
    ),
    "one-based": _numbers("lists", "read_one_based"),
    "table": _numbers("table", "read", aliases=("csv",)),
    "on-set": _numbers("table", "read_on_set"),
    "mat": _numbers(
        "mat", "read", extension=".mat", writer="write", holds="matrix", aliases=("matrix",)
    ),
    "unitary": _numbers("mat", "read_unitary"),
    "svg": _circuit("drawings.svg", ".svg", reader=""),
    "tex": _circuit("drawings.latex", ".tex", reader=""),
}
BY_EXTENSION = {format.extension: format for format in FORMATS.values() if format.extension}
READABLE = tuple(name for name, format in FORMATS.items() if format.reader)
EXTENSIONS = tuple(extension for extension, format in BY_EXTENSION.items() if format.reader)
WRITABLE = tuple(extension for extension, format in BY_EXTENSION.items() if format.writer)
