"""AIGER (Biere, 2007): an and-inverter graph, in ASCII (`aag`) or binary (`aig`)."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.circuit import numbered
from revexact.core.network import Network
from revexact.formats.functions.netlist import Netlist, check_ports, has_state
from revexact.formats.text import decode, skip_titles, whole_number

_HEADER = re.compile(r"(?im)^[^\S\n]*(a[ai]g)((?:[^\S\n]+\d+){5,9})[^\S\n]*$\n?")
_ROW = re.compile(r"\s*(\S[^\n]*)\n?")
_SYMBOL = re.compile(r"([io])(\d{1,15})\s+(.+)", re.IGNORECASE)
_LONGEST_NUMBER = 5  # bytes


def read(text: str) -> Network:
    """The text of a binary file has one character for each byte."""
    if not (header := _HEADER.search(text)):
        raise InputError("there is no AIGER header", "Start with `aag M I L O A`")
    skip_titles(text[: header.start()])
    file = _File(text, header)
    try:
        return file.network([whole_number(word, "the header") for word in header[2].split()])
    except InputError as error:
        error.line = error.line or file.line
        raise


class _File:
    def __init__(self, text: str, header: re.Match[str]) -> None:
        self._text, self._position = text, header.end()
        self._is_binary, self._netlist = header[1].lower() == "aig", Netlist()
        self.line: int | None = 1 + text.count("\n", 0, header.start())

    def network(self, sizes: list[int]) -> Network:
        _, inputs, latches, outputs, gates, *properties = sizes
        if latches or any(properties):
            raise has_state("a latch" if latches else "a property to check")
        check_ports(inputs, outputs)
        limits.NETWORK_GATES.check(gates)
        given = [
            _defined(2 * index + 2 if self._is_binary else self._numbers(1, "inputs")[0])
            for index in range(inputs)
        ]
        ends = numbered("output ", outputs)
        for name in ends:
            self._netlist.define(name, self._signal(*self._numbers(1, "outputs")), self.line)
        for own in range(2 * inputs + 2, 2 * (inputs + gates) + 2, 2):
            result, *operands = self._packed(own) if self._is_binary else self._numbers(3, "gates")
            gate = self._netlist.conjunction(*map(self._signal, operands))
            self._netlist.define(_defined(result), gate, self.line)
        labels = self._labels(inputs, outputs)
        self.line = None
        network = self._netlist.connected(given, ends)
        return replace(network, inputs=tuple(labels["i"]), outputs=tuple(labels["o"]))

    def _signal(self, literal: int) -> int:
        if literal < 2:
            return literal
        return self._netlist.wire(_defined(literal & ~1), self.line) ^ literal & 1

    def _rows(self) -> Iterator[str]:
        while row := _ROW.match(self._text, self._position):
            if self.line is not None:
                self.line += 1 + self._text.count("\n", row.start(), row.start(1))
            self._position = row.end()
            if not row[1].startswith("#"):
                yield row[1].strip()

    def _numbers(self, count: int, part: str) -> list[int]:
        if (row := next(self._rows(), None)) is None:
            raise _cut_off(part)
        if len(words := row.split()) != count:
            cause = f"{excerpt(row)} is not one of the {part} that the header promises"
            raise InputError(cause, "Correct the header, and check that the file is whole")
        return [whole_number(word, "a literal") for word in words]

    def _packed(self, own: int) -> list[int]:
        """A gate is two differences, in groups of seven bits. The top bit says that more follow."""
        self.line, literals = None, [own]
        for _ in range(2):
            difference, byte, count = 0, 0x80, 0
            while byte & 0x80 and count < _LONGEST_NUMBER:
                if self._position == len(self._text):
                    raise _cut_off("gates")
                byte = ord(self._text[self._position])
                difference |= (byte & 0x7F) << 7 * count
                self._position, count = self._position + 1, count + 1
            if byte >= 0x80 or difference > literals[-1]:
                raise InputError("the gates are damaged", "Copy the file again, as a binary file")
            literals.append(literals[-1] - difference)
        return literals

    def _labels(self, inputs: int, outputs: int) -> dict[str, list[str]]:
        labels = {"i": list(numbered("x", inputs)), "o": list(numbered("y", outputs))}
        for row in self._rows():
            if row.lower().split()[0] == "c" or (self._is_binary and row[0] == "c"):
                break
            symbol = _SYMBOL.fullmatch(row)
            if not symbol or int(symbol[2]) >= len(side := labels[symbol[1].lower()]):
                cause = f"{excerpt(row)} names no input or output"
                raise InputError(cause, "Correct the header, or put a line `c` before comments")
            name = symbol[3]
            side[int(symbol[2])] = (
                decode(name.encode("latin-1", "replace")) if self._is_binary else name
            )
        return labels


def _defined(literal: int) -> str:
    if literal < 2 or literal & 1:
        raise InputError(f"the literal {literal} cannot be defined", "Use an even one from 2 on")
    return f"literal {literal}"


def _cut_off(part: str) -> InputError:
    return InputError(f"the file is cut off among its {part}", "Copy or write it again")
