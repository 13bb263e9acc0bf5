"""Maslov's .tfc circuits."""

from __future__ import annotations

from collections.abc import Sequence
from typing import cast

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.circuit import Circuit, Embedding, Port, line_names
from revexact.core.gates import Gate, without_peres
from revexact.formats.circuits import blocks, gate_lines
from revexact.formats.circuits.revlib_header import check_names
from revexact.formats.text import Lines, bare_words, warn


def read(text: str) -> Circuit:
    gate_lines.refuse_too_many_gates(text)
    lines, header = Lines(text), dict[str, list[str]]()
    with lines.located():
        for keyword, rest in lines.keywords():
            if keyword == "begin" and not rest:
                embedding = embedding_of(header)
                block = blocks.read(lines, embedding.names, "END", _step, gaps=r"\s,")
                lines.skip_rest("END")
                return Circuit(embedding, tuple(cast(Gate, step.action) for step in block.steps))
            note(header, keyword, rest)
        raise InputError("the file has no BEGIN", "Put the gates between BEGIN and END")


def _step(name: str, used: Sequence[gate_lines.Operand]) -> blocks.Statement[Gate]:
    return blocks.Statement(gate_lines.parse(name, used), used)


def note(header: dict[str, list[str]], keyword: str, rest: str) -> None:
    if keyword not in (".v", ".i", ".o", ".c", ".ol") or keyword in header:
        raise InputError(
            f"unexpected {excerpt(keyword)} in the header",
            "Give each of .v, .i, .o, .c and .ol at most once, before BEGIN",
        )
    labels = [label.strip() for label in rest.split(",")]
    entries = labels if keyword == ".ol" else " ".join(labels).split()
    limits.CIRCUIT_LINES.check(len(entries))
    if keyword in (".v", ".i", ".o"):
        check_names(entries)
    if keyword in (".i", ".o") and (unknown := set(entries).difference(header.get(".v", ()))):
        raise InputError(f"unknown line {excerpt(min(unknown))}", "List it under .v first")
    header[keyword] = entries


def embedding_of(header: dict[str, list[str]]) -> Embedding:
    if not (names := header.get(".v")):
        raise InputError("the header lists no lines", "Add `.v a,b,c` before BEGIN")
    line_of = {name: line for line, name in enumerate(names)}
    inputs, outputs = header.get(".i", names), header.get(".o", names)
    labels = header.get(".ol", outputs) if outputs else []
    if len(labels) != len(outputs):
        raise InputError(f".ol has {len(labels)} labels for {len(outputs)} outputs", "Label each")
    free = set(inputs)
    constant_lines = [name for name in names if name not in free]
    constants = dict(zip(constant_lines, _constants(header, len(constant_lines)), strict=True))
    return Embedding(
        tuple(names),
        tuple(Port(name, line_of[name]) for name in inputs),
        tuple(Port(label, line_of[name]) for label, name in zip(labels, outputs, strict=True)),
        tuple(map(constants.get, names)),
    )


def _constants(header: dict[str, list[str]], count: int) -> list[int]:
    given = header.get(".c", [])
    values = [entry[0] for entry in given]
    if len(given) != count or not set(values) <= {"0", "1"}:
        raise InputError(
            f".c does not give 0 or 1 for each of the {count} lines that .i leaves out",
            "Correct .c or .i",
        )
    if values != given:  # a published file numbers its zeros: 0,02,03
        warn(f"reading .c {excerpt(','.join(given))} as {','.join(values)}.")
    return [int(value) for value in values]


def header_of(embedding: Embedding) -> dict[str, Sequence[str]]:
    """Input lines take their labels as names."""
    labels = {port.line: port.label for port in embedding.inputs}
    names = line_names([labels.get(line, name) for line, name in enumerate(embedding.names)])
    return {
        ".v": names,
        ".i": [names[port.line] for port in embedding.inputs],
        ".o": [names[port.line] for port in embedding.outputs],
        ".ol": bare_words(port.label for port in embedding.outputs),
        ".c": [str(value) for value in embedding.constants if value is not None],
    }


def write(circuit: Circuit) -> str:
    """Peres gates become two Toffoli gates."""
    if not circuit.is_classical:
        raise InputError("a .tfc file cannot hold V gates", "Write a .real or .qasm file")
    header = header_of(circuit.embedding)
    names = header[".v"]
    text = [f"{key} {','.join(row)}" for key, row in header.items() if row or key in (".i", ".o")]
    text.append("BEGIN")
    for gate in without_peres(circuit.gates):
        operands = (names[line] + ("'" if line in gate.negative else "") for line in gate.lines)
        text.append(f"{gate.kind}{len(gate.lines)} {','.join(operands)}")
    return "\n".join([*text, "END\n"])
