"""ISCAS netlists: `INPUT(a)`, `OUTPUT(y)` and `y = NAND(a, b)`, with ABC's tables and constants."""

from __future__ import annotations

import re
from collections.abc import Sequence

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.network import FALSE, TRUE, Network
from revexact.formats.functions.netlist import (
    GATES,
    Netlist,
    choice,
    has_state,
    named_gate,
    two_input_gate,
)
from revexact.formats.text import Lines

_NAME = r"[^\s(),=]++"
_PORT = re.compile(rf"(input|output)\s*\(\s*({_NAME})\s*\)", re.IGNORECASE)
_GATE = re.compile(
    rf"({_NAME})\s*=\s*([a-z]++)\s*(?:0x([\da-f]++)\s*)?"
    rf"(?:\(\s*({_NAME}(?:\s*,\s*{_NAME})*+)\s*\))?",
    re.IGNORECASE,
)
_LIKE_STATEMENT = re.compile(r"=|put\s*\(", re.IGNORECASE)
_SPELLINGS = {"buff": "buf", "inv": "not"}
_CONSTANTS = {"gnd": FALSE, "vdd": TRUE}
_REMEDY = f"Write INPUT(a), OUTPUT(y) or y = AND(a, b), with one of {', '.join(GATES).upper()}"


def read(text: str) -> Network:
    lines, netlist, is_started = Lines(text), Netlist(), False
    ports = {"input": list[str](), "output": list[str]()}
    with lines.located():
        for line in lines:
            if port := _PORT.fullmatch(line):
                (side := ports[port[1].lower()]).append(port[2])
                limits.NETWORK_PORTS.check(len(side))
            elif gate := _GATE.fullmatch(line):
                sources = [netlist.wire(n, lines.number) for n in re.findall(_NAME, gate[4] or "")]
                netlist.define(gate[1], _signal(netlist, gate, sources), lines.number)
            elif is_started or _LIKE_STATEMENT.search(line):
                raise InputError(f"cannot read {excerpt(line)}", _REMEDY)
            else:
                lines.skip_title(line)
                continue
            is_started = True
    return netlist.connected(ports["input"], ports["output"])


def _signal(netlist: Netlist, gate: re.Match[str], sources: Sequence[int]) -> int:
    kind, table = _SPELLINGS.get(gate[2].lower(), gate[2].lower()), gate[3]
    if kind.startswith("dff"):
        raise has_state("a flip-flop")
    if kind == "lut" and table:
        limits.TABLE_INPUTS.check(len(sources))
        if int(table, 16) >> (1 << len(sources)):
            raise InputError("the LUT has more rows than its inputs give", "Correct its number")
        return _looked_up(netlist, int(table, 16), sources)
    if kind in _CONSTANTS and not table and not sources:
        return _CONSTANTS[kind]
    if kind not in GATES or table or not sources or (kind in ("not", "buf") and len(sources) > 1):
        raise InputError(f"cannot read {excerpt(gate[0])}", _REMEDY)
    return named_gate(netlist, kind, sources)


def _looked_up(netlist: Netlist, column: int, sources: Sequence[int]) -> int:
    """The first source is the lowest bit of a row's number."""
    if not column or not sources:
        return column
    if len(sources) == 2:
        return two_input_gate(netlist, column, sources[1], sources[0])
    high, low = divmod(column, 1 << (1 << len(sources) - 1))
    return choice(
        netlist, sources[-1], *(_looked_up(netlist, c, sources[:-1]) for c in (high, low))
    )
