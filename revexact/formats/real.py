"""RevLib's .real circuits, with `.define` blocks and nested modules."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.circuit import Circuit, Embedding, line_names
from revexact.core.gates import (
    FOUR_LEVEL_KINDS,
    PERES_KINDS,
    Gate,
    Kind,
    expand,
    make_gate,
    without_peres,
)
from revexact.formats import gate_lines, revlib_header
from revexact.formats.gate_lines import Operand
from revexact.formats.text import Lines, split_keyword

NCV_V1_VERSION = 1  # of our own extension, the four-level gates v1:n, v1:v and v1:v+


class _Call(NamedTuple):
    block: _Block
    operands: Sequence[Operand]


@dataclass
class _Block:
    """A circuit, module or defined gate. Calls stay folded until the total size is known."""

    names: Sequence[str]
    items: list[Gate | _Call] = field(default_factory=list)
    gates: int = 0
    operands: int = 0
    depth: int = 0

    def add(self, item: Gate | _Call) -> None:
        if isinstance(item, Gate):
            self.gates += 1
            self.operands += len(item.controls) + len(item.targets)
        else:
            controls = len(item.operands) - len(item.block.names)
            self.gates += max(item.block.gates, 1)  # an empty module still takes time to visit
            self.operands += item.block.operands + controls * item.block.gates
            self.depth = max(self.depth, item.block.depth + 1)
            limits.MODULE_DEPTH.check(self.depth)
        limits.GATES.check(self.gates)
        limits.OPERANDS.check(self.operands)
        self.items.append(item)

    def unfolded(self, line_for: Sequence[int], controls: Sequence[Operand]) -> Iterator[Gate]:
        for item in self.items:
            if isinstance(item, _Call):
                moved = [(line_for[line], negative) for line, negative in item.operands]
                surplus = len(moved) - len(item.block.names)
                inner = [line for line, _ in moved[surplus:]]
                yield from item.block.unfolded(inner, [*controls, *moved[:surplus]])
            elif controls:
                yield from _controlled(item.relabelled(line_for), controls)
            else:
                yield item if isinstance(line_for, range) else item.relabelled(line_for)


def _controlled(gate: Gate, controls: Sequence[Operand]) -> Iterator[Gate]:
    if gate.kind in FOUR_LEVEL_KINDS:
        raise InputError("a module of NCV-|v1> gates takes no controls", "Remove them")
    for part in without_peres([gate]):
        negative = [*part.negative, *(line for line, low in controls if low)]
        yield make_gate(part.kind, part.targets, [*part.controls, *dict(controls)], negative)


def read(text: str) -> Circuit:
    gate_lines.refuse_too_many_gates(text)
    lines = Lines(text)
    with lines.located():
        header, block = _read_block(lines, {}, nesting=0)
        if extra := next((line for line in lines if line.lower() != ".end"), None):
            raise InputError(f"{excerpt(extra)} stands after .end", "Move it or remove it")
        gates = tuple(block.unfolded(range(len(block.names)), ()))
        return Circuit(header, gates)


def _read_block(lines: Lines, known: dict[str, _Block], nesting: int) -> tuple[Embedding, _Block]:
    limits.MODULE_DEPTH.check(nesting)
    header, known = revlib_header.Header(), dict(known)
    for line in lines:
        keyword, rest = split_keyword(line)
        if keyword == ".begin":
            embedding = header.embedding()
            return embedding, _read_gates(lines, embedding.names, known, ".end")
        if keyword == ".module":
            if len(rest.split()) != 1:
                raise InputError(".module needs just a name", "Put its body in this file")
            known[rest] = _read_block(lines, known, nesting + 1)[1]
        elif keyword == ".ncv-v1":
            if rest != str(NCV_V1_VERSION):
                raise InputError(f"unknown .ncv-v1 version {excerpt(rest)}", "Upgrade revexact")
        elif keyword == ".define":
            if len(words := rest.split()) < 2:
                raise InputError(".define needs a name and operands", "Write `.define p a b c`")
            revlib_header.check_names(words[1:])
            known[words[0]] = _as_peres(_read_gates(lines, words[1:], known, ".enddefine"))
        elif keyword.startswith(".") or header.is_started:
            header.note(keyword, rest)
        else:
            lines.skip_title(line)
    raise InputError("the file has no .begin", "Put the gates between .begin and .end")


def _read_gates(lines: Lines, names: Sequence[str], known: dict[str, _Block], end: str) -> _Block:
    block, line_of = _Block(names), {name: line for line, name in enumerate(names)}
    parsed: dict[str, Gate | _Call] = {}  # large circuits repeat few different lines
    for line in lines:
        if line not in parsed:
            name, *words = line.split()
            if name.lower() == end:
                return block
            if name.lower() in (".cost", ".description"):
                continue
            used = gate_lines.operands(words, line_of)
            parsed[line] = (
                _call(name, known, used) if name in known else gate_lines.parse(name, used)
            )
        block.add(parsed[line])
    raise InputError(f"the file ends without {end}", f"If it is complete, add {end}")


def _call(name: str, known: dict[str, _Block], used: list[Operand]) -> _Call:
    wanted = len(known[name].names)
    if len(used) < wanted or any(negative for _, negative in used[-wanted:]):
        raise InputError(
            f"{excerpt(name)} needs {wanted} operands without a sign",
            "Put any controls before them",
        )
    return _Call(known[name], used)


def _as_peres(block: _Block) -> _Block:
    """A defined gate whose body is a Peres gate stays one gate."""
    if len(block.names) == 3 and block.gates == 2:
        body = tuple(block.unfolded(range(3), ()))
        for kind in sorted(PERES_KINDS):
            for negative in ((), (0,), (1,), (0, 1)):
                if (peres := Gate.peres(0, 1, 2, negative, kind)).expanded() == body:
                    whole = _Block(block.names)
                    whole.add(peres)
                    return whole
    return block


def write(circuit: Circuit) -> str:
    names = line_names(circuit.embedding.names)
    definitions: dict[str, list[str]] = {}
    body: list[str] = []
    texts: dict[int, str] = {}  # by identity: a long circuit repeats its gates, and hashing is slow
    for gate in circuit.gates:
        if text := texts.get(id(gate)):
            body.append(text)
        elif gate.kind is Kind.TOFFOLI and not gate.negative:
            operands = [names[line] for line in gate.controls + gate.targets]
            body.append(texts.setdefault(id(gate), f"t{len(operands)} {' '.join(operands)}"))
        elif gate.kind is Kind.PERES_SPLIT or (gate.kind in PERES_KINDS and gate.negative):
            # RevLib has no name for a Peres gate with negative controls, so the file defines one.
            signs = "".join("0" if line in gate.negative else "1" for line in gate.lines[:2])
            name, parts = f"{gate.kind}_{signs}", expand([gate])
            formal = dict(zip(gate.lines, "abc", strict=True))
            steps = [part.text(formal) for part in parts]
            definitions[name] = [f".define {name} a b c", ".cost 4", *steps, ".enddefine"]
            body.append(" ".join([name, *(names[line] for line in gate.lines)]))
        else:
            body.append(gate.text(names))
    defined = [line for block in definitions.values() for line in block]
    header = revlib_header.write(circuit.embedding, names)
    header[1:1] = [f".ncv-v1 {NCV_V1_VERSION}"] * circuit.is_four_level
    return "\n".join([*header, *defined, ".begin", *body, ".end\n"])
