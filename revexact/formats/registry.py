"""The one table of formats: how each is recognised, read and written.

A new format is a module and a row. Modules are named and not imported, so that a run loads only
the formats that it uses.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any, Literal, NamedTuple

from revexact.base import limits

Wanted = Literal["function", "circuit", "network"]  # where a text can be read as several


class Format(NamedTuple):
    module: str
    extension: str = ""
    keywords: tuple[str, ...] = ()  # it is recognised if each of these patterns starts some line
    reader: str = "read"  # this and the next three name functions of the module
    gate_reader: str = ""  # takes the reader's place where a circuit is wanted
    writer: str = ""
    network_reader: str = ""  # takes the reader's place where a network is wanted
    holds: Literal["circuit", "table", "matrix", "network"] = "table"  # what the writer is given
    has_numbers: bool = False  # so it has a bit order, and its content decides over its extension
    aliases: tuple[str, ...] = ()
    is_tabulated: bool = False  # where a function is wanted, and its network is narrow enough
    shares_extension: bool = False  # with other formats, so only a writer goes by it

    def read(self, text: str, wanted: Wanted = "function") -> Any:
        special = {"circuit": self.gate_reader, "network": self.network_reader}.get(wanted)
        found = self._call(special or self.reader, text)
        if not self.is_tabulated or wanted != "function":
            return found
        is_narrow = len(found.inputs) <= limits.TABLE_INPUTS.most
        is_narrow &= len(found.outputs) <= limits.TABLE_OUTPUTS.most
        return found.tabulated() if is_narrow else found

    def write(self, item: object, **options: object) -> str:
        return str(self._call(self.writer, item, **options))

    def _call(self, name: str, given: object, **options: object) -> Any:
        return getattr(import_module(f"revexact.formats.{self.module}"), name)(given, **options)


def _circuit(module: str, extension: str, *keywords: str, **fields: Any) -> Format:
    return Format(module, extension, keywords, writer="write", holds="circuit", **fields)


def _network(module: str, extension: str, *keywords: str, **fields: Any) -> Format:
    return Format(f"functions.{module}", extension, keywords, holds="network", **fields)


def _numbers(module: str, reader: str, **fields: Any) -> Format:
    """These have no keywords. The shape of the numbers tells them apart."""
    return Format(f"functions.numbers.{module}", reader=reader, has_numbers=True, **fields)


_QC_GATE = r"(tof|cnot|not|swap|[hxz]|zd|begin[ \t]+\w+)[ \t(]+\S|[tps]\*?[ \t]+\w+[ \t]*$"
_QASM = r"openqasm\s+\d|qreg\s+\w+\s*\[|qubit(\s*\[\d+\]\s*|\s+)\w+\s*;|include\s+\""
_VERILOG = r"([(/]\*.*\*[)/]\s*)?module\s+(\\\S+|[a-z_][\w$]*)\s*(#\s*)?[(;]"
_BENCH = (*(rf"{side}put\s*\([^()\n]*\)\s*(#.*)?$" for side in ("in", "out")), r"[^\s=]+\s*=")
_BRISTOL = (r"\d+[ \t]+\d+\s*(#.*)?$", r"(\d+[ \t]+){4,}+(xor|m?and|inv|not|eqw?)\s*(#.*)?$")
# Expressions have no ^=, and assign no name twice, so no text is both.
_IN_PLACE = r"""(?x:
    (?: [^#/;\n]*+ ; [ \t]*+ )*?  (?P<name> [^\W\d][\w\[\]]*+ ) [ \t]*+
    (?: [\^\N{CIRCLED PLUS}]=
      | = (?-i: (?> [^#/;,\n]{0,200}? \b(?P=name)(?!\w) )  # updated from itself,
            (?= (?: [^#/;\n]*+ ; | [\s\S]{0,4000}? ^ ) (?: [^#/;\n]*+ ; ){0,200}?
                [ \t]*+ (?P=name) [ \t]*+ = ) )  # and soon assigned again
    )
    (?! [^/]{0,2000}? \*/ )  # not in a comment,
    (?! [\s\S]{0,400}? (?: ^[ \t|(\[]*+\d | =\s*+[\[{] ) )  # nor the title of rows of numbers
)"""
_EQUATIONS = {"writer": "write", "is_tabulated": True, "shares_extension": True}
# By their names for --format. Where the keywords of several fit, the first is taken.
FORMATS = {
    "verilog": _network(
        "verilog", ".v", _VERILOG, writer="write", shares_extension=True, aliases=("v", "sv")
    ),
    "aiger": _network("aiger", ".aig", r"a[ai]g([ \t]+\d+){5}", aliases=("aig", "aag")),
    "slp": _network("slp", ".slp", r"begin\s+(slp|circuit)\b", shares_extension=True),
    "spec": Format(
        "functions.revlib_spec", ".spec", (r"\.begin", r"[-01][-01 \t]*(#.*)?$"), writer="write"
    ),
    "real": _circuit("circuits.real", ".real", r"\.begin|\.(variables|version)\s"),
    "qc": _circuit("circuits.qc", ".qc", r"\.v\s[^,\n]*$", _QC_GATE),
    "tfc": _circuit("circuits.tfc", ".tfc", r"\.v\s"),
    "pla": Format(
        "functions.pla",
        ".pla",
        (r"\.[io]\s",),
        reader="read_any_width",
        gate_reader="read_gates",
        network_reader="read_network",
        writer="write",
    ),
    "blif": _network(
        "blif", ".blif", r"\.(names|latch|subckt|gate|inputs)\s", writer="write", is_tabulated=True
    ),
    "eqn": _network("eqn", ".eqn", r"(in|out)order\s*=", **_EQUATIONS),
    "cnf": _network("cnf", ".cnf", r"p\s+w?cnf\s", is_tabulated=True, aliases=("dimacs",)),
    "qasm": _circuit("circuits.qasm", ".qasm", _QASM, aliases=("openqasm",)),
    "bench": _network("bench", ".bench", *_BENCH, aliases=("iscas",)),
    "bristol": _network("bristol", ".bristol", *_BRISTOL),
    "in-place": Format("functions.expressions.in_place", ".inplace", (_IN_PLACE,)),
    "expression": _network(
        "expressions.expression", ".txt", reader="read_logic", aliases=("expr",), **_EQUATIONS
    ),
    "anf": _network("expressions.expression", "", reader="read_anf", is_tabulated=True),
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
BY_EXTENSION = {f.extension: f for f in FORMATS.values() if f.extension and not f.shares_extension}
WRITERS = {format.extension: format for format in FORMATS.values() if format.writer}
READABLE = tuple(name for name, format in FORMATS.items() if format.reader)
EXTENSIONS = tuple(extension for extension, format in BY_EXTENSION.items() if format.reader)
WRITABLE = tuple(WRITERS)
