"""The network encodings by name, and the choice among them."""

from __future__ import annotations

from revexact.base.errors import InputError, UnsupportedError, excerpt
from revexact.core.problem import Problem
from revexact.encoders.columns import ColumnEncoding
from revexact.encoders.gate_ilp import GateIlpEncoding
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
}
_MOST_LINES_FOR_COLUMNS = 7


def chosen_encoding(problem: Problem, name: str | None) -> str:
    """The encoding that `name` stands for. `auto` and None pick by the problem's shape."""
    if problem.has_free_gates or not problem.cost.is_sum:
        raise UnsupportedError("no encoding takes this cost", "Use --backend mmd")
    if name in (None, "auto"):
        if problem.library.is_cnot and problem.matrix:
            return "matrix"
        state_variables = len(problem.spec.outputs) << problem.lines
        row_variables = problem.table.rows * problem.lines
        narrow = problem.lines <= _MOST_LINES_FOR_COLUMNS
        return "columns" if narrow and 5 * state_variables <= 4 * row_variables else "rows"
    if name not in ENCODINGS:
        raise InputError(
            f"unknown encoding {excerpt(name)}", f"Choose auto, {', '.join(ENCODINGS)}"
        )
    return name
