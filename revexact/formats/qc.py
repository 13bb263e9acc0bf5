"""QCViewer's .qc circuits, as the T-par and Feynman benchmarks have them.

There a Toffoli gate is a Z gate with controls, whose target stands between two H gates. So each H
gate switches its line's basis, and a gate is classical if it is a NOT on exactly one of its lines.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.circuit import Circuit
from revexact.core.gates import Gate, Kind, expand, make_gate
from revexact.formats import gate_lines, tfc
from revexact.formats.gate_lines import Operand
from revexact.formats.text import Lines, split_keyword, whole_number

_NAMES = {
    "x": re.compile(r"tof|x|not|c{1,2}(not|x)|t\d+"),
    "z": re.compile(r"z[d*]?|c{1,2}z"),
    "swap": re.compile(r"c?swap|f\d*"),
    "h": re.compile("h"),
}
_LABELS = re.compile(r"^# (?=\.ol )", re.MULTILINE)  # a comment, since other readers refuse .ol


class _Step(NamedTuple):
    action: str | _Block
    operands: Sequence[Operand]
    times: int


@dataclass
class _Block:
    """The circuit or a subcircuit. Calls stay folded until the total size is known."""

    names: Sequence[str]
    steps: list[tuple[_Step, int | None]] = field(default_factory=list)  # with their line numbers
    size: int = 0
    operands: int = 0
    depth: int = 0

    def add(self, step: _Step, number: int | None) -> None:
        inner = step.action if isinstance(step.action, _Block) else _Block(())
        self.size += step.times * (inner.size + 1)
        self.operands += step.times * (inner.operands + len(step.operands))
        self.depth = max(self.depth, inner.depth + 1)
        limits.MODULE_DEPTH.check(self.depth - 1)
        limits.GATES.check(self.size)
        limits.OPERANDS.check(self.operands)
        self.steps.append((step, number))

    def unfolded(self, line_for: Sequence[int]) -> Iterator[tuple[str, list[Operand], int | None]]:
        for (action, operands, times), number in self.steps:
            moved = [(line_for[line], is_negative) for line, is_negative in operands]
            for _ in range(times):
                if isinstance(action, _Block):
                    yield from action.unfolded([line for line, _ in moved])
                else:
                    yield action, moved, number


def read(text: str) -> Circuit:
    if text.count("\n") > limits.GATES.most:
        limits.GATES.check(len(re.findall(r"\n(?=[A-Za-z])", text)) - 8)
    lines, header = Lines(_LABELS.sub("", text)), dict[str, list[str]]()
    blocks: dict[str, _Block] = {}
    with lines.located():
        for line in lines:
            keyword, rest = split_keyword(line)
            if keyword == "begin" and rest:
                name, *names = _words(rest) or [rest]
                blocks[name] = _read_block(lines, names, blocks)
            elif keyword == "begin":
                absent = set(header.get(".v", ())).difference(
                    header.get(".i", header.get(".v", ()))
                )
                embedding = tfc.embedding_of({".c": ["0"] * len(absent)} | header)
                main = _read_block(lines, embedding.names, blocks)
                lines.skip_rest("END")
                return Circuit(embedding, tuple(_classical(main)))
            elif keyword.startswith(".") or header:
                tfc.note(header, keyword, rest)
            else:
                lines.skip_title(line)
        raise InputError("the file has no BEGIN", "Put the gates between BEGIN and END")


def _words(text: str) -> list[str]:
    return re.findall(r"[^\s,;()]+", text)


def _read_block(lines: Lines, names: Sequence[str], blocks: dict[str, _Block]) -> _Block:
    block, line_of = _Block(names), {name: line for line, name in enumerate(names)}
    parsed: dict[str, _Step] = {}
    for line in lines:
        if line not in parsed:
            name, *words = _words(line) or [line]
            if name.lower() == "end":
                return block
            parsed[line] = _step(name, words, line_of, blocks)
        block.add(parsed[line], lines.number)
    raise InputError("the file ends without END", "If it is complete, add END")


def _step(word: str, words: list[str], line_of: dict[str, int], blocks: dict[str, _Block]) -> _Step:
    name, _, power = word.partition("^")
    known = (action for action, pattern in _NAMES.items() if pattern.fullmatch(name.lower()))
    if (action := blocks.get(name) or next(known, None)) is None:
        raise InputError(
            f"{excerpt(name)} is no classical reversible gate", "Use tof, X, cnot, swap or H, Z, H"
        )
    operands = gate_lines.operands(words, line_of)
    if isinstance(action, _Block):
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
    return _Step(action, operands, max(1, whole_number(power or "1", "a power")) * (power != "0"))


def _classical(block: _Block) -> Iterator[Gate]:
    turned: dict[int, int | None] = {}  # the lines after an odd number of H gates, and where
    for action, operands, number in block.unfolded(range(len(block.names))):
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
        operands = (header[".v"][line] + "'" * (line in gate.negative) for line in gate.lines)
        text.append(f"tof {' '.join(operands)}")
    return "\n".join([*text, "END\n"])
