"""Combinational BLIF: a network of tables, each given by `.names`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.network import FALSE, TRUE, Builder, Network
from revexact.formats.functions.netlist import Netlist, has_state, product, two_input_gate
from revexact.formats.functions.structure import Names
from revexact.formats.text import Lines, warn

_WITHOUT_EFFECT = (".area", ".delay", ".wire", ".input_", ".output_", ".default_", ".max_")
_ANNOTATIONS = (".attr", ".cname", ".param")
_OF_A_MODEL = (".model", ".outputs", ".names")
_SEQUENTIAL = (".latch", ".mlatch", ".clock", ".start_kiss")
_NOT_FLAT = (".subckt", ".gate", ".search", ".blackbox")
_ROWS_OF_FIRST, _ROWS_OF_SECOND = {"0": 3, "1": 12, "-": 15}, {"0": 5, "1": 10, "-": 15}
_OPEN = "exdc "  # before the names of the don't cares' network; no name in a file has a space


@dataclass
class _Cover:
    inputs: list[int]
    output: str
    line: int | None
    cubes: list[str] = field(default_factory=list)
    value: str = "1"  # where a cube holds

    def add(self, words: list[str]) -> None:
        cube, value = (row := "".join(words))[:-1], row[-1]
        if len(cube) != len(self.inputs) or set(cube) - set("01-") or value not in "01":
            raise InputError(
                f"the row {excerpt(row)} is not {len(self.inputs)} inputs and an output",
                "Use 0, 1 and - for inputs, and 0 or 1 for the output",
            )
        if self.cubes and value != self.value:
            raise InputError("the table has rows for both 1 and 0", "Keep the rows for one value")
        self.cubes.append(cube)
        self.value = value

    def define(self, netlist: Netlist) -> None:
        if len(self.inputs) == 2:  # so an XOR stays an XOR
            rows = (_ROWS_OF_FIRST[a] & _ROWS_OF_SECOND[b] for a, b in map(tuple, self.cubes))
            covered = two_input_gate(netlist, reduce(int.__or__, rows, 0), *self.inputs)
        else:
            products = (product(netlist, cube, self.inputs) for cube in self.cubes)
            covered = reduce(netlist.disjunction, products, FALSE)
        netlist.define(self.output, covered ^ (self.value == "0"), self.line)


def read(text: str) -> Network:
    """The first model. The network after `.exdc` gives each output's don't cares."""
    lines, ports = Lines(text), {".inputs": list[str](), ".outputs": list[str]()}
    netlist, prefix, table, seen = Netlist(), "", None, set[str]()
    with lines.located():
        for keyword, *words in _joined(lines):
            if not keyword.startswith("."):
                if table is not None:
                    table.add([keyword, *words])
                elif seen:
                    raise InputError(f"{excerpt(keyword)} is in no table", "Put .names before it")
                else:
                    lines.skip_title(" ".join([keyword, *words]))
                continue
            if table is not None:
                table.define(netlist)
            keyword, table = keyword.lower(), None
            if keyword == ".end" or (keyword == ".model" and not seen.isdisjoint(_OF_A_MODEL)):
                lines.skip_rest("the first model")
                seen.add(".end")
                break
            seen.add(keyword)
            if keyword in ports:
                ports[keyword] += [] if prefix else words
                limits.NETWORK_PORTS.check(len(ports[keyword]))
            elif keyword == ".names" and words:
                sources = [netlist.wire(prefix + name, lines.number) for name in words[:-1]]
                table = _Cover(sources, prefix + words[-1], lines.number)
            elif keyword == ".exdc" and not prefix:
                prefix = _OPEN
            elif not keyword.startswith((".model", *_WITHOUT_EFFECT, *_ANNOTATIONS)):
                raise _refusal(keyword)
    if table is not None:
        table.define(netlist)
    inputs, outputs = ports.values()
    cares = _cares(netlist, inputs, outputs) if prefix else None
    network = netlist.connected(inputs, outputs, cares=cares)
    if ".model" in seen and ".end" not in seen:
        warn("the model has no .end, so the file may be cut off.")
    return network


def _cares(netlist: Netlist, inputs: list[str], outputs: list[str]) -> list[int]:
    names = [_OPEN + name for name in outputs]
    cares = [netlist.wire(name) ^ 1 if netlist.defines(name) else TRUE for name in names]
    for name in dict.fromkeys(inputs):
        netlist.define(_OPEN + name, netlist.wire(name), None)
    return cares


def write(network: Network) -> str:
    """One table for each gate. Don't cares follow `.exdc`."""
    lines = [".model top", *_tables(_rebuilt(network, network.signals), network.cares is None)]
    if network.cares is not None:
        lines += [".exdc", *_tables(_rebuilt(network, [care ^ 1 for care in network.cares]), False)]
    return "\n".join([*lines, ".end\n"])


def _rebuilt(network: Network, signals: Sequence[int]) -> Network:
    """With these outputs, and no gate that reads a constant or one signal twice."""
    builder, part = Builder(network.inputs), replace(network, signals=tuple(signals), cares=None)
    return builder.network(network.outputs, builder.copy(part, builder.inputs))


def _tables(network: Network, may_pass: bool) -> Iterator[str]:
    # Yosys keeps the names that start with $ for itself.
    names = Names(network, lambda word: re.sub(r"\\|^\$", "_", word), may_pass)
    yield f".inputs {' '.join(names.inputs)}\n.outputs {' '.join(names.outputs)}"
    for name, (is_and, first, second) in zip(names.wires, network.nodes, strict=True):
        a, b = first & 1, second & 1
        rows = f"{1 - a}{1 - b} 1" if is_and else f"{a}{1 - b} 1\n{1 - a}{b} 1"
        yield f".names {names.of(first)} {names.of(second)} {name}\n{rows}"
    for name, signal in names.driven:
        if signal > TRUE:
            yield f".names {names.of(signal)} {name}\n{1 - signal % 2} 1"
        else:
            yield f".names {name}" + "\n1" * signal


def _joined(lines: Lines) -> Iterator[list[str]]:
    words: list[str] = []
    for line in lines:
        words += line.removesuffix("\\").split()
        if not line.endswith("\\"):
            yield words
            words = []
    yield from filter(None, [words])


def _refusal(keyword: str) -> InputError:
    if keyword in _SEQUENTIAL:
        return has_state(keyword)
    if keyword in _NOT_FLAT:
        return InputError(f"{keyword} is not supported", "Flatten the network into .names tables")
    return InputError(f"unexpected {excerpt(keyword)}", "Correct it or remove the line")
