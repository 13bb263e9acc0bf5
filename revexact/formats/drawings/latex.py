"""LaTeX: text that stays text, and a circuit as a quantikz picture."""

from __future__ import annotations

from itertools import pairwise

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
_COLUMNS_A_ROW = 12  # at quantikz's spacing of 0.5 cm, about the width of a page's text
_TARGETS = {1: r"\gate{V}", 2: r"\targ{}", 3: r"\gate{V^\dagger}"}


def escaped(text: str) -> str:
    return one_line(text).translate(_ESCAPES)


def write(circuit: Circuit) -> str:
    """A fragment to `\\input`. Peres gates appear as their two parts, and a long circuit wraps."""
    limits.DRAWN_GATES.check(len(circuit.gates))
    columns = [_column(gate) for gate in without_peres(circuit.gates)]
    inputs, outputs = (
        [escaped(label) for label in side]
        for side in (circuit.embedding.input_labels(), circuit.embedding.output_labels())
    )
    dots, pictures = [r"$\cdots$"] * circuit.lines, []
    for first in range(0, len(columns) or 1, _COLUMNS_A_ROW):
        last = first + _COLUMNS_A_ROW
        starts, ends = dots if first else inputs, dots if last < len(columns) else outputs
        pictures.append(_picture(columns[first:last], starts, ends))
    return "% Needs \\usepackage{quantikz}\n" + "\n\\bigskip\n".join(pictures)


def _picture(columns: list[dict[int, str]], starts: list[str], ends: list[str]) -> str:
    rows = []
    for line, (start, end) in enumerate(zip(starts, ends, strict=True)):
        cells = (column.get(line, r"\qw") for column in columns)
        rows.append("  " + " & ".join([rf"\lstick{{{start}}}", *cells, rf"\qw \rstick{{{end}}}"]))
    body = " \\\\\n".join(rows)
    return f"\\begin{{quantikz}}\n{body}\n\\end{{quantikz}}\n"


def _column(gate: Gate) -> dict[int, str]:
    """Each mark is wired to the next one towards the target, so no wire crosses an open dot."""
    target, lines = gate.targets[-1], sorted(gate.lines)
    is_swap = gate.kind is Kind.FREDKIN
    cells = {target: r"\targX{}" if is_swap else _TARGETS[QUARTER_TURNS[gate.kind]]}
    for upper, lower in pairwise(lines):
        line, step = (upper, lower - upper) if upper < target else (lower, upper - lower)
        if line in gate.targets:
            cells[line] = rf"\swap{{{step}}}"
        elif gate.kind in FOUR_LEVEL_KINDS:
            cells[line] = rf"\phase{{v_1}} \vqw{{{step}}}"
        else:
            cells[line] = rf"\{'octrl' if line in gate.negative else 'ctrl'}{{{step}}}"
    return cells
