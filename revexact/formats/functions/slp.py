"""Straight-line programs, as in NIST's collection of circuits: `XOR t1 U3 U5`."""

from __future__ import annotations

import re

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.network import Network
from revexact.formats.functions.netlist import GATES, Netlist, named_gate
from revexact.formats.text import Lines

_RANGE = re.compile(r"(\D*)(\d{1,15}):\1(\d{1,15})")
_SYNTAX = "gatename output inputs"


def read(text: str) -> Network:
    lines, netlist = Lines(re.sub("%.*", "", text)), Netlist()
    with lines.located():
        inputs, outputs = _header(lines)
        for line in lines:
            kind, *names = line.replace(",", " ").split()
            if (kind := kind.lower()) == "end":
                lines.skip_rest("the first program", but=("end circuit",))
                break
            if kind not in GATES or len(names) < 2 or (len(names) == 2) != (kind in ("not", "buf")):
                remedy = f"Write GATE OUTPUT INPUTS, with one of {', '.join(GATES).upper()}"
                raise InputError(f"cannot read {excerpt(line)}", remedy)
            sources = (
                int(name) if name in ("0", "1") else netlist.wire(name, lines.number)
                for name in names[1:]
            )
            netlist.define(names[0], named_gate(netlist, kind, sources), lines.number)
        else:
            raise InputError("the file is cut off before `end SLP`", "Copy or write it again")
    return netlist.connected(inputs, outputs)


def _header(lines: Lines) -> tuple[list[str], list[str]]:
    ports = {"inputs": list[str](), "outputs": list[str]()}
    for line in lines:
        keyword, _, rest = line.partition(":")
        keyword = " ".join(keyword.lower().split())
        if keyword == "begin slp":
            return ports["inputs"], ports["outputs"]
        if keyword in ports:
            for word in rest.replace(",", " ").split():
                ports[keyword] += _names(word)
                limits.NETWORK_PORTS.check(len(ports[keyword]))
        elif keyword == "gatesyntax":
            if rest.lower().split() != _SYNTAX.split():
                raise InputError("this GateSyntax is not supported", "Use GateName Output Inputs")
        elif keyword != "internal" and not keyword.startswith("begin circuit"):
            lines.skip_title(line, is_data=line.split()[0].lower() in GATES)
    raise InputError("there is no `begin SLP`", "Put it before the gates")


def _names(word: str) -> list[str]:
    """`U0:U7` stands for eight."""
    if not (found := _RANGE.fullmatch(word)):
        return [word]
    first, last = int(found[2]), int(found[3])
    limits.NETWORK_PORTS.check(abs(last - first) + 1)
    step, digits = 1 if first <= last else -1, min(len(found[2]), len(found[3]))
    return [f"{found[1]}{index:0{digits}}" for index in range(first, last + step, step)]
