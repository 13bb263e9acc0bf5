"""A circuit drawn in text, folded to the terminal's width."""

from __future__ import annotations

from revexact.base.labels import one_line
from revexact.core.circuit import Circuit
from revexact.core.gates import PERES_KINDS, QUARTER_TURNS, Gate, Kind

_MOST_GATES, _MOST_LINES, _LONGEST_LABEL = 200, 64, 16
_TARGETS = {1: "V", 2: "⊕", 3: "V†"}  # by quarter turns
_ASCII = str.maketrans("⊕\N{MULTIPLICATION SIGN}†●○◆┼─…", "+x'*o@|-~")


def draw(circuit: Circuit, width: int = 100, ascii_only: bool = False) -> str:
    """A Peres gate is drawn as its two parts in brackets. A long circuit is cut short."""
    if circuit.lines > _MOST_LINES:
        return f"(not drawn: more than {_MOST_LINES} lines)"
    inputs = [_label(text) for text in circuit.embedding.input_labels()]
    outputs = [_label(text) for text in circuit.embedding.output_labels()]
    margin = max(map(len, inputs))
    room = max(width - margin - max(map(len, outputs)) - 3, 12)
    control = "◆" if circuit.is_four_level else "●"
    panels = [[""] * circuit.lines]
    for gate in circuit.gates[:_MOST_GATES]:
        cells = _cells(gate, circuit.lines, control)
        if len(panels[-1][0]) + len(cells[0]) > room:
            panels.append([""] * circuit.lines)
        panels[-1] = [drawn + cell for drawn, cell in zip(panels[-1], cells, strict=True)]
    hidden = len(circuit.gates) - _MOST_GATES
    blocks = []
    for index, panel in enumerate(panels):
        starts = inputs if index == 0 else ["…"] * circuit.lines
        ends = outputs if index == len(panels) - 1 and hidden <= 0 else ["…"] * circuit.lines
        rows = zip(starts, panel, ends, strict=True)
        blocks.append("\n".join(f"{start:>{margin}} {wire}─ {end}" for start, wire, end in rows))
    text = "\n\n".join(blocks) + (f"\n({hidden:,} more gates are not drawn)" if hidden > 0 else "")
    return text.translate(_ASCII) if ascii_only else text


def _label(text: str) -> str:
    shown = one_line(text)
    return shown if len(shown) <= _LONGEST_LABEL else shown[: _LONGEST_LABEL - 1] + "…"


def _cells(gate: Gate, lines: int, control: str) -> list[str]:
    span = range(min(gate.lines), max(gate.lines) + 1)
    if gate.kind in PERES_KINDS:
        first, second = (_cells(part, lines, control) for part in gate.expanded())
        bodies = [first[line][1] + second[line][1] for line in range(lines)]
        return [f"─[{body}]─" if i in span else "─" * 6 for i, body in enumerate(bodies)]
    marks = dict.fromkeys(span, "┼") | dict.fromkeys(gate.controls, control)
    is_swap = gate.kind is Kind.FREDKIN
    target = "\N{MULTIPLICATION SIGN}" if is_swap else _TARGETS[QUARTER_TURNS[gate.kind]]
    marks |= dict.fromkeys(gate.negative, "○") | dict.fromkeys(gate.targets, target)
    return [f"─{marks.get(line, '─'):─<2}" for line in range(lines)]
