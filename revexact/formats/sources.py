"""Turn whatever the user gave into a function or a circuit, and say where that is in doubt."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any, TypedDict, Unpack, cast

from revexact.base import limits
from revexact.base.arguments import text as name_given
from revexact.base.errors import InputError, excerpt
from revexact.core.circuit import Circuit, numbered
from revexact.core.four_valued import matrix_of, tabulate
from revexact.core.spec import Matrix, Spec
from revexact.formats import bundled, inline, mat, pla
from revexact.formats.text import PathLike, decode, naming, read_bytes, warn

Loaded = Spec | Matrix | Circuit
# Besides these: a list or dict of images, a list of rows, a numpy array or a Qiskit circuit.
Source = Loaded | PathLike | Any
# Whoever sets this is told, in one sentence, how each source whose format was guessed was read.
on_guess: ContextVar[Callable[[str], None] | None] = ContextVar("on_guess", default=None)


class Reading(TypedDict, total=False):
    """The options that say how to read a source."""

    format: str | None
    bit_order: str | None


def take_reading(options: Any) -> Reading:
    """Remove the reading options from a dict of options, and return them."""
    return cast(
        Reading, {key: options.pop(key) for key in Reading.__annotations__ if key in options}
    )


def _reader(module: str, function: str = "read", **options: Any) -> Callable[[str], Loaded]:
    """A run imports only the reader that it needs."""

    def read(text: str) -> Loaded:
        home = import_module(f"revexact.formats.{module}")
        return cast(Loaded, getattr(home, function)(text, **options))

    return read


READERS: dict[str, Callable[[str], Loaded]] = {
    "pla": pla.read,
    "spec": _reader("revlib_spec"),
    **{name: _reader(name) for name in ("real", "tfc", "qc", "qasm", "blif", "cnf", "eqn")},
    "expression": _reader("expression", notation="expression"),
    "anf": _reader("expression", notation="anf"),
    "bits": _reader("bit_string"),
    "hex": _reader("bit_string", "read_hex"),
    "slices": _reader("bit_string", "read_slices"),
    "truth": _reader("bit_string", "read_truth"),
    "perm": _reader("lists", "read_permutation"),
    "one-based": _reader("lists", "read_permutation", first=1),
    "table": _reader("table"),
    "on-set": _reader("table", "read_on_set"),
    "mat": mat.read,
    "unitary": mat.read_unitary,
}
EXTENSIONS = (
    ".pla",
    ".spec",
    ".real",
    ".tfc",
    ".perm",
    ".mat",
    ".qc",
    ".qasm",
    ".blif",
    ".cnf",
    ".truth",
)
_OF_NUMBERS = ("bits", "hex", "slices", "perm", "one-based", "table", "on-set", "mat", "unitary")
_NPY_MARK = b"\x93NUMPY"
_DRAWINGS = (".svg", ".tex")
_DESCRIPTIONS = {"expression": "an expression", "qasm": "OpenQASM", "cnf": "DIMACS CNF"}
_FORMAT_ALIASES = {
    "matrix": "mat",
    "csv": "table",
    "permutation": "perm",
    "dimacs": "cnf",
    "expr": "expression",
    "openqasm": "qasm",
}


def load(source: Source, *, format: str | None = None, bit_order: str | None = None) -> Loaded:
    """Read a file, `-` for standard input, a bundled instance by name, or the spec's own text.

    A list or dict of outputs becomes a `Spec`, and a square array of 0s and 1s a `Matrix`.
    `format` settles how to read what could be read in two ways. With `bit_order="lsb"`, line 0 is
    the bottom bit of a table's numbers.
    """
    return _load(source, True, format=format, bit_order=bit_order)


def load_function(source: Source, **reading: Unpack[Reading]) -> Loaded:
    """Like `load`, for a command that takes a Boolean function which need not be reversible."""
    return _load(source, False, **reading)


def load_gates(source: Source, **reading: Unpack[Reading]) -> Loaded:
    """Like `load`, but an ESOP becomes its cascade."""
    return _load(source, True, wants_gates=True, **reading)


def load_circuit(source: Source, **reading: Unpack[Reading]) -> Circuit:
    loaded = load_gates(source, **reading)
    if not isinstance(loaded, Circuit):
        with naming_source(source):
            raise InputError(
                "this is a function, not a circuit", "Run `revexact solve` on it first"
            )
    return loaded


def _load(
    source: Source,
    expects_permutation: bool,
    wants_gates: bool = False,
    format: str | None = None,
    bit_order: str | None = None,
) -> Loaded:
    name, is_mirrored = None if format is None else _format_named(format), _is_lsb(bit_order)
    if isinstance(source, Matrix) and name == "unitary":
        return _ordered(mat.as_unitary(source), is_mirrored, True)
    if hasattr(source, "num_qubits") and hasattr(source, "find_bit"):
        source = Circuit.from_qiskit(source)
    if isinstance(source, Loaded):
        return _ordered(source, is_mirrored, False)
    if not isinstance(source, str | os.PathLike):
        return _ordered(_from_object(source, name, expects_permutation), is_mirrored, True)
    if isinstance(source, str) and inline.is_spec(source, name):
        label, extension, data = _label(source), "", source.encode(errors="replace")
    else:
        label = _resolved(os.fspath(source))
        extension, data = Path(label).suffix.lower(), read_bytes(label)
        if label != os.fspath(source):  # a bundled instance leaves nothing to guess
            name = name or extension[1:]
    with naming(label):
        limits.FILE_BYTES.check(len(data))
        if data.startswith(_NPY_MARK):
            loaded, has_numbers = _from_object(data, name, expects_permutation, is_file=True), True
            guessed = None if name else "a matrix" if isinstance(loaded, Matrix) else "a table"
        else:
            loaded, has_numbers, guessed = _from_text(
                decode(data), name, extension, expects_permutation, wants_gates
            )
        loaded = _ordered(loaded, is_mirrored, has_numbers)
    if guessed and (tell := on_guess.get()):
        tell(f"Read {'<stdin>' if label == '-' else label} as {guessed}: {_summary(loaded)}.")
    return loaded


def _summary(loaded: Loaded) -> str:
    if not isinstance(loaded, Spec):
        return f"{loaded.embedding.lines} lines"
    sides = (
        f"{noun}{'s' * (len(labels) != 1)} "
        + " ".join(labels if len(labels) <= 8 else [labels[0], "...", labels[-1]])
        for noun, labels in (("input", loaded.inputs), ("output", loaded.outputs))
    )
    return "; ".join(sides) + ", with don't cares" * (not loaded.is_complete)


def _from_object(
    source: Any, format: str | None, expects_permutation: bool, is_file: bool = False
) -> Loaded:
    from revexact.formats import objects

    given = objects.array_in(source) if is_file else source
    found = objects.read(given, format, expects_permutation)
    if isinstance(found, str):
        return _from_text(found, format, "", expects_permutation, False)[0]
    return found


def _from_text(
    text: str, format: str | None, extension: str, expects_permutation: bool, wants_gates: bool
) -> tuple[Loaded, bool, str | None]:
    """What the text holds, whether it gave that as numbers, and any guess at its format."""
    if not text.strip():
        raise InputError("the file is empty", "Give a spec or a circuit")
    if format is None and extension in _DRAWINGS:
        raise InputError(f"{extension} is for export only", f"Give {', '.join(EXTENSIONS)}")
    is_named = extension in EXTENSIONS and extension not in (".perm", ".mat")
    if name := format or (extension[1:] if is_named else None):
        return _reader_for(name, text, wants_gates)(text), name in _OF_NUMBERS, None
    from revexact.formats import guessing, lists, numeric

    if extension in EXTENSIONS or (name := guessing.keyword_format(text)) is None:
        guess = numeric.guess(text, extension, expects_permutation)
        with numeric.read_as(guess.description):
            loaded = READERS[guess.format](text)
        if guess.may_be_mistyped and expects_permutation and isinstance(loaded, Spec):
            lists.warn_if_mistyped(loaded)
        is_as_named = (
            extension == ".mat"
            if guess.format == "mat"
            else extension == ".perm" and isinstance(loaded, Spec) and loaded.permutation()
        )
        return loaded, True, None if is_as_named else guess.description
    # Without --format, an expression's notation is in doubt too.
    reader = _reader(name) if name == "expression" else _reader_for(name, text, wants_gates)
    with numeric.read_as(description := _DESCRIPTIONS.get(name, f"a .{name} file")):
        return reader(text), False, description


def _reader_for(name: str, text: str, wants_gates: bool) -> Callable[[str], Loaded]:
    is_cascade = name == "pla" and pla.is_esop(text) and (wants_gates or pla.is_wide(text))
    return pla.read_cascade if is_cascade else READERS[name]


def _format_named(format: str) -> str:
    name = name_given("--format", format).lower().removeprefix(".")
    if (name := _FORMAT_ALIASES.get(name, name)) not in READERS:
        raise InputError(f"unknown format {excerpt(format)}", f"Choose {', '.join(READERS)}")
    return name


def _is_lsb(bit_order: str | None) -> bool:
    order = "msb" if bit_order is None else name_given("--bit-order", bit_order).lower()
    if order not in ("msb", "lsb"):
        raise InputError(f"unknown bit order {excerpt(bit_order)}", "Choose msb or lsb")
    return order == "lsb"


def _ordered(loaded: Loaded, is_mirrored: bool, has_numbers: bool) -> Loaded:
    if not is_mirrored:
        return loaded
    if not (has_numbers and isinstance(loaded, Spec)):
        warn("--bit-order has no effect: this input gives its lines in order, not as numbers.")
        return loaded
    if loaded.inputs != numbered("x", len(loaded.inputs)):  # its own labels go with their columns
        return loaded.mirrored()
    return replace(loaded.mirrored(), inputs=loaded.inputs, outputs=loaded.outputs)


def _label(text: str) -> str:
    return excerpt(" ".join(text[:200].split()))


def _resolved(name: str) -> str:
    if name == "-" or (os.path.exists(name) and not os.path.isdir(name)):
        return name
    if path := bundled.path_of(name.lower()):
        return path
    if os.path.isdir(name):
        raise InputError("this is a folder", "Name a file in it", file=name)
    from difflib import get_close_matches

    known = [instance.name for instance in bundled.instances(unproven=True)]
    close = get_close_matches(Path(name).stem.lower(), known, n=1)
    hint = f"Did you mean the instance {close[0]}? " if close else ""
    if not hint and len(name) <= 4 and re.fullmatch("[0-9a-fA-F]+", name):
        hint = f"For a truth table in hex, write 0x{name}. "
    remedy = f"{hint}Check the path, or run `revexact instances` for the bundled names"
    raise InputError("no such file or bundled instance", remedy, file=name)


def naming_source(source: Source) -> AbstractContextManager[None]:
    """Name the file in errors, if the source is one."""
    if isinstance(source, str) and inline.is_spec(source):
        return naming(_label(source))
    return naming(source) if isinstance(source, str | os.PathLike) else nullcontext()


def as_table(loaded: Loaded) -> Spec:
    if isinstance(loaded, Circuit):
        return tabulate(loaded)
    return loaded.tabulated() if isinstance(loaded, Matrix) else loaded


def as_matrix(loaded: Loaded) -> Matrix | None:
    if isinstance(loaded, Circuit):
        return matrix_of(loaded) or tabulate(loaded).matrix()
    return loaded if isinstance(loaded, Matrix) else loaded.matrix()
