"""A module's ports, declarations, assignments and gates."""

from __future__ import annotations

import re
from dataclasses import replace

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.network import Network
from revexact.formats.functions.netlist import GATES, Netlist, named_gate
from revexact.formats.functions.structure import Names, require_complete
from revexact.formats.functions.verilog.tokens import Tokens, Unsupported
from revexact.formats.functions.verilog.values import Values
from revexact.formats.text import quietly, skip_titles, warn

_TITLE = re.compile(r"[^/`(]*?^(?=[ \t]*(?:module\s|//|/\*|`|\(\*))", re.MULTILINE)
_DIRECTIONS, _NETS = ("input", "output"), ("wire", "logic")
_PLAIN = re.compile(r"(?![a-z_]{2,}[01]?$)[A-Za-z_][A-Za-z_0-9]*")  # so it can be no keyword


def read(text: str) -> Network:
    start = title.end() if (title := _TITLE.match(text)) else 0
    skip_titles(text[:start])
    tokens = Tokens(text, start)
    module = _Module(tokens)
    try:
        with quietly() as warnings:
            module.read()
    except InputError as error:
        error.line = error.line or tokens.line
        if not isinstance(error, Unsupported):
            raise
        from revexact.formats.functions.verilog import yosys

        return yosys.read("\n" * text.count("\n", 0, start) + text[start:], error)
    for warning in dict.fromkeys(warnings):
        warn(warning)
    return module.network()


class _Module:
    def __init__(self, tokens: Tokens) -> None:
        self._tokens, self._netlist = tokens, Netlist()
        self._values = Values(tokens, self._netlist)
        self._ports: list[str] = []
        self._direction_of: dict[str, str] = {}

    def read(self) -> None:
        tokens = self._tokens
        tokens.expect("module")
        tokens.name()
        tokens.expect("(")
        while tokens.next in _DIRECTIONS:
            self._ports += self._declaration()
        is_listing = not self._ports
        while is_listing and tokens.next != ")":
            self._ports.append(tokens.name())
            is_listing = bool(tokens.accept(","))
        tokens.expect(")")
        tokens.expect(";")
        while not tokens.accept("endmodule"):
            self._statement()
        tokens.accept(";")
        if tokens.next:
            raise tokens.refusal(" after the first module")

    def network(self) -> Network:
        """Ports come in the header's order, and a bus's bits from the left of its range."""
        for name in sorted(self._direction_of.keys() ^ self._ports):
            cause = f"the port {excerpt(name)} is missing from the header, or has no direction"
            raise InputError(cause, "List it after `module`, and declare it an input or output")
        sides = {direction: list[str]() for direction in _DIRECTIONS}
        for name in self._ports:
            sides[self._direction_of[name]] += self._values.bits_of(name)[::-1]
            limits.NETWORK_PORTS.check(len(sides[self._direction_of[name]]))
        network = self._netlist.connected(sides["input"], sides["output"])
        inputs, outputs = (tuple(n.removeprefix("\\") for n in side) for side in sides.values())
        return replace(network, inputs=inputs, outputs=outputs)

    def _statement(self) -> None:
        tokens = self._tokens
        if tokens.next in (*_DIRECTIONS, *_NETS):
            self._declaration()
        elif kind := tokens.accept("assign", *GATES):
            if tokens.accept("#"):  # a delay changes no value
                is_open = tokens.take() == "("
                while is_open:
                    is_open = tokens.take() != ")"
            while True:
                if kind == "assign":
                    self._assignment(self._targets())
                else:
                    self._gate(kind)
                if not tokens.accept(","):
                    break
        else:
            raise tokens.refusal()
        tokens.expect(";")

    def _declaration(self) -> list[str]:
        tokens, names = self._tokens, list[str]()
        direction = tokens.accept(*_DIRECTIONS)
        tokens.accept(*_NETS)
        if tokens.next in ("reg", "signed"):
            raise tokens.refusal()
        bus = self._values.indices() if tokens.accept("[") else None
        while not names or (tokens.accept(",") and tokens.next not in _DIRECTIONS):
            names.append(name := tokens.name())
            if (bus and self._values.buses.setdefault(name, bus) != bus) or (
                direction and self._direction_of.setdefault(name, direction) != direction
            ):
                raise InputError(f"{excerpt(name)} is declared in two ways", "Keep one of them")
            if tokens.next == "=":
                self._assignment(self._values.bits_of(name))
        return names

    def _targets(self) -> list[str]:
        if not self._tokens.accept("{"):
            return self._values.selected()
        parts = [self._values.selected()]
        while self._tokens.accept(","):
            parts.append(self._values.selected())
        self._tokens.expect("}")
        return [bit for part in reversed(parts) for bit in part]

    def _assignment(self, targets: list[str]) -> None:
        line = self._tokens.line
        self._tokens.expect("=")
        signals = self._values.expression().at_width(len(targets))
        for name, signal in zip(targets, signals, strict=True):
            self._netlist.define(name, signal, line)

    def _gate(self, kind: str) -> None:
        tokens, line = self._tokens, self._tokens.line
        if tokens.next != "(":
            tokens.name()
        tokens.expect("(")
        target, sources = self._targets(), list[list[int]]()
        while tokens.accept(","):
            is_plain_number = tokens.next.isdigit()  # which has 32 bits
            sources.append(self._values.expression().bits[: 1 if is_plain_number else None])
        tokens.expect(")")
        is_single = {len(target), *map(len, sources)} == {1}
        if not (is_single and sources) or (kind in ("not", "buf") and len(sources) > 1):
            raise Unsupported(
                f"cannot read this {kind} gate as one output and its inputs, of a bit each"
            )
        gate = named_gate(self._netlist, kind, (bits[0] for bits in sources))
        self._netlist.define(target[0], gate, line)


def write(network: Network) -> str:
    require_complete(network)
    names = Names(network, _safe, may_pass=False)

    def literal(signal: int) -> str:
        name = names.of(signal)
        return "~" * (signal & 1) + _escaped(name) if name else f"1'b{signal}"

    ports = ", ".join(map(_escaped, (*names.inputs, *names.outputs)))
    lines = [f"module top({ports});"]
    for kind, side in (("input", names.inputs), ("output", names.outputs), ("wire", names.wires)):
        lines += (f"  {kind} {_escaped(name)};" for name in side)
    lines += (f"  assign {_escaped(name)} = {value};" for name, value in names.equations(literal))
    return "\n".join([*lines, "endmodule\n"])


def _safe(word: str) -> str:
    """ABC takes these for syntax, even in an escaped name."""
    if word.count("(") != word.count(")"):
        word = re.sub("[()]", "_", word)
    return re.sub(r"/(?=[/*])|(?<=\()\*|[\\`;]|^(?=wire$)", "_", word)


def _escaped(name: str) -> str:
    return name if _PLAIN.fullmatch(name) else f"\\{name} "
