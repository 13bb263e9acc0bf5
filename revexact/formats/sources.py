"""Turn whatever the user gave into a function or a circuit, and say where that is in doubt."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypedDict, Unpack, cast

from revexact.base import limits
from revexact.base.arguments import listed
from revexact.base.arguments import text as name_given
from revexact.base.errors import InputError, excerpt
from revexact.base.explanations import explained
from revexact.core.circuit import Circuit, MadeUp
from revexact.core.four_valued import tabulate
from revexact.core.network import Network
from revexact.core.spec import Matrix, Spec
from revexact.formats import bundled, inline
from revexact.formats.registry import BY_EXTENSION, EXTENSIONS, FORMATS, READABLE, Wanted
from revexact.formats.text import (
    PathLike,
    decode,
    naming,
    read_as,
    read_bytes,
    warn,
    warn_of_reading,
)

Loaded = Spec | Matrix | Network | Circuit
# Besides these: a list or dict of images, a list of rows, a numpy array or a Qiskit circuit.
Source = Loaded | PathLike | Any
# Whoever sets this is told, in one sentence, how each source whose format was guessed was read.
on_guess: ContextVar[Callable[[str], None] | None] = ContextVar("on_guess", default=None)
_NPY_MARK = b"\x93NUMPY"
_BINARY_AIGER = re.compile(rb"aig( \d+){5}")


class Reading(TypedDict, total=False):
    """The options that say how to read a source."""

    format: str | None
    bit_order: str | None
    inputs: str | Sequence[str | int] | None


def take_reading(options: Any) -> Reading:
    """Remove the reading options from a dict of options, and return them."""
    return cast(
        Reading, {key: options.pop(key) for key in Reading.__annotations__ if key in options}
    )


@explained
def load(
    source: Source,
    *,
    format: str | None = None,
    bit_order: str | None = None,
    inputs: str | Sequence[str | int] | None = None,
) -> Loaded:
    """Read a function or a circuit.

    A list or dict of outputs becomes a `Spec`, and a square array of 0s and 1s a `Matrix`. AIGER,
    Verilog, a straight-line program, and gates too wide for a table become a `Network`.

    Arguments:
        source: A path, `-` for standard input, a bundled name, the spec's own text, a list, a dict,
            a numpy array or a Qiskit circuit.
    """
    return _load(source, True, format=format, bit_order=bit_order, inputs=inputs)


def load_function(source: Source, **reading: Unpack[Reading]) -> Loaded:
    """Like `load`, for a command that takes a Boolean function which need not be reversible."""
    return _load(source, False, **reading)


def load_gates(source: Source, **reading: Unpack[Reading]) -> Loaded:
    """Like `load`, but an ESOP becomes its cascade, and no network becomes a table."""
    return _load(source, True, "circuit", **reading)


def load_structure(source: Source, **reading: Unpack[Reading]) -> Loaded:
    """Like `load_function`, but a file of gates or cubes becomes a `Network` at any width."""
    return _load(source, False, "network", **reading)


def load_network(source: Source, **reading: Unpack[Reading]) -> Network | None:
    """The source's own gates, or None if it has none. `load_structure` reads either kind."""
    from revexact.formats.functions.structure import network_of

    loaded = load_structure(source, **reading)
    has_gates = loaded.is_classical if isinstance(loaded, Circuit) else isinstance(loaded, Network)
    return network_of(loaded) if has_gates else None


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
    wanted: Wanted = "function",
    format: str | None = None,
    bit_order: str | None = None,
    inputs: str | Sequence[str | int] | None = None,
) -> Loaded:
    name, is_mirrored = None if format is None else _format_named(format), _is_lsb(bit_order)
    request = _Request(name, expects_permutation, wanted, is_mirrored, _column_names(inputs))
    if hasattr(source, "num_qubits") and hasattr(source, "find_bit"):
        source = Circuit.from_qiskit(source)
    if isinstance(source, Loaded) and request.inputs:
        raise _without_columns("this is already read")
    if isinstance(source, Loaded) and not (name == "unitary" and isinstance(source, Matrix)):
        return _ordered(source, is_mirrored, has_numbers=False)
    if not isinstance(source, str | os.PathLike):
        return _ordered(request.read_object(source).loaded, is_mirrored, has_numbers=True)
    if isinstance(source, str) and inline.is_spec(source, name):
        label, extension, data = _label(source), "", source.encode(errors="replace")
    else:
        label = _resolved(os.fspath(source))
        extension, data = Path(label).suffix.lower(), read_bytes(label)
        if label != os.fspath(source):  # a bundled instance leaves nothing to guess
            request = request._replace(format=name or extension[1:])
    with naming(label):
        limits.FILE_BYTES.check(len(data))
        if data.startswith(_NPY_MARK):
            found = request.read_object(data, is_file=True)
        elif _BINARY_AIGER.match(data):
            found = request.read(data.decode("latin-1"), ".aig")
        else:
            found = request.read(decode(data), extension)
        loaded = _ordered(found.loaded, is_mirrored, found.has_numbers)
    if found.guessed and (tell := on_guess.get()):
        tell(f"Read {'<stdin>' if label == '-' else label} as {found.guessed}: {_summary(loaded)}.")
    return loaded


