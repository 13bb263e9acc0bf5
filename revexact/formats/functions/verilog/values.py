"""Verilog's expressions on unsigned buses, as gates.

Verilog widens operands with 0s to the width of their context before it applies an operator. So a
value carries the bit that would fill any wider context, and `~` inverts that bit too.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from revexact.base import limits
from revexact.base.arguments import whole
from revexact.base.errors import InputError, excerpt
from revexact.core.network import FALSE
from revexact.formats.functions.netlist import Netlist, choice, named_gate
from revexact.formats.functions.verilog.tokens import Tokens, Unsupported
from revexact.formats.text import warn

_LEVELS = ("?", "||", "&&", "|", "^ ~^ ^~", "&", "== != === !==")  # from the loosest
_LEVEL = {operator: level for level, each in enumerate(_LEVELS) for operator in each.split()}
_GATES = {"&": "and", "|": "or", "^": "xor", "~&": "nand", "~|": "nor", "~^": "xnor", "^~": "xnor"}
_OF_ALL_BITS = _GATES | {"!": "nor"}
_CONSTANT = re.compile(r"(?:(\d{0,9})\s*'([bodh])\s*)?([\da-f][\da-f_]*)", re.IGNORECASE)
_BASES = {"b": 2, "o": 8, "d": 10, "h": 16}
_UNSIZED_BITS = 32


class Value(NamedTuple):
    bits: list[int]  # signals, from the lowest bit
    fill: int = FALSE

    def at_width(self, width: int) -> list[int]:
        return self.bits[:width] + [self.fill] * (width - len(self.bits))


class Values:
    def __init__(self, tokens: Tokens, netlist: Netlist) -> None:
        self._tokens, self._netlist = tokens, netlist
        self.buses: dict[str, range] = {}  # each one's indices, from the lowest bit

    def indices(self) -> range:
        """What follows a `[`."""
        top = bottom = self._tokens.number()
        if self._tokens.accept(":"):
            bottom = self._tokens.number()
        self._tokens.expect("]")
        limits.NETWORK_PORTS.check(abs(top - bottom) + 1)
        return range(bottom, top + 1) if top >= bottom else range(bottom, top - 1, -1)

    def bits_of(self, name: str) -> list[str]:
        return [f"{name}[{index}]" for index in self.buses[name]] if name in self.buses else [name]

    def selected(self) -> list[str]:
        """The bits of a name or of a part of it, from the lowest."""
        name = self._tokens.name()
        if not self._tokens.accept("["):
            return self.bits_of(name)
        bus, part = self.buses.get(name, range(0)), self.indices()
        if part[0] not in bus or part[-1] not in bus or (len(part) > 1 and part.step != bus.step):
            cause = f"{excerpt(name)} is not declared with these bits in this order"
            raise InputError(cause, "Correct the index, or declare the bus above this line")
        return [f"{name}[{index}]" for index in part]

    def expression(self, depth: int = 0, loosest: int = 0) -> Value:
        value = self._operand(depth)
        while (level := _LEVEL.get(self._tokens.next, -1)) >= loosest:
            if (operator := self._tokens.take()) == "?":
                then = self.expression(depth + 1)
                self._tokens.expect(":")
                chosen = partial(choice, self._netlist, self._of_all("or", value))
                return _bitwise(chosen, then, self.expression(depth + 1))
            value = self._binary(operator, value, self.expression(depth + 1, level + 1))
        return value

    def _operand(self, depth: int) -> Value:
        limits.VERILOG_DEPTH.check(depth)
        tokens = self._tokens
        if tokens.accept("~"):
            bits, fill = self._operand(depth + 1)
            return Value([bit ^ 1 for bit in bits], fill ^ 1)
        if tokens.next in _OF_ALL_BITS:
            return Value([self._of_all(_OF_ALL_BITS[tokens.take()], self._operand(depth + 1))])
        if tokens.accept("("):
            value = self.expression(depth + 1)
            tokens.expect(")")
            return value
        if tokens.accept("{"):
            return self._concatenation(depth + 1)
        if tokens.next[:1].isdigit() or tokens.next[:1] == "'":
            return _constant(tokens.take())
        line = tokens.line
        return Value([self._netlist.wire(bit, line) for bit in self.selected()])

    def _concatenation(self, depth: int) -> Value:
        parts, width = list[list[int]](), 0
        if self._tokens.next.isdigit():  # as in {4{a}}
            times, bits = self._tokens.number(), self._operand(depth).bits
            limits.NETWORK_PORTS.check(whole("a repeat count", times, 1) * len(bits))
            parts.append(bits * times)
        while not parts or self._tokens.accept(","):
            parts.append(self.expression(depth).bits)
            limits.NETWORK_PORTS.check(width := width + len(parts[-1]))
        self._tokens.expect("}")
        return Value([bit for part in reversed(parts) for bit in part])

    def _of_all(self, kind: str, value: Value) -> int:
        return named_gate(self._netlist, kind, value.bits)

    def _binary(self, operator: str, a: Value, b: Value) -> Value:
        if operator in _GATES:
            return _bitwise(lambda *bits: named_gate(self._netlist, _GATES[operator], bits), a, b)
        if operator in ("&&", "||"):
            sides = (Value([self._of_all("or", side)]) for side in (a, b))
            return self._binary(operator[0], *sides)
        return Value([self._of_all("nor" if operator[0] == "=" else "or", self._binary("^", a, b))])


def _bitwise(gate: Callable[[int, int], int], a: Value, b: Value) -> Value:
    width = max(len(a.bits), len(b.bits))
    return Value(list(map(gate, a.at_width(width), b.at_width(width))), gate(a.fill, b.fill))


def _constant(token: str) -> Value:
    try:
        if not (found := _CONSTANT.fullmatch(token)):
            raise ValueError
        digits, base = found[3].replace("_", ""), _BASES[(found[2] or "d").lower()]
        number = int(digits, base)
    except ValueError:
        raise Unsupported(f"cannot read the constant {excerpt(token)}") from None
    if not found[2]:  # such a number is signed, and so has a 0 in front
        needed = number.bit_length() + 1
    elif base == 10:
        needed = number.bit_length()
    else:
        needed = len(digits) * (base.bit_length() - 1)
    limits.NETWORK_PORTS.check(width := int(found[1] or 0) or max(needed, _UNSIZED_BITS))
    if number >> width:
        warn(f"the constant {excerpt(token)} is wider than its size, and loses its top bits.")
    return Value([number >> index & 1 for index in range(width)])
