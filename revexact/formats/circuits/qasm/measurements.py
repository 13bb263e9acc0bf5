"""Classical registers, and the measurements that end a circuit."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.circuit import Measurement, Readout, distinct
from revexact.formats.circuits.qasm import syntax
from revexact.formats.circuits.qasm.definitions import STANDARD

_ARROW = re.compile(r"measure\b([^=]*?)(?:->(.*))?", re.IGNORECASE | re.DOTALL)
_ASSIGNMENT = re.compile(r"([^=]*+)=\s*+measure\b(.*)", re.IGNORECASE | re.DOTALL)
# Words that one version lets a register have, and that the other, or our own file, has taken.
_TAKEN = re.compile(
    r"q|mc(x|swap|v|vdg)\d\w*|c?(u0|rxx|rzz)|rccx|rc3x|pi|tau|euler|sin|cos|tan|exp|ln|sqrt"
    r"|[qc]reg|(qu)?bit|u?int|float|angle|bool|complex|array|duration|stretch|(in|out)put|const"
    r"|def|cal|defcal|gate|opaque|box|let|extern|if|else|for|in|while|switch|case|default|end"
    r"|break|continue|return|ctrl|negctrl|inv|pow|gphase|delay|true|false|im|void|pragma"
)


class Measurements:
    """Gathers them. A gate after one is the reader's to refuse, by `lines`."""

    def __init__(self) -> None:
        self.lines: set[int] = set()
        self._sizes: dict[str, int] = {}
        self._found: list[Measurement] = []

    def declare(self, name: str, size: int) -> None:
        self._sizes[name] = size

    def add(self, lines: Sequence[int], target: str | None) -> None:
        limits.GATES.check(len(self._found) + len(lines))
        self.lines.update(lines)
        if target is None:
            self._found += [Measurement(line, None, 0) for line in lines]
            return
        if not (match := syntax.OPERAND.fullmatch(target)) or match[1] not in self._sizes:
            raise InputError(f"unknown bit {excerpt(target)}", "Declare its register first")
        name, size = match[1], self._sizes[match[1]]
        bits = range(size) if match[2] is None else syntax.indices(match[2].strip(), size)
        if len(bits) != len(lines):
            cause = f"the measurement has {len(lines)} qubits and {len(bits)} bits"
            raise InputError(cause, "Give one bit for each qubit")
        self._found += [Measurement(line, name, bit) for line, bit in zip(lines, bits, strict=True)]

    def readout(self) -> Readout | None:
        return Readout(tuple(self._sizes.items()), tuple(self._found)) if self._found else None


def sides(text: str) -> tuple[str, str | None] | None:
    """The qubits and the bits of a statement, if it is a measurement."""
    if match := _ASSIGNMENT.fullmatch(text):
        return match[2].strip(), match[1].strip()
    if match := _ARROW.fullmatch(text):
        return match[1].strip(), match[2] and match[2].strip()
    return None


def write(readout: Readout, version: int) -> Iterator[str]:
    given = [name for name, _ in readout.registers]
    names = dict(zip(given, distinct(map(_usable, given)), strict=True))
    for name, size in readout.registers:
        yield f"creg {names[name]}[{size}];" if version == 2 else f"bit[{size}] {names[name]};"
    for line, register, bit in readout.measurements:
        if register is not None:
            source, target = f"measure q[{line}]", f"{names[register]}[{bit}]"
            yield f"{source} -> {target};" if version == 2 else f"{target} = {source};"
        elif version == 2:
            cause = "a measurement has no bit, and OpenQASM 2 needs one"
            raise InputError(cause, "Give it a bit, or write version 3")
        else:
            yield f"measure q[{line}];"


def _usable(name: str) -> str:
    is_plain = re.fullmatch(r"[a-z]\w*", name, re.ASCII) and not _TAKEN.fullmatch(name)
    return name if is_plain and name not in STANDARD else "c_" + re.sub(r"(?a)\W", "_", name)
