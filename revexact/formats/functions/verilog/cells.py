"""A flat module in Yosys's JSON, as a network. There a bit is a wire's number, or 0, 1, x or z."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import reduce
from typing import Any

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.network import FALSE, TRUE, Builder, Network
from revexact.formats.functions.netlist import (
    GATES,
    Netlist,
    check_ports,
    choice,
    has_state,
    named_gate,
)
from revexact.formats.text import warn

_KINDS = {f"$_{kind.upper()}_": kind for kind in (*GATES, "mux")}
_UNDEFINED = "the value x"  # a further input, until it is known whether it matters


def network_of_cells(module: dict[str, Any]) -> Network:
    """Ports come in the header's order, and a bus's bits from the left of its range."""
    netlist, names = Netlist(), _names(module["netnames"])

    def signal(bit: int | str) -> int:
        if isinstance(bit, int):
            return netlist.wire(names[bit])
        return int(bit) if bit in ("0", "1") else netlist.wire(_UNDEFINED)

    sides = {"input": list[tuple[str, Any]](), "output": list[tuple[str, Any]]()}
    for name, port in module["ports"].items():
        if port["direction"] not in sides:
            raise InputError(f"{excerpt(name)} is an inout port", "Make it an input or an output")
        sides[port["direction"]] += _labelled(name, port)
    inputs, outputs = sides.values()
    check_ports(len(inputs), len(outputs))
    for cell in module["cells"].values():
        pins, kind = cell["connections"], _KINDS.get(cell["type"])
        if kind:
            sources = [signal(pins[pin][0]) for pin in "SBA" if pin in pins]
            gate = (
                choice(netlist, *sources) if kind == "mux" else named_gate(netlist, kind, sources)
            )
            netlist.define(names[pins["Y"][0]], gate, None)
        elif "output" in cell.get("port_directions", {}).values():  # an assertion has none
            raise _refusal(cell, names)
    ends = [f"output {index}" for index in range(len(outputs))]
    for end, (_, bit) in zip(ends, outputs, strict=True):
        netlist.define(end, signal(bit), None)
    network = netlist.connected([*(names[bit] for _, bit in inputs), _UNDEFINED], ends)
    given, results = (tuple(label for label, _ in side) for side in (inputs, outputs))
    return _with_x_as_0(replace(network, outputs=results), Builder(given))


def _labelled(name: str, wire: dict[str, Any]) -> list[tuple[str, Any]]:
    """Each bit's label and the bit, from the left of the range."""
    name, bits, first = name.removeprefix("\\"), wire["bits"][::-1], wire.get("offset", 0)
    if len(bits) == 1 and not first:
        return [(name, bits[0])]
    indices = range(first, first + len(bits))
    if not wire.get("upto"):
        indices = indices[::-1]
    return [(f"{name}[{index}]", bit) for index, bit in zip(indices, bits, strict=True)]


def _names(wires: dict[str, Any]) -> dict[int, str]:
    """A different name for each bit: if it has one, the file's own in the outermost module."""
    names, taken = dict[int, str](), set[str]()
    for name in sorted(wires, key=lambda name: (wires[name]["hide_name"], name.count("."))):
        for label, bit in _labelled(name, wires[name]):
            if bit not in names:
                names[bit] = f"{label} ({bit})" if label in taken else label
                taken.add(label)
    return names


def _refusal(cell: dict[str, Any], names: dict[int, str]) -> InputError:
    if "Q" not in cell["connections"]:
        error = InputError(
            f"Yosys has no gates for {excerpt(cell['type'])}", "Write it another way"
        )
    elif "LATCH" in cell["type"]:
        error = has_state(f"the latch {excerpt(names[cell['connections']['Q'][0]])}")
        error.remedy = "Assign it in every branch, or give it a default"
    else:
        error = has_state(f"the flip-flop {excerpt(names[cell['connections']['Q'][0]])}")
    if lines := re.findall(r"\bin\.v:([1-9]\d*)", cell["attributes"].get("src", "")):
        error.line = int(lines[-1])
    return error


def _with_x_as_0(network: Network, builder: Builder) -> Network:
    low, high = (builder.copy(network, [*builder.inputs, value]) for value in (FALSE, TRUE))
    matters = reduce(builder.disjunction, map(builder.xor, low, high))
    if matters and len(builder.inputs) <= limits.TABLE_INPUTS.most:
        (matters,) = builder.network(["matters"], [matters]).table().values
    if matters:
        warn("an output may be x or z. Reading those as 0. A .pla file can leave outputs open.")
    return builder.network(network.outputs, low)
