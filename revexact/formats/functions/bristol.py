"""Bristol Fashion, in which circuits for multi-party computation are published: `2 1 0 1 3 AND`.

The first wires are the inputs, and the last ones the outputs.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from revexact.base.errors import InputError, excerpt
from revexact.core.circuit import numbered
from revexact.core.network import Network
from revexact.formats.functions.netlist import Netlist, check_ports, named_gate
from revexact.formats.text import Lines, is_title, whole_number

# Each gate's meaning, and its inputs for one output. MAND has several outputs.
_GATES = {
    **{"xor": ("xor", 2), "and": ("and", 2), "mand": ("and", 2)},
    **{"inv": ("not", 1), "not": ("not", 1), "eqw": ("buf", 1), "eq": ("constant", 1)},
}


def read(text: str) -> Network:
    lines, netlist, header, gates = Lines(text), Netlist(), list[list[int]](), 0
    with lines.located():
        for line in lines:
            words = line.split()
            if not header and is_title(line):
                lines.skip_title(line)
            elif len(header) < 2 or (len(header) == 2 and not gates and words[-1].isdigit()):
                header.append([whole_number(word, "the header") for word in words])
            else:
                _add_gate(netlist, words, header[0][-1], lines.number)
                gates += 1
    promised, wires, inputs, outputs = _sizes(header)
    if gates != promised:
        cause = f"the header promises {promised} gates, and the file has {gates}"
        raise InputError(cause, "Correct the header, and check that the file is whole")
    sides = (range(inputs), range(wires - outputs, wires))
    given, ends = ([_name(wire) for wire in side] for side in sides)
    network = netlist.connected(given, ends)
    return replace(network, inputs=numbered("x", inputs), outputs=numbered("y", outputs))


def _sizes(header: Sequence[Sequence[int]]) -> tuple[int, int, int, int]:
    """How many gates, wires, inputs and outputs there are."""
    match header:
        case [[gates, wires], [first, second, outputs]]:  # the older Bristol Format
            inputs = first + second
        case [[gates, wires], [m, *given], [n, *ends]] if (m, n) == (len(given), len(ends)):
            inputs, outputs = sum(given), sum(ends)
        case _:
            raise InputError(
                "cannot read the header",
                "Write a row with the numbers of gates and wires, one with the number of input "
                "values and the width of each, and the same for the outputs",
            )
    check_ports(inputs, outputs)
    if max(inputs, outputs) > wires:
        raise InputError("the header has more inputs or outputs than wires", "Correct it")
    return gates, wires, inputs, outputs


def _add_gate(netlist: Netlist, words: Sequence[str], wires: int, line: int | None) -> None:
    name = words[-1].lower()
    kind, width = _GATES.get(name, ("", 0))
    numbers = [whole_number(word, "a gate") for word in words[:-1]]
    count = max(numbers[1], 1) if name == "mand" and len(numbers) > 1 else 1
    if not kind or numbers[:2] != [width * count, count] or len(numbers) != 2 + (width + 1) * count:
        remedy = f"Write a gate such as `2 1 0 1 3 AND`, with one of {', '.join(_GATES).upper()}"
        raise InputError(f"cannot read {excerpt(' '.join(words))}", remedy)
    sources, targets = numbers[2:-count], numbers[-count:]
    if kind == "constant" and sources[0] > 1:
        raise InputError("EQ takes the constant 0 or 1", "To copy a wire, write EQW")
    if (last := max(numbers[2:])) >= wires:
        raise InputError(f"{_name(last)} lies outside the header's {wires} wires", "Count from 0")
    for index, target in enumerate(targets):
        signals = (netlist.wire(_name(source), line) for source in sources[index::count])
        signal = sources[0] if kind == "constant" else named_gate(netlist, kind, signals)
        netlist.define(_name(target), signal, line)


def _name(wire: int) -> str:
    return f"wire {wire}"
