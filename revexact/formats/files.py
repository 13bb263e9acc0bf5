"""Pick a reader or writer by a file's extension."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from revexact.core.circuit import Circuit
from revexact.core.embed import embed
from revexact.core.errors import InputError, excerpt
from revexact.core.esop import Esop
from revexact.core.simulation import matrix_of, tabulate
from revexact.core.spec import Matrix, Spec
from revexact.formats import bundled, esop, latex, mat, perm, pla, qasm, real, revlib_spec, tfc
from revexact.formats.text import Lines, PathLike, check_writable, naming, read_text, write_text

Loaded = Spec | Matrix | Circuit
# Besides these: a list of images, a list of matrix rows, or a numpy array of either.
Source = Loaded | PathLike | Any

READERS: dict[str, Callable[[str], Loaded]] = {
    ".pla": pla.read,
    ".spec": revlib_spec.read,
    ".real": real.read,
    ".tfc": tfc.read,
    ".perm": perm.read,
    ".mat": mat.read,
}


def _spec_text(function: Spec) -> str:
    return revlib_spec.write(function, function.embedding or embed(function, None, None).embedding)


_TABLE_WRITERS: dict[str, Callable[[Spec], str]] = {
    ".pla": pla.write,
    ".spec": _spec_text,
    ".perm": perm.write,
}
_CIRCUIT_WRITERS: dict[str, Callable[[Circuit], str]] = {
    ".real": real.write,
    ".tfc": tfc.write,
    ".qasm": qasm.write,
    ".svg": Circuit.to_svg,
    ".tex": latex.quantikz,
}
WRITABLE = (*_CIRCUIT_WRITERS, *_TABLE_WRITERS, ".mat")


def load(source: Source) -> Loaded:
    """Read a file, `-` for standard input, or a bundled instance by name.

    A list of images becomes a `Spec`, and a square array of 0s and 1s a `Matrix`.
    """
    if isinstance(source, Loaded):
        return source
    if not isinstance(source, str | os.PathLike):
        return _from_numbers(source)
    path = _resolved(os.fspath(source))
    text = read_text(path)
    with naming(path):
        if not text.strip():
            raise InputError("the file is empty", "Give a spec or a circuit")
        extension = Path(path).suffix.lower()
        if extension in WRITABLE and extension not in READERS:
            raise InputError(f"{extension} is for export only", f"Give {', '.join(READERS)}")
        return READERS[extension if extension in READERS else _guessed_extension(text)](text)


def _from_numbers(source: Any) -> Spec | Matrix:
    try:
        entries = source.tolist() if hasattr(source, "tolist") else list(source)
        if entries and hasattr(entries[0], "__iter__"):
            return Matrix.from_rows(entries)
        return Spec.from_permutation(entries)
    except TypeError:
        raise InputError(
            f"cannot read a spec from {excerpt(source)}",
            "Give a path, a list of whole numbers or a square array of 0s and 1s",
        ) from None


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


def _guessed_extension(text: str) -> str:
    def has(pattern: str) -> bool:
        return re.search(rf"^[ \t]*{pattern}", text, re.MULTILINE | re.IGNORECASE) is not None

    if has(r"\.begin"):
        return ".spec" if has(r"[-01][-01 \t]*(#.*)?$") else ".real"
    if has(r"\.v\s"):
        return ".tfc"
    if has(r"\.[io]\s"):
        return ".pla"
    rows = [re.sub(r"[\s,;()\[\]{}]", "", line) for line in Lines(text)]
    data = "".join(rows[1:] if len(rows) > 1 else rows)
    # Only the two permutations of one line consist of nothing but 0 and 1.
    return ".mat" if not data.strip("01") and len("".join(rows)) > 2 else ".perm"


def load_circuit(source: Source) -> Circuit:
    loaded = load(source)
    if not isinstance(loaded, Circuit):
        with naming_source(source):
            raise InputError(
                "this is a function, not a circuit", "Run `revexact solve` on it first"
            )
    return loaded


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


def check_output(path: PathLike, extensions: tuple[str, ...] = WRITABLE) -> str:
    """The extension of an output path, once it is known that the path can be written."""
    extension = Path(path).suffix.lower()
    if extension not in extensions:
        cause = f"cannot write the format {excerpt(extension)}"
        raise InputError(cause, f"End the name in {', '.join(extensions)}", file=os.fspath(path))
    check_writable(path)
    return extension


def save(item: Loaded | Esop, path: PathLike) -> None:
    """Write a circuit, function or ESOP in the format that the extension names, atomically."""
    extension = check_output(path)
    if isinstance(item, Esop):
        if extension == ".pla":
            write_text(path, esop.write(item))
            return
        item = item.cascade()
    with naming(path):
        if extension in _TABLE_WRITERS:
            text = _TABLE_WRITERS[extension](as_table(item))
        elif extension == ".mat":
            text = mat.write(as_matrix(item))
        elif isinstance(item, Circuit):
            text = _CIRCUIT_WRITERS[extension](item)
        else:
            raise InputError(
                f"{extension} holds a circuit, and this is a function",
                "Use `revexact solve -o` to find a circuit for it",
            )
    write_text(path, text)
