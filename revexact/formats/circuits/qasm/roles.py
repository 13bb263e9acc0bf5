"""The comments that say what each qubit carries, for which OpenQASM has no statement."""

from __future__ import annotations

import re

from revexact.base.errors import InputError
from revexact.base.labels import one_line
from revexact.core.circuit import Embedding, Port, line_names, numbered
from revexact.formats.text import warn

_START = r"^[^\S\n]*//[^\S\n]*"
_ROLE = re.compile(
    rf'{_START}q\[(\d{{1,6}})\]:[^\S\n]("[^"\n]*"|.*?)[^\S\n]->(?:[^\S\n](.*))?$', re.MULTILINE
)
_ORDER = re.compile(rf"{_START}(inputs|outputs)\sin\sorder:(.*)$", re.MULTILINE)


def write(embedding: Embedding) -> list[str]:
    starts = {port.line: _quoted(port.label) for port in embedding.inputs}
    ends = {port.line: _quoted(port.label) for port in embedding.outputs}
    text = [
        f"// q[{line}]: {starts.get(line, constant)} -> {ends.get(line, 'garbage')}"
        for line, constant in enumerate(embedding.constants)
    ]
    if not embedding.is_in_line_order:
        for name, side in (("inputs", embedding.inputs), ("outputs", embedding.outputs)):
            text.append(f"// {name} in order: {', '.join(f'q[{port.line}]' for port in side)}")
    return text


def _quoted(label: str) -> str:
    """A label that cannot be taken for a constant, garbage or the arrow."""
    text = one_line(label).replace('"', "'")
    is_plain = text == text.strip() and text not in ("", "0", "1", "garbage") and "->" not in text
    return text if is_plain else f'"{text}"'


def read(text: str, names: list[str]) -> Embedding:
    """What the comments say. Without any, every qubit is an input and an output."""
    roles = sorted((int(line), start, end.strip()) for line, start, end in _ROLE.findall(text))
    if [line for line, _, _ in roles] != list(range(len(names))):
        if roles:
            warn(
                f"the comments `// q[i]: INPUT -> OUTPUT` do not name {len(names)} qubits once "
                "each. Ignoring them: every qubit is an input and an output."
            )
        return Embedding.in_place(names, names)
    constants = tuple({"0": 0, "1": 1}.get(start) for _, start, _ in roles)
    sides = {
        "inputs": {line: start for line, start, _ in roles if constants[line] is None},
        "outputs": {line: end for line, _, end in roles if end != "garbage"},
    }
    for name, listed in _ORDER.findall(text):
        order = [int(line) for line in re.findall(r"q\[(\d{1,6})\]", listed)]
        if sorted(order) != sorted(sides[name]):
            raise InputError(f"the comment `{name} in order` does not list each once", "Correct it")
        sides[name] = {line: sides[name][line] for line in order}
    inputs, outputs = (
        tuple(Port(label.strip('"'), line) for line, label in side.items())
        for side in sides.values()
    )
    labels = {port.line: port.label for port in inputs}
    wanted = [labels.get(line, spare) for line, spare in enumerate(numbered("w", len(names)))]
    return Embedding(line_names(wanted), inputs, outputs, constants)
