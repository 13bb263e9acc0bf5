"""QCViewer's .qc circuits, as the T-par and Feynman benchmarks have them.

There a Toffoli gate is a Z gate with controls, whose target stands between two H gates. So each H
gate switches its line's basis, and a gate is classical if it is a NOT on exactly one of its lines.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import partial

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.circuit import Circuit
from revexact.core.gates import Gate, Kind, expand, make_gate
from revexact.formats.circuits import blocks, tfc
from revexact.formats.circuits.blocks import Statement, Subcircuit
from revexact.formats.circuits.gate_lines import Operand
from revexact.formats.text import Lines, whole_number

_NAMES = {
    "x": re.compile(r"tof|x|not|c{1,2}(not|x)|t\d+"),
    "z": re.compile(r"z[d*]?|c{1,2}z"),
    "swap": re.compile(r"c?swap|f\d*"),
    "h": re.compile("h"),
}
_GAPS = r"\s,;()"
_LABELS = re.compile(r"^# (?=\.ol )", re.MULTILINE)  # a comment, since other readers refuse .ol


def read(text: str) -> Circuit:
    if text.count("\n") > limits.GATES.most:
        limits.GATES.check(len(re.findall(r"\n(?=[A-Za-z])", text)) - 8)
    lines, header = Lines(_LABELS.sub("", text)), dict[str, list[str]]()
    step = partial(_step, known := dict[str, Subcircuit[str]]())
    with lines.located():
        for keyword, rest in lines.keywords():
            if keyword != "begin":
                tfc.note(header, keyword, rest)
            elif rest:
                name, *names = re.findall(f"[^{_GAPS}]+", rest) or [rest]
                known[name] = blocks.read(lines, names, "END", step, _GAPS)
            else:
                listed = header.get(".v", ())
                absent = set(listed).difference(header.get(".i", listed))
                embedding = tfc.embedding_of({".c": ["0"] * len(absent)} | header)
                main = blocks.read(lines, embedding.names, "END", step, _GAPS)
                lines.skip_rest("END")
                return Circuit(embedding, tuple(_classical(main)))
        raise InputError("the file has no BEGIN", "Put the gates between BEGIN and END")


def _step(
    subcircuits: dict[str, Subcircuit[str]], word: str, operands: Sequence[Operand]
) -> Statement[str]:
    name, _, power = word.partition("^")
    known = (action for action, pattern in _NAMES.items() if pattern.fullmatch(name.lower()))
    if (action := subcircuits.get(name) or next(known, None)) is None:
        raise InputError(
            f"{excerpt(name)} is no classical reversible gate", "Use tof, X, cnot, swap or H, Z, H"
        )
    if isinstance(action, Subcircuit):
        wanted = targets = len(action.names)
    else:
        targets, size = 1 + (action == "swap"), name[1:]
        given = whole_number(size, name) if size.isdigit() else len(operands)
        wanted = 1 if action == "h" else max(given, targets)
    if len(operands) != wanted:
        raise InputError(
            f"{excerpt(name)} has {len(operands)} operands, not {wanted}", "Correct its operands"
        )
    if any(is_negative for _, is_negative in operands[wanted - targets :]):
        raise InputError("a target is marked negative", "Only controls take a sign")
    times = 0 if power == "0" else max(1, whole_number(power or "1", "a power"))
    return Statement(action, operands, times)


def _classical(block: Subcircuit[str]) -> Iterator[Gate]:
    turned: dict[int, int | None] = {}  # the lines after an odd number of H gates, and where
    for action, used, line_for, _, number in block.unfolded():
        operands = blocks.placed(used, line_for)
        lines = [line for line, _ in operands]
        negative = [line for line, is_negative in operands if is_negative]
        if action == "h":
            if turned.pop(lines[0], None) is None:
                turned[lines[0]] = number
            continue
        flips = {line for line in lines if line in turned}
        if action == "swap" and not flips:
            yield make_gate(Kind.FREDKIN, lines[-2:], lines[:-2], negative)
            continue
        flips ^= {lines[-1]} if action == "x" else set()
        if action == "swap" or len(flips) != 1 or flips.intersection(negative):
            name = "Z" if action == "z" else "this gate"
            raise InputError(
                f"{name} is no classical reversible gate here, with H on "
                f"{sum(line in turned for line in lines)} of its lines",
                "Put H gates around exactly one line of a Z gate, and around no line of another",
                line=number,
            )
        yield Gate.toffoli(min(flips), set(lines) - flips, negative)
    for line, number in turned.items():
        cause = f"H on {excerpt(block.names[line])} is never undone, so it is no classical gate"
        raise InputError(cause, "Write a Toffoli gate as H, Z, H", line=number)


def write(circuit: Circuit) -> str:
    """Fredkin and Peres gates become Toffoli gates."""
    if not circuit.is_classical:
        raise InputError("a .qc file cannot hold V gates", "Write a .real or .qasm file")
    header = tfc.header_of(circuit.embedding)
    text = [" ".join([key, *header[key]]) for key in (".v", ".i", ".o")]
    if "1" in header[".c"]:
        text.append(" ".join([".c", *header[".c"]]))
    if tuple(header[".ol"]) != tuple(header[".o"]):
        text.append(f"# .ol {','.join(header['.ol'])}")
    text += ["", "BEGIN"]
    for gate in expand(circuit.gates):
        operands = (
            header[".v"][line] + ("'" if line in gate.negative else "") for line in gate.lines
        )
        text.append(f"tof {' '.join(operands)}")
    return "\n".join([*text, "END\n"])
