"""LaTeX: text that stays text, and a circuit as a quantikz picture."""

from __future__ import annotations

from revexact.base import limits
from revexact.base.labels import one_line
from revexact.core.circuit import Circuit
from revexact.core.gates import FOUR_LEVEL_KINDS, QUARTER_TURNS, Gate, Kind, without_peres

_COMMANDS = {
    "\\": "backslash",
    "~": "asciitilde",
    "^": "asciicircum",
    "<": "less",
    ">": "greater",
    "|": "bar",
}
_ESCAPES = str.maketrans(
    {char: f"\\{char}" for char in "#$%&_{}"}
    | {char: f"\\text{name}{{}}" for char, name in _COMMANDS.items()}
    | {char: f"{{{char}}}" for char in "[]*"}  # after \\ these would be read as its options
)
_TARGETS = {1: r"\gate{V}", 2: r"\targ{}", 3: r"\gate{V^\dagger}"}


def escaped(text: str) -> str:
    return one_line(text).translate(_ESCAPES)


def quantikz(circuit: Circuit) -> str:
    """A fragment to `\\input`. Peres gates appear as their two parts."""
    limits.DRAWN_GATES.check(len(circuit.gates))
    columns = [_column(gate) for gate in without_peres(circuit.gates)]
    labels = zip(circuit.embedding.input_labels(), circuit.embedding.output_labels(), strict=True)
    rows = []
    for line, (start, end) in enumerate(labels):
        cells = (column.get(line, r"\qw") for column in columns)
        ends = rf"\lstick{{{escaped(start)}}}", rf"\qw \rstick{{{escaped(end)}}}"
        rows.append("  " + " & ".join([ends[0], *cells, ends[1]]))
    body = " \\\\\n".join(rows)
    return f"% Needs \\usepackage{{quantikz}}\n\\begin{{quantikz}}\n{body}\n\\end{{quantikz}}\n"


def _column(gate: Gate) -> dict[int, str]:
    target = gate.targets[-1]
    if gate.kind is Kind.FREDKIN:
        cells = {gate.targets[0]: rf"\swap{{{target - gate.targets[0]}}}", target: r"\targX{}"}
    else:
        cells = {target: _TARGETS[QUARTER_TURNS[gate.kind]]}
    for line in gate.controls:
        if gate.kind in FOUR_LEVEL_KINDS:
            cells[line] = rf"\phase{{v_1}} \vqw{{{target - line}}}"
        else:
            cells[line] = rf"\{'octrl' if line in gate.negative else 'ctrl'}{{{target - line}}}"
    return cells
