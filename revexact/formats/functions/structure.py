"""What the writers of networks share: gates for any function, and names for the gates."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, reduce

from revexact.base.errors import InputError
from revexact.core.bits import ones, set_bits
from revexact.core.circuit import Circuit, distinct, numbered
from revexact.core.four_valued import tabulate
from revexact.core.gates import expand
from revexact.core.network import FALSE, TRUE, Builder, Network
from revexact.core.spec import Function, Matrix, Spec
from revexact.formats.text import bare_words


def network_of(item: Function | Circuit) -> Network:
    """The item's own gates if it has any. No attempt is made to use few."""
    if isinstance(item, Network):
        return item
    if isinstance(item, Circuit):
        return _of_circuit(item) if item.is_classical else _of_table(tabulate(item))
    if not isinstance(item, Matrix):
        return _of_table(item.tabulated())
    builder = Builder(item.inputs)
    sums = [
        reduce(builder.xor, (builder.inputs[i] for i in set_bits(row)), item.offset >> line & 1)
        for line, row in enumerate(item.rows)
    ]
    return builder.network(item.outputs, sums)


def _of_circuit(circuit: Circuit) -> Network:
    embedding = circuit.embedding
    builder = Builder(port.label for port in embedding.inputs)
    lines = [TRUE if value else FALSE for value in embedding.constants]
    for port, signal in zip(embedding.inputs, builder.inputs, strict=True):
        lines[port.line] = signal
    for gate in expand(circuit.gates):
        controls = (lines[line] ^ (line in gate.negative) for line in gate.controls)
        (target,) = gate.targets
        lines[target] = builder.xor(lines[target], reduce(builder.conjunction, controls, TRUE))
    ends = embedding.outputs
    return builder.network((port.label for port in ends), [lines[port.line] for port in ends])


def _of_table(spec: Spec) -> Network:
    builder = Builder(spec.inputs)

    @cache
    def expanded(column: int, inputs: int) -> int:
        """Davio's expansion by the first of the last so many inputs."""
        if not column or not inputs:
            return column
        low, high = column & ones(1 << inputs - 1), column >> (1 << inputs - 1)
        change = builder.conjunction(builder.inputs[-inputs], expanded(low ^ high, inputs - 1))
        return builder.xor(expanded(low, inputs - 1), change)

    values, cares = ([expanded(c, len(spec.inputs)) for c in s] for s in (spec.values, spec.cares))
    return builder.network(spec.outputs, values, cares)


class Names:
    """A name for each input, output and gate. `safe` makes a word one that the format can hold.

    An output that has an input's label gets a suffix, unless it is that input and `may_pass`.
    """

    def __init__(self, network: Network, safe: Callable[[str], str], may_pass: bool) -> None:
        if not network.inputs or not network.outputs:
            raise InputError("a network needs an input and an output", "Write a .real file")
        self.network, count = network, len(network.inputs)
        labels = map(safe, bare_words(network.inputs + network.outputs))
        names = distinct([*labels, *numbered("n", len(network.nodes))])
        self.inputs, self.wires = names[:count], names[count + len(network.outputs) :]
        self.outputs = list(names[count : count + len(network.outputs)])
        self._of_node = ("", *self.inputs, *self.wires)
        self.driven: list[tuple[str, int]] = []  # the outputs that need a definition
        signal_of = {label: 2 * node for node, label in enumerate(network.inputs, 1)}
        for index, (label, signal) in enumerate(zip(network.outputs, network.signals, strict=True)):
            if may_pass and signal_of.get(label) == signal:
                self.outputs[index] = self.of(signal)
            else:
                self.driven.append((self.outputs[index], signal))

    def of(self, signal: int) -> str:
        """The name of its node, which is empty for a constant."""
        return self._of_node[signal >> 1]

    def literal(self, signal: int, negation: str, constant: str = "") -> str:
        return negation * (signal & 1) + self.of(signal) if signal > TRUE else f"{constant}{signal}"

    def equations(self, literal: Callable[[int], str]) -> Iterator[tuple[str, str]]:
        """Each name and its right side, with & and ^."""
        for name, (is_and, first, second) in zip(self.wires, self.network.nodes, strict=True):
            yield name, f"{literal(first)} {'&' if is_and else '^'} {literal(second)}"
        for name, signal in self.driven:
            yield name, literal(signal)


def require_complete(network: Network) -> None:
    if network.cares is not None:
        raise InputError("this format cannot hold don't cares", "Write a .blif or .pla file")