def _summary(loaded: Loaded) -> str:
    if not isinstance(loaded, Spec | Network):
        return f"{loaded.embedding.lines} lines"
    sides = (
        f"{noun}{'' if len(labels) == 1 else 's'} "
        + " ".join(labels if len(labels) <= 8 else [labels[0], "...", labels[-1]])
        for noun, labels in (("input", loaded.inputs), ("output", loaded.outputs))
    )
    is_complete = loaded.is_complete if isinstance(loaded, Spec) else loaded.cares is None
    return "; ".join(sides) + ("" if is_complete else ", with don't cares")


class _Found(NamedTuple):
    loaded: Loaded
    has_numbers: bool
    guessed: str | None  # what it was taken for, if nothing named its format


class _Request(NamedTuple):
    format: str | None
    expects_permutation: bool
    wanted: Wanted
    is_mirrored: bool
    inputs: Sequence[str]

    def read_object(self, source: Any, is_file: bool = False) -> _Found:
        from revexact.formats.functions import objects

        given = objects.array_in(source) if is_file else source
        if self.inputs:
            return self.read(objects.as_text(given), "")
        found = objects.read(given, self.format, self.expects_permutation)
        if isinstance(found, str):
            return self.read(found, "")
        return _Found(found, True, None if self.format else "an array")

    def read(self, text: str, extension: str) -> _Found:
        if not text.strip():
            raise InputError("the file is empty", "Give a spec or a circuit")
        if extension == ".tex" and "{quantikz}" not in text:  # a table, and no drawing
            extension = ""
        if self.inputs:
            return self._read_columns(text, extension)
        named = FORMATS[self.format] if self.format else BY_EXTENSION.get(extension)
        if named and not named.reader:
            raise InputError(f"{extension} is for export only", f"Give {', '.join(EXTENSIONS)}")
        if named and (self.format or not named.has_numbers):
            return _Found(named.read(text, self.wanted), named.has_numbers, None)
        from revexact.formats import guessing
        from revexact.formats.functions.numbers import lists

        guess = guessing.guess(text, extension, self.expects_permutation)
        format = FORMATS[guess.format]
        if format.keywords and extension in (format.extension, *(f".{a}" for a in format.aliases)):
            return _Found(format.read(text, self.wanted), False, None)
        if guess.format == "expression":  # without --format, its notation is in doubt too
            format = format._replace(reader="read")
        with read_as(guess.description):
            loaded = guess.read() if guess.read else format.read(text, self.wanted)
        if guess.may_be_mistyped and self.expects_permutation:
            lists.warn_if_mistyped(as_table(loaded))
        if self.is_mirrored and guess.format == "bits" and "0b" not in text.lower():
            other = "a truth table as ABC prints it, with the last row first"
            warn_of_reading("bits from row 0 on", other, "truth and no --bit-order", "bits")
        return _Found(loaded, format.has_numbers, None if format is named else guess.description)

    def _read_columns(self, text: str, extension: str) -> _Found:
        from revexact.formats import guessing
        from revexact.formats.functions.numbers import table

        if self.format not in (None, "table", "on-set"):
            raise _without_columns(f"the format {self.format} has none")
        if not self.format and extension in BY_EXTENSION and extension != ".perm":
            raise _without_columns(f"a {extension} file has none")
        if not self.format and (other := guessing.by_words(text)):
            raise _without_columns(f"this is {other.description}")
        spec = table.read_with_inputs(text, self.inputs, is_on_set=self.format == "on-set")
        return _Found(spec, True, None if self.format else "a truth table")


def _without_columns(reason: str) -> InputError:
    return InputError(f"--inputs names a table's columns, but {reason}", "Leave --inputs out")


def _column_names(inputs: str | Sequence[str | int] | None) -> list[str]:
    if inputs is None:
        return []
    given = inputs.split(",") if isinstance(inputs, str) else listed("--inputs", inputs)
    names = [str(name).strip() for name in given]
    if not names or not all(names):
        raise InputError("--inputs lacks a name", "Give the columns as in a,b or 1,2")
    return names


def _format_named(format: str) -> str:
    given = name_given("--format", format).lower().removeprefix(".")
    for name in READABLE:
        if given == name or given in FORMATS[name].aliases:
            return name
    raise InputError(f"unknown format {excerpt(format)}", f"Choose {', '.join(READABLE)}")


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
    # Names go with their columns. Made-up labels count positions, and so they stay.
    inputs, outputs = (
        side if all(isinstance(label, MadeUp) for label in side) else side[::-1]
        for side in (loaded.inputs, loaded.outputs)
    )
    return replace(loaded.mirrored(), inputs=inputs, outputs=outputs)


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
    return tabulate(loaded) if isinstance(loaded, Circuit) else loaded.tabulated()
