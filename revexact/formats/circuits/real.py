"""RevLib's .real circuits, with `.define` blocks and nested modules."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.circuit import Circuit, Embedding, line_names
from revexact.core.gates import FOUR_LEVEL_KINDS, PERES_KINDS, Gate, Kind, controlled, expand
from revexact.formats.circuits import blocks, gate_lines, revlib_header
from revexact.formats.circuits.blocks import Statement, Subcircuit
from revexact.formats.circuits.gate_lines import Operand
from revexact.formats.text import Lines

NCV_V1_VERSION = 1  # of our own extension, the four-level gates v1:n, v1:v and v1:v+
_REMARKS = (".cost", ".description")


def read(text: str) -> Circuit:
    gate_lines.refuse_too_many_gates(text)
    lines = Lines(text)
    with lines.located():
        embedding, block = _read_module(lines, {}, nesting=0)
        if extra := next((line for line in lines if line.lower() != ".end"), None):
            raise InputError(f"{excerpt(extra)} stands after .end", "Move it or remove it")
        return Circuit(embedding, tuple(_gates_of(block)))


def _read_module(
    lines: Lines, known: dict[str, Subcircuit[Gate]], nesting: int
) -> tuple[Embedding, Subcircuit[Gate]]:
    limits.MODULE_DEPTH.check(nesting)
    header, known = revlib_header.Header(), dict(known)

    def step(name: str, used: Sequence[Operand]) -> Statement[Gate]:
        if name not in known:
            return Statement(gate_lines.parse(name, used), used)
        wanted = len(known[name].names)
        if len(used) < wanted or any(negative for _, negative in used[-wanted:]):
            cause = f"{excerpt(name)} needs {wanted} operands without a sign"
            raise InputError(cause, "Put any controls before them")
        return Statement(known[name], used)

    for keyword, rest in lines.keywords():
        if keyword == ".begin":
            embedding = header.embedding()
            return embedding, blocks.read(lines, embedding.names, ".end", step, ignored=_REMARKS)
        if keyword == ".module":
            if len(rest.split()) != 1:
                raise InputError(".module needs just a name", "Put its body in this file")
            known[rest] = _read_module(lines, known, nesting + 1)[1]
        elif keyword == ".ncv-v1":
            if rest != str(NCV_V1_VERSION):
                raise InputError(f"unknown .ncv-v1 version {excerpt(rest)}", "Upgrade revexact")
        elif keyword == ".define":
            if len(words := rest.split()) < 2:
                raise InputError(".define needs a name and operands", "Write `.define p a b c`")
            revlib_header.check_names(words[1:])
            body = blocks.read(lines, words[1:], ".enddefine", step, ignored=_REMARKS)
            known[words[0]] = _as_peres(body)
        else:
            header.note(keyword, rest)
    raise InputError("the file has no .begin", "Put the gates between .begin and .end")


def _gates_of(block: Subcircuit[Gate]) -> Iterator[Gate]:
    for gate, _, line_for, controls, _ in block.unfolded():
        moved = gate if line_for is None else gate.relabelled(line_for)
        if not controls:
            yield moved
            continue
        if gate.kind in FOUR_LEVEL_KINDS:
            raise InputError("a module of NCV-|v1> gates takes no controls", "Remove them")
        yield from controlled([moved], controls)


def _as_peres(block: Subcircuit[Gate]) -> Subcircuit[Gate]:
    """A defined gate whose body is a Peres gate stays one gate."""
    if len(block.names) == 3 and block.gates == 2:
        body = tuple(_gates_of(block))
        for kind, negative in product(sorted(PERES_KINDS), ((), (0,), (1,), (0, 1))):
            if (peres := Gate.peres(0, 1, 2, negative, kind)).expanded() == body:
                whole = Subcircuit[Gate](block.names)
                whole.add(Statement(peres, [(line, False) for line in peres.lines]))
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
    if circuit.is_four_level:
        header.insert(1, f".ncv-v1 {NCV_V1_VERSION}")
    return "\n".join([*header, *defined, ".begin", *body, ".end\n"])
