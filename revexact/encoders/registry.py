"""The network encodings by name, and the choice among them."""

from __future__ import annotations

from revexact.base.errors import InputError, UnsupportedError, excerpt
from revexact.core.problem import Problem
from revexact.encoders.affine import AffineEncoding
from revexact.encoders.blocks import BlockEncoding
from revexact.encoders.columns import ColumnEncoding
from revexact.encoders.gate_ilp import GateIlpEncoding
from revexact.encoders.layers import LayerEncoding
from revexact.encoders.matrix import MatrixEncoding
from revexact.encoders.network import NetworkEncoding
from revexact.encoders.rows import RowEncoding
from revexact.encoders.words import WordEncoding

PLAIN = "plain"  # the row encoding with no breaks, no tuning and one core: the baseline
ENCODINGS: dict[str, type[NetworkEncoding]] = {
    "rows": RowEncoding,
    "columns": ColumnEncoding,
    "matrix": MatrixEncoding,
    "words": WordEncoding,
    "gate-ilp": GateIlpEncoding,
    PLAIN: RowEncoding,
    "layers": LayerEncoding,
    "affine": AffineEncoding,
    "blocks": BlockEncoding,
}
_MOST_LINES_FOR_COLUMNS = 7


def chosen_encoding(problem: Problem, name: str | None, max_gates: int | None = None) -> str:
    """The encoding that `name` stands for. `auto` and None pick by the problem's shape."""
    suitable = suitable_encodings(problem, max_gates)
    if name is None or name == "auto":
        return _by_shape(problem) if PLAIN in suitable else suitable[0]
    if name not in ENCODINGS:
        raise InputError(
            f"unknown encoding {excerpt(name)}", f"Choose auto, {', '.join(ENCODINGS)}"
        )
    if name not in suitable:
        is_limited = max_gates is not None and problem.has_free_gates
        limit = " with a limit on the gates" if is_limited else ""
        raise UnsupportedError(
            f"the {name} encoding does not take this cost{limit}",
            f"Choose auto, {', '.join(suitable)}",
        )
    return name


def suitable_encodings(problem: Problem, max_gates: int | None) -> list[str]:
    if problem.cost.depends_on_order:
        return ["layers"]
    if problem.has_free_gates and max_gates is None:
        return ["affine", "blocks"] if problem.frees_affine_maps else ["blocks"]
    return [name for name in ENCODINGS if name not in ("layers", "affine", "blocks")]


def _by_shape(problem: Problem) -> str:
    if problem.library.is_cnot and problem.matrix:
        return "matrix"
    state_variables = len(problem.spec.outputs) << problem.lines
    row_variables = problem.table.rows * problem.lines
    narrow = problem.lines <= _MOST_LINES_FOR_COLUMNS
    return "columns" if narrow and 5 * state_variables <= 4 * row_variables else "rows"
