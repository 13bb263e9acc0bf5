"""`show`: a short description of a function or circuit."""

from __future__ import annotations

from collections import Counter
from typing import Unpack

from revexact.base.explanations import explained
from revexact.base.labels import one_line
from revexact.core.bits import is_odd
from revexact.core.circuit import Circuit
from revexact.core.network import Network, and_levels
from revexact.core.spec import Matrix, Spec
from revexact.formats.drawings.terminal import draw
from revexact.formats.functions import pla
from revexact.formats.own.results import counted
from revexact.formats.sources import Reading, Source, load

_MOST_ROWS = 32


@explained
def show(
    source: Source, *, width: int = 100, ascii_only: bool = False, **reading: Unpack[Reading]
) -> str:
    """A summary of a function or circuit, with its table or drawing.

    Arguments:
        source: Anything that `load` takes or returns.
        width: The most characters in a row of the drawing.
        ascii_only: Whether to draw without Unicode's box characters.
    """
    loaded = load(source, **reading)
    if isinstance(loaded, Circuit):
        return f"{draw(loaded, width, ascii_only)}\n\n{circuit_size(loaded)}\n{_roles(loaded)}"
    if isinstance(loaded, Network):
        return _network(loaded)
    return _matrix(loaded) if isinstance(loaded, Matrix) else _table(loaded)


def circuit_size(circuit: Circuit) -> str:
    size = f"{counted(len(circuit.gates), 'gate')} on {counted(circuit.lines, 'line')}"
    return f"{size}, quantum cost {circuit.quantum_cost:,}."


def _roles(circuit: Circuit) -> str:
    embedding = circuit.embedding
    names = Counter(str(gate).split()[0] for gate in circuit.gates)
    kinds = ", ".join(
        f"{names[name]:,} {name}" for name in sorted(names, key=lambda n: (len(n), n))
    )
    return (
        f"{counted(len(embedding.inputs), 'input')}, "
        f"{counted(circuit.lines - len(embedding.inputs), 'constant')}, "
        f"{counted(len(embedding.outputs), 'output')}, {sum(embedding.garbage)} garbage. "
        f"Depth {circuit.depth:,}. Toffoli count {circuit.toffoli_count:,}. "
        f"Gates: {kinds or 'none'}."
    )


def _table(spec: Spec) -> str:
    open_entries = sum(spec.rows - care.bit_count() for care in spec.cares)
    text = [_labels("input", spec.inputs), _labels("output", spec.outputs)]
    if images := spec.permutation():
        parity = "odd" if is_odd(images) else "even"
        traits = f"{parity}, affine" if spec.matrix() else parity
        text.append(f"Reversible: an {traits} permutation.")
    else:
        text.append(f"Not a full permutation; {counted(open_entries, 'output bit')} left open.")
    if spec.rows <= _MOST_ROWS:
        words = enumerate(pla.output_words(spec))
        text += ["", *(f"{row:0{len(spec.inputs)}b} {word}" for row, word in words)]
    return "\n".join(text)


def _network(network: Network) -> str:
    xors, has_open_rows = len(network.nodes) - network.and_count, network.cares is not None
    size = (
        f"A network of {counted(network.and_count, 'AND')} and {counted(xors, 'XOR')}, "
        f"with AND depth {max(and_levels(network)):,}."
    )
    if has_open_rows:
        size += " It has don't cares."
    if max(1 << len(network.inputs), len(network.outputs)) <= _MOST_ROWS:
        return f"{size}\n{_table(network.tabulated())}"
    sides = (("input", network.inputs), ("output", network.outputs))
    return "\n".join([size, *(_labels(noun, labels) for noun, labels in sides)])


def _labels(noun: str, labels: tuple[str, ...]) -> str:
    shown = labels if len(labels) <= _MOST_ROWS else (*labels[:8], "...", labels[-1])
    return one_line(f"{counted(len(labels), noun)}: {' '.join(shown)}")


def _matrix(matrix: Matrix) -> str:
    size, entries = len(matrix.rows), sum(row.bit_count() for row in matrix.rows)
    text = [f"An invertible matrix on {counted(size, 'line')}, with {counted(entries, 'one')}."]
    if size <= _MOST_ROWS:
        text += ["", *matrix.row_texts()]
    return "\n".join(text)
