"""Turn whatever the user gave into a function or a circuit, and say where that is in doubt."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any, TypedDict, Unpack, cast

from revexact.base.arguments import text as name_given
from revexact.base.errors import InputError, excerpt
from revexact.core import gf2
from revexact.core.circuit import Circuit
from revexact.core.simulation import matrix_of, tabulate
from revexact.core.spec import Matrix, Spec, in_row_order
from revexact.formats import bundled, mat, perm, pla, real, revlib_spec, table, tfc
from revexact.formats.text import Lines, PathLike, naming, read_text, warn

Loaded = Spec | Matrix | Circuit
# Besides these: a list or dict of images, a list of matrix rows, or a numpy array of either.
Source = Loaded | PathLike | Any


class Reading(TypedDict, total=False):
    """The options that say how to read a source."""

    format: str | None


def take_reading(options: Any) -> Reading:
    """Remove the reading options from a dict of options, and return them."""
    return cast(
        Reading, {key: options.pop(key) for key in Reading.__annotations__ if key in options}
    )


READERS: dict[str, Callable[[str], Loaded]] = {
    "pla": pla.read,
    "spec": revlib_spec.read,
    "real": real.read,
    "tfc": tfc.read,
    "perm": partial(perm.read, first=0),
    "one-based": partial(perm.read, first=1),
    "table": table.read,
    "mat": mat.read,
    "unitary": mat.read_unitary,
}
EXTENSIONS = (".pla", ".spec", ".real", ".tfc", ".perm", ".mat")
_EXPORT_ONLY = (".qasm", ".svg", ".tex")
_FORMAT_ALIASES = {"matrix": "mat", "csv": "table", "permutation": "perm"}


def load(source: Source, *, format: str | None = None) -> Loaded:
    """Read a file, `-` for standard input, or a bundled instance by name.

    A list or dict of images becomes a `Spec`, and a square array of 0s and 1s a `Matrix`.
    `format` settles how to read what could be read in two ways.
    """
    name = None if format is None else _format_named(format)
    if isinstance(source, Loaded):
        return (
            mat.as_unitary(source) if isinstance(source, Matrix) and name == "unitary" else source
        )
    if not isinstance(source, str | os.PathLike):
        return _from_numbers(source, name)
    path = _resolved(os.fspath(source))
    text = read_text(path)
    with naming(path):
        if not text.strip():
            raise InputError("the file is empty", "Give a spec or a circuit")
        return READERS[name](text) if name else _recognised(text, Path(path).suffix.lower())


def _format_named(format: str) -> str:
    name = name_given("--format", format).lower().removeprefix(".")
    if (name := _FORMAT_ALIASES.get(name, name)) not in READERS:
        raise InputError(f"unknown format {excerpt(format)}", f"Choose {', '.join(READERS)}")
    return name


def _recognised(text: str, extension: str) -> Loaded:
    if extension in _EXPORT_ONLY:
        raise InputError(f"{extension} is for export only", f"Give {', '.join(EXTENSIONS)}")
    name = extension[1:] if extension in EXTENSIONS else _guessed_format(text)
    if name not in ("perm", "mat"):
        return READERS[name](text)
    if table.is_indexed(text):
        return table.read(text)
    columns = table.columns_in(text)
    if columns and extension != ".mat":
        is_square = len(columns.rows) == len(columns.rows[0])
        is_plain_table = columns.is_grouped or (columns.labels and columns.is_counting)
        if is_plain_table or not is_square or name == "perm":
            return columns.spec()
    if name == "perm":
        return perm.read(text)
    try:
        matrix = mat.read(text)
    except InputError:
        if columns and extension != ".mat":
            return columns.spec()
        raise
    if columns and (columns.labels or (columns.is_counting and columns.inputs > 1)):
        _warn_of_another_reading(f"a truth table with {columns.inputs} inputs", "table")
    else:
        _warn_if_unitary(matrix)
    return matrix


def _warn_if_unitary(matrix: Matrix) -> None:
    if mat.is_unitary(matrix) and matrix.rows != gf2.identity(size := len(matrix.rows)):
        _warn_of_another_reading(f"a unitary on {size.bit_length() - 1} qubits", "unitary")


def _warn_of_another_reading(what: str, format: str) -> None:
    warn(
        f"reading this as a matrix over GF(2). It could also be {what}: for that, use "
        f"--format {format}. --format mat keeps this reading."
    )


def _from_numbers(source: Any, format: str | None) -> Spec | Matrix:
    if hasattr(source, "columns"):  # iterating over a data frame gives its column names
        raise InputError(
            "a data frame could be a table or a matrix", "Save it as CSV, or give an array"
        )
    try:
        is_array = hasattr(source, "tolist") and not hasattr(source, "items")
        entries = in_row_order(source.tolist() if is_array else source)
        is_matrix = bool(entries) and hasattr(entries[0], "__iter__")
        if format not in (None, *(("mat", "unitary") if is_matrix else ("perm", "one-based"))):
            raise InputError(f"these numbers cannot be read as {format}", "Leave --format out")
        if not is_matrix:
            return Spec.from_permutation(
                [e - 1 for e in entries] if format == "one-based" else entries
            )
        matrix = Matrix.from_rows(entries)
    except TypeError:
        raise InputError(
            f"cannot read a spec from {excerpt(source)}",
            "Give a path, a list of whole numbers or a square array of 0s and 1s",
        ) from None
    if format is None:
        _warn_if_unitary(matrix)
    return mat.as_unitary(matrix) if format == "unitary" else matrix


def _resolved(name: str) -> str:
    if name == "-" or (os.path.exists(name) and not os.path.isdir(name)):
        return name
    known = {instance.name: instance.path for instance in bundled.instances()}
    if name.lower() in known:
        return str(known[name.lower()])
    if os.path.isdir(name):
        raise InputError("this is a folder", "Name a file in it", file=name)
    from difflib import get_close_matches

    close = get_close_matches(Path(name).stem.lower(), known, n=1)
    hint = f"Did you mean the instance {close[0]}? " if close else ""
    remedy = f"{hint}Check the path, or run `revexact instances` for the bundled names"
    raise InputError("no such file or bundled instance", remedy, file=name)


def _guessed_format(text: str) -> str:
    def has(pattern: str) -> bool:
        return re.search(rf"^[ \t]*{pattern}", text, re.MULTILINE | re.IGNORECASE) is not None

    if has(r"\.begin"):
        return "spec" if has(r"[-01][-01 \t]*(#.*)?$") else "real"
    if has(r"\.v\s"):
        return "tfc"
    if has(r"\.[io]\s"):
        return "pla"
    rows = [re.sub(r"[\s,;()\[\]{}]", "", line) for line in Lines(text)]
    data = "".join(rows[1:] if len(rows) > 1 else rows)
    # Only the two permutations of one line consist of nothing but 0 and 1.
    return "mat" if not data.strip("01") and len("".join(rows)) > 2 else "perm"


def load_circuit(source: Source, **reading: Unpack[Reading]) -> Circuit:
    loaded = load(source, **reading)
    if not isinstance(loaded, Circuit):
        with naming_source(source):
            raise InputError(
                "this is a function, not a circuit", "Run `revexact solve` on it first"
            )
    return loaded


def load_function(source: Source, **reading: Unpack[Reading]) -> Loaded:
    """Like `load`, for a command that takes a Boolean function which need not be reversible."""
    return load(source, **reading)


def naming_source(source: Source) -> AbstractContextManager[None]:
    """Name the file in errors, if the source is one."""
    return naming(source) if isinstance(source, str | os.PathLike) else nullcontext()


def as_table(loaded: Loaded) -> Spec:
    if isinstance(loaded, Circuit):
        return tabulate(loaded)
    return loaded.tabulated() if isinstance(loaded, Matrix) else loaded


def as_matrix(loaded: Loaded) -> Matrix | None:
    if isinstance(loaded, Circuit):
        return matrix_of(loaded) or tabulate(loaded).matrix()
    return loaded if isinstance(loaded, Matrix) else loaded.matrix()
